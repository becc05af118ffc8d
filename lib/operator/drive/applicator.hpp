#pragma once

#include <memory>
#include <optional>
#include <span>

#include "operator/drive/convolve.hpp"

namespace greenleaf::internal::operators {

/// The operator and its operands at one order, which make one try after another.
class Applicator {
public:
    virtual ~Applicator() = default;

    [[nodiscard]] const Workspace& workspace() const { return workspace_; }
    [[nodiscard]] const Operands& operands() const { return *operands_; }

    /// The size that the result would have if nothing cancelled.
    [[nodiscard]] double expected() const { return expected_; }
    void expect_at_least(double size);

    /// The order that `budget` calls for, if it is higher than this one.
    [[nodiscard]] std::optional<int> higher_order_for(double budget) const;

    /// A size that the result almost surely has, if that can be told without a try.
    [[nodiscard]] virtual std::optional<double> first_look() const { return std::nullopt; }

    /// Resolves the operands and convolves them. Adds the time of the convolution itself to `seconds`.
    virtual Convolved apply(double budget, Effort effort, double& seconds);

protected:
    Applicator(const Workspace& workspace, std::unique_ptr<Operands> operands);

    /// `budget`, or the least that rounding leaves any sense in.
    [[nodiscard]] double useful(double budget) const;

private:
    [[nodiscard]] virtual double share_of_source(Effort effort) const = 0;
    [[nodiscard]] virtual Convolved convolve_operands(double budget, Effort effort) const = 0;

    const Workspace& workspace_;
    std::unique_ptr<Operands> operands_;
    double expected_;
    double terms_ = 0;  ///< As in a `Trial`, once a convolution has shown it.
};

/// How an operator is applied in one kind of domain.
struct Method {
    /// Its arguments must outlive its result.
    std::unique_ptr<Applicator> (*applicator_for)(const Workspace&, std::span<const Source>, Context&);
    int spare_order = 0;  ///< How far it works above the order that the accuracy calls for.
};

/// For a rectangular box.
Method box_method();

}  // namespace greenleaf::internal::operators
