#include "operator/sweep/inputs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "basis/modes.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {
namespace {

double bound_on(const Junction& junction) {
    double square = 0;
    for (const auto& [family, lane] : junction.holders) {
        if (family != nullptr) square += family->norms[lane] * family->norms[lane];
    }
    return std::sqrt(square);
}

/// For each degree, the norm of all lanes' modes from there on.
template <class Entry>
std::array<double, max_order> tails_by_degree(const Entry* entries, double unit, int dimension, int order) {
    std::array<Lanes, max_order> spectrum;  // NOLINT(*-member-init): only those under the order are used
    kernels_for<Entry>().sum_squares_from(entries, degree_starts(dimension, order).data(), order, spectrum.data());
    std::array<double, max_order> tails{};
    contraction_kernels().sum_lanes(tails.data(), spectrum.data(), order);
    for (int degree = 0; degree < order; ++degree) tails[degree] = unit * std::sqrt(tails[degree]);
    return tails;
}

}  // namespace

Inputs::Inputs(const Round& round, int level, std::vector<Index> targets, std::shared_ptr<SingleBoxes> single_boxes)
    : round_(round),
      geometry_(round.space.geometry),
      order_(round.space.accuracy.order),
      level_(level),
      targets_(std::move(targets)),
      single_boxes_(std::move(single_boxes)),
      details_(targets_.empty()),
      has_tails_(blocks_are_large(geometry_.dimension(), order_)),
      unit_(round.plan.strongest(level, details_ ? TermGroup::both : TermGroup::home)) {
    if (has_tails_ && !details_) {
        const double threshold = round.plan.thresholds(level, TermGroup::home, round.n_families).skip;
        std::ranges::transform(round.plan.masses_across_gaps(level), negligible_.begin(),
                               [&](double mass) { return tuning::sweeps::gather_slack * threshold / mass; });
    }
    for (int axis = 0; axis < geometry_.dimension(); ++axis) {
        const Ends walls = geometry_.splits(level, axis) ? geometry_.walls(axis) : Boundary::free;
        first_[axis] = walls.lower == Boundary::free ? 0 : std::numeric_limits<std::int64_t>::min();
        last_[axis] = walls.upper == Boundary::free ? (std::int64_t{1} << geometry_.depth(level, axis)) / 2
                                                    : std::numeric_limits<std::int64_t>::max();
    }
}

void Inputs::announce(std::int64_t x, std::int64_t reach) {
    for (std::int64_t offset = -reach; offset < reach; ++offset) ++planes_[x + stagger() + offset].n_readers;
}

void Inputs::dismiss(std::int64_t x, std::int64_t reach) const {
    const std::scoped_lock lock(mutex_);
    for (std::int64_t plane = x + stagger() - reach; plane < x + stagger() + reach; ++plane) {
        const auto found = planes_.find(plane);
        if (--found->second.n_readers == 0) planes_.erase(found);
    }
}

const Inputs::Place* Inputs::locate(const Index& at) const {
    for (int axis = 0; axis < 3; ++axis) {
        if (at[axis] < first_[axis] || at[axis] > last_[axis]) return nullptr;
    }
    Path path;
    const Family* holder = details_ ? holder_at(at, path) : nullptr;
    if (details_ && holder == nullptr) return nullptr;
    const std::scoped_lock lock(mutex_);
    const auto [entry, is_new] = planes_.at(at[0]).places.try_emplace(at);
    Place& place = entry->second;
    if (is_new) {
        place.at = at;
        place.junction =
            details_ ? Junction{{BoxRef{holder}}, {path}} : locate_junction(geometry_, round_.source, level_, at);
        place.bound = details_ ? holder->detail : bound_on(place.junction);
    }
    return place.bound > 0 ? &place : nullptr;
}

SweepInput Inputs::fetch(const Place& place, Precision precision) const {
    const Made& made = place.made[static_cast<int>(precision)].get([&] {
        Made own = details_ ? detail_on(place, precision) : projection_on(place, precision);
        if (has_tails_) {
            own.tails = precision == Precision::single
                            ? tails_by_degree(own.block.data_as<SingleLanes>(), unit_, geometry_.dimension(), own.order)
                            : tails_by_degree(own.block.data(), 1, geometry_.dimension(), own.order);
        }
        if (!details_) own.norm = has_tails_ ? own.tails[0] : norm_of(own.block.view());
        return own;
    });
    return {made.block.data(), made.norm, made.skipped, made.order, has_tails_ ? made.tails.data() : nullptr};
}

