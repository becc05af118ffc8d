// Knyazev's locally optimal block iteration, with the Helmholtz kernel as its preconditioner.

#include "solver/bloch_states.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basis/eigenpairs.hpp"
#include "function/calculus/calculus.hpp"
#include "function/cells/frames.hpp"
#include "function/refinement/decompose.hpp"
#include "function/sets/inner_products.hpp"
#include "function/sources/callable_source.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

/// Each starting wave has this much of some faster ones, so that no symmetry of the potential hides a state.
constexpr double admixture = 0.1;

ComplexRows product_of_rows(const ComplexRows& left, const ComplexRows& right, bool conjugates) {
    ComplexRows product(conjugates ? left.front().size() : left.size(), std::vector<Complex>(right.front().size()));
    for (std::size_t i = 0; i < product.size(); ++i) {
        for (std::size_t k = 0; k < right.size(); ++k) {
            for (std::size_t j = 0; j < product[i].size(); ++j)
                product[i][j] += (conjugates ? std::conj(left[k][i]) : left[i][k]) * right[k][j];
        }
    }
    return product;
}

/// The `count` slowest plane waves that have the geometry's phases, in the box's frame.
std::vector<Vector> slowest_waves(const Geometry& geometry, std::size_t count) {
    const Frame dual = dual_of(geometry.steps());
    const double reach =
        2 * std::numbers::pi *
        (std::pow(static_cast<double>(count) / geometry.volume(), 1.0 / geometry.dimension()) + 1 / geometry.length());
    std::vector<Vector> waves{geometry.short_bloch()};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const int most = 1 + static_cast<int>(reach * length_of(geometry.steps()[axis]) / (2 * std::numbers::pi));
        for (const Vector& wave : std::exchange(waves, {})) {
            for (int n = -most; n <= most; ++n) waves.push_back(moved(wave, 2 * std::numbers::pi * n, dual[axis]));
        }
    }
    std::ranges::stable_sort(waves, {}, length_of);
    waves.resize(count);
    return waves;
}

class BlochIteration {
public:
    BlochIteration(const SpacePtr& space, const Source& potential, std::size_t n_wanted, Context& context)
        : space_(space),
          potential_(potential),
          n_wanted_(n_wanted),
          n_kept_(n_wanted + 1 + n_wanted / 4),
          context_(context) {
        SpaceData on_average = *space;
        on_average.accuracy.norm = Norm::l2;
        work_ = with_tolerances(
            on_average, std::max(std::pow(tuning::negligible, 2) * space->accuracy.tolerance, tuning::noise_floor), 0);
        const std::vector<Vector> waves = slowest_waves(space->geometry, 3 * n_kept_);
        std::vector<ComplexField> guesses(n_kept_);
        for_each_index(context, "plane waves", n_kept_, [&](std::size_t n) { guesses[n] = mixed_wave(waves, n); });
        rotate(guesses);
    }

    /// Returns the norms of the changes that the Helmholtz kernel makes.
    std::vector<double> step() {
        std::vector<ComplexField> basis = states_;
        basis.resize(2 * n_kept_);
        std::vector<double> residuals(n_kept_);
        // Even the first changes are accurate, since their noise would stay in the states.
        const double precision = work_->accuracy.tolerance;
        for_each_index(context_, "precondition", n_kept_, [&](std::size_t n) {
            const ComplexField change = change_of(n, precision);
            residuals[n] = complex_size(change, Norm::l2) * std::sqrt(space_->geometry.volume());
            basis[n_kept_ + n] = change;
        });
        basis.insert(basis.end(), directions_.begin(), directions_.end());

        const std::vector<double> before = energies_;
        rotate(basis);

        errors_.resize(n_wanted_);
        for (std::size_t n = 0; n < n_wanted_; ++n) {
            // The energy's error is of second order in the residual, and the steps converge about linearly.
            const double of_iteration =
                std::max(std::abs(before[n] - energies_[n]), scale_of(n) * residuals[n] * residuals[n]);
            errors_[n] = tuning::safety * of_iteration + precision * scale_of(n);
        }
        return {residuals.begin(), residuals.begin() + static_cast<std::ptrdiff_t>(n_wanted_)};
    }

    /// An energy near zero is held to the tolerance of a tenth of its terms.
    [[nodiscard]] bool has_converged() const {
        for (std::size_t n = 0; n < n_wanted_; ++n) {
            const double size = std::max(std::abs(energies_[n]), tuning::negligible * scale_of(n));
            if (!(errors_[n] <= std::max(space_->accuracy.tolerance * size, space_->accuracy.absolute_tolerance)))
                return false;
        }
        return true;
    }

    [[nodiscard]] std::vector<double> energies() const {
        return {energies_.begin(), energies_.begin() + static_cast<std::ptrdiff_t>(n_wanted_)};
    }

    [[nodiscard]] BoundStates outcome(int n_steps) const {
        std::vector<ComplexField> wanted(states_.begin(), states_.begin() + static_cast<std::ptrdiff_t>(n_wanted_));
        for (std::size_t n = 0; n < n_wanted_; ++n) {
            const double size = complex_size(wanted[n], space_->accuracy.norm);
            Ledger ledger(space_->accuracy.norm);
            ledger.book("iteration", size * std::sqrt(errors_[n] / scale_of(n)));
            const auto accounting = std::make_shared<const Accounting>(Accounting{ledger, size});
            for (Field& part : wanted[n]) part = {space_, part.root, {}, accounting};
        }
        return {energies(), errors_, parts_in(wanted), n_steps};
    }

private:
    /// The size of a state's terms, which is at least the kinetic energy of half a wave across the cell.
    [[nodiscard]] double scale_of(std::size_t n) const {
        return std::max(kinetic_[n], std::pow(std::numbers::pi / space_->geometry.length(), 2) / 2);
    }

