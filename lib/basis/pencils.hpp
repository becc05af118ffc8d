#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "layers.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::basis {

/// What a separable map of blocks, applied axis by axis, takes and gives.
enum class MapKind {
    modes_to_modes,  ///< Keeps between the sweeps all that can reach the result, which is then exact.
    within_modes,    ///< Keeps the modes' layout between the sweeps: exact for one axis or triangular matrices.
    modes_to_cube,   ///< A cube has `order` entries per axis, with the last axis running fastest.
    cube_to_cube,
    within_cube,  ///< The same, but keeps the cube's layout between the sweeps, so that axes can be left out.
};

/// The pencils of each sweep of a separable map.
class PencilPlan {
public:
    PencilPlan(MapKind kind, int dimension, int order);

    [[nodiscard]] Pencils along(int axis) const { return {runs_[axis].data(), static_cast<int>(runs_[axis].size())}; }

    /// The entries that the sweep along `axis` reads; for `axis` equal to the dimension, those of the result.
    [[nodiscard]] std::size_t size_before(int axis) const { return sizes_[axis]; }
    [[nodiscard]] std::size_t largest_size() const;

private:
    std::array<std::vector<PencilRun>, 3> runs_;
    std::array<std::vector<std::uint32_t>, 3> offsets_;
    std::array<std::size_t, 4> sizes_{};
};

const PencilPlan& pencil_plan(MapKind kind, int dimension, int order);

}  // namespace greenleaf::internal::basis
