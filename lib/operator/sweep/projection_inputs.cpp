// The inputs of the home and the narrow terms: the source's projection on junctions.

#include <algorithm>
#include <cmath>

#include "operator/sweep/inputs.hpp"
#include "tree/junction.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// Gathers the junctions around one cluster of targets.
class JunctionGatherer {
public:
    JunctionGatherer(const Round& round, int level, std::vector<Index> targets)
        : round_(round),
          geometry_(round.space.geometry),
          level_(level),
          targets_(std::move(targets)),
          is_large_(blocks_are_large(geometry_.dimension(), round.space.accuracy.order)),
          threshold_(round.plan.thresholds(level, TermGroup::home, round.n_families).skip),
          unit_(round.plan.strongest(level, TermGroup::home)) {}

    /// A box's highest modes, or all of them, are left out if they are too weak or too far from the targets to matter.
    template <class Entry>
    Coefficients<Entry> gather(const Junction& junction, const Index& at) {
        const double negligible = is_large_ ? threshold_ / round_.plan.masses_across_gaps(level_)[n_gaps(at)] : 0;
        Boxes<Entry> boxes{};
        int order = min_order;
        int filtered_order = 0;
        double left_out = 0;
        for (int lane = 0; lane < n_lanes; ++lane) {
            const BoxRef& box = junction.holders[lane];
            if (box.family == nullptr) continue;
            int needed = round_.space.accuracy.order;
            if (is_large_) {
                const Spectrum& spectrum = round_.spectra.of(*box.family);
                while (needed > 0 && spectrum[needed - 1].lane[box.lane] <= negligible * negligible) --needed;
                left_out = std::max(left_out, spectrum[needed].lane[box.lane]);
            }
            if (needed == 0) continue;
            boxes[lane] = start_of(box, As<Entry>{});
            order = std::max(order, needed);
            if (needs_filter(junction.paths[lane], level_))
                filtered_order = std::max({filtered_order, needed, min_order});
        }
        const std::size_t size = n_modes(geometry_.dimension(), order);
        // A single wave attains the bound on modes that are left out, so all of it must be booked.
        Coefficients<Entry> made{round_.pools.inputs.in<Entry>().take(size), 0,
                                 std::sqrt(left_out) / tuning::sweeps::attained, order};
        gather_junction(geometry_, order, filtered_order, level_, junction.paths, boxes, made.entries.get());
        if (is_large_) {
            made.measure_tails(geometry_.dimension(), is_single<Entry> ? unit_ : 1);
        } else if constexpr (!is_single<Entry>) {
            made.norm = norm_of({made.entries.get(), size});
        }
        return made;
    }

private:
    /// The least number of axes along which a box lies between the junction `at` and a target.
    [[nodiscard]] int n_gaps(const Index& at) const {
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

    static const double* start_of(const BoxRef& box, As<Lanes> /*precision*/) {
        return &box.family->block[0].lane[box.lane];
    }

    const float* start_of(const BoxRef& box, As<SingleLanes> /*precision*/) {
        const Block& block = box.family->block;
        std::unique_lock lock(mutex_);
        const Lazy<BlockOf<float>>& columns = columns_[box.family];
        lock.unlock();
        const auto convert = [&] {
            BlockOf<float> made(n_lanes * block.size());
            contraction_kernels().conversions.to_columns(made.data(), 1 / unit_, block.data(), block.size());
            return made;
        };
        return &columns.get(convert)[box.lane * block.size()];
    }

    const Round& round_;
    const Geometry& geometry_;
    int level_;
    std::vector<Index> targets_;
    bool is_large_;
    double threshold_;
    double unit_;
    std::mutex mutex_;                                                 ///< Guards the map, but not its blocks.
    std::unordered_map<const Family*, Lazy<BlockOf<float>>> columns_;  ///< Each family's boxes in single precision.
};

class JunctionInput final : public Input {
public:
    JunctionInput(JunctionGatherer& gatherer, const Round& round, int level, const Index& at)
        : gatherer_(gatherer), junction_(locate_junction(round.space.geometry, round.source, level, at)), at_(at) {
        for (auto& [family, lane] : junction_.holders) {
            if (family != nullptr && family->key.level < level && round.plan.is_for_points()) family = nullptr;
            if (family != nullptr) bound += family->norms[lane] * family->norms[lane];
        }
        bound = std::sqrt(bound);
    }

private:
    [[nodiscard]] Coefficients<Lanes> make(As<Lanes> /*precision*/) const override {
        return gatherer_.gather<Lanes>(junction_, at_);
    }
    [[nodiscard]] Coefficients<SingleLanes> make(As<SingleLanes> /*precision*/) const override {
        return gatherer_.gather<SingleLanes>(junction_, at_);
    }

    JunctionGatherer& gatherer_;
    Junction junction_;
    Index at_;
};

bool is_beyond_free_wall(const Geometry& geometry, int level, const Index& junction) {
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        const Ends walls = walls_on(geometry, level, axis);
        const std::int64_t last = (std::int64_t{1} << geometry.depth(level, axis)) / 2;
        if (junction[axis] < 0 ? walls.lower == Boundary::free : junction[axis] > last && walls.upper == Boundary::free)
            return true;
    }
    return false;
}

}  // namespace

std::shared_ptr<Inputs> projection_inputs(const Round& round, int level, std::vector<Index> targets) {
    const auto gatherer = std::make_shared<JunctionGatherer>(round, level, std::move(targets));
    const auto locate = [gatherer, &round, level](const Index& at) -> std::unique_ptr<Input> {
        if (is_beyond_free_wall(round.space.geometry, level, at)) return nullptr;
        return std::make_unique<JunctionInput>(*gatherer, round, level, at);
    };
    return std::make_shared<Inputs>(locate, 1);
}

}  // namespace greenleaf::internal::operators
