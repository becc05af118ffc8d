#include "facade/estimates.hpp"

#include <cmath>
#include <set>

#include "function/error/pointwise.hpp"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal::facade {

std::optional<ErrorEstimate> error_estimate(std::span<const Field> components) {
    const FloatMode mode;
    Ledger ledger(components.front().space->accuracy.norm);
    double size = 0;
    std::set<const Accounting*> counted;
    for (const Field& field : components) {
        if (!field.accounting) return std::nullopt;
        if (!counted.insert(field.accounting.get()).second) continue;
        ledger.book(field.accounting->ledger);
        size = std::hypot(size, field.accounting->size);
    }
    const auto relative = [&](double error) { return error == 0 ? 0 : error / (size > 0 ? size : ledger.total()); };
    ErrorEstimate estimate{relative(ledger.total()), {}};
    for (std::size_t n = 0; n < error_part_names.size(); ++n) {
        estimate.parts.emplace_back(error_part_names[n], relative(ledger[static_cast<ErrorPart>(n)]));
    }
    return estimate;
}

std::optional<double> error_at(const Field& field, const Vector& point) {
    const FloatMode mode;
    return field.accounting ? std::optional(function::error_at(field, field.space->geometry.placed(point)))
                            : std::nullopt;
}

}  // namespace greenleaf::internal::facade
