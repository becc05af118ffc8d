#pragma once

#include "greenleaf/greenleaf.h"
#include "tasks/float_mode.hpp"

namespace greenleaf::internal::c {

/// The status for the exception that is being handled. Keeps its text for `greenleaf_last_error`.
greenleaf_status status_of_failure() noexcept;

/// Runs the body of a C function, in the library's float mode, since Fortran programs often trap.
template <class Body>
greenleaf_status status_of(const Body& body) noexcept {
    const tasks::FloatMode mode;
    try {
        body();
        return GREENLEAF_OK;
    } catch (...) {
        return status_of_failure();
    }
}

}  // namespace greenleaf::internal::c
