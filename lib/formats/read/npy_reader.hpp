#pragma once

#include <string_view>
#include <vector>

#include "function/uniform_grid.hpp"

namespace greenleaf::internal::formats {

struct Array {
    int dimension = 0;
    Counts counts{1, 1, 1};
    std::vector<double> values;  ///< With the last index running fastest, whatever the file's order.
};

/// Reads NumPy's format, versions 1 to 3. Throws `InputError`, beginning with `name`.
Array parse_npy(std::string_view bytes, std::string_view name);

}  // namespace greenleaf::internal::formats
