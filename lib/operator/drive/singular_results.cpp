#include "operator/drive/singular_results.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "function/evaluate.hpp"
#include "function/singular_places.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Each place that is made exempt takes another solve.
constexpr int most_places = 24;

double peak_away_from_poles(const Field& field, const std::vector<Vector>& probes) {
    double peak = coarse_peak(field);
    for (const Vector& probe : probes) {
        if (!is_exempt_at(field, probe))
            peak = std::max(peak, std::abs(evaluate(field, field.space->geometry.placed(probe))));
    }
    return peak;
}

/// Adds to `places` what `reach` gives up for `singularity`, and returns whether that is anything.
bool give_up(SingularPlaces& places, const Singularity& singularity, Leniency::Reach reach, const Geometry& geometry) {
    const auto side_on = [&](int level) { return std::ldexp(geometry.length(), -level); };
    if (reach == Leniency::Reach::all_but_probes)
        return places.empty() &&
               places.add({{centre_of(geometry.box())}, side_on(0), side_on(tuning::singular::level_of_peak)});
    const bool is_point =
        singularity.covering < side_on(tuning::singular::level_of_points - tuning::singular::levels_around);
    return (is_point || reach == Leniency::Reach::surfaces) && places.add(singularity);
}

}  // namespace

std::vector<Field> solve_around_singularities(const SpacePtr& space, const Leniency& leniency,
                                              const std::function<std::vector<Field>(const SpacePtr&)>& solve,
                                              const Context& context) {
    const Geometry& geometry = space->geometry;
    std::vector<Vector> probes = leniency.probes;
    for (Vector& probe : probes) probe = geometry.placed(probe);
    const std::array most_bytes{HUGE_VAL, tuning::minor * context.memory_limit(), tuning::bytes::costly};
    SingularPlaces places(geometry, std::move(probes), most_bytes.at(static_cast<std::size_t>(leniency.reach)));
    if (leniency.at_once) give_up(places, {}, leniency.reach, geometry);
    SpaceData wanted = *space;
    for (int n_tries = 1;; ++n_tries) {
        wanted.accuracy.exempt = std::make_shared<const SingularPlaces>(places);
        try {
            std::vector<Field> results = solve(std::make_shared<const SpaceData>(wanted));
            if (places.empty() || wanted.accuracy.peak < HUGE_VAL) return results;
            double peak = 0;
            for (const Field& result : results) peak = std::max(peak, peak_away_from_poles(result, leniency.probes));
            const auto counts_a_pole = [&](const Field& result) {
                return result.accounting->size > tuning::safety * peak;
            };
            if (!(peak > 0) || std::ranges::none_of(results, counts_a_pole)) return results;
            wanted.accuracy.peak = peak;
        } catch (const SingularityError& error) {
            if (n_tries >= most_places || !give_up(places, error.singularity(), leniency.reach, geometry)) throw;
        }
    }
}

const SingularPlaces* singular_places_of(const Field& field) {
    const SingularPlaces* places = field.accounting ? field.accounting->exempt.get() : nullptr;
    return places != nullptr && !places->empty() ? places : nullptr;
}

bool is_exempt_at(const Field& field, const Vector& point) {
    const SingularPlaces* places = singular_places_of(field);
    if (places == nullptr) return false;
    const Geometry& geometry = field.space->geometry;
    const auto [family, lane] = leaf_at(field, geometry.placed(point));
    return places->remoteness(geometry.box(family->key, lane)) > 0;
}

double coarse_peak(const Field& field) {
    double peak = 0;
    for (const Family* family : families_of(*field.root)) {
        if (family->key.level > tuning::singular::level_of_peak) continue;
        const double fraction = field.space->geometry.volume_fraction(family->key.level);
        peak = std::max(peak, std::ranges::max(family->norms) / std::sqrt(fraction));
    }
    return peak;
}

}  // namespace greenleaf::internal::operators
