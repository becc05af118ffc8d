#pragma once

#include "arguments.hpp"
#include "console.hpp"

namespace greenleaf::program {

/// Throws as the library does. A message about a job begins with its file's name.
void carry_out(const Arguments& arguments, Console& console);

}  // namespace greenleaf::program
