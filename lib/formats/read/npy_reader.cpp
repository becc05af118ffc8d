#include "formats/read/npy_reader.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cstdint>
#include <optional>

#include "formats/bytes.hpp"
#include "formats/format.hpp"
#include "formats/limits.hpp"
#include "formats/text.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

struct NpyHeader {
    std::string_view type;
    bool fortran_order = false;
    std::vector<std::size_t> shape;
};

/// Reads the Python dictionary in a file's header.
class HeaderReader {
public:
    HeaderReader(std::string_view text, std::string_view name) : text_(text), rest_(text), name_(name) {}

    NpyHeader read() {
        std::optional<std::string_view> type;
        std::optional<bool> fortran_order;
        std::optional<std::vector<std::size_t>> shape;
        expect("{");
        while (!take("}")) {
            const std::string_view key = string();
            expect(":");
            if (key == "descr" && !type) {
                if (take("[")) throw InputError(fmt::format("{}: holds records; save one field of them", name_));
                type = string();
            } else if (key == "fortran_order" && !fortran_order) {
                fortran_order = take("True");
                if (!*fortran_order) expect("False");
            } else if (key == "shape" && !shape) {
                shape = tuple();
            } else {
                fail();
            }
            take(",");
        }
        if (!type || !fortran_order || !shape || !trim(rest_).empty()) fail();
        return {*type, *fortran_order, *shape};
    }

private:
    [[noreturn]] void fail() const {
        throw InputError(fmt::format("{}: its header {} is not a dictionary of descr, fortran_order and shape", name_,
                                     in_quotes(trim(text_))));
    }

    bool take(std::string_view token) {
        rest_ = trim(rest_);
        if (!rest_.starts_with(token)) return false;
        rest_.remove_prefix(token.size());
        return true;
    }

    void expect(std::string_view token) {
        if (!take(token)) fail();
    }

    std::string_view string() {
        const std::string_view quote = take("'") ? "'" : "\"";
        if (quote == "\"") expect(quote);
        const std::string_view content = rest_.substr(0, rest_.find(quote));
        rest_.remove_prefix(content.size());
        expect(quote);
        return content;
    }

    std::vector<std::size_t> tuple() {
        std::vector<std::size_t> counts;
        expect("(");
        for (bool more = true; !take(")"); more = take(",")) {
            const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), counts.emplace_back());
            if (error != std::errc{} || !more) fail();
            rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
            take("L");  // Python 2's long integers
        }
        return counts;
    }

    std::string_view text_;
    std::string_view rest_;
    std::string_view name_;
};

/// Removes all up to the data from `bytes`.
NpyHeader take_header(std::string_view& bytes, std::string_view name) {
    if (!bytes.starts_with(npy_magic)) {
        throw InputError(fmt::format("{}: does not begin as a NumPy array does; write it with numpy.save", name));
    }
    const auto take = [&](std::size_t n_bytes) {
        if (bytes.size() < n_bytes) throw InputError(fmt::format("{}: ends inside its header", name));
        const std::string_view taken = bytes.substr(0, n_bytes);
        bytes.remove_prefix(n_bytes);
        return taken;
    };
    const int version = static_cast<unsigned char>(take(npy_magic.size() + 2)[npy_magic.size()]);
    if (version < 1 || version > 3) {
        throw InputError(fmt::format("{}: is in version {} of NumPy's format; 1 to 3 can be read", name, version));
    }
    const std::size_t length =
        version == 1 ? from_bytes<std::uint16_t>(take(2).data()) : from_bytes<std::uint32_t>(take(4).data());
    constexpr std::size_t longest = 1 << 16;
    if (length > longest) throw InputError(fmt::format("{}: its header is longer than {} bytes", name, longest));
    return HeaderReader(take(length), name).read();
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

const NumberType& find_type(std::string_view type, std::string_view name) {
    const bool has_order = type.starts_with('<') || type.starts_with('>');
    for (const NumberType& known : number_types) {
        if ((has_order || (type.starts_with('|') && known.size == 1)) && type.substr(1) == known.code) return known;
    }
    throw InputError(
        fmt::format("{}: holds values of type {}; float32, float64 and integers can be read", name, in_quotes(type)));
}

}  // namespace

Array parse_npy(std::string_view bytes, std::string_view name) {
    const NpyHeader header = take_header(bytes, name);
    const NumberType& type = find_type(header.type, name);
    Array array{.dimension = static_cast<int>(header.shape.size()), .values = {}};
    if (array.dimension < 1 || array.dimension > 3) {
        throw InputError(fmt::format("{}: has {} dimensions; 1 to 3 can be read", name, array.dimension));
    }
    Counts& counts = array.counts;
    std::ranges::copy(header.shape, counts.begin());
    if (const auto fault = grid_size_fault(counts, array.dimension))
        throw InputError(fmt::format("{}: {}", name, *fault));
    if (bytes.size() != n_points(counts) * type.size) {
        throw InputError(fmt::format("{}: has {} bytes of data, but its shape of {} needs {}", name, bytes.size(),
                                     describe(counts, array.dimension), n_points(counts) * type.size));
    }
    const Counts strides = header.fortran_order ? Counts{1, counts[0], counts[0] * counts[1]}
                                                : Counts{counts[1] * counts[2], counts[2], 1};
    array.values =
        type.read(bytes.data(), header.type[0] == '>' ? std::endian::big : std::endian::little, counts, strides);
    return array;
}

}  // namespace greenleaf::internal::formats
