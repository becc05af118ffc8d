#pragma once

#include <cstddef>

#include "error_policy.hpp"
#include "tuning/common.hpp"

/// The numbers that decide on which level each term is applied, and what the sweeps leave out. They are not sharp:
/// raising any one threshold by half changes the time by about 2%.
namespace greenleaf::internal::tuning::sweeps {

/// The fraction of an application's budget that the homes, compression and skipping each get. Their bounds overestimate
/// most in L2 in 3D, where the larger share saves 7% of the time.
inline double share(const ErrorPolicy& policy) {
    return policy.dimension == 3 && policy.norm == Norm::l2 ? 0.35 : minor;
}

/// The bounds on skipping and compression are for the worst input. The ledger books this fraction of them, which
/// covers the true errors of the calibration's sharp, smooth and discontinuous sources.
inline constexpr double attained = 0.3;

/// The fraction of the bound on a term's error at its home that is booked. That bound is for the worst plane wave. In
/// 1D a source can consist of little else, while in more dimensions only part of it varies along any one axis.
inline double attained_at_home(const ErrorPolicy& policy) {
    return policy.dimension == 1 ? 1 : 0.5;
}

/// A level has about this many home terms, and its compressed rule one term for each digit. The contractions that they
/// skip add up with one sign, so they divide that error among them.
inline constexpr double n_home_terms = 3;

/// Thresholds for corrections are this many times as high as the others. Most of what a detail adds to a small box is
/// lost when that box is projected on its coarser leaf.
inline constexpr double correction_slack = 10;

/// The width of the narrowest Gaussian that a box resolves, in units of its side over the order. A narrower term is
/// cheaper among the narrow terms than at home, and its matrices are close to polynomials in its width.
inline constexpr double resolution = 1.5;

/// A compressed rule is tested on this many waves, half an octave apart, from the fastest that a box resolves down.
inline constexpr int n_test_waves = 6;

/// The rounding error of a term that is wider than the domain is proportional to the source's modes under this degree.
inline constexpr int smooth_order = 4;

/// A result's first omitted coefficients are taken to be at least this fraction of its last ones. That is less than for
/// a source, whose small features the result's tree has already.
inline constexpr double least_decay = 0.2;

/// An error that stops falling within this factor of a known floor is attributed to it, and refinement ends.
inline constexpr double stall_margin = 20;

/// Whether refinement ends at spikes. An operator that does not smooth turns the source's jumps between leaves into
/// spikes, which no depth resolves in the max norm, so the judge must tighten the source instead. In 1D a spike takes
/// few leaves, and it is safer to go on.
inline bool stops_at_spikes(const ErrorPolicy& policy) {
    return policy.norm == Norm::max && policy.dimension > 1;
}

/// With fewer modes than this, a block's arithmetic costs less than choosing a lower order or precision for it, or than
/// scheduling a task.
inline constexpr std::size_t large_block = 100;

/// The side of a square tile, in families. Larger tiles repeat less of their halo, but outgrow the cache and leave
/// fewer tasks. Other shapes gain under 2%.
inline constexpr int tile_side = 8;

/// A task of a cut tile sweeps up to this many entries. That takes some 20 microseconds, well over its scheduling.
inline constexpr std::size_t entries_per_task = 3200;

}  // namespace greenleaf::internal::tuning::sweeps

namespace greenleaf::internal::tuning::homes {
inline constexpr double lowering_share = 0.1;
}
