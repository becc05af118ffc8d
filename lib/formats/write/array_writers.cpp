// The formats that hold every digit of the values, and no atoms.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cstdint>
#include <iterator>

#include "formats/bytes.hpp"
#include "formats/format.hpp"
#include "formats/write/writers.hpp"

namespace greenleaf::internal::formats {

void write_csv(OutputFile& file, int dimension, std::span<const Vector> points, std::span<const double> values,
               Context& context, std::string_view first_name, bool is_complex) {
    const std::size_t n_components = values.size() / points.size();
    std::string header = fmt::format("{},", first_name);
    for (int axis = 1; axis < dimension; ++axis) header += fmt::format("{},", axis_name(axis));
    for (std::size_t c = 0; c < n_components; ++c) {
        const std::size_t n_parts = is_complex ? 2 : 1;
        header += !is_complex ? "value" : c % 2 == 0 ? "re" : "im";
        header += n_components == n_parts ? "," : fmt::format("_{},", c / n_parts + 1);
    }
    header.back() = '\n';
    file.write(header);
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string text;
        const auto append = [&](double number) {
            fmt::format_to(std::back_inserter(text), "{}", number);
            text += ',';
        };
        for (std::size_t i = begin; i < end; ++i) {
            for (int axis = 0; axis < dimension; ++axis) append(points[i][axis]);
            for (const double value : values.subspan(i * n_components, n_components)) append(value);
            text.back() = '\n';
        }
        return text;
    };
    file.write_in_pieces(points.size(), encode, context);
}

void write_npy(OutputFile& file, std::span<const std::size_t> shape, std::span<const double> values, Context& context,
               bool is_complex) {
    constexpr std::size_t data_offset = 128;  // NumPy aligns the data to 64 bytes.
    std::string header = std::string(npy_magic) + '\1' + '\0';
    append_bytes(header, static_cast<std::uint16_t>(data_offset - header.size() - 2));
    header += fmt::format("{{'descr': '<{}', 'fortran_order': False, 'shape': ({}{}), }}", is_complex ? "c16" : "f8",
                          fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
    header.resize(data_offset - 1, ' ');
    file.write(header + '\n');
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string bytes;
        bytes.reserve((end - begin) * sizeof(double));
        for (std::size_t i = begin; i < end; ++i) append_bytes(bytes, values[i]);
        return bytes;
    };
    file.write_in_pieces(values.size(), encode, context);
}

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
    file.write_in_pieces(1 + values.size(), encode, context);
    file.write(R"(
        </DataArray>
      </PointData>
    </Piece>
  </ImageData>
</VTKFile>
)");
}

void write_vtp(OutputFile& file, std::span<const Vector> points, std::span<const std::array<std::int64_t, 3>> triangles,
               std::span<const double> values) {
    const auto array = [](std::string_view attributes, const auto& items) {
        const std::span bytes = std::as_bytes(std::span(items));
        std::string data;
        append_bytes(data, std::uint64_t{bytes.size()});
        data.append(reinterpret_cast<const char*>(bytes.data()), bytes.size());
        return fmt::format(R"(<DataArray {} format="binary">{}</DataArray>)", attributes, base64(data));
    };
    std::vector<std::int64_t> ends(triangles.size());
    std::ranges::generate(ends, [end = std::int64_t{0}]() mutable { return end += 3; });
    file.write(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <PolyData>
    <Piece NumberOfPoints="{}" NumberOfPolys="{}">
      <PointData Scalars="potential">{}</PointData>
      <Points>{}</Points>
      <Polys>{}{}</Polys>
    </Piece>
  </PolyData>
</VTKFile>
)",
                           points.size(), triangles.size(), array(R"(type="Float64" Name="potential")", values),
                           array(R"(type="Float64" NumberOfComponents="3")", points),
                           array(R"(type="Int64" Name="connectivity")", triangles),
                           array(R"(type="Int64" Name="offsets")", ends)));
}

}  // namespace greenleaf::internal::formats
