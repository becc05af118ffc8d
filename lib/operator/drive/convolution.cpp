#include "operator/drive/convolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "function/orders.hpp"
#include "greenleaf/errors.hpp"
#include "operator/cell/cell_application.hpp"
#include "operator/drive/application.hpp"
#include "operator/drive/summary.hpp"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal::operators {
namespace {

SpacePtr working_space(const SpacePtr& space) {
    const auto& [geometry, accuracy] = *space;
    if (accuracy.norm == Norm::h1) throw InputError("norm: h1 is only for projection; an operator takes l2 or max");
    if (is_adequate(accuracy.order, accuracy.tolerance)) return space;
    return std::make_shared<const SpaceData>(
        with_order(*space, default_order(geometry.dimension(), accuracy.tolerance)));
}

Solution solve_in(const SpacePtr& space, const Workspace& workspace, std::span<const Source> sources, Context& context,
                  Role role = Role::result) {
    if (std::ssize(sources) != workspace.form.n_inputs) {
        throw InputError(fmt::format("source: there are {} components, but the operator takes {}", sources.size(),
                                     workspace.form.n_inputs));
    }
    const FloatMode mode;
    return apply_operator(space, workspace, sources,
                          space->geometry.is_sheared() ? cell_method(workspace.form) : box_method(), context, role);
}

}  // namespace

struct Convolution::State {
    State(SpacePtr users, const SpacePtr& working, const KernelSpec& spec)
        : space(std::move(users)),
          form(std::make_shared<const OperatorForm>(form_of(spec, *working))),
          workspace(*form, working) {}

    State(SpacePtr wanted, std::shared_ptr<const OperatorForm> its_form, const SpacePtr& working = {})
        : space(std::move(wanted)),
          form(std::move(its_form)),
          workspace(*form, working ? working : working_space(space)) {}

    SpacePtr space;
    std::shared_ptr<const OperatorForm> form;
    Workspace workspace;
};

Convolution::Convolution(const SpacePtr& space, const KernelSpec& spec)
    : state_(std::make_shared<const State>(space, working_space(space), spec)) {}

const SpacePtr& Convolution::space() const {
    return state_->space;
}

int Convolution::n_components() const {
    return state_->form->n_inputs;
}

Solution Convolution::solve(std::span<const Source> sources, Context& context, Role role) const {
    return solve_in(state_->space, state_->workspace, sources, context, role);
}

Convolution Convolution::on(const SpacePtr& wanted) const {
    if (wanted == state_->space) return *this;
    return Convolution(std::make_shared<const State>(wanted, state_->form));
}

Convolution Convolution::tightened_to(const SpacePtr& wanted) const {
    const int order = default_order(wanted->geometry.dimension(), wanted->accuracy.tolerance);
    if (order <= wanted->accuracy.order) return on(wanted);
    const auto working = std::make_shared<const SpaceData>(with_order(*wanted, order));
    return Convolution(std::make_shared<const State>(wanted, state_->form, working));
}

double Convolution::fitted_to() const {
    return state_->form->fitted_to;
}

bool Convolution::smooths() const {
    return state_->form->smooths;
}

Convolution Convolution::first_derivatives(std::optional<int> axis) const {
    const auto form = std::make_shared<OperatorForm>(gradient_of(*state_->form, state_->space->geometry));
    if (axis) {
        form->couplings = {{0, 0, form->couplings[*axis].derivatives}};
        form->n_outputs = 1;
    }
    return Convolution(std::make_shared<const State>(state_->space, form));
}

Convolution Convolution::second_derivative(int axis) const {
    const auto form =
        std::make_shared<const OperatorForm>(second_derivative_of(*state_->form, state_->space->geometry, axis));
    return Convolution(std::make_shared<const State>(state_->space, form));
}

std::optional<double> Convolution::mu() const {
    return state_->form->mu;
}

double Convolution::scale() const {
    return state_->form->scale;
}

double Convolution::expected_size(const Source& source, Context& context) const {
    // A source of the fractional Laplacian is refused unless it is smooth across the walls.
    if (state_->form->after_laplacian) return 0;
    return plain_operands(state_->workspace, {&source, 1}, context)->survey();
}

double Convolution::gain_on_errors(const Field& field) const {
    if (state_->form->after_laplacian) return 0;
    const Geometry& geometry = field.space->geometry;
    const PerLevel& gains = state_->workspace.gain.on_tails();
    double before = 0;
    double after = 0;
    for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
        const double square = std::pow(family->errors[lane], 2) * geometry.volume_fraction(family->key.level);
        before += square;
        after += square * std::pow(gains[family->key.level], 2);
    }
    return before > 0 ? std::sqrt(after / before) : gains[depth(field)];
}

OperatorSummary Convolution::summary() const {
    const FloatMode mode;
    return summarise(*state_->workspace.space, *state_->form);
}

}  // namespace greenleaf::internal::operators
