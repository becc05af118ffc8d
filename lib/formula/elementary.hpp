#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "formula/interval.hpp"
#include "simd/vector_math.hpp"

namespace greenleaf::internal::formula {

/// A function of one argument that is smooth inside its domain, with all that evaluation and bounding need to know.
struct Elementary {
    enum class Shape : std::uint8_t {
        monotone,
        sigmoid,      ///< It is monotone, and a step over a wide interval.
        exponential,  ///< It makes a step too, once it is in a denominator.
        even,         ///< It grows with the argument's magnitude.
        sine,
        cosine,
        tangent
    };

    std::string_view name;
    double (*at)(double);
    Shape shape = Shape::monotone;
    VectorMath::Unary VectorMath::*kernel = nullptr;  ///< Without one, `at` is called for each point.
    Interval domain{};                                ///< Its finite ends are singular points.

    /// The values for those of `arguments` that lie in the domain.
    [[nodiscard]] Interval bound(Interval arguments) const;

    /// How far `arguments` are from a singular point.
    [[nodiscard]] double clearance(Interval arguments) const;

    /// Whether the function varies on a scale of 1 however large the argument is, unlike a root or a logarithm.
    [[nodiscard]] bool has_unit_scale() const { return domain.lower == -Interval::infinity; }
};

std::span<const Elementary> elementary_functions();

}  // namespace greenleaf::internal::formula
