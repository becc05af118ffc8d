#include "function/refinement/spot_checks.hpp"

#include <algorithm>
#include <cmath>

#include "basis/basis.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/box_sampler.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {

namespace {

/// Places on the faces, of which 3D needs only three since each is on an edge. A jump or a kink can lie between a face
/// and the outermost nodes.
std::span<const Vector> face_places(int dimension) {
    static constexpr std::array<Vector, 9> places{
        {{0}, {1}, {0, 0.41}, {1, 0.73}, {0.29, 0}, {0.62, 1}, {0, 0, 0.41}, {1, 0.73, 0}, {0.29, 1, 1}}};
    return std::span(places).subspan(std::array{0, 2, 6}[dimension - 1], std::array{2, 4, 3}[dimension - 1]);
}

/// Lists the spots of one box.
class SpotLister {
public:
    SpotLister(const SpaceData& space, const Key& family, int lane, std::vector<Spot>& spots)
        : policy_(space.policy()),
          dimension_(space.geometry.dimension()),
          order_(space.accuracy.order),
          gap_(basis_of(order_).rule().nodes.front()),
          box_(space.geometry.box(family, lane)),
          lane_(lane),
          spots_(spots) {}

    void add_inside_and_on_faces() {
        add_at(off_grid, 1 / tuning::negligible, {1.0 / order_});
        for (const Vector& place : face_places(dimension_)) add_at(place, policy_.slack_on_faces(), {gap_});
    }

    /// A peak that only the outermost nodes see gives coefficients that seem to decay, and it is large outside L2.
    void add_corners() {
        const double slack = policy_.tail_peak();
        const Unseen unseen{std::pow(gap_, dimension_), static_cast<double>(order_)};
        for (int corner = 0; corner < 1 << dimension_; ++corner) {
            add_at({1.0 * (corner & 1), 1.0 * ((corner >> 1) & 1), 1.0 * (corner >> 2)}, slack, unseen);
        }
    }

    /// Adds the hint itself and points about a width to either side along each axis, or as near to these as the box
    /// gets.
    void add_near(const Hint& hint) {
        Unseen unseen{1};
        bool resolved = hint.width > 0;
        for (int axis = 0; axis < dimension_; ++axis) {
            const double reach = hint.width > 0 ? tuning::sampling::hint_reach * hint.width : side(axis) / order_;
            if (hint.at[axis] < box_.lower[axis] - 2 * reach || hint.at[axis] > box_.upper[axis] + 2 * reach) return;
            unseen.fraction *= std::min(1.0, reach / side(axis));
            if (hint.width > 0) unseen.sharpness = std::max(unseen.sharpness, side(axis) / (hint.width * order_));
            resolved = resolved && 2 * side(axis) < hint.width * order_;  // two nodes to a width
        }
        if (resolved) return;
        const double slack = tuning::safety * std::pow(order_, 0.5 * dimension_);
        for (int n = 0; n <= (hint.width > 0 ? 2 * dimension_ : 0); ++n) {
            Vector point = hint.at;
            if (n > 0) point[(n - 1) / 2] += (n % 2 == 0 ? 0.9 : -1.1) * hint.width;  // no symmetry hides both
            for (int axis = 0; axis < 3; ++axis) {
                const double margin = 1e-9 * side(axis);
                point[axis] = std::clamp(point[axis], box_.lower[axis] + margin, box_.upper[axis] - margin);
            }
            spots_.push_back({lane_, point, slack, unseen, true});
        }
    }

private:
    [[nodiscard]] double side(int axis) const { return box_.upper[axis] - box_.lower[axis]; }

    /// `place` is in the unit box. It keeps clear of the faces, where the source may jump at no cost.
    void add_at(const Vector& place, double slack, const Unseen& unseen) {
        const double inset = tuning::negligible * tuning::negligible * gap_;
        Vector point{};
        for (int axis = 0; axis < dimension_; ++axis) {
            point[axis] = box_.lower[axis] + std::clamp(place[axis], inset, 1 - inset) * side(axis);
        }
        spots_.push_back({lane_, point, slack, unseen});
    }

