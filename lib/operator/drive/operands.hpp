#pragma once

#include <memory>
#include <span>

#include "function/sources/source.hpp"
#include "operator/drive/workspace.hpp"
#include "operator/stage/stage.hpp"

namespace greenleaf::internal::operators {

/// What the stages act on: a redundant tree for each input of the operator, which grows as the budget tightens.
class Operands {
public:
    virtual ~Operands() = default;

    /// Resolves the sources until the operator sees them to about a digit, or to the error `enough`. Returns the size
    /// that the result is then expected to have.
    virtual double survey(double enough) = 0;

    /// Resolves them until their errors cost at most `allowed`.
    virtual void resolve(double allowed, Effort effort) = 0;

    [[nodiscard]] virtual Fields fields() const = 0;

    /// Books what their errors cost in a result of the size `size`.
    virtual void book(Ledger& ledger, double size) = 0;

    /// Adds to the errors of a result's leaves what arises from them there.
    virtual void pass_errors_to(Family& result) const = 0;

    /// The sources as far as they are resolved, with their warnings.
    [[nodiscard]] virtual Fields sources() const = 0;
};

/// The sources themselves, or those of `laplacian_operands` if the form asks for it. The arguments must outlive the
/// result.
std::unique_ptr<Operands> operands_of(const Workspace& workspace, std::span<const Source> sources, Context& context);

/// Minus the weak Laplacian of each source. In a cell or with phases, whose stage takes that later, it is the source
/// itself. The source is resolved the more tightly the finer the scale, and one that is too rough gets a
/// `SingularityError`.
std::unique_ptr<Operands> laplacian_operands(const Workspace& workspace, std::span<const Source> sources,
                                             Context& context);

/// What the errors of a function on `space` cost under `form`, which acts on its Laplacian.
CostModel costs_under_laplacian(const OperatorForm& form, const SpaceData& space);

/// The results of `stage` on `operands`, one piece for each component. Their size and all errors go into `trial`.
Pieces applied(const Stage& stage, Operands& operands, const Goal& goal, Trial& trial);

}  // namespace greenleaf::internal::operators
