#include "operator/sweep/tile_sweep.hpp"

#include <algorithm>
#include <deque>

#include "basis/modes.hpp"
#include "operator/sweep/term_sweep.hpp"
#include "tuning/sweeps.hpp"

namespace greenleaf::internal::operators {
namespace {

/// With this many families there are tiles enough for some hundreds of threads.
constexpr std::size_t most_families_cut = 500;

/// Fewer threads are kept busy by whole tiles, which take a tenth less time, once each has this many families.
constexpr std::size_t families_per_thread = 8;

/// A task sweeps up to this many entries, in 20 microseconds or more. Those along z are chained, so they take fewer.
constexpr std::array<std::size_t, 3> entries_per_task = {3500, 3500, 2000};

/// Under this many modes a whole row is too little for a task.
constexpr std::size_t fewest_modes_cut = 800;

/// What the tasks of a cut tile share.
struct CutTile {
    CutTile(const SpaceData& space, TileWork& work) : plane(space, work.inputs, std::move(work.targets), work.reach) {}

    TilePlane plane;
    std::deque<TermSweep> sweeps;
};

/// The weakest terms get single precision, as long as that errs by less than `threshold` in all. Returns the gain of
/// the last of them, and books their error.
double largest_gain_in_single(std::span<const TermMatrices> terms, const TilePlane& plane, double threshold) {
    if (!blocks_are_large(plane.dimension(), plane.order())) return 0;
    std::vector<double> gains;
    gains.reserve(terms.size());
    for (const TermMatrices& term : terms) {
        if (term.gain * plane.strongest() > threshold) gains.push_back(term.gain);
    }
    std::ranges::sort(gains);
    const double room = tuning::sweeps::rounding_slack * threshold / plane.strongest_near();
    double largest = 0;
    double error = 0;
    for (const double gain : gains) {
        // Terms of one gain go together.
        if (gain > largest && error + tuning::sweeps::single_precision * gain > room) break;
        error += tuning::sweeps::single_precision * gain;
        largest = gain;
    }
    for (const int slot : plane.target_slots()) plane.omissions_at(slot).rounded += error * plane.strongest_at(slot);
    return largest;
}

/// The tasks that make the inputs, or wait for another tile's to do so.
std::vector<Graph::Task> add_gathering(Graph& graph, const CutTile& tile) {
    std::vector<Graph::Task> tasks;
    for (int slot = 0; slot < tile.plane.n_slots(); ++slot) {
        for (int offset = -tile.plane.reach(0); offset < tile.plane.reach(0); ++offset) {
            for (const Precision precision : {Precision::full, Precision::single}) {
                const auto reads = [&](const TermSweep& sweep) {
                    return sweep.precision() == precision && remoteness(offset) < sweep.reach(0) &&
                           sweep.is_used(0, slot) && sweep.input(slot, offset) != nullptr;
                };
                if (std::ranges::any_of(tile.sweeps, reads)) {
                    tasks.push_back(tile.plane.inputs().fetch_in(graph, *tile.plane.place(slot, offset), precision));
                }
            }
        }
    }
    return tasks;
}

/// Cuts each sweep of each term into runs of slots.
class Cutter {
public:
    Cutter(Graph& graph, const std::shared_ptr<CutTile>& tile, Graph::Task gathered)
        : graph_(graph), tile_(tile), plane_(tile->plane), gathered_(gathered) {
        for (std::vector<Graph::Task>& writers : writers_) writers.resize(plane_.n_slots());
    }

    void add_term(TermSweep& sweep) {
        const std::size_t size = room_for(n_modes(3, plane_.order()), sweep.precision());
        for (int axis = 0; axis < 3; ++axis) {
            if (axis < 2) std::ranges::fill(writers_[axis], nullptr);
            const int longest = static_cast<int>(std::max<std::size_t>(1, entries_per_task[axis] / size));
            for (int begin = 0; begin < plane_.n_slots();) {
                int end = begin;
                while (end < plane_.n_slots() && end - begin < longest && sweep.is_used(axis, end)) ++end;
                if (end > begin) add_run(sweep, axis, begin, end);
                begin = std::max(end, begin + 1);
            }
        }
    }

