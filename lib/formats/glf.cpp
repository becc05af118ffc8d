#include "formats/glf.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "formats/bytes.hpp"
#include "formats/files.hpp"
#include "formats/limits.hpp"
#include "formats/text.hpp"
#include "function/uniform_grid.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::formats {
namespace {

/// As in PNG's, the high bit and the line ends show a transfer as text.
constexpr std::string_view magic = "\x89GLF\r\n\x1A\n";

/// The magic, the version and the file's length; every version begins with these and ends with the checksum.
constexpr std::size_t length_offset = magic.size() + sizeof(std::uint32_t);
constexpr std::size_t preamble_size = length_offset + sizeof(std::uint64_t);
constexpr std::size_t checksum_size = sizeof(std::uint32_t);

/// The file's codes are the places in these lists, whatever the enumerations' values.
constexpr std::array walls{Boundary::free, Boundary::periodic, Boundary::dirichlet, Boundary::neumann};
constexpr std::array wall_names{"free", "periodic", "dirichlet", "neumann"};
constexpr std::array norms{Norm::l2, Norm::max, Norm::h1};
constexpr std::array norm_names{"l2", "max", "h1"};

template <class Value, std::size_t N>
std::size_t code_of(const std::array<Value, N>& list, Value value) {
    return static_cast<std::size_t>(std::ranges::find(list, value) - list.begin());
}

/// The levels on which `axis` is left whole.
int delay_of(const Geometry& geometry, int axis) {
    return deepest_level - geometry.depth(deepest_level, axis);
}

template <class Integer>
void append_byte(std::string& bytes, Integer value) {
    bytes += static_cast<char>(value);
}

void append_space(std::string& bytes, const SpaceData& space) {
    const auto& [geometry, accuracy] = space;
    append_byte(bytes, geometry.dimension());
    append_byte(bytes, accuracy.order);
    append_byte(bytes, accuracy.max_depth);
    append_byte(bytes, code_of(norms, accuracy.norm));
    append_bytes(bytes, accuracy.tolerance);
    append_bytes(bytes, accuracy.absolute_tolerance);
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        append_bytes(bytes, geometry.box().lower[axis]);
        append_bytes(bytes, geometry.box().upper[axis]);
        append_byte(bytes, code_of(walls, geometry.wall(axis)));
        append_byte(bytes, delay_of(geometry, axis));
    }
}

void append_tree(std::string& bytes, const Family& family, const Geometry& geometry, std::size_t n_coefficients) {
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!geometry.has_lane(family.key.level, lane)) continue;
        const Family* child = family.children[lane].get();
        append_byte(bytes, child != nullptr);
        if (child != nullptr) {
            append_tree(bytes, *child, geometry, n_coefficients);
            continue;
        }
        for (std::size_t m = 0; m < n_coefficients; ++m) {
            const double coefficient = m < family.block.size() ? family.block[m].lane[lane] : 0;
            if (!std::isfinite(coefficient)) throw Error("a function that is not finite cannot be saved");
            append_bytes(bytes, coefficient);
        }
    }
}

/// What lies between the preamble and the checksum, once both have been checked.
std::string_view body_of(std::string_view bytes) {
    if (bytes.empty() || !magic.starts_with(bytes.substr(0, magic.size()))) {
        throw InputError("does not begin as a function saved by Greenleaf does; it may have been copied as text");
    }
    if (bytes.size() < preamble_size + checksum_size) throw InputError("was cut short inside its header");
    const auto length = from_bytes<std::uint64_t>(&bytes[length_offset]);
    if (length != bytes.size()) {
        throw InputError(fmt::format("has {} bytes, but was saved with {}; it was {}", bytes.size(), length,
                                     bytes.size() < length ? "cut short" : "altered"));
    }
    const std::string_view covered = bytes.substr(0, bytes.size() - checksum_size);
    if (checksum(covered) != from_bytes<std::uint32_t>(&bytes[covered.size()])) {
        throw InputError("does not match its checksum; it was altered or damaged after it was saved");
    }
    if (const auto version = from_bytes<std::uint32_t>(&bytes[magic.size()]); version != glf_version) {
        throw InputError(fmt::format("is in version {} of the format, and this Greenleaf reads version {}; update it",
                                     version, glf_version));
    }
    return covered.substr(preamble_size);
}