    [[nodiscard]] ComplexField plain(ComplexField field) const {
        for (Field& part : field) part = {work_, part.root, {}};
        return field;
    }

    [[nodiscard]] ComplexField mixed_wave(std::span<const Vector> waves, std::size_t number) const {
        ComplexSource source;
        for (int part = 0; part < 2; ++part) {
            source[part] = batch_source(
                [&, part](std::span<const Vector> points, std::span<double> values) {
                    std::ranges::transform(points, values.begin(), [&](const Vector& point) {
                        double sum = 0;
                        for (std::size_t n = 0; n < waves.size(); ++n) {
                            const double phase = scalar_product(waves[n], point) +
                                                 std::numbers::phi * static_cast<double>(n * n * (number + 1));
                            if (n == number || n >= n_kept_)
                                sum += (n == number ? 1 : admixture) * std::cos(phase - part * std::numbers::pi / 2);
                        }
                        return sum;
                    });
                },
                {});
        }
        return plain(project_parts(work_, source, context_, Role::term));
    }

    /// -2 G (H - E) on a state, for the Helmholtz kernel G that matches its kinetic energy.
    [[nodiscard]] ComplexField change_of(std::size_t n, double precision) const {
        const double shift = scale_of(n);
        const SpacePtr wanted = with_tolerances(*work_, precision, 0);
        ComplexSource source;
        for (int part = 0; part < 2; ++part) {
            SumSource sum;
            add_term(sum, -2, product_of(wanted, potential_, states_[n][part], context_));
            add_term(sum, 2 * (energies_[n] + shift), states_[n][part]);
            source[part] = std::make_shared<const SumSource>(std::move(sum));
        }
        const std::vector<Field> better = Convolution(wanted, {"helmholtz", {{"mu", std::sqrt(2 * shift)}}})
                                              .on_complex()
                                              .solve(source, context_, Role::term)
                                              .results;
        return complex_combination(std::array<Complex, 2>{1, -1}, std::array{plain({better[0], better[1]}), states_[n]},
                                   context_);
    }

    /// Takes the lowest states in the span of `basis`, which begins with the present ones.
    void rotate(const std::vector<ComplexField>& basis) {
        const std::vector<Field> parts = parts_in(basis);
        const ComplexRows overlaps = complex_inner_products(basis, basis, context_);
        const ComplexRows kinetic = sesquilinear(kinetic_matrix(parts, context_));
        ComplexRows energy = sesquilinear(inner_products(*work_, parts, potential_, parts, context_));
        for (std::size_t i = 0; i < basis.size(); ++i) {
            for (std::size_t j = 0; j < basis.size(); ++j) energy[i][j] += kinetic[i][j];
        }

        // A direction with a smaller square norm is too short to matter to an energy. Its noise would lower them all,
        // since the kinetic matrix does not see steps between leaves.
        const double least_overlap = work_->accuracy.tolerance * overlaps[0][0].real();

        // The columns of this are orthonormal combinations.
        const ComplexEigenpairs metric = eigenpairs_of(overlaps);
        ComplexRows orthonormal(basis.size());
        for (std::size_t j = 0; j < basis.size(); ++j) {
            for (std::size_t i = 0; i < basis.size() && metric.values[j] > least_overlap; ++i)
                orthonormal[i].push_back(metric.vectors[i][j] / std::sqrt(metric.values[j]));
        }
        ComplexEigenpairs lowest =
            eigenpairs_of(product_of_rows(orthonormal, product_of_rows(energy, orthonormal, false), true));
        for (std::vector<Complex>& row : lowest.vectors) row.resize(n_kept_);
        ComplexRows factors = product_of_rows(orthonormal, lowest.vectors, false);
        const ComplexRows own_kinetic = product_of_rows(factors, product_of_rows(kinetic, factors, false), true);
        energies_.assign(lowest.values.begin(), lowest.values.begin() + static_cast<std::ptrdiff_t>(n_kept_));
        kinetic_.resize(n_kept_);
        for (std::size_t n = 0; n < n_kept_; ++n) kinetic_[n] = own_kinetic[n][n].real();

        states_ = complex_combinations(basis, factors, context_);
        if (basis.size() == n_kept_) return;
        factors.erase(factors.begin(), factors.begin() + static_cast<std::ptrdiff_t>(n_kept_));
        directions_ = complex_combinations(std::span(basis).subspan(n_kept_), factors, context_);
    }

    const SpacePtr& space_;
    const Source& potential_;
    std::size_t n_wanted_;
    std::size_t n_kept_;  ///< A few more states keep the highest wanted one from stalling beside the next.
    Context& context_;
    SpacePtr work_;
    std::vector<ComplexField> states_;
    std::vector<ComplexField> directions_;
    std::vector<double> energies_;
    std::vector<double> kinetic_;
    std::vector<double> errors_;
};

}  // namespace

BoundStates solve_bloch_states(const SpacePtr& space, const Source& potential, const BoundStateOptions& options,
                               Context& context) {
    // Each step gains a fixed factor unless noise has taken over, so many more would not help.
    const int most_steps = std::min(options.max_steps, 200);
    BlochIteration iteration(space, potential, options.n_states, context);
    for (int number = 1; number <= most_steps; ++number) {
        const std::vector<double> residuals = iteration.step();
        if (options.on_step) options.on_step({number, iteration.energies(), residuals});
        if (iteration.has_converged()) return iteration.outcome(number);
    }
    throw ToleranceError(fmt::format(
        "the states did not converge in {} steps; loosen the tolerance, or smooth the potential", most_steps));
}

}  // namespace greenleaf::internal::solver
