#include "operator/drive/energy.hpp"

#include <algorithm>
#include <cmath>

#include "operator/drive/convolution.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The root mean square of what `source` has, or may have, beyond the leaves of `result`.
double beyond_leaves(const Family& source, const Family* result, const Geometry& geometry) {
    double norm = result == nullptr ? source.detail : 0;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const Family* below = result != nullptr ? result->children[lane].get() : nullptr;
        norm = std::hypot(norm, source.children[lane]
                                    ? beyond_leaves(*source.children[lane], below, geometry)
                                    : source.errors[lane] * std::sqrt(geometry.volume_fraction(source.key.level)));
    }
    return norm;
}

}  // namespace

double inner_product(const Field& source, const Field& result, bool mean_removed) {
    const double of_means = mean_removed ? integral(source) * integral(result) : 0;
    return dot(source, result) - of_means / source.space->geometry.volume();
}

SpacePtr space_for_energy(const SpaceData& wanted, const Field& source, const Field& result, double product) {
    const double size = result.accounting->size;
    const double error = result.accounting->ledger.total();
    const double hidden = beyond_leaves(*source.root, result.root.get(), wanted.geometry) * wanted.geometry.volume();
    const double enough = std::max({wanted.accuracy.tolerance * std::abs(product) / hidden, allowed_error(wanted, 0),
                                    tightest_relative_error * size});
    const bool is_zero = error > allowed_error(wanted, size);
    if (is_zero || !(error > enough)) return nullptr;

    // The hidden part shrinks too as the tree grows.
    const double allowed = tuning::aim * std::max(enough, tuning::minor * std::sqrt(enough * error));
    return with_tolerances(wanted, allowed / size, allowed);
}

}  // namespace greenleaf::internal::operators
