#include "formats/write/vti.hpp"

#include <fmt/format.h>

#include <cstdint>

#include "formats/bytes.hpp"
#include "formats/text.hpp"
#include "formats/write/pieces.hpp"

namespace greenleaf::internal::formats {

void write_vti(OutputFile& file, const UniformGrid& grid, std::span<const double> values, Context& context) {
    const Counts& counts = grid.counts;
    const std::size_t n_components = values.size() / n_points(counts);
    file.write(
        fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
    <Piece Extent="{extent}">
      <PointData {role}="value">
        <DataArray type="Float64" Name="value" NumberOfComponents="{components}" format="binary">
)",
                    fmt::arg("extent", fmt::format("0 {} 0 {} 0 {}", counts[0] - 1, counts[1] - 1, counts[2] - 1)),
                    fmt::arg("origin", fmt::to_string(fmt::join(grid.first, " "))),
                    fmt::arg("spacing", fmt::to_string(fmt::join(grid.step, " "))),
                    fmt::arg("role", n_components == 3 ? "Vectors" : "Scalars"), fmt::arg("components", n_components)));

    // One base64 stream holds the number of bytes and then the values, with x running fastest.
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string bytes;
        if (begin == 0) append_bytes(bytes, std::uint64_t{values.size_bytes()});
        for (std::size_t item = std::max<std::size_t>(begin, 1); item < end; ++item) {
            const std::size_t point = (item - 1) / n_components;
            const std::size_t row = point / counts[0];
            const std::size_t ours = (point % counts[0] * counts[1] + row % counts[1]) * counts[2] + row / counts[1];
            append_bytes(bytes, values[ours * n_components + (item - 1) % n_components]);
        }
        return base64(bytes);
    };
    write_in_pieces(file, 1 + values.size(), encode, context);
    file.write(R"(
        </DataArray>
      </PointData>
    </Piece>
  </ImageData>
</VTKFile>
)");
}

}  // namespace greenleaf::internal::formats
