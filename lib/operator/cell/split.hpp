#pragma once

#include "function/cells/images.hpp"
#include "kernel/operator_form.hpp"

namespace greenleaf::internal::operators {

/// A kernel's terms, cut at a width for one source and one budget. Their weights include the form's factor.
struct KernelSplit {
    Mixture narrow{};     ///< They take nothing from under the window as far as half a brick beyond it.
    SoftWindow window{};  ///< On the brick, with a flank at each sheared face,
    Vector offset{};      ///< and moved by this.
    double gain = 0;      ///< About the most that they make of a source.

    Mixture wide{};          ///< The narrowest first.
    int level = 0;           ///< Its boxes resolve them,
    int order = 0;           ///< with this many polynomials.
    double wavenumber = 0;   ///< They leave nothing of faster waves.
    double wide_effect = 0;  ///< To which their rounding is proportional.

    Ledger ledger;  ///< What the expansion, the cuts and that level cost.
};

/// `expected` is about the size of the result. Throws `ToleranceError` if the cell is too long for its width.
KernelSplit split_kernel(const OperatorForm& form, const Field& source, double budget, double expected);

/// All terms as wide ones, on the few waves that the coarsest boxes resolve to a digit. Not for a slab.
KernelSplit slowest_waves_of(const OperatorForm& form, const SpaceData& space);

}  // namespace greenleaf::internal::operators
