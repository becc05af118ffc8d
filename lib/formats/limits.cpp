#include "formats/limits.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tasks/system_memory.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formats {

std::optional<std::string> memory_fault(std::size_t n_bytes) {
    // Reading the system's limits takes longer than reading a small file.
    if (n_bytes <= tuning::formats::bytes_per_piece) return std::nullopt;
    const auto needed = static_cast<double>(n_bytes);
    const SystemLimit limit = tightest_system_limit({});
    if (needed <= limit.bytes / 2 && (needed <= limit.room || needed <= limit.room + spare_heap_bytes()))
        return std::nullopt;
    return fmt::format("takes {:.3g} GB, which is over half of {}, {:.3g} GB, or over what is free of it", needed / 1e9,
                       limit.name, limit.bytes / 1e9);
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
