#include "scf/aufbau.hpp"

#include <algorithm>
#include <numeric>

#include "basis/eigenpairs.hpp"
#include "function/sets/combinations.hpp"
#include "function/sets/inner_products.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::scf {
namespace {

/// In hartree. No minimal basis puts an orbital this much too high, so one beyond such a gap is not improved.
constexpr double safe_gap = 0.4;

/// The combinations of `set` that lie mostly outside the span of `occupied`, less their parts in it.
Fields outside_of(const Fields& occupied, const Fields& set, const SpaceData& wanted, Context& context) {
    const Rows parts = inner_products(occupied, set, context);
    Rows overlap = inner_products(set, set, context);
    for (const std::vector<double>& part : parts) {
        for (std::size_t i = 0; i < set.size(); ++i) {
            for (std::size_t j = 0; j < set.size(); ++j) overlap[i][j] -= part[i] * part[j];
        }
    }
    const auto [values, vectors] = eigenpairs_of(Matrix::of(overlap));
    Rows factors(set.size() + occupied.size());
    for (int n = 0; n < vectors.size(); ++n) {
        if (values[n] < tuning::minor) continue;
        std::vector<double> column(set.size());
        for (int i = 0; i < vectors.size(); ++i) factors[i].push_back(column[i] = vectors(i, n) / std::sqrt(values[n]));
        for (std::size_t i = 0; i < occupied.size(); ++i)
            factors[set.size() + i].push_back(-std::inner_product(column.begin(), column.end(), parts[i].begin(), 0.0));
    }
    return combine(wanted, all_of({set, occupied}), factors, context);
}

}  // namespace

Canonical canonical_of(const Rows& matrix) {
    if (matrix.empty()) return {};
    const auto [values, vectors] = eigenpairs_of(Matrix::of(matrix));
    Rows rotation(matrix.size());
    for (int i = 0; i < vectors.size(); ++i) rotation[i].assign(&vectors(i, 0), &vectors(i, 0) + vectors.size());
    return {values, rotation};
}

std::optional<EmptyOrbital> lowest_empty(const Fock& fock, std::size_t spin, const Fields& guesses, double budget,
                                         Context& context) {
    const Fields& occupied = fock.orbitals()[spin];
    if (occupied.empty()) return std::nullopt;
    const double highest = canonical_of(fock.matrix(spin)).energies.back();
    const SpacePtr wanted = kinetic_space(*occupied.front().space, budget);
    Fields set = guesses;
    double last_gap = HUGE_VAL;
    for (int step = 1;; ++step) {
        set = outside_of(occupied, set, *wanted, context);
        if (set.empty()) return std::nullopt;
        const Action action = fock.on_others(spin, set);
        const auto [energies, rotation] = canonical_of(action.matrix);
        const double gap = energies.front() - highest;
        // The gap falls geometrically, so once it is several times its last fall it will stay open.
        const bool stays_open = gap > std::min(safe_gap, tuning::safety * (std::exchange(last_gap, gap) - gap));
        if (stays_open || step == tuning::iteration::patience)
            return EmptyOrbital{combine(*wanted, set, rotation, context).front(), gap};
        set = orthonormalize(*wanted, improved(set, action, budget, context).set, context);
    }
}

}  // namespace greenleaf::internal::scf
