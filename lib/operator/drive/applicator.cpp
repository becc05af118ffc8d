#include "operator/drive/applicator.hpp"

#include <algorithm>
#include <utility>

#include "function/orders.hpp"
#include "tuning/function.hpp"

namespace greenleaf::internal::operators {
namespace {

class BoxApplicator final : public Applicator {
public:
    BoxApplicator(const Workspace& workspace, std::span<const Source> sources, Context& context)
        : Applicator(workspace, workspace.form.after_laplacian ? laplacian_operand(workspace, sources.front(), context)
                                                               : plain_operands(workspace, sources, context)),
          context_(context) {}

private:
    [[nodiscard]] double share_of_source(Effort effort) const override {
        return effort == Effort::full ? tuning::share::source : 1;
    }

    [[nodiscard]] Convolved convolve_operands(double budget, Effort effort) const override {
        return convolve(workspace(), operands(), budget, expected(), effort, context_);
    }

    Context& context_;
};

}  // namespace

Applicator::Applicator(const Workspace& workspace, std::unique_ptr<Operands> operands)
    : workspace_(workspace), operands_(std::move(operands)), expected_(operands_->survey()) {}

void Applicator::expect_at_least(double size) {
    expected_ = std::max(expected_, size);
}

std::optional<int> Applicator::higher_order_for(double budget) const {
    const auto& [geometry, accuracy] = *workspace_.space;
    const double precision = std::max(budget / std::max(expected_, terms_), tuning::verdict::zero);
    if (!(precision < 1) || is_adequate(accuracy.order, tuning::order::leeway * precision)) return std::nullopt;
    return default_order(geometry.dimension(), precision);
}

Convolved Applicator::apply(double budget, Effort effort, double& seconds) {
    operands_->resolve(share_of_source(effort) * useful(budget), effort);
    const Clock::time_point start = Clock::now();
    Convolved convolved = convolve_operands(budget, effort);
    expect_at_least(convolved.trial.size);
    terms_ = convolved.trial.terms;
    seconds += seconds_since(start);
    return convolved;
}

double Applicator::useful(double budget) const {
    return std::max(budget, tuning::rounding::least_budget * rounding_of(terms_));
}

Method box_method() {
    return {[](const Workspace& workspace, std::span<const Source> sources,
               Context& context) -> std::unique_ptr<Applicator> {
        return std::make_unique<BoxApplicator>(workspace, sources, context);
    }};
}

}  // namespace greenleaf::internal::operators
