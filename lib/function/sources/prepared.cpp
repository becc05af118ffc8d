#include "function/sources/prepared.hpp"

#include <algorithm>
#include <utility>

namespace greenleaf::internal::function {

double Coarseness::smoothed(double mu) const {
    return error * std::min(1.0, aliased + (wavenumber * wavenumber + mu * mu) / (nyquist * nyquist + mu * mu));
}

void add_caveats(Prepared& to, const Prepared& from) {
    add_warnings(to.warnings, from.warnings);
    to.coarse.insert(to.coarse.end(), from.coarse.begin(), from.coarse.end());
    to.uncertainty = std::max(to.uncertainty, from.uncertainty);
}

Field with_caveats(Field field, const Prepared& prepared, std::optional<double> mu) {
    Warnings warnings = prepared.warnings;
    for (const Coarseness& coarse : prepared.coarse) {
        if (mu && coarse.smoothed(*mu) <= field.space->accuracy.tolerance) std::erase(warnings, coarse.warning);
    }
    if (field.accounting && prepared.uncertainty > 0)
        field = with_error(field, prepared.uncertainty * field.accounting->size);
    return with_warnings(std::move(field), warnings);
}

Field with_warnings(Field field, const Warnings& more) {
    add_warnings(field.warnings, std::exchange(field.warnings, {}));
    add_warnings(field.warnings, more);
    return field;
}

}  // namespace greenleaf::internal::function
