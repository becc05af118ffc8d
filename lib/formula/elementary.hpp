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
        sigmoid,      ///< Monotone, and a step when seen from afar.
        exponential,  ///< A step too, once it is in a denominator.
        even,         ///< Grows with the argument's magnitude.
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

    /// Whether a change of about 1 in the argument changes the function's look, however large the argument is.
    [[nodiscard]] bool has_unit_scale() const { return domain.lower == -Interval::infinity; }
};

std::span<const Elementary> elementary_functions();

/// Null if there is none.
const Elementary* find_elementary(std::string_view name);

}  // namespace greenleaf::internal::formula
