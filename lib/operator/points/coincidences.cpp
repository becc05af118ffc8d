#include "operator/points/coincidences.hpp"

#include <fmt/format.h>

#include <atomic>
#include <bit>

#include "function/cells/frames.hpp"
#include "function/singular_places.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::operators {

Warnings on_coincidences(const PointCharges& points, const Geometry& domain, Context& context) {
    // Components have their own copies of a point if they list the points in different orders.
    if (points.width > 0 || points.charges.size() > 1) return {};
    const bool is_free = domain.given_walls() == Walls{};
    const auto place_of = [&](std::size_t n) {
        return is_free ? points.at[n] : wrapped(domain, components_in(frame_of(domain), points.at[n]));
    };

    // All threads fill one hash table. Each entry is 1 plus the lowest index of the points in one place.
    const std::size_t count = points.at.size();
    auto table = LargeArray<std::uint32_t>::zeros(4 * std::bit_ceil(count), context);
    const auto enter = [&](std::size_t n) {
        const Vector place = place_of(n);
        std::uint64_t hash = 0;
        for (const double x : place)
            hash =
                std::rotl((hash ^ std::bit_cast<std::uint64_t>(x + 0.0)) * 0x9E3779B97F4A7C15, 32) * 0x9E3779B97F4A7C15;
        const auto own = static_cast<std::uint32_t>(n + 1);
        for (std::size_t slot = hash >> (64 - std::countr_zero(table.size()));;
             slot = (slot + 1) & (table.size() - 1)) {
            const std::atomic_ref entry(table[slot]);
            std::uint32_t found = 0;
            if (entry.compare_exchange_strong(found, own)) return n;
            if (place_of(found - 1) != place) continue;
            while (found > own && !entry.compare_exchange_weak(found, own)) {
            }
            return std::size_t{found} - 1;
        }
    };
    const auto is_repeated = [&](std::size_t n) { return enter(n) != n; };
    if (find_item(context, "coincidences", count, is_repeated) == count) return {};

    // The table is complete now, so the pair that is named does not depend on the threads.
    const std::size_t second = find_item(context, "coincidences", count, is_repeated);
    return {fmt::format("points {} and {} coincide, at {}; a probe there leaves both out", enter(second) + 1,
                        second + 1, domain.describe_given(points.at[second]))};
}

}  // namespace greenleaf::internal::operators
