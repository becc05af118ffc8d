#pragma once

#include <functional>
#include <span>

#include "kernel/operator_form.hpp"
#include "operator/stage/fft.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// A kernel's factor on exp(i wave·x), which must be even in each of the wave's components. The wave is in the box's
/// frame and in units of its longest side. On real functions the factor must be real. Calls come from many threads.
using Symbol = std::function<Complex(const Vector& wave)>;

/// The waves that are kept, and the polynomials that they are taken from and projected on.
struct WaveBand {
    double limit = 0;  ///< The highest wavenumber.
    int level = 0;
    int order = 0;    ///< At most that of the inputs.
    double gap = 0;   ///< Along an axis with a free end, the source repeats after at least this much empty space.
    int n_parts = 1;  ///< As in an `OperatorForm`. A complex function has one amplitude, and takes Bloch's phases.
};

/// The stage that applies the couplings of `form` to each wave of the band, for a kernel with this `symbol`, in a box
/// or a cell with any walls. It is exact for the projection of its inputs, so the caller books what the band and the
/// polynomials leave out. `form` must outlive it.
///
/// If there is a `power`, each of its entries gets the inputs' mean square in an equal shell of the band. Without a
/// symbol there are no outputs.
Stage waves(const OperatorForm& form, Symbol symbol, const WaveBand& band, Context& context,
            std::span<double> power = {});

/// The memory that this stage takes for each amplitude, without the inputs and the outputs.
double bytes_for_waves(const Geometry& geometry, const WaveBand& band);

}  // namespace greenleaf::internal::operators
