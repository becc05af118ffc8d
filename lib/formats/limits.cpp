#include "formats/limits.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

namespace greenleaf::internal::formats {

std::optional<std::string> memory_fault(std::size_t n_bytes) {
    const double memory = static_cast<double>(::sysconf(_SC_PHYS_PAGES)) * static_cast<double>(::sysconf(_SC_PAGESIZE));
    const auto needed = static_cast<double>(n_bytes);
    if (memory <= 0 || needed <= memory / 2) return std::nullopt;
    return fmt::format("takes {:.3g} GB, over the limit of half of this machine's {:.3g} GB", needed / 1e9,
                       memory / 1e9);
}

std::optional<std::string> grid_size_fault(const Counts& counts, int dimension) {
    const std::string shape = describe(counts, dimension);
    if (std::ranges::min(counts) == 0) return fmt::format("a grid of {} has no points", shape);
    // Checking the first two axes apart keeps the product from wrapping around.
    if (std::ranges::max(counts) > max_axis_points || counts[0] * counts[1] > max_grid_points ||
        n_points(counts) > max_grid_points) {
        return fmt::format("a grid of {} has too many points; the limit is {} in all (1024^3) and {} along an axis",
                           shape, max_grid_points, max_axis_points);
    }
    const auto fault = memory_fault(n_points(counts) * sizeof(double));
    return fault ? std::optional(fmt::format("a grid of {} {}", shape, *fault)) : std::nullopt;
}

}  // namespace greenleaf::internal::formats
