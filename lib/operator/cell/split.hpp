#pragma once

#include "function/cells/images.hpp"
#include "kernel/operator_form.hpp"
#include "operator/stage/waves.hpp"

namespace greenleaf::internal::operators {

/// A kernel's terms, split at a width for one source and one budget.
struct KernelSplit {
    Mixture narrow{};     ///< Their response to the windowed source dies away within half a brick's width of a face.
    SoftWindow window{};  ///< It covers the brick, moved by `offset`, and has a flank at each sheared face.
    Vector offset{};
    double gain = 0;  ///< About the most that the narrow terms make of a source.

    Mixture wide{};  ///< The narrowest first.
    WaveBand band{};
};

/// `terms` are those of `form`. What the split leaves out is booked in `trial`.
KernelSplit split_kernel(const OperatorForm& form, Mixture terms, const Fields& sources, const Goal& goal,
                         Trial& trial);

/// The symbol of the wide terms. Unless a wall is free, it is zero on a constant.
Symbol wide_symbol(const OperatorForm& form, const Geometry& geometry, const KernelSplit& split,
                   const Context& context);

/// The size of the projection of `sources` on `level`.
double size_on_level(const Fields& sources, int level, Norm norm);

}  // namespace greenleaf::internal::operators
