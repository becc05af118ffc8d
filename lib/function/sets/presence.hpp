#pragma once

#include <cstddef>
#include <span>
#include <unordered_map>
#include <vector>

#include "function/field.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::function {

/// Which of a set of functions matter on each family of a tree, in integrals with a weight between them.
class Presence {
public:
    /// `shape` has all families of `weight` and of the `fields`. Leaving a function out where it is absent changes an
    /// integral by at most about `allowed` times both functions' norms.
    Presence(const Family& shape, const Field& weight, std::span<const Field> fields, double allowed, Context& context);

    /// The indices of the fields, in ascending order.
    [[nodiscard]] const std::vector<std::size_t>& in(const Family& family) const { return places_.at(&family).present; }

private:
    struct Place {
        LaneValues heights{};  ///< In each box, the weight's largest root mean square on any of its leaves there.
        std::vector<std::size_t> present;
    };

    double measure(const Family& family, const Field& weight);
    void descend(const Field& field, const Family& family, const Family* own, std::span<const Lanes> block,
                 double least, std::vector<const Family*>& found) const;

    std::unordered_map<const Family*, Place> places_;
};

}  // namespace greenleaf::internal::function
