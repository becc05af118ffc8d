#include "facade/warnings.hpp"

#include <utility>

namespace greenleaf::internal::facade {

Field with_warnings(Field field, const Warnings& more) {
    const Warnings own = std::exchange(field.warnings, {});
    add_warnings(field.warnings, own);
    add_warnings(field.warnings, more);
    return field;
}

}  // namespace greenleaf::internal::facade
