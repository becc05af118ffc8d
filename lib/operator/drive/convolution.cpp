#include "operator/drive/convolution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "function/orders.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/application.hpp"
#include "operator/drive/operands.hpp"
#include "operator/oscillating/outgoing.hpp"

namespace greenleaf::internal::operators {

Convolution::Convolution(const SpacePtr& space, const KernelSpec& spec)
    : Convolution(space, summands_of(form_of(spec, *space)), space->accuracy.order) {}

Convolution::Convolution(SpacePtr space, const std::vector<OperatorForm>& forms, int order) : space_(std::move(space)) {
    const auto& [geometry, accuracy] = *space_;
    if (accuracy.norm == Norm::h1) throw InputError("norm: h1 is only for projection; an operator takes l2 or max");
    if (!is_adequate(order, accuracy.tolerance)) order = default_order(geometry.dimension(), accuracy.tolerance);
    const SpacePtr working =
        order == accuracy.order ? space_ : std::make_shared<const SpaceData>(with_order(*space_, order));
    const auto workspaces = std::make_shared<std::vector<Workspace>>();
    for (const OperatorForm& form : forms) {
        if (form.outgoing) require_room_for_waves(*form.outgoing, *working);
        workspaces->emplace_back(geometry.has_phases() ? on_both_parts(form) : form, working);
    }
    workspaces_ = workspaces;
}

std::vector<OperatorForm> Convolution::forms() const {
    std::vector<OperatorForm> all;
    for (const Workspace& workspace : workspaces()) all.push_back(workspace.form);
    return all;
}

int Convolution::n_components() const {
    return workspaces().front().form.n_inputs;
}

Solution Convolution::solve(std::span<const Source> sources, Context& context, Role role) const {
    if (std::ssize(sources) != n_components()) {
        throw InputError(
            fmt::format("source: there are {} components, but the operator takes {}", sources.size(), n_components()));
    }
    std::vector<Summand> summands;
    for (const Workspace& workspace : workspaces()) summands.push_back({&workspace, sources});
    Solution solution = apply_operator(space_, summands, context, role);

    // Each summand has resolved the sources for itself, and the finest copies are kept.
    for (std::size_t n = sources.size(); n < solution.sources.size(); ++n) {
        Field& kept = solution.sources[n % sources.size()];
        if (n_leaves(solution.sources[n]) > n_leaves(kept)) kept = solution.sources[n];
    }
    solution.sources.resize(sources.size());
    return solution;
}

Convolution Convolution::on(const SpacePtr& wanted) const {
    return wanted == space_ ? *this : Convolution(wanted, forms(), wanted->accuracy.order);
}

Convolution Convolution::on_complex() const {
    if (is_complex()) return *this;
    std::vector<OperatorForm> all = forms();
    for (OperatorForm& form : all) form = on_both_parts(form);
    return {space_, all, space_->accuracy.order};
}

double Convolution::fitted_to() const {
    double loosest = 0;
    for (const Workspace& workspace : workspaces()) loosest = std::max(loosest, workspace.form.fitted_to);
    return loosest;
}

bool Convolution::smooths() const {
    const int n_parts = workspaces().front().form.n_parts;
    return n_components() == n_parts && n_results() == n_parts &&
           std::ranges::all_of(workspaces(), &OperatorForm::smooths, &Workspace::form);
}

std::optional<double> Convolution::mu() const {
    return workspaces().front().form.mu;
}

double Convolution::scale() const {
    return workspaces().front().form.scale;
}

// An operator on the Laplacian adds nothing to the next two, since it refuses a source that is cut off or noisy.

double Convolution::expected_size(const Source& source, Context& context) const {
    double size = 0;
    for (const Workspace& workspace : workspaces()) {
        if (!workspace.form.after_laplacian) size += operands_of(workspace, {&source, 1}, context)->survey(0);
    }
    return size;
}

double Convolution::gain_on_errors(const Field& field) const {
    PerLevel gains{};
    for (const Workspace& workspace : workspaces()) {
        for (int level = 0; level <= deepest_level && !workspace.form.after_laplacian; ++level)
            gains[level] += workspace.gain_on_tails[level];
    }
    const Geometry& geometry = field.space->geometry;
    double before = 0;
    double after = 0;
    for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
        const double square = std::pow(family->errors[lane], 2) * geometry.volume_fraction(family->key.level);
        before += square;
        after += square * std::pow(gains[family->key.level], 2);
    }
    return before > 0 ? std::sqrt(after / before) : gains[depth(field)];
}

}  // namespace greenleaf::internal::operators
