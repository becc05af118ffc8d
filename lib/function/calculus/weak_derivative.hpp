#pragma once

#include <array>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "basis/lazy.hpp"
#include "function/cells/images.hpp"
#include "function/field.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::function {

/// The value that a function is given on a wall that is not periodic.
enum class WallFlux { own, zero };
using WallFluxes = std::array<WallFlux, 2>;

/// Returns `flux` for the walls of the kind `wall`, and the other flux for the rest.
WallFluxes fluxes_of(const Field& field, int axis, Boundary wall, WallFlux flux);

/// The value that a function is given between two boxes: the mean of theirs, or the upper one's.
enum class FaceFlux { central, upper };

/// The weak derivative as a function, on the tree that it needs.
Field differentiate(const Field& field, int axis, WallFluxes flux, Context& context,
                    FaceFlux faces = FaceFlux::central);

/// One function's weak derivative along one axis, family by family and from any thread.
class WeakDerivative {
public:
    /// `field` must outlive it.
    WeakDerivative(const Field& field, int axis, WallFluxes flux, FaceFlux faces);

    /// Gives `family` and all below it the children that the derivative needs. A box is split until the neighbours that
    /// it reads are no finer, so that each of its faces sees one polynomial.
    void extend(Family& family) const;

    /// The derivative's coefficients. They are right in the lanes that are leaves of such a tree, or of a finer one.
    [[nodiscard]] Block on(const Key& key) const;

private:
    /// The polynomials' values on the lower and on the upper face of each box, with an entry for each pencil.
    using Faces = std::array<Block, 2>;

    /// Under Bloch's phases the parts of a complex function do not repeat, so a face is then like a wall.
    [[nodiscard]] bool looks_across_shear() const { return geometry_.is_sheared(axis_) && !geometry_.has_phases(); }

    void number_the_face();
    [[nodiscard]] std::optional<Index> beside(Index box, int level, int step) const;
    [[nodiscard]] bool needs(const Key& key) const;
    [[nodiscard]] bool is_finer_across_shear(const Key& key, int end) const;
    [[nodiscard]] Block face_across_shear(const Key& key, int end) const;
    [[nodiscard]] Faces faces_of(const Block& block) const;
    [[nodiscard]] const Faces& faces_of(const Family& family) const;
    [[nodiscard]] Block outer_face(const Key& key, int end) const;
    [[nodiscard]] Block steps_at(const Key& key, const Faces& own, int end) const;

    const Field& field_;
    const Geometry& geometry_;
    int order_;
    int axis_;
    WallFluxes flux_;
    FaceFlux faces_;
    Pencils pencils_;
    std::vector<double> roots_;
    std::vector<std::size_t> face_modes_;                  ///< Each pencil's place among the modes of the other axes.
    std::unordered_map<const Family*, Lazy<Faces>> ends_;  ///< Each of the field's families has an entry.

    /// On a sheared axis, what lies beyond its lower and its upper face, moved back into the brick by one side.
    std::array<Images, 2> beyond_;
    std::array<std::unique_ptr<Calculator>, 2> beyond_calculators_;
};

}  // namespace greenleaf::internal::function
