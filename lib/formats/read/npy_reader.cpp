// NumPy's array: a magic string, the version, a header that is a Python dictionary, and the raw values.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "formats/bytes.hpp"
#include "formats/format.hpp"
#include "formats/limits.hpp"
#include "formats/read/grid_file.hpp"

namespace greenleaf::internal::formats {
namespace {

/// Removes all before the values from `bytes`, and returns the dictionary.
std::string_view take_npy_header(std::string_view& bytes) {
    if (!bytes.starts_with(npy_magic))
        throw InputError("does not begin as a NumPy array does; write it with numpy.save");
    const auto take = [&](std::size_t n_bytes) {
        if (bytes.size() < n_bytes) throw InputError("ends inside its header");
        return std::exchange(bytes, bytes.substr(n_bytes)).substr(0, n_bytes);
    };
    const int version = static_cast<unsigned char>(take(npy_magic.size() + 2)[npy_magic.size()]);
    if (version < 1 || version > 3)
        throw InputError(fmt::format("is in version {} of NumPy's format; 1 to 3 can be read", version));
    const std::size_t length =
        version == 1 ? from_bytes<std::uint16_t>(take(2).data()) : from_bytes<std::uint32_t>(take(4).data());
    if (length > max_npy_header_bytes)
        throw InputError(fmt::format("its header is longer than {} bytes", max_npy_header_bytes));
    return take(length);
}

[[noreturn]] void refuse_npy_header(std::string_view header) {
    throw InputError(
        fmt::format("its header {} is not a dictionary of descr, fortran_order and shape", in_quotes(trim(header))));
}

/// The value of `key`, which must begin with one of the characters `openers`. It stops before one of `closers`.
std::string_view entry_in(std::string_view header, std::string_view key, std::string_view openers,
                          std::string_view closers) {
    const std::size_t start = header.find_first_not_of(": ", header.find(':', header.find(key)));
    if (start == std::string_view::npos || openers.find(header[start]) == std::string_view::npos)
        refuse_npy_header(header);
    return header.substr(start, header.find_first_of(closers, start + 1) - start);
}

std::vector<std::size_t> shape_in(std::string_view header) {
    std::string tuple(entry_in(header, "shape", "(", ")").substr(1));
    if (tuple.find_first_not_of("0123456789, L") != std::string::npos) refuse_npy_header(header);
    // Python 2 wrote an L after each count.
    std::ranges::replace_if(
        tuple, [](char c) { return c == ',' || c == 'L'; }, ' ');
    Lines counts(tuple, "");
    counts.advance();
    std::vector<std::size_t> shape;
    for (const std::string_view count : counts.words())
        shape.push_back(static_cast<std::size_t>(std::min(parse_number(count).value_or(HUGE_VAL), 1e18)));
    return shape;
}

template <class Number>
std::vector<double> convert(const char* data, std::endian order, const Counts& counts, const Counts& strides) {
    std::vector<double> values(n_points(counts));
    auto value = values.begin();
    for (std::size_t i = 0; i < counts[0]; ++i) {
        for (std::size_t j = 0; j < counts[1]; ++j) {
            for (std::size_t k = 0; k < counts[2]; ++k) {
                const std::size_t index = i * strides[0] + j * strides[1] + k * strides[2];
                *value++ = static_cast<double>(from_bytes<Number>(data + index * sizeof(Number), order));
            }
        }
    }
    return values;
}

struct NumberType {
    std::string_view code;
    std::size_t size;
    decltype(&convert<double>) read;
};

template <class Number>
constexpr NumberType number_type(std::string_view code) {
    return {code, sizeof(Number), &convert<Number>};
}

constexpr std::array number_types{
    number_type<double>("f8"),        number_type<float>("f4"),         number_type<std::int64_t>("i8"),
    number_type<std::int32_t>("i4"),  number_type<std::int16_t>("i2"),  number_type<std::int8_t>("i1"),
    number_type<std::uint64_t>("u8"), number_type<std::uint32_t>("u4"), number_type<std::uint16_t>("u2"),
    number_type<std::uint8_t>("u1"),  number_type<std::uint8_t>("b1")};

const NumberType& find_type(std::string_view type) {
    const bool has_order = type.starts_with('<') || type.starts_with('>');
    for (const NumberType& known : number_types) {
        if ((has_order || (type.starts_with('|') && known.size == 1)) && type.substr(1) == known.code) return known;
    }
    throw InputError(fmt::format(
        "holds values of type {}; float32, float64, their complex kinds and integers can be read", in_quotes(type)));
}

FunctionFile read_array(std::string_view bytes) {
    const std::string_view header = take_npy_header(bytes);
    const std::string_view descr = entry_in(header, "descr", "'\"[", "'\"");
    if (descr.starts_with('[')) throw InputError("holds records; save one field of them");
    // A complex number is a pair of real ones.
    const bool is_complex = descr.size() > 2 && (descr.substr(2) == "c16" || descr.substr(2) == "c8");
    const NumberType& type = find_type(is_complex ? descr[1] + std::string(descr.ends_with('8') ? "f4" : "f8")
                                                  : std::string(descr.substr(1)));
    const std::size_t n_parts = is_complex ? 2 : 1;
    const std::vector<std::size_t> shape = shape_in(header);
    const auto dimension = static_cast<int>(shape.size());
    if (dimension < 1 || dimension > 3)
        throw InputError(fmt::format("has {} dimensions; 1 to 3 can be read", dimension));
    Counts counts{1, 1, 1};
    std::ranges::copy(shape, counts.begin());
    if (const auto fault = grid_size_fault(counts, dimension)) throw InputError(*fault);
    if (bytes.size() != n_points(counts) * n_parts * type.size) {
        throw InputError(fmt::format("has {} bytes of data, but its shape of {} needs {}", bytes.size(),
                                     describe(counts, dimension), n_points(counts) * n_parts * type.size));
    }
    Counts strides = entry_in(header, "fortran_order", "TF", ",}").starts_with('T')
                         ? Counts{1, counts[0], counts[0] * counts[1]}
                         : Counts{counts[1] * counts[2], counts[2], 1};
    const std::endian order = descr[1] == '>' ? std::endian::big : std::endian::little;
    for (std::size_t& stride : strides) stride *= n_parts;
    const auto part = [&](std::size_t number) {
        return FunctionFile{
            .description = fmt::format("{}array of {}", is_complex ? "complex " : "", describe(counts, dimension)),
            .dimension = dimension,
            .layout = {counts},
            .values = type.read(bytes.data() + number * type.size, order, counts, strides)};
    };
    FunctionFile file = part(0);
    if (is_complex) file.imaginary = std::make_shared<const FunctionFile>(part(1));
    return file;
}

}  // namespace

FunctionFile parse_npy(std::string_view bytes, std::string_view name) {
    return naming(name, [&] { return read_array(bytes); });
}

}  // namespace greenleaf::internal::formats
