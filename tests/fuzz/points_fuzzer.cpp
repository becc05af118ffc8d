#include <algorithm>

#include "formats/read/point_file.hpp"
#include "fuzz/support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    return fuzz(data, size, [](const std::string& bytes, Context&) {
        // The name decides whether text is a table or a PQR file.
        const bool is_pqr = bytes.find("ATOM") != std::string::npos;
        try {
            const PointFile file = parse_points(bytes, is_pqr ? "input.pqr" : "input", {}, {});
            require(file.dimension >= 1 && file.dimension <= 3 && file.rows.size() % (file.dimension + 1) == 0);
            require(file.rows.size() <= bytes.size());
        } catch (const greenleaf::InputError& error) {
            if (!is_pqr) throw;
            require(std::string_view(error.what()).starts_with("input.pqr: "));
        }
    });
}
