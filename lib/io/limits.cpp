#include "io/limits.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace greenleaf::detail {

std::optional<std::string> grid_size_fault(const Counts& counts, int dimension) {
    const std::string shape = describe(counts, dimension);
    if (std::ranges::min(counts) == 0) return fmt::format("a grid of {} has no points", shape);
    // Checking the first two axes apart keeps the product from wrapping around.
    if (std::ranges::max(counts) > max_axis_points || counts[0] * counts[1] > max_grid_points ||
        n_points(counts) > max_grid_points) {
        return fmt::format("a grid of {} has too many points; the limit is {} in all (1024^3) and {} along an axis",
                           shape, max_grid_points, max_axis_points);
    }
    return std::nullopt;
}

}  // namespace greenleaf::detail
