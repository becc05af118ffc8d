#include "formats/write/npy_writer.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <vector>

#include "formats/bytes.hpp"
#include "formats/format.hpp"
#include "formats/text.hpp"
#include "formats/write/pieces.hpp"

namespace greenleaf::internal::formats {

void write_npy(OutputFile& file, std::span<const std::size_t> shape, std::span<const double> values, Context& context) {
    constexpr std::size_t data_offset = 128;  // NumPy aligns the data to 64 bytes
    std::string header = std::string(npy_magic) + '\1' + '\0';
    append_bytes(header, static_cast<std::uint16_t>(data_offset - header.size() - 2));
    header += fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}{}), }}", fmt::join(shape, ", "),
                          shape.size() == 1 ? "," : "");
    header.resize(data_offset - 1, ' ');
    file.write(header + '\n');
    const auto encode = [&](std::size_t begin, std::size_t end) {
        std::string bytes;
        bytes.reserve((end - begin) * sizeof(double));
        for (std::size_t i = begin; i < end; ++i) append_bytes(bytes, values[i]);
        return bytes;
    };
    write_in_pieces(file, values.size(), encode, context);
}

}  // namespace greenleaf::internal::formats
