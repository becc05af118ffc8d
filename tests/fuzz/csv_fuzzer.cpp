#include <algorithm>

#include "formats/read/probe_table.hpp"
#include "formats/text.hpp"
#include "support.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace greenleaf::internal::formats;
    return fuzz(data, size, [](const std::string& bytes, Context&) {
        const Geometry geometry(1 + static_cast<int>(bytes.size() % 3), {{-1e3, -1e3, -1e3}, {1e3, 1e3, 1e3}});
        const std::string text = decode_text(bytes, "input");
        require(decode_text("  " + text + " ", "input") == "  " + text + " ");
        const std::vector<Vector> points =
            parse_probe_table(text, "input", geometry, {.needs_bohr = bytes.size() % 2 == 0}).points;
        require(!points.empty() && std::ssize(points) <= 1 + std::ranges::count(text, '\n'));
        for (const Vector& point : points) require(geometry.contains(point));
    });
}
