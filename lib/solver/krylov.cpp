#include "solver/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "solver/nodes.hpp"

namespace greenleaf::internal::solver {

/// With a finer precision, rounding would keep a step from gaining its digits.
constexpr double finest_precision = tuning::noise_floor / tuning::iteration::gain;

void Krylov::reset(Field potential) {
    potential_ = std::move(potential);
    steps_.clear();
}

void Krylov::sharpen() {
    precision_ = std::max(finest_precision, tuning::iteration::gain * precision_);
    steps_.clear();
}

/// Adds the components of `field` along the images to `components`, and returns the rest.
Field Krylov::less_images(const Field& field, std::vector<double>& components) const {
    std::vector<double> factors{1};
    std::vector<Field> terms{field};
    components.resize(steps_.size());
    for (std::size_t n = 0; n < steps_.size(); ++n) {
        const double component = mean_of_product(field, steps_[n].image);
        components[n] += component;
        factors.push_back(-component);
        terms.push_back(steps_[n].image);
    }
    return linear_combination(factors, terms, context_);
}

/// Returns the factors on the directions of the function whose image has these `components`.
std::vector<double> Krylov::factors_for(std::vector<double> components) const {
    for (std::size_t n = steps_.size(); n-- > 0;) {
        components[n] /= steps_[n].column[n];
        for (std::size_t i = 0; i < n; ++i) components[i] -= components[n] * steps_[n].column[i];
    }
    return components;
}

Krylov::Step Krylov::step_along(const Field& direction, double precision) {
    const double size = size_in(Norm::l2, direction);
    const Applied applied = green_(product_of(direction, potential_), Norm::l2, precision * size, size);
    ++n_steps_;
    return {direction, plus(direction, 1, applied.result, context_), {}, precision, applied.error};
}

/// Makes the image of `step` orthonormal to the others.
void Krylov::append(Step step) {
    step.column.clear();
    Field rest = less_images(step.image, step.column);
    // Gram-Schmidt loses the digits that cancel, and a second pass restores them.
    if (size_in(Norm::l2, rest) < tuning::negligible * size_in(Norm::l2, step.image))
        rest = less_images(rest, step.column);
    step.column.push_back(size_in(Norm::l2, rest));
    step.image = times(1 / step.column.back(), rest, context_);
    steps_.push_back(std::move(step));
}

/// Applies G V anew to each direction whose error, times its factor, is over `allowed`. Returns whether there were any.
bool Krylov::repair(std::span<const double> factors, double allowed) {
    std::vector<Field> images;
    std::vector<Step> later;
    for (std::size_t n = 0; n < steps_.size(); ++n) {
        const Step& step = steps_[n];
        images.push_back(step.image);
        const double excess = std::abs(factors[n]) * step.error / allowed;
        if (excess > 1 && step.precision > finest_precision) {
            later.push_back(
                step_along(step.direction, std::max(finest_precision, tuning::negligible * step.precision / excess)));
        } else if (!later.empty()) {
            later.emplace_back(step).image = linear_combination(step.column, images, context_);
        }
    }
    images.clear();
    steps_.resize(steps_.size() - later.size());
    for (Step& step : later) append(std::move(step));
    return !later.empty();
}

Krylov::Answer Krylov::solve(const Field& right_side, double target) {
    constexpr std::size_t most_kept = tuning::iteration::most_idle_steps;
    if (steps_.size() > most_kept) steps_.clear();
    const double whole = size_in(Norm::l2, right_side);
    const std::size_t n_kept = steps_.size();
    std::vector<double> components;
    Field residual = less_images(right_side, components);
    for (double before = HUGE_VAL;;) {
        const std::vector<double> factors = factors_for(components);
        double gap = 0;
        for (std::size_t n = 0; n < steps_.size(); ++n) gap = std::hypot(gap, factors[n] * steps_[n].error);
        if (gap > std::max(target, tuning::negligible * whole) &&
            repair(factors, tuning::negligible * whole / std::sqrt(steps_.size()) / tuning::safety)) {
            components.clear();
            residual = less_images(right_side, components);
            before = HUGE_VAL;
            continue;
        }
        const double size = size_in(Norm::l2, residual);
        if (size <= std::max(target, tuning::negligible * gap) || steps_.size() >= n_kept + 2 * most_kept) {
            std::vector<Field> directions(steps_.size());
            std::ranges::transform(steps_, directions.begin(), &Step::direction);
            return {steps_.empty() ? constant(residual.space, 0, context_)
                                   : linear_combination(factors, directions, context_),
                    residual, gap};
        }
        // A right side that has needed precise steps will need more.
        const double precision = steps_.size() > n_kept ? steps_.back().precision : precision_;
        // The residual as the next direction keeps the directions independent, unless the last step left it unchanged.
        const Field& next = size < tuning::aim * std::exchange(before, size) ? residual : steps_.back().image;
        // Any direction will do, so it loses the leaves that its step would not resolve anyway.
        append(step_along(pruned_by(next, precision * size_in(Norm::l2, next), context_), precision));
        const Field& image = steps_.back().image;
        components.push_back(mean_of_product(residual, image));
        residual = plus(residual, -components.back(), image, context_);
    }
}

}  // namespace greenleaf::internal::solver