Graph::Task Inputs::fetch_in(Graph& graph, const Place& place, Precision precision) const {
    const std::scoped_lock lock(mutex_);
    Graph::Task& task = planes_.at(place.at[0]).places.at(place.at).making[static_cast<int>(precision)];
    if (task == nullptr)
        task = graph.add("gather",
                         [self = shared_from_this(), &place, precision] { (void)self->fetch(place, precision); });
    return task;
}

/// The source's family that appears at `at`, if it has one.
const Family* Inputs::holder_at(const Index& at, Path& path) const {
    const Geometry& geometry = geometry_;
    Key key{level_, {}};
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const Ends walls = geometry.splits(level_, axis) ? geometry.walls(axis) : Boundary::free;
        const Image image = image_of(walls, std::int64_t{1} << geometry.depth(level_ - 1, axis), at[axis]);
        if (image.of < 0) return nullptr;
        key.at[axis] = image.of;
        image.mark(path, axis);
    }
    const Family& family = find_family(round_.source, key);
    return family.key.level == level_ ? &family : nullptr;
}

/// Along how many axes, at the least, a box or more lies between the junction `at` and a target.
int Inputs::n_gaps_to_targets(const Index& at) const {
    const auto gap = [&](int axis, std::int64_t target) {
        return target == at[axis] - 1 || target == at[axis] ? 0 : 1;
    };
    int least = 3;
    for (std::int64_t x = at[0] - 2; x <= at[0] + 1; ++x) {
        for (std::int64_t y = at[1] - 2; y <= at[1] + 1; ++y) {
            const int across = gap(0, x) + gap(1, y);
            if (across >= least) continue;
            for (auto target = std::ranges::lower_bound(targets_, Index{x, y, at[2] - 2});
                 target != targets_.end() && *target <= Index{x, y, at[2] + 1}; ++target)
                least = std::min(least, across + gap(2, (*target)[2]));
        }
    }
    return least;
}

/// A box's highest modes, or all of it, may be too weak or too far to be worth gathering and interpolating.
Inputs::Made Inputs::projection_on(const Place& place, Precision precision) const {
    Junction junction = place.junction;
    const double negligible = has_tails_ ? negligible_[n_gaps_to_targets(place.at)] : 0;
    int order = min_order;
    int filtered_order = 0;
    double left_out = 0;
    std::array<SingleBox, n_lanes> boxes{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        const auto [family, its_lane] = junction.holders[lane];
        if (family == nullptr) continue;
        int needed = order_;
        if (has_tails_) {
            const Spectrum& spectrum = round_.spectra.of(*family);
            while (needed > 0 && spectrum[needed - 1].lane[its_lane] <= negligible * negligible) --needed;
            left_out = std::max(left_out, spectrum[needed].lane[its_lane]);
            if (needed > 0 && precision == Precision::single)
                boxes[lane] = single_boxes_->at({family, its_lane}, unit_);
        }
        if (needed == 0) junction.holders[lane] = {};
        order = std::max(order, needed);
        if (needed > 0 && needs_filter(junction.paths[lane], level_))
            filtered_order = std::max({filtered_order, needed, min_order});
    }
    Made made{take_block(order, precision), 0, order, tuning::sweeps::weight_of_modes * std::sqrt(left_out)};
    if (precision == Precision::single) {
        gather_junction(geometry_, order, filtered_order, level_, junction, boxes, made.block.data_as<SingleLanes>());
    } else {
        gather_junction(geometry_, order, filtered_order, level_, junction, made.block.data());
    }
    return made;
}

/// A detail is a small difference, so it is always taken in full precision.
Inputs::Made Inputs::detail_on(const Place& place, Precision precision) const {
    const Family& holder = *place.junction.holders[0].family;
    const Path& path = place.junction.paths[0];
    const Family& parent = find_family(round_.source, parent_key(holder.key));
    Block block = take_block(order_, Precision::full);
    interpolate(geometry_, order_, parent.block.view(), level_ - 1, holder.key, block.data(), -1);
    add_scaled(block.view(), 1, holder.block.view());
    if ((path.mirrored | path.negated) != 0) block = image_of(geometry_, order_, block.view(), path);
    if (precision == Precision::full) return {std::move(block), place.bound, order_};
    Block single = take_block(order_, precision);
    contraction_kernels().conversions.to_single(single.data_as<SingleLanes>(), 1 / unit_, block.data(), block.size());
    return {std::move(single), place.bound, order_};
}

Block Inputs::take_block(int order, Precision precision) const {
    Block block = pools().inputs(precision).take_padded(room_for(n_modes(geometry_.dimension(), order), precision));
    block.view().back() = {};  // half of it may lie beyond the modes
    return block;
}

}  // namespace greenleaf::internal::operators
