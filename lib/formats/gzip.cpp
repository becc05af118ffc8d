#include "formats/gzip.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <new>

#include "formats/limits.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {

std::string unpack_gzip(std::string_view bytes, std::string_view name, std::size_t max_bytes) {
    constexpr std::size_t step = std::size_t{1} << 20;
    constexpr int with_gzip_header = 16;
    const auto refuse = [&](std::string_view why) { throw InputError(fmt::format("{}: {}", name, why)); };
    z_stream stream{};
    if (inflateInit2(&stream, MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
    const std::unique_ptr<z_stream, decltype(&inflateEnd)> ending(&stream, inflateEnd);
    for (std::string unpacked;;) {
        const std::size_t filled = unpacked.size();
        if (filled > max_bytes) refuse(fmt::format("unpacks to more than the limit of {} MiB", max_bytes >> 20));
        // While a string grows, it holds its old place and one twice as large.
        if (const auto fault = filled + step > unpacked.capacity() ? memory_fault(3 * filled) : std::nullopt)
            refuse(*fault);
        unpacked.resize(filled + step);
        const std::size_t offered = std::min(bytes.size(), step);
        stream.next_in =
            reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));  // NOLINT(*-const-cast): it only reads
        stream.avail_in = static_cast<uInt>(offered);
        stream.next_out = reinterpret_cast<Bytef*>(&unpacked[filled]);
        stream.avail_out = step;
        const int status = inflate(&stream, Z_NO_FLUSH);
        bytes.remove_prefix(offered - stream.avail_in);
        unpacked.resize(unpacked.size() - stream.avail_out);
        if (status == Z_OK) continue;
        if (status != Z_STREAM_END)
            refuse(status == Z_BUF_ERROR ? "its gzip data is cut short" : "its gzip data is damaged");
        // Several members may follow each other, and tapes pad the last with zeros.
        if (bytes.find_first_not_of('\0') == std::string_view::npos) return unpacked;
        inflateReset(&stream);
    }
}

}  // namespace greenleaf::internal::formats
