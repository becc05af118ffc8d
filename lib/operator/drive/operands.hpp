#pragma once

#include <memory>
#include <span>
#include <vector>

#include "function/sources/source.hpp"
#include "operator/drive/workspace.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::operators {

/// What the kernel acts on: a redundant tree for each input of the operator, which grows as the budget tightens.
class Operands {
public:
    virtual ~Operands() = default;

    /// Resolves the sources until the operator sees them to about a digit, and returns the size that the result is
    /// then expected to have.
    virtual double survey() = 0;

    /// Resolves them until their errors cost at most `allowed`.
    virtual void resolve(double allowed, Effort effort) = 0;

    [[nodiscard]] virtual std::shared_ptr<const Family> root(int input) const = 0;

    /// Books what their errors cost in a result of the size `size`.
    virtual void book(Ledger& ledger, double size) const = 0;

    /// Adds to the errors of a result's leaves what arises from them there.
    virtual void pass_errors_to(Family& result) const = 0;

    /// The sources as far as they are resolved, with their warnings.
    [[nodiscard]] virtual std::vector<Field> sources() const = 0;
};

// The arguments of these must outlive their results.

/// The sources themselves.
std::unique_ptr<Operands> plain_operands(const Workspace& workspace, std::span<const Source> sources, Context& context);

/// Minus the weak Laplacian of the source, for the fractional Laplacian. The source is resolved the more tightly the
/// finer the scale, and one that is too rough gets a `ToleranceError`.
std::unique_ptr<Operands> laplacian_operand(const Workspace& workspace, const Source& source, Context& context);

/// Throws that error, for a source that is roughest in `box`.
[[noreturn]] void refuse_as_too_rough(const SpaceData& space, const Box& box);

}  // namespace greenleaf::internal::operators
