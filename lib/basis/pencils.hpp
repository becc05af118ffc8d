#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "layers.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::basis {

template <class Entry>
const EntryKernels<Entry>& kernels_for() {
    if constexpr (is_single<Entry>) {
        return contraction_kernels().singles;
    } else {
        return contraction_kernels();
    }
}

/// What a separable map of blocks, applied axis by axis, takes and gives.
enum class MapKind {
    modes_to_modes,   ///< Keeps between the sweeps all that can reach the result, which is then exact.
    within_modes,     ///< Keeps the modes' layout between the sweeps: exact for one axis or triangular matrices.
    modes_to_cube,    ///< A cube has `order` entries per axis, with the last axis running fastest.
    modes_to_planes,  ///< One sweep along x, which gives the modes of y and z for each node.
    cube_to_cube,
    cube_to_modes,    ///< Gives the whole cube, but with the modes first and in their order.
    planes_to_modes,  ///< Likewise, for a cube of which only the first axis is still to be swept.
};

/// The orders of a map's input and output, where they are lower than that of its blocks.
struct Orders {
    int in;
    int out;
};

/// The pencils of each sweep of a separable map.
class PencilPlan {
public:
    PencilPlan(MapKind kind, int dimension, int order);

    /// The part of `whole`, a map of modes to modes, that takes the modes under one order to those under another.
    PencilPlan(const PencilPlan& whole, Orders orders);

    [[nodiscard]] Pencils along(int axis) const { return {runs_[axis].data(), static_cast<int>(runs_[axis].size())}; }

    /// The entries that the sweep along `axis` reads; for `axis` equal to the dimension, those of the result.
    [[nodiscard]] std::size_t size_before(int axis) const { return sizes_[axis]; }
    [[nodiscard]] std::size_t largest_size() const;

    /// The offsets of the entries that the sweep along `axis` writes, and would not if its input had the order `lower`.
    /// Only a plan with `Orders` has them.
    [[nodiscard]] std::span<const std::uint32_t> written_beyond(int axis, int lower) const {
        return std::span(written_[axis]).subspan(n_written_[axis][lower]);
    }

private:
    struct Pencil {
        std::span<const std::uint32_t> in;
        std::span<const std::uint32_t> out;
        int swept;    ///< The sum of its squared degrees along the earlier axes.
        int unswept;  ///< The same sum along the later axes.
    };

    void set_pencils(int axis, std::vector<Pencil> pencils);

    std::array<std::vector<Pencil>, 3> pencils_;
    std::array<std::vector<PencilRun>, 3> runs_;
    std::array<std::vector<std::uint32_t>, 3> offsets_;
    std::array<std::vector<std::uint32_t>, 3>
        written_;  ///< The outputs, sorted by the lowest input order that writes them.
    std::array<std::vector<std::size_t>, 3> n_written_;  ///< How many of those each input order writes.
    std::array<std::size_t, 4> sizes_{};
};

const PencilPlan& pencil_plan(MapKind kind, int dimension, int order);

/// The plan from modes to modes in blocks of `order`, restricted to `orders`.
const PencilPlan& pencil_plan(int dimension, int order, Orders orders);

}  // namespace greenleaf::internal::basis