    [[nodiscard]] Graph::Task last_writer(int slot) const { return writers_[2][slot]; }

private:
    void add_run(TermSweep& sweep, int axis, int begin, int end) {
        awaited_.clear();
        const auto await = [this](Graph::Task task) {
            if (std::ranges::find(awaited_, task) == awaited_.end()) awaited_.push_back(task);
        };
        if (axis == 0) await(gathered_);
        for (int slot = begin; axis > 0 && slot < end; ++slot) {
            for (int offset = -sweep.reach(axis); offset < sweep.reach(axis); ++offset) {
                await(writers_[axis - 1][slot + offset * plane_.stride(axis)]);
            }
            if (axis == 2) await(writers_[2][slot]);  // terms are summed in a fixed order
        }
        const auto run = [tile = tile_, &sweep, axis, begin, end] {
            for (int slot = begin; slot < end; ++slot) sweep.contract(axis, slot);
        };
        Graph::Task task = graph_.add(std::array{"sweep x", "sweep y", "sweep z"}[axis], run, awaited_);
        std::fill(writers_[axis].begin() + begin, writers_[axis].begin() + end, task);
    }

    Graph& graph_;
    const std::shared_ptr<CutTile>& tile_;
    const TilePlane& plane_;
    Graph::Task gathered_;
    std::array<std::vector<Graph::Task>, 3> writers_;  ///< For each sweep and slot.
    std::vector<Graph::Task> awaited_;
};

}  // namespace

bool tiles_need_cutting(const SpaceData& space, std::size_t n_families, const Context& context) {
    const bool leaves_idle = context.tracing() || n_families <= families_per_thread * context.n_threads();
    return context.wants_small_tasks() && leaves_idle && n_families <= most_families_cut &&
           space.geometry.dimension() == 3 && n_modes(3, space.accuracy.order) >= fewest_modes_cut;
}

std::vector<Graph::Task> sweep_tile(const Round& round, TileWork work, const LevelTerms& terms) {
    std::vector<Graph::Task> ends;
    const auto tile = std::make_shared<CutTile>(round.space, work);
    TilePlane& plane = tile->plane;
    if (plane.strongest_near() == 0) return ends;
    const LevelTerms::Selection rule = terms.within(work.thresholds.rule / plane.strongest_near());
    for (const int slot : plane.target_slots())
        plane.omissions_at(slot).compressed = rule.error * plane.strongest_at(slot);
    const double threshold = work.thresholds.skip;
    const double largest_in_single = largest_gain_in_single(rule.terms, plane, threshold);
    plane.open_sums(largest_in_single);
    for (const TermMatrices& term : rule.terms) {
        const Precision precision = term.gain <= largest_in_single ? Precision::single : Precision::full;
        TermSweep& sweep = tile->sweeps.emplace_back(plane, term, threshold, precision);
        if (!round.cuts_tiles && !sweep.empty()) sweep.contract_all();
        if (!round.cuts_tiles || sweep.empty()) tile->sweeps.pop_back();
    }
    if (tile->sweeps.empty()) {
        for (const int slot : plane.target_slots()) plane.close_sum(slot);
        return ends;
    }

    // With all inputs made first, a thread goes through the terms in turn, and so holds few blocks.
    const std::vector<Graph::Task> gathering = add_gathering(round.graph, *tile);
    Graph::Task gathered = round.graph.reserve();
    Cutter cutter(round.graph, tile, gathered);
    for (TermSweep& sweep : tile->sweeps) cutter.add_term(sweep);
    round.graph.start(gathered, gathering);
    std::ranges::transform(plane.target_slots(), std::back_inserter(ends), [&](int slot) {
        return round.graph.add(
            "close sum", [tile, slot] { tile->plane.close_sum(slot); }, std::array{cutter.last_writer(slot)});
    });
    return ends;
}

}  // namespace greenleaf::internal::operators
