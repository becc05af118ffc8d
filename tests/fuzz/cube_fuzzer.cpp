#include <algorithm>
#include <cmath>

#include "formats/read/grid_file.hpp"
#include "formats/text.hpp"
#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    return fuzz(data, size, [](const std::string& bytes, Context& context) {
        const FileOptions options{{}, bytes.size() % 2 == 0 ? std::optional(2) : std::nullopt};
        const FunctionFile cube = parse_cube(decode_text(bytes, "input"), "input", options, context);
        require(cube.values.size() == n_points(cube.layout.grid->counts));
        require(std::ranges::all_of(cube.values, [](double value) { return std::isfinite(value); }));
        require(cube.layout.grid->skewed || std::ranges::min(cube.layout.grid->step) > 0);
    });
}
