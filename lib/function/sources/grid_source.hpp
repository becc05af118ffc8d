#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "function/sources/prepared.hpp"
#include "function/sources/spline.hpp"
#include "function/uniform_grid.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// Lengths within this fraction of a step are taken to be equal. A cube file gives its step to six decimals, and that
/// error adds up over hundreds of steps.
inline constexpr double rounding_in_steps = 0.01;

struct GridSource {
    Source source;
    /// These say if the box cuts samples off, free walls enclose a periodic cell, or the grid is too coarse.
    std::vector<std::string> warnings;
    std::optional<Coarseness> coarse{};
};

/// The spline through `samples`. It is periodic along each periodic axis of which the samples fill one period.
/// Throws `InputError`, naming the index, for a sample that is not finite.
GridSource grid_source(const SpaceData& space, Samples samples, Context& context);

/// For each axis, whether the samples continue across its faces as those of a periodic cell do. Periodic programs
/// start their grids at the origin and molecular ones do not, so for those weaker evidence suffices.
std::array<bool, 3> seem_periodic(const SplineData& data, bool starts_at_origin);

/// `values`, which are periodic along `axis`, rotated so that the plane with the integer index `first` comes first.
SharedArray rolled(const SharedArray& values, const Counts& counts, int axis, double first);

/// For periodic samples with these spectra, whether their grid is too coarse for the `tolerance`.
std::optional<Coarseness> coarseness_of(std::span<const LineSpectrum> spectra, double power_of_mean, double tolerance);

// These steps of `grid_source` also serve for grids that are skewed.

/// The norm of the samples whose index `is_counted`, over the norm of all.
template <class Predicate>
double fraction_of_norm(const SharedArray& values, const Counts& counts, const Predicate& is_counted) {
    double counted = 0;
    double total = 0;
    const double* value = values.data();
    for (std::size_t i = 0; i < counts[0]; ++i) {
        for (std::size_t j = 0; j < counts[1]; ++j) {
            for (std::size_t k = 0; k < counts[2]; ++k, ++value) {
                total += *value * *value;
                if (is_counted(Counts{i, j, k})) counted += *value * *value;
            }
        }
    }
    return counted > 0 ? std::sqrt(counted / total) : 0;
}

void require_finite(std::span<const double> values, const Counts& counts, int dimension);

/// Warns of free walls around what seems to be a periodic cell, and of a grid that is too coarse. The samples fill
/// `box`, and lie `steps` apart in the user's units.
void inspect_samples(GridSource& result, SplineData& data, const Box& box, const Vector& steps, const SpaceData& space,
                     Context& context);

}  // namespace greenleaf::internal::function
