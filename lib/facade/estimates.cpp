#include "facade/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "function/error/pointwise.hpp"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal::facade {

ErrorEstimate estimate_from(const Ledger& ledger, double size) {
    const auto relative = [&](double error) { return error == 0 ? 0 : error / size; };
    ErrorEstimate estimate{relative(ledger.total()), {}};
    for (const ErrorPart part : error_part::standard) estimate.parts.emplace_back(part, relative(ledger[part]));
    for (const auto& [part, error] : ledger.parts()) {
        if (std::ranges::count(error_part::standard, part) == 0) estimate.parts.emplace_back(part, relative(error));
    }
    return estimate;
}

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
    return estimate_from(ledger, size > 0 ? size : ledger.total());
}

std::optional<double> error_at(const Field& field, const Vector& point) {
    const FloatMode mode;
    return field.accounting ? std::optional(function::error_at(field, field.space->geometry.placed(point)))
                            : std::nullopt;
}

}  // namespace greenleaf::internal::facade