/// A right checksum proves nothing of a file from another program, so every field is checked.
class GlfReader {
public:
    GlfReader(std::string_view body, Context& context) : rest_(body), context_(&context) {}

    std::vector<Field> read() {
        read_space();
        const int n_components = take_byte("number of components", 1, 3);
        if (n_components != 1 && n_components != space_->geometry.dimension()) {
            throw InputError(fmt::format("has {} components in {}D", n_components, space_->geometry.dimension()));
        }
        std::vector<Field> components(n_components);
        for (Field& field : components) field = read_field();
        if (!rest_.empty()) throw InputError(fmt::format("has {} bytes after its last component", rest_.size()));
        return components;
    }

private:
    std::string_view take(std::size_t n_bytes) {
        if (rest_.size() < n_bytes) throw InputError("declares more data than it holds");
        const std::string_view taken = rest_.substr(0, n_bytes);
        rest_.remove_prefix(n_bytes);
        return taken;
    }

    template <class Number>
    Number take() {
        return from_bytes<Number>(take(sizeof(Number)).data());
    }

    int take_byte(std::string_view what, int least, int most) {
        const int value = take<std::uint8_t>();
        if (value < least || value > most) {
            throw InputError(fmt::format("its {} is {}, but must be from {} to {}", what, value, least, most));
        }
        return value;
    }

    void read_space() {
        const int dimension = take_byte("dimension", 1, 3);
        Accuracy accuracy;
        accuracy.order = take_byte("order", min_order, max_order);
        accuracy.max_depth = take_byte("depth limit", 0, deepest_level);
        accuracy.norm = norms[take_byte("norm", 0, norms.size() - 1)];
        accuracy.tolerance = take<double>();
        accuracy.absolute_tolerance = take<double>();
        Box box;
        std::array<Boundary, 3> kinds{};
        std::array<int, 3> delays{};
        for (int axis = 0; axis < dimension; ++axis) {
            box.lower[axis] = take<double>();
            box.upper[axis] = take<double>();
            kinds[axis] = walls[take_byte("kind of wall", 0, walls.size() - 1)];
            delays[axis] = take<std::uint8_t>();
        }
        const Geometry geometry(dimension, box, kinds);
        for (int axis = 0; axis < dimension; ++axis) {
            if (delays[axis] != delay_of(geometry, axis)) {
                throw InputError(fmt::format("leaves {} whole on {} levels, where its box calls for {}",
                                             axis_name(axis), delays[axis], delay_of(geometry, axis)));
            }
        }
        space_ = make_space(geometry, accuracy);
        n_coefficients_ = n_modes(dimension, accuracy.order);
    }

    Field read_field() {
        Field field{.space = space_, .root = {}, .warnings = {}};
        for (int n = take<std::uint8_t>(); n > 0; --n) field.warnings.push_back(printable(take(take<std::uint32_t>())));
        // The first pass takes no memory, so a tree that is too large or cut short is refused at once.
        const std::string_view tree = rest_;
        n_tree_bytes_ += skip_family(0) * (sizeof(Family) + n_coefficients_ * sizeof(Lanes));
        if (const auto fault = memory_fault(n_tree_bytes_)) throw InputError("its tree " + *fault);
        rest_ = tree;
        std::unique_ptr<Family> root = read_family({});
        make_redundant(*root, space_->geometry, space_->accuracy.order, *context_);
        field.root = std::move(root);
        return field;
    }

