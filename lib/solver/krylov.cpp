#include "solver/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "solver/nodes.hpp"

namespace greenleaf::internal::solver {
namespace {

/// Strong screening beside a gap takes about one step for each screening length of the gap.
constexpr std::size_t most_steps = 600;

/// Rounding allows no finer applications.
constexpr double finest_precision = 1e-11;

/// The errors of G may leave this part of the right side unsolved. If they leave more, they are cut to leave its
/// square.
constexpr double tolerated_gap = 0.1;

/// The next direction is the residual, which keeps the directions independent, unless a step left this part of it.
constexpr double stagnant_step = 0.9;

}  // namespace

Krylov::Krylov(const Green& green, double precision, Context& context)
    : green_(green), precision_(precision), context_(context) {}

void Krylov::reset(Field potential) {
    potential_ = std::move(potential);
    steps_.clear();
}

void Krylov::sharpen(double factor) {
    precision_ = std::max(finest_precision, factor * precision_);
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

/// The directions' factors in the function whose image has these `components`.
std::vector<double> Krylov::factors_for(std::vector<double> components) const {
    for (std::size_t n = steps_.size(); n-- > 0;) {
        components[n] /= steps_[n].column[n];
        for (std::size_t i = 0; i < n; ++i) components[i] -= components[n] * steps_[n].column[i];
    }
    return components;
}

void Krylov::extend(const Field& direction) {
    const double size = size_in(Norm::l2, direction);
    const Applied applied = green_(product_of(direction, potential_), Norm::l2, precision_ * size, size);
    ++n_steps_;
    const Field whole = sum_of_two(direction, applied.result, context_);
    std::vector<double> column;
    Field rest = less_images(whole, column);
    // Gram-Schmidt loses the digits that cancel, and a second pass restores them.
    if (size_in(Norm::l2, rest) < 0.1 * size_in(Norm::l2, whole)) rest = less_images(rest, column);
    column.push_back(size_in(Norm::l2, rest));
    const Field image = linear_combination(std::array{1 / column.back()}, {&rest, 1}, context_);
    steps_.push_back({direction, image, column, applied.error});
}

Krylov::Answer Krylov::solve(const Field& right_side, double target) {
    if (steps_.size() > most_steps / 2) steps_.clear();
    const double whole = size_in(Norm::l2, right_side);
    std::vector<double> components;
    Field residual = less_images(right_side, components);
    for (double before = HUGE_VAL;;) {
        std::vector<double> factors = factors_for(components);
        double gap = 0;
        for (std::size_t n = 0; n < steps_.size(); ++n) gap = std::hypot(gap, factors[n] * steps_[n].error);
        if (gap > std::max(target, tolerated_gap * whole) && precision_ > finest_precision) {
            sharpen(tolerated_gap * tolerated_gap * whole / gap);
            return solve(right_side, target);
        }
        const double size = size_in(Norm::l2, residual);
        if (size <= std::max(target, tolerated_gap * gap) || steps_.size() >= most_steps) {
            std::vector<Field> directions;
            for (const Step& step : steps_) directions.push_back(step.direction);
            return {steps_.empty() ? constant(residual.space, 0, context_)
                                   : linear_combination(factors, directions, context_),
                    std::hypot(size, gap)};
        }
        extend(size < stagnant_step * std::exchange(before, size) ? residual : steps_.back().image);
        const Field& image = steps_.back().image;
        components.push_back(mean_of_product(residual, image));
        residual = linear_combination(std::array{1.0, -components.back()}, std::array{residual, image}, context_);
    }
}

}  // namespace greenleaf::internal::solver