    ErrorPolicy policy_;
    int dimension_;
    int order_;
    double gap_;  ///< Between a face and the nearest nodes, as a part of the box.
    Box box_;
    int lane_;
    std::vector<Spot>& spots_;
};

/// By how much the polynomial's `fitted` misses `value`, if that is more than its estimated error explains.
double unexplained_miss(const SpaceData& space, const Draft& draft, const Spot& spot, double value, double fitted) {
    const double miss = std::abs(value - fitted);
    const double unit = 1 / std::sqrt(space.geometry.volume_fraction(draft.key.level));
    const BoxError& error = draft.errors[spot.lane];
    const double highest = error.peakedness * space.policy().tail_peak();
    const double slack = error.peakedness < 1 ? std::min(spot.slack, highest) : spot.slack;
    const double noise = tuning::noise_floor * (std::abs(value) + unit * std::abs(draft.block[0].lane[spot.lane]));
    return std::isfinite(miss) && miss > unit * slack * error.tail + noise ? miss : 0;
}

}  // namespace

void add_unseen(const SpaceData& space, Draft& draft, int lane, double height, const Unseen& unseen) {
    if (height == 0) return;
    const double whole = std::min(height, 1e140) * std::sqrt(space.geometry.volume_fraction(draft.key.level));
    // A cost model takes an error to vary on the scale of the nodes. The max norm sees a narrower one's whole height,
    // and h1 its steeper slope.
    const Norm norm = space.accuracy.norm;
    const double one_node = std::pow(space.accuracy.order, -space.geometry.dimension());
    const double counted = std::sqrt(norm == Norm::max ? std::max(unseen.fraction, one_node) : unseen.fraction);
    BoxError& error = draft.errors[lane];
    error.peakedness = 1;
    error.height = std::max(error.height, height);
    error.tail = std::max(error.tail, whole * counted * (norm == Norm::h1 ? unseen.sharpness : 1));
    error.moment = std::max(error.moment, whole * unseen.fraction);
}

std::vector<Spot> spots_of(const SpaceData& space, const SampledSource& source, std::span<const Hint> hints,
                           const Draft& draft) {
    std::vector<Spot> spots;
    for (int lane = 0; lane < n_lanes && !source.knows_its_peaks(); ++lane) {
        if (!draft.wanted[lane]) continue;
        SpotLister lister(space, draft.key, lane, spots);
        if (!source.is_bounded()) lister.add_inside_and_on_faces();
        // Right beside a pole, a value says nothing of how much the samples missed.
        if (draft.roughness[lane].rough && !draft.roughness[lane].finite) continue;
        if (space.policy().weighs_narrow_errors()) lister.add_corners();
        for (const Hint& hint : hints) lister.add_near(hint);
    }
    return spots;
}

/// The lanes' polynomials are evaluated side by side, at one spot of each.
void check_spots(const SpaceData& space, Draft& draft) {
    const std::vector<Spot>& spots = draft.spots;
    std::array<std::size_t, n_lanes> next{};
    next.fill(spots.size());
    for (std::size_t n = spots.size(); n-- > 0;) {
        if (draft.wanted[spots[n].lane]) next[spots[n].lane] = n;
    }
    std::array<Vector, n_lanes> points{};
    for (int lane = 0; lane < n_lanes; ++lane) points[lane] = space.geometry.box(draft.key, lane).lower;
    while (std::ranges::min(next) < spots.size()) {
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (next[lane] < spots.size()) points[lane] = spots[next[lane]].point;
        }
        const LaneValues fitted = evaluate_lanes(space, draft.key, draft.block.view(), points);
        for (int lane = 0; lane < n_lanes; ++lane) {
            std::size_t& n = next[lane];
            if (n == spots.size()) continue;
            const double miss = unexplained_miss(space, draft, spots[n], draft.spot_values[n], fitted[lane]);
            add_unseen(space, draft, lane, miss, spots[n].unseen);
            if (miss > 0 && !spots[n].at_hint) draft.errors[lane].off_nodes = true;
            if (++n < spots.size() && spots[n].lane != lane) n = spots.size();
        }
    }
}

}  // namespace greenleaf::internal::function
