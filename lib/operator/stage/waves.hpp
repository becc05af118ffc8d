#pragma once

#include <functional>
#include <span>

#include "operator/stage/fft.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// Adds to `outputs` what an operator makes of the amplitudes that its `inputs` have of exp(i wave·x). The wave is in
/// the box's frame and in units of its longest side. On real functions the opposite wave must get the conjugate
/// answer. Calls come from many threads at once.
using Symbol = std::function<void(const Vector& wave, const Complex* inputs, Complex* outputs)>;

/// The waves that are kept, and the polynomials that they are taken from and projected on.
struct WaveBand {
    double limit = 0;  ///< The highest wavenumber.
    int level = 0;
    int order = 0;    ///< At most that of the inputs.
    double gap = 0;   ///< Along an axis with a free end, the source repeats after at least this much empty space.
    int n_parts = 1;  ///< As in an `OperatorForm`. A complex function has one amplitude, and takes Bloch's phases.
};

/// The stage that multiplies each wave of the band by `symbol`, in a box or a cell with any walls, for up to three
/// inputs and outputs. It is exact for the projection of its inputs, so the caller books what the band and the
/// polynomials leave out.
/// If there is a `power`, each of its entries gets the inputs' mean square in an equal shell of the band.
Stage waves(Symbol symbol, int n_outputs, const WaveBand& band, Context& context, std::span<double> power = {});

/// The memory that this stage takes for each amplitude, without the inputs and the outputs.
double bytes_for_waves(const Geometry& geometry, const WaveBand& band);

/// The integral of `field` times exp(-i `wave`·x), for a wave in the box's frame and the user's units.
Complex transform_at(const Field& field, const Vector& wave);

}  // namespace greenleaf::internal::operators
