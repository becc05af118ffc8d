#pragma once

#include <memory>
#include <string_view>

#include "function/refinement/decomposition.hpp"

namespace greenleaf::internal::solver {

class CoefficientCalculator;

/// One of a medium's coefficients, on a tree that grows as more digits are asked for. It is never pruned, since an
/// error that is small beside the coefficient can be large beside the field's energy at a nucleus.
class Coefficient {
public:
    /// What a box's error is a part of: the coefficient's largest size, or its root's value in that box.
    enum class Unit { largest, local_root };

    /// `name` is for messages. The tree is at least that of `shape`. `source` must outlive it.
    Coefficient(std::string_view name, SpacePtr space, const Source& source, Unit unit, const Field& shape,
                Context& context);
    ~Coefficient();

    /// With a root mean square error of at most `allowed` in each box. With `Unit::local_root` the leaves' `errors` are
    /// relative too, and those under `noise`, which is absolute, do not count. Throws `InputError`, naming the place,
    /// for a step or a kink that no affordable tree would follow, or if there is no root.
    Field resolved(double allowed, double noise = 0);

    [[nodiscard]] std::size_t n_families() const { return tree_.n_families(); }

private:
    [[nodiscard]] double unit() const { return unit_ == Unit::largest ? tree_.size() : 1; }
    void refuse_if_hopeless(double allowed) const;

    std::string_view name_;
    SpacePtr space_;
    SpaceData pointwise_;
    Unit unit_;
    Context& context_;
    CostModel cost_model_;
    std::unique_ptr<CoefficientCalculator> calculator_;
    Decomposition tree_;
};

/// Throws the `InputError` for a step or a kink in the coefficient `name`.
[[noreturn]] void refuse_rough(std::string_view name, const Geometry& geometry, const Box& box);

/// Throws the `InputError` for a permittivity that has the value `least` at `point`.
[[noreturn]] void refuse_not_positive(double least, const Geometry& geometry, const Vector& point);

}  // namespace greenleaf::internal::solver
