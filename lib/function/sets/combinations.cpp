#include "function/sets/combinations.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "basis/eigenpairs.hpp"
#include "function/calculus/calculus.hpp"
#include "function/sets/inner_products.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/sizes.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A limit on input: the smallest eigenvalue of an overlap matrix over its largest. Orthonormalising magnifies errors
/// by the inverse square root of that ratio.
constexpr double least_independence = 1e-12;

/// The square root of the machine epsilon, which regularises the normal equations of Anderson's method.
constexpr double ridge = 0x1p-26;

/// The linear combination, pruned in the norm of `wanted`.
Field pruned_sum(const SpaceData& wanted, std::span<const double> factors, std::span<const Field> fields,
                 Context& context) {
    const auto& [geometry, accuracy] = wanted;
    const Field sum = screened_sum(factors, fields, cost_model_of(geometry, accuracy.order, accuracy.norm),
                                   tuning::negligible * allowed_error(wanted, 0), context);
    const double size = size_of(*sum.root, geometry, accuracy.order, accuracy.norm);
    const double allowed = tuning::share::pruning * allowed_error(wanted, size);
    return without(sum, plan_pruning(*sum.root, geometry, accuracy.order, accuracy.norm, allowed, context));
}

}  // namespace

Field screened_sum(std::span<const double> factors, std::span<const Field> fields, const CostModel& costs,
                   double allowed, Context& context) {
    const double each = allowed / std::pow(fields.size(), costs.stacks ? 1 : 1 / costs.power);
    std::vector<double> used_factors;
    std::vector<Field> used;
    for (std::size_t n = 0; n < fields.size(); ++n) {
        if (factors[n] == 0 && (n + 1 < fields.size() || !used.empty())) continue;
        used_factors.push_back(factors[n]);
        used.push_back(each > 0 ? without(fields[n], plan_pruning(*fields[n].root, costs, each / std::abs(factors[n])))
                                : fields[n]);
    }
    return linear_combination(used_factors, used, context);
}

std::vector<Field> combine(const SpaceData& wanted, std::span<const Field> fields, const Rows& factors,
                           Context& context) {
    std::vector<Field> results(factors.front().size());
    for_each_index(context, "combine", results.size(), [&](std::size_t j) {
        std::vector<double> column;
        for (const std::vector<double>& row : factors) column.push_back(row[j]);
        results[j] = pruned_sum(wanted, column, fields, context);
    });
    return results;
}

std::vector<Field> orthonormalize(const SpaceData& wanted, std::span<const Field> fields, Context& context) {
    const auto [values, vectors] = eigenpairs_of(Matrix::of(inner_products(fields, fields, context)));
    if (!(values.front() > least_independence * values.back())) {
        throw InputError(fmt::format(
            "the functions are not independent: their overlap's eigenvalues run from {:.1e} to {:.1e}; leave out those "
            "that the others nearly span, and scale the rest to like sizes",
            values.front(), values.back()));
    }
    const int size = vectors.size();
    Rows inverse_root(size, std::vector<double>(size));
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j < size; ++j) {
            for (int n = 0; n < size; ++n) inverse_root[i][j] += vectors(i, n) * vectors(j, n) / std::sqrt(values[n]);
        }
    }
    return combine(wanted, fields, inverse_root, context);
}

/// Minimises the square of the mixed residual, with factors that add up to 1.
std::vector<double> Accelerator::mixture_of(std::span<const Step> steps) {
    const auto size = std::ssize(steps);
    Eigen::MatrixXd products(size, size);
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j <= i; ++j) products(i, j) = products(j, i) = steps[i].products[i - j];
    }
    // Scaling the residuals to unit length lets one ridge suit them all. A zero residual leaves the last step as it is.
    const Eigen::VectorXd scales = products.diagonal().cwiseSqrt().cwiseInverse();
    Eigen::VectorXd factors = Eigen::VectorXd::Unit(size, size - 1);
    if (scales.allFinite()) {
        Eigen::MatrixXd cosines = scales.asDiagonal() * products * scales.asDiagonal();
        cosines.diagonal().array() += ridge;
        factors = scales.cwiseProduct(cosines.lu().solve(scales));
        factors /= factors.sum();
    }
    return {factors.begin(), factors.end()};
}

std::vector<Field> Accelerator::next(const SpaceData& wanted, std::span<const Field> before,
                                     std::span<const Field> after, Context& context) {
    std::vector<Step> steps(steps_.begin() + (steps_.size() < n_kept_ ? 0 : 1), steps_.end());
    Step& step = steps.emplace_back(Step{std::vector<Field>(after.size()), std::vector<Field>(after.size())});
    const auto difference = [&](const Field& first, const Field& second) {
        Field whole = linear_combination(std::array{1.0, -1.0}, std::array{first, second}, context);
        if (precision_ == 0) return whole;
        // Near the end a step is mostly the noise of its own errors, which the mixture would lose anyway.
        const CostModel costs = cost_model_of(wanted.geometry, wanted.accuracy.order, wanted.accuracy.norm);
        return truncate(without(whole, plan_pruning(*whole.root, costs, tuning::minor * allowed_error(wanted, 0))),
                        precision_, context);
    };
    Rows products(steps.size(), std::vector<double>(after.size()));
    for_each_index(context, "residuals", after.size(), [&](std::size_t n) {
        step.residuals[n] = difference(after[n], before[n]);
        if (!last_.empty()) step.changes[n] = difference(after[n], last_[n]);
        for (std::size_t back = 0; back < steps.size(); ++back)
            products[back][n] = dot(step.residuals[n], steps[steps.size() - 1 - back].residuals[n]);
    });
    for (const std::vector<double>& row : products)
        step.products.push_back(std::accumulate(row.begin(), row.end(), 0.0));

    // The mixture is the last result, less each change times the factors of all the steps before it.
    std::vector<double> factors = mixture_of(steps);
    std::partial_sum(factors.begin(), factors.end(), factors.begin());
    std::ranges::transform(factors, factors.begin(), std::negate());
    factors.back() = 1;
    std::vector<Field> mixed(after.size());
    for_each_index(context, "mix", after.size(), [&](std::size_t n) {
        std::vector<Field> terms;
        terms.reserve(steps.size());
        for (const Step& later : std::span(steps).subspan(1)) terms.push_back(later.changes[n]);
        terms.push_back(after[n]);
        mixed[n] = pruned_sum(wanted, factors, terms, context);
    });
    last_.assign(after.begin(), after.end());
    steps_ = std::move(steps);
    return mixed;
}

}  // namespace greenleaf::internal::function
