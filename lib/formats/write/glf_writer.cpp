#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

#include "basis/modes.hpp"
#include "formats/bytes.hpp"
#include "formats/glf_layout.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/system_memory.hpp"

namespace greenleaf::internal::formats {
namespace {

template <class Value, std::size_t N>
std::size_t code_of(Value value, const std::array<Value, N>& codes) {
    return std::ranges::find(codes, value) - codes.begin();
}

class GlfWriter {
public:
    GlfWriter(const SpaceData& space, Contents contents, bool has_estimates)
        : space_(space),
          contents_(contents),
          version_(contents != Contents::components || space.geometry.bloch() != Vector{} ? version_with_contents
                   : has_estimates                                                        ? version_with_estimates
                                   : earliest_version_for(space.geometry)),
          has_estimates_(has_estimates) {}

    std::string write(std::span<const Field> components) && {
        append_bytes(bytes_, version_);
        bytes_.resize(preamble_size);
        if (version_ == version_with_contents) {
            put_byte(static_cast<std::size_t>(contents_));
            put_byte(has_estimates_);
        }
        put_space();
        version_ == version_with_contents ? append_bytes(bytes_, static_cast<std::uint32_t>(components.size()))
                                          : put_byte(components.size());
        for (const Field& field : components) put_field(field);
        std::string length;
        append_bytes(length, std::uint64_t{bytes_.size() + sizeof(std::uint32_t)});
        bytes_.replace(length_offset, length.size(), length);
        append_bytes(bytes_, checksum(bytes_));
        return std::move(bytes_);
    }

private:
    void put(double number) { append_bytes(bytes_, number); }
    void put_byte(std::size_t value) { bytes_ += static_cast<char>(value); }
    void put_count(std::size_t count) {
        has_estimates_ ? append_bytes(bytes_, static_cast<std::uint32_t>(count)) : put_byte(count);
    }

    void put_text(std::string_view text) {
        append_bytes(bytes_, static_cast<std::uint32_t>(text.size()));
        bytes_ += text;
    }

    void put_space() {
        const auto& [geometry, accuracy] = space_;
        put_byte(geometry.dimension());
        put_byte(accuracy.order);
        put_byte(accuracy.max_depth);
        put_byte(code_of(accuracy.norm, norm_codes));
        put(accuracy.tolerance);
        put(accuracy.absolute_tolerance);
        if (has_estimates_) put(accuracy.max_memory_gb == default_memory_gb() ? 0 : accuracy.max_memory_gb);
        if (version_ > 1) put_byte(geometry.lattice() != nullptr);
        for (int n = 0; geometry.lattice() != nullptr && n < geometry.dimension(); ++n) {
            put(geometry.cell().origin[n]);
            for (int axis = 0; axis < geometry.dimension(); ++axis) put(geometry.cell().vectors[n][axis]);
        }
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            put(geometry.box().lower[axis]);
            put(geometry.box().upper[axis]);
            put_byte(code_of(geometry.given_walls()[axis].lower, wall_codes));
            if (version_ > 1) put_byte(code_of(geometry.given_walls()[axis].upper, wall_codes));
            put_byte(delay_of(geometry, axis));
            if (version_ == version_with_contents) put(geometry.bloch()[axis]);
        }
    }

    void put_field(const Field& field) {
        require_same_space(space_, *field.space);
        const std::size_t n_warnings =
            std::min<std::size_t>(field.warnings.size(), has_estimates_ ? UINT32_MAX : UINT8_MAX);
        put_count(n_warnings);
        for (std::size_t n = 0; n < n_warnings; ++n) put_text(field.warnings[n]);
        if (has_estimates_) put_count(field.accounting != nullptr);
        if (has_estimates_ && field.accounting) {
            put_count(field.accounting->ledger.parts().size());
            for (const auto& [name, error] : field.accounting->ledger.parts()) {
                put_text(name);
                put(error);
            }
            put(field.accounting->size);
        }
        put_family(*field.root);
    }

    /// Version 3 also stores what the leaves determine, because computing that again could change its last bits.
    void put_family(const Family& family) {
        if (has_estimates_) put(family.detail);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (has_estimates_) {
                put(family.norms[lane]);
                put(family.errors[lane]);
            }
            if (!space_.geometry.has_lane(family.key.level, lane)) continue;
            const Family* children = family.children[lane].get();
            if (has_estimates_) put_coefficients(family.block, lane);
            put_count(children != nullptr);
            if (children != nullptr) put_family(*children);
            if (children == nullptr && !has_estimates_) put_coefficients(family.block, lane);
        }
    }

    void put_coefficients(const Block& block, int lane) {
        for (std::size_t m = 0; m < n_coefficients_; ++m) {
            const double coefficient = m < block.size() ? block[m].lane[lane] : 0;
            if (!std::isfinite(coefficient)) throw Error("a function that is not finite cannot be saved");
            put(coefficient);
        }
    }

    const SpaceData& space_;
    Contents contents_;
    std::uint32_t version_;
    bool has_estimates_;
    std::size_t n_coefficients_ = n_modes(space_.geometry.dimension(), space_.accuracy.order);
    std::string bytes_{glf_magic};
};

}  // namespace

std::string encode_glf(std::span<const Field> components, Contents contents) {
    return GlfWriter(*components.front().space, contents, false).write(components);
}

std::string encode_glf_with_estimates(const SpaceData& space, std::span<const Field> components) {
    return GlfWriter(space, Contents::components, true).write(components);
}

}  // namespace greenleaf::internal::formats
