#include <algorithm>
#include <cmath>

#include "formats/read/grid_file.hpp"
#include "formats/text.hpp"
#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    return fuzz(data, size, [](const std::string& bytes, Context& context) {
        const FileOptions options{{}, bytes.size() % 3 == 0 ? std::optional(2) : std::nullopt};
        const std::string text = decode_text(bytes, "input");
        const FunctionFile file =
            looks_like_xsf(text)
                ? parse_xsf(text, "input", options, context)
                : parse_vasp(text, "input", looks_like_vasp(text) ? VaspKind::density : VaspKind::potential, options,
                             context);
        const UniformGrid& grid = *file.layout.grid;
        require(file.values.size() == n_points(grid.counts));
        require(std::ranges::all_of(file.values, [](double value) { return std::isfinite(value); }));
        try {
            const Geometry cell = Geometry::of_cell(3, cell_between(grid, {{}, {2, 3, 5}}, 3), all_periodic);
            require(cell.volume() > 0);
        } catch (const greenleaf::InputError&) {
            return;  // the reader's caller names the file
        }
    });
}
