#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>

#include "greenleaf/errors.hpp"
#include "tasks/context.hpp"

namespace greenleaf::internal::formats {

/// libFuzzer keeps the input that aborts.
inline void require(bool holds) {
    if (!holds) std::abort();
}

/// Runs `read(bytes, context)`, which may refuse the file "input" by that name, and may throw nothing else.
template <class Read>
int fuzz(const std::uint8_t* data, std::size_t size, const Read& read) {
    Context context({.max_threads = 1});
    try {
        read(std::string(data, data + size), context);
    } catch (const InputError& error) {
        require(std::string_view(error.what()).starts_with("input: "));
    }
    return 0;
}

}  // namespace greenleaf::internal::formats