    /// Returns the number of families passed.
    std::size_t skip_family(int level) {
        if (level > deepest_level) throw InputError(fmt::format("its tree is deeper than {} levels", deepest_level));
        std::size_t n_families = 1;
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!space_->geometry.has_lane(level, lane)) continue;
            if (take_byte("mark of a split box", 0, 1) == 1) {
                n_families += skip_family(level + 1);
            } else {
                take(n_coefficients_ * sizeof(double));
            }
        }
        return n_families;
    }

    std::unique_ptr<Family> read_family(const Key& key) {
        context_->check_stop();
        auto family = std::make_unique<Family>();
        family->key = key;
        family->block = Block::zeros(n_coefficients_);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!space_->geometry.has_lane(key.level, lane)) continue;
            if (take<std::uint8_t>() == 1) {
                family->children[lane] = read_family(child_key(key, lane));
                continue;
            }
            for (Lanes& mode : family->block.view()) {
                mode.lane[lane] = take<double>();
                if (!std::isfinite(mode.lane[lane])) throw InputError("has a coefficient that is not finite");
            }
        }
        return family;
    }

    std::string_view rest_;
    Context* context_;
    SpacePtr space_;
    std::size_t n_coefficients_ = 0;
    std::size_t n_tree_bytes_ = 0;
};

}  // namespace

std::string encode_glf(std::span<const Field> components) {
    constexpr std::size_t most_warnings = 255;
    const SpaceData& space = *components.front().space;
    std::string bytes(magic);
    append_bytes(bytes, std::uint32_t{glf_version});
    bytes.resize(preamble_size);
    append_space(bytes, space);
    append_byte(bytes, components.size());
    for (const Field& field : components) {
        require_same_space(space, *field.space);
        const auto warnings = std::span(field.warnings).first(std::min(field.warnings.size(), most_warnings));
        append_byte(bytes, warnings.size());
        for (const std::string& warning : warnings) {
            append_bytes(bytes, static_cast<std::uint32_t>(warning.size()));
            bytes += warning;
        }
        append_tree(bytes, *field.root, space.geometry, n_modes(space.geometry.dimension(), space.accuracy.order));
    }
    std::string length;
    append_bytes(length, std::uint64_t{bytes.size() + checksum_size});
    bytes.replace(length_offset, length.size(), length);
    append_bytes(bytes, checksum(bytes));
    return bytes;
}

std::vector<Field> decode_glf(std::string_view bytes, std::string_view name, Context& context) {
    try {
        return GlfReader(body_of(bytes), context).read();
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", name, error.what()));
    }
}

void save_glf(const std::filesystem::path& file, std::span<const Field> components) {
    write_file(file, encode_glf(components));
}

std::vector<Field> load_glf(const std::filesystem::path& file, Context& context) {
    return decode_glf(read_file(file, max_data_bytes), file.string(), context);
}

std::string describe_glf(std::span<const Field> components) {
    const auto& [geometry, accuracy] = *components.front().space;
    std::string text =
        fmt::format("saved {} in {}D, format version {}\n", components.size() > 1 ? "vector field" : "function",
                    geometry.dimension(), glf_version);
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        text += fmt::format("{:<11}{} to {}, {}\n", axis_name(axis), geometry.box().lower[axis],
                            geometry.box().upper[axis], wall_names[code_of(walls, geometry.wall(axis))]);
    }
    text +=
        fmt::format("tolerance  {:g} in the {} norm", accuracy.tolerance, norm_names[code_of(norms, accuracy.norm)]);
    if (accuracy.absolute_tolerance > 0) text += fmt::format(", or {:g} absolute", accuracy.absolute_tolerance);
    text += fmt::format(", order {}\n", accuracy.order);
    for (int c = 0; c < std::ssize(components); ++c) {
        const Field& field = components[c];
        text += fmt::format("{:<11}{} {}, depth {}, integral {:.10g}, norm {:.10g}\n",
                            components.size() > 1 ? fmt::format("value_{}", c + 1) : "value", n_leaves(field),
                            n_leaves(field) == 1 ? "leaf" : "leaves", depth(field), integral(field), norm(field));
        for (const std::string& warning : field.warnings) text += fmt::format("warning    {}\n", warning);
    }
    return text;
}

}  // namespace greenleaf::internal::formats
