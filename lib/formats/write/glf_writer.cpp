#include <cmath>
#include <cstdint>

#include "basis/modes.hpp"
#include "formats/bytes.hpp"
#include "formats/files.hpp"
#include "formats/glf.hpp"
#include "formats/glf_layout.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::formats {
namespace {

template <class Integer>
void append_byte(std::string& bytes, Integer value) {
    bytes += static_cast<char>(value);
}

void append_space(std::string& bytes, const SpaceData& space) {
    const auto& [geometry, accuracy] = space;
    append_byte(bytes, geometry.dimension());
    append_byte(bytes, accuracy.order);
    append_byte(bytes, accuracy.max_depth);
    append_byte(bytes, glf_code(glf_norms, accuracy.norm));
    append_bytes(bytes, accuracy.tolerance);
    append_bytes(bytes, accuracy.absolute_tolerance);
    if (glf_version_for(geometry) > 1) append_byte(bytes, geometry.lattice() != nullptr);
    for (int n = 0; geometry.lattice() != nullptr && n < geometry.dimension(); ++n) {
        const UnitCell cell = geometry.cell();
        append_bytes(bytes, cell.origin[n]);
        for (int axis = 0; axis < geometry.dimension(); ++axis) append_bytes(bytes, cell.vectors[n][axis]);
    }
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        append_bytes(bytes, geometry.box().lower[axis]);
        append_bytes(bytes, geometry.box().upper[axis]);
        append_byte(bytes, glf_code(glf_walls, geometry.given_walls()[axis].lower));
        if (glf_version_for(geometry) > 1) append_byte(bytes, glf_code(glf_walls, geometry.given_walls()[axis].upper));
        append_byte(bytes, glf_delay(geometry, axis));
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

}  // namespace

int glf_version_for(const Geometry& geometry) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (geometry.walls(axis).lower != geometry.walls(axis).upper) return 2;
    }
    return geometry.lattice() != nullptr ? 2 : 1;
}

std::string encode_glf(std::span<const Field> components) {
    constexpr std::size_t most_warnings = 255;
    const SpaceData& space = *components.front().space;
    std::string bytes(glf_magic);
    append_bytes(bytes, static_cast<std::uint32_t>(glf_version_for(space.geometry)));
    bytes.resize(glf_preamble_size);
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
    append_bytes(length, std::uint64_t{bytes.size() + glf_checksum_size});
    bytes.replace(glf_length_offset, length.size(), length);
    append_bytes(bytes, checksum(bytes));
    return bytes;
}

void save_glf(const std::filesystem::path& file, std::span<const Field> components) {
    write_file(file, encode_glf(components));
}

}  // namespace greenleaf::internal::formats
