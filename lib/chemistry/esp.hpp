#pragma once

#include <functional>
#include <span>
#include <vector>

#include "function/sources/prepared.hpp"
#include "greenleaf/basis_set.hpp"
#include "operator/drive/convolution.hpp"

// The electrons' part of a molecule's electrostatic potential. It is computed to an absolute tolerance in the max norm,
// since outside the molecule it nearly cancels the nuclei's part, which callers add to its values.

namespace greenleaf::internal::chemistry {

/// An estimate of the largest size of the electrons' potential, in hartree.
double expected_peak(std::span<const Atom> atoms);

/// `needed`, enlarged along any axis whose middle plane holds most nuclei. A nucleus on that plane needs small boxes on
/// both sides of it on every level, whereas three sevenths of a side is never near a face.
Box box_for_molecule(Box needed, std::span<const Atom> atoms);

/// A box around `needed` whose first few subdivisions have faces where those of the box `grid` lie. A grid's density
/// jumps to zero there, and a jump costs nothing on a face but never resolves inside a box.
Box box_for_grid(Box grid, const Box& needed);

/// The space for the potential of `atoms` to the absolute tolerance of `accuracy`, whose relative tolerance and norm
/// are ignored.
SpacePtr space_for_potential(const Box& box, Accuracy accuracy, std::span<const Atom> atoms);

struct ElectronDensity {
    std::function<Prepared(const SpacePtr&, Context&)> prepare;
    std::span<const Atom> atoms;
    double missed = 0;  ///< The number of electrons that a grid lacks, which is negative if it has too many.
};

struct ElectronPotential {
    Solution solution;
    std::vector<Field> gradient;  ///< Empty unless it was asked for.
};

/// `space` comes from `space_for_potential`. Beside the operator's parts, the result's ledger may have two that no
/// tolerance can lower: "grid" for a grid's coarseness and missing electrons, and "file" for a file's few digits.
ElectronPotential electron_potential(const SpacePtr& space, const ElectronDensity& density, bool with_gradient,
                                     Context& context);

}  // namespace greenleaf::internal::chemistry
