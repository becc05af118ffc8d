#pragma once

#include <doctest/doctest.h>

#include <string>

#include "greenleaf/greenleaf.h"

/// Destroys its handle, and passes for one or for the place of one.
template <class Opaque>
struct Owned {
    Owned() = default;
    Owned(const Owned&) = delete;
    Owned& operator=(const Owned&) = delete;
    ~Owned() { CHECK(greenleaf_destroy(handle) == GREENLEAF_OK); }
    operator const Opaque*() const { return handle; }
    operator Opaque**() { return &handle; }
    Opaque* handle = nullptr;
};

inline void check_refused(greenleaf_status status, const std::string& words,
                          greenleaf_status wanted = GREENLEAF_INPUT_ERROR) {
    const std::string message = greenleaf_last_error();
    CAPTURE(message);
    CHECK(status == wanted);
    CHECK(message.find(words) != std::string::npos);
}
