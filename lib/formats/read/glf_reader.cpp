#include <fmt/format.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "basis/legendre.hpp"
#include "basis/modes.hpp"
#include "formats/bytes.hpp"
#include "formats/files.hpp"
#include "formats/glf.hpp"
#include "formats/glf_layout.hpp"
#include "formats/limits.hpp"
#include "formats/text.hpp"
#include "function/uniform_grid.hpp"
#include "greenleaf/errors.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::formats {
namespace {

std::uint32_t version_of(std::string_view bytes) {
    return from_bytes<std::uint32_t>(&bytes[glf_magic.size()]);
}

/// What lies between the preamble and the checksum, once both have been checked.
std::string_view body_of(std::string_view bytes) {
    if (bytes.empty() || !glf_magic.starts_with(bytes.substr(0, glf_magic.size()))) {
        throw InputError("does not begin as a function saved by Greenleaf does; it may have been copied as text");
    }
    if (bytes.size() < glf_preamble_size + glf_checksum_size) throw InputError("was cut short inside its header");
    const auto length = from_bytes<std::uint64_t>(&bytes[glf_length_offset]);
    if (length != bytes.size()) {
        throw InputError(fmt::format("has {} bytes, but was saved with {}; it was {}", bytes.size(), length,
                                     bytes.size() < length ? "cut short" : "altered"));
    }
    const std::string_view covered = bytes.substr(0, bytes.size() - glf_checksum_size);
    if (checksum(covered) != from_bytes<std::uint32_t>(&bytes[covered.size()])) {
        throw InputError("does not match its checksum; it was altered or damaged after it was saved");
    }
    if (const auto version = version_of(bytes); version < 1 || version > latest_glf_version) {
        throw InputError(
            fmt::format("is in version {} of the format, and this Greenleaf reads up to version {}; update it", version,
                        latest_glf_version));
    }
    return covered.substr(glf_preamble_size);
}

/// A right checksum proves nothing of a file from another program, so every field is checked.
class GlfReader {
public:
    GlfReader(std::string_view bytes, Context& context)
        : rest_(body_of(bytes)), version_(version_of(bytes)), context_(&context) {}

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
        accuracy.norm = glf_norms[take_byte("norm", 0, glf_norms.size() - 1)];
        accuracy.tolerance = take<double>();
        accuracy.absolute_tolerance = take<double>();
        const bool has_cell = version_ > 1 && take_byte("mark of a cell", 0, 1) == 1;
        UnitCell cell;
        for (int n = 0; has_cell && n < dimension; ++n) {
            cell.origin[n] = take<double>();
            for (int axis = 0; axis < dimension; ++axis) cell.vectors[n][axis] = take<double>();
        }
        Box box;
        Walls kinds{};
        std::array<int, 3> delays{};
        for (int axis = 0; axis < dimension; ++axis) {
            box.lower[axis] = take<double>();
            box.upper[axis] = take<double>();
            kinds[axis] = glf_walls[take_byte("kind of wall", 0, glf_walls.size() - 1)];
            if (version_ > 1) kinds[axis].upper = glf_walls[take_byte("kind of wall", 0, glf_walls.size() - 1)];
            delays[axis] = take<std::uint8_t>();
        }
        const Geometry geometry =
            has_cell ? Geometry::of_cell(dimension, cell, kinds) : Geometry(dimension, box, kinds);
        for (int axis = 0; axis < dimension; ++axis) {
            const Box& brick = geometry.box();
            const double moved_by =
                std::abs(box.lower[axis] - brick.lower[axis]) + std::abs(box.upper[axis] - brick.upper[axis]);
            if (!(moved_by <= 1e-9 * (geometry.length() + std::abs(brick.lower[axis]))))
                throw InputError("its box is not the one that its cell calls for");
            if (delays[axis] != glf_delay(geometry, axis)) {
                throw InputError(fmt::format("leaves {} whole on {} levels, where its box calls for {}",
                                             axis_name(axis), delays[axis], glf_delay(geometry, axis)));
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
    std::uint32_t version_;
    Context* context_;
    SpacePtr space_;
    std::size_t n_coefficients_ = 0;
    std::size_t n_tree_bytes_ = 0;
};

}  // namespace

std::vector<Field> decode_glf(std::string_view bytes, std::string_view name, Context& context) {
    try {
        return GlfReader(bytes, context).read();
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {}", name, error.what()));
    }
}

std::vector<Field> load_glf(const std::filesystem::path& file, Context& context) {
    return decode_glf(read_file(file, max_data_bytes, &context), file.string(), context);
}

}  // namespace greenleaf::internal::formats
