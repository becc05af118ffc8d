#include "operator/drive/convolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/calculus/calculus.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/summary.hpp"
#include "operator/drive/unbounded.hpp"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Where the operator works at a higher order than the user's, it and the conversion each get this part of the error.
constexpr double converted_share = 0.5;

/// Too low an order for the tolerance would resolve a Gaussian only over a very wide band.
SpacePtr working_space(const SpacePtr& space) {
    if (space->accuracy.norm == Norm::h1) {
        throw InputError("norm: h1 is only for projection; an operator takes l2 or max");
    }
    const int least = std::max(5, static_cast<int>(std::ceil(2 - 0.9 * std::log10(space->accuracy.tolerance))));
    if (space->accuracy.order >= least) return space;
    Accuracy accuracy = space->accuracy;
    accuracy.order = 0;
    return make_space(space->geometry, accuracy);
}

Field convert(const Field& field, const SpacePtr& space, Context& context) {
    Accuracy accuracy = space->accuracy;
    accuracy.tolerance *= converted_share;
    accuracy.absolute_tolerance *= converted_share;
    Field converted =
        decompose(std::make_shared<const SpaceData>(SpaceData{space->geometry, accuracy}), field, context);
    converted.space = space;
    return converted;
}

}  // namespace

struct Convolution::State {
    State(SpacePtr users, const KernelSpec& spec)
        : space(std::move(users)), working(working_space(space)), form(form_of(spec, *working)), gain(form, *working) {}

    /// `which` is this operator's form or its gradient's.
    Solution solve(const OperatorForm& which, const OperatorGain& its_response, std::span<const Source> sources,
                   Context& context) const {
        if (std::ssize(sources) != which.n_inputs) {
            throw InputError(fmt::format("source: there are {} components, but the operator takes {}", sources.size(),
                                         which.n_inputs));
        }
        const FloatMode mode;
        const double share = working == space ? 1 : converted_share;
        Solution solution = which.after_laplacian
                                ? solve_after_laplacian(working, which, its_response, sources.front(), context, share)
                                : solve_form(working, which, its_response, sources, context, share);
        if (working == space) return solution;
        for (Field& field : solution.sources) field = convert(field, space, context);
        for (Field& field : solution.results) field = convert(field, space, context);
        return solution;
    }

    SpacePtr space;
    SpacePtr working;
    OperatorForm form;
    OperatorGain gain;
};

Convolution::Convolution(SpacePtr space, const KernelSpec& spec)
    : state_(std::make_shared<const State>(std::move(space), spec)) {}

const SpacePtr& Convolution::space() const {
    return state_->space;
}

int Convolution::n_components() const {
    return state_->form.n_inputs;
}

Solution Convolution::solve(std::span<const Source> sources, Context& context) const {
    return state_->solve(state_->form, state_->gain, sources, context);
}

std::vector<Field> Convolution::gradient(std::span<const Source> sources, Context& context,
                                         std::span<const Field> results) const {
    const Geometry& geometry = state_->space->geometry;
    if (state_->form.smooths) {
        const OperatorForm form = gradient_of(state_->form, geometry);
        return state_->solve(form, OperatorGain(form, *state_->working), sources, context).results;
    }
    const std::vector<Field> solved = results.empty() ? solve(sources, context).results : std::vector<Field>();
    std::vector<Field> slopes;
    for (const Field& result : results.empty() ? solved : results) {
        for (int axis = 0; axis < geometry.dimension(); ++axis) slopes.push_back(derivative(result, axis, context));
    }
    return slopes;
}

OperatorSummary Convolution::summary() const {
    const FloatMode mode;
    return summarise(*state_->working, state_->form);
}

}  // namespace greenleaf::internal::operators
