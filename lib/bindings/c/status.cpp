#include "bindings/c/status.hpp"

#include <new>
#include <string>

#include "greenleaf/errors.hpp"

namespace greenleaf::internal::c {
namespace {

constexpr const char* out_of_memory = "out of memory; loosen the tolerance, or set max_memory_gb";

thread_local std::string kept_text;
thread_local const char* last_error = "";

greenleaf_status failed(greenleaf_status status, const char* text) noexcept {
    try {
        kept_text = text;
        last_error = kept_text.c_str();
    } catch (const std::bad_alloc&) {
        last_error = out_of_memory;
    }
    return status;
}

}  // namespace

greenleaf_status status_of_failure() noexcept {
    try {
        throw;
    } catch (const InputError& error) {
        return failed(GREENLEAF_INPUT_ERROR, error.what());
    } catch (const ToleranceError& error) {
        return failed(GREENLEAF_TOLERANCE_ERROR, error.what());
    } catch (const Cancelled& error) {
        return failed(GREENLEAF_CANCELLED, error.what());
    } catch (const std::bad_alloc&) {
        return failed(GREENLEAF_TOLERANCE_ERROR, out_of_memory);
    } catch (const std::exception& error) {
        return failed(GREENLEAF_SYSTEM_ERROR, error.what());
    } catch (...) {
        return failed(GREENLEAF_SYSTEM_ERROR, "a callback threw an exception; let it return other than 0 instead");
    }
}

}  // namespace greenleaf::internal::c

const char* greenleaf_last_error() {
    return greenleaf::internal::c::last_error;
}

const char* greenleaf_version() {
    return GREENLEAF_VERSION;
}
