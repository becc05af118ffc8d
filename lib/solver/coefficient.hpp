#pragma once

#include <string_view>

#include "function/refinement/decomposition.hpp"
#include "solver/wrapped_calculator.hpp"

namespace greenleaf::internal::solver {

/// One of a medium's coefficients, on a tree that grows as more digits are asked for. It is never pruned, since an
/// error that is small beside the coefficient can be large beside the field's energy at a nucleus.
class Coefficient final : private WrappedCalculator {
public:
    /// A box's error is relative to the coefficient's largest size, or to the value of its square root in that box.
    enum class Unit { largest, local_root };

    /// Messages call it `name`. Its tree includes that of `shape`, whose space it has. `source` must outlive it.
    Coefficient(std::string_view name, const Source& source, Unit unit, const Field& shape, Context& context);

    /// Refines it to a root mean square error of at most `allowed` in each box. With `Unit::local_root` the leaves'
    /// `errors` are relative too, and do not count the absolute error `noise`. Throws `InputError`, naming the place,
    /// for a step or a kink that no affordable tree would follow, or if there is no square root.
    Field resolved(double allowed, double noise = 0);

    [[nodiscard]] std::size_t n_families() const { return tree_.n_families(); }

private:
    Coefficient(std::string_view name, const Source& source, Unit unit, Field shape, SpacePtr pointwise,
                Context& context);

    [[nodiscard]] bool requires_family(const Key& family) const override;
    void reweigh(Draft& draft) const override;
    [[nodiscard]] double unit() const { return unit_ == Unit::largest ? tree_.size() : 1; }
    void refuse_if_rough(double allowed) const;

    std::string_view name_;
    Unit unit_;
    Field shape_;
    SpacePtr pointwise_;
    Context& context_;
    double noise_ = 0;
    CostModel cost_model_;
    Decomposition tree_;  ///< It comes last, since it computes its first boxes with the members above.
};

/// Throws the `InputError` for a step or a kink in the coefficient `name`.
[[noreturn]] void refuse_rough(std::string_view name, const Geometry& geometry, const Box& box);

/// Throws the `InputError` for a permittivity that has the value `least` at `point`.
[[noreturn]] void refuse_not_positive(double least, const Geometry& geometry, const Vector& point);

}  // namespace greenleaf::internal::solver
