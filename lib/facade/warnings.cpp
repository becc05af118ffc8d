#include "facade/warnings.hpp"

#include <algorithm>
#include <utility>

namespace greenleaf::internal::facade {

void add_warnings(Warnings& warnings, const Warnings& more) {
    for (const std::string& warning : more) {
        if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
    }
}

Field with_warnings(Field field, const Warnings& more) {
    const Warnings own = std::exchange(field.warnings, {});
    add_warnings(field.warnings, own);
    add_warnings(field.warnings, more);
    return field;
}

}  // namespace greenleaf::internal::facade
