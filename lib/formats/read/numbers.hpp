#pragma once

#include <string_view>
#include <vector>

#include "tasks/context.hpp"

// The numbers of a grid's file, as Fortran writes them: they may touch, and an exponent may lack its letter.

namespace greenleaf::internal::formats {

struct Numbers {
    std::vector<double> values;
    std::string_view fault;  ///< The first word that is not a number, where reading stopped.
};

Numbers numbers_in(std::string_view text);

/// The same for a long text, which is read in parallel.
Numbers many_numbers_in(std::string_view text, Context& context);

/// Whether the text stops inside its last number: no line break follows, and those before all have a longer exponent.
bool ends_inside_a_number(std::string_view text);

}  // namespace greenleaf::internal::formats
