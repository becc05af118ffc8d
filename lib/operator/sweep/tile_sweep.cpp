#include "operator/sweep/tile_sweep.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "operator/sweep/term_sweep.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

/// The relative error of a term in single precision. The roundings of three filters and three sweeps add as squares.
const double single_rounding = std::sqrt(6.0) * std::numeric_limits<float>::epsilon() / 2;

/// Applies a group of terms on one tile.
class TileSweep : public std::enable_shared_from_this<TileSweep> {
public:
    TileSweep(const Round& round, TileWork work)
        : round_(round),
          work_(std::move(work)),
          plane_(round.space, *work_.inputs, work_.targets, work_.sweep.reach),
          buffers_{Buffers(round.pools.between_sweeps.full), Buffers(round.pools.between_sweeps.single)},
          sums_(work_.targets.size()),
          skipped_(sums_.size()) {
        if (plane_.strongest == 0) return;
        const LevelTerms& all = round.plan.terms(work_.sweep.level, work_.sweep.group);
        const auto [terms, error] = all.within(work_.sweep.thresholds.rule / plane_.strongest);
        terms_ = terms;
        error_ = std::hypot(error, choose_single_precision());
    }
    ~TileSweep() { work_.inputs->dismiss(work_.targets.front()[0], plane_.reach[0]); }

    /// Does all of the work at once.
    void run() {
        for_each_term([&]<class Entry>(const TermMatrices& term, As<Entry> /*precision*/) {
            const ContractionList list = choose<Entry>(term);
            if (list.contractions.empty()) return;
            TermSweep<Entry> sweep = sweep_for<Entry>(term, list);
            for (const Contraction& one : list.contractions) sweep.carry_out(one);
        });
        for (std::size_t target = 0; target < sums_.size(); ++target) hand_over(target);
    }

    /// Adds tasks that do the same arithmetic as `run`, and starts `done` after them.
    void cut(Graph::Task done) {
        // The decisions need the inputs' norms, so a dry run first finds the inputs to gather.
        std::vector<Graph::Task> gathering;
        for_each_term([&]<class Entry>(const TermMatrices& term, As<Entry> /*precision*/) {
            const auto gather = [&](Input& input) {
                const Graph::Task task = work_.inputs->gather_in<Entry>(round_.graph, input);
                if (std::ranges::find(gathering, task) == gathering.end()) gathering.push_back(task);
                return Measures{};
            };
            choose_contractions(plane_, term, work_.sweep.thresholds.skip, false, gather, {});
        });
        round_.graph.add(
            "choose", [self = shared_from_this(), done] { self->add_contractions(done); }, gathering);
    }

private:
    /// The weakest terms get single precision, as long as its total error is within the threshold. Returns that error.
    double choose_single_precision() {
        if (!blocks_are_large(plane_.dimension, plane_.order)) return 0;
        std::vector<double> gains;
        gains.reserve(terms_.size());
        for (const TermMatrices& term : terms_) {
            if (term.gain * plane_.strongest > work_.sweep.thresholds.skip) gains.push_back(term.gain);
        }
        std::ranges::sort(gains);
        const double allowed = work_.sweep.thresholds.rule / plane_.strongest;
        double error = 0;
        for (const double gain : gains) {
            // Terms of equal gain go together.
            if (gain > largest_single_gain_ && error + single_rounding * gain > allowed) break;
            error += single_rounding * gain;
            largest_single_gain_ = gain;
        }
        return error;
    }

    template <class Visit>
    void for_each_term(const Visit& visit) const {
        for (const TermMatrices& term : terms_)
            term.gain <= largest_single_gain_ ? visit(term, As<SingleLanes>{}) : visit(term, As<Lanes>{});
    }

    template <class Entry>
    ContractionList choose(const TermMatrices& term) {
        const auto measure = [](Input& input) { return input.coefficients<Entry>().measures(); };
        return choose_contractions(plane_, term, work_.sweep.thresholds.skip, work_.sweep.group == TermGroup::both,
                                   measure, skipped_);
    }

    /// Floats are scaled to about 1: the inputs by the strongest, the matrices by their norms, and the sums by the
    /// strongest input times the largest gain.
    template <class Entry>
    TermSweep<Entry> sweep_for(const TermMatrices& term, const ContractionList& list) {
        const double weight =
            is_single<Entry> ? std::copysign(term.gain / largest_single_gain_, term.weight) : term.weight;
        return {plane_, term, weight, list.output_order, buffers_.in<Entry>(), sums_};
    }

    void hand_over(std::size_t target) {
        Sum sum = std::move(sums_[target]);
        sum.unit = round_.plan.strongest(work_.sweep.level, work_.sweep.group) * largest_single_gain_;
        sum.skipped = skipped_[target];
        sum.compressed = error_ * plane_.around[target];
        work_.take(target, sum);
    }

    void add_contractions(Graph::Task done) {
        Graph& graph = round_.graph;
        // No task starts before all are added. A thread then goes through the terms in turn, and so holds few blocks.
        Graph::Task gate = graph.reserve();
        std::vector<Graph::Task> writers(plane_.step(plane_.dimension, 0));
        for_each_term([&]<class Entry>(const TermMatrices& term, As<Entry> /*precision*/) {
            add_term<Entry>(term, gate, writers);
        });
        std::vector<Graph::Task> ends(sums_.size());
        for (std::size_t n = 0; n < ends.size(); ++n) {
            const std::array last{writers[plane_.step(2, plane_.target_slots[n])]};
            ends[n] = graph.add(
                "close sum", [self = shared_from_this(), n] { self->hand_over(n); }, last);
        }
        graph.start(done, ends);
        graph.start(gate, {});
    }

    /// Each task is a run of neighbouring contractions along one axis. `writers` has the last task for each step.
    template <class Entry>
    void add_term(const TermMatrices& term, Graph::Task gate, std::vector<Graph::Task>& writers) {
        ContractionList list = choose<Entry>(term);
        const auto sweep = std::make_shared<TermSweep<Entry>>(sweep_for<Entry>(term, list));
        std::ranges::stable_sort(list.contractions, {}, &Contraction::axis);
        const std::size_t longest =
            tuning::sweeps::entries_per_task * sizeof(Lanes) / (n_modes(3, plane_.order) * sizeof(Entry));
        for (auto next = list.contractions.begin(); next != list.contractions.end();) {
            std::vector<Contraction> run{*next++};
            const int axis = run.front().axis;
            while (next != list.contractions.end() && run.size() < longest && next->axis == axis &&
                   next->slot == run.back().slot + 1)
                run.push_back(*next++);
            std::vector<Graph::Task> awaited;
            for (const Contraction& one : run) {
                if (axis != 1)
                    awaited.push_back(axis == 0 ? gate : writers[plane_.step(2, one.slot)]);  // terms add in order
                for (int offset = -one.reach(); axis > 0 && offset < one.reach(); ++offset) {
                    if (one.reads(offset)) awaited.push_back(writers[plane_.step_read(axis, one.slot, offset)]);
                }
            }
            std::ranges::sort(awaited);
            awaited.erase(std::unique(awaited.begin(), awaited.end()), awaited.end());
            const auto written = writers.begin() + plane_.step(axis, run.front().slot);
            const std::size_t length = run.size();
            auto body = [self = shared_from_this(), sweep, all = std::move(run)] {
                for (const Contraction& one : all) sweep->carry_out(one);
            };
            std::fill_n(written, length,
                        round_.graph.add(std::array{"sweep x", "sweep y", "sweep z"}[axis], std::move(body), awaited));
        }
    }

    const Round& round_;
    TileWork work_;
    TilePlane plane_;
    ForEachPrecision<Buffers> buffers_;
    std::vector<Sum> sums_;
    std::vector<double> skipped_;
    std::span<const TermMatrices> terms_;
    double largest_single_gain_ = 0;
    double error_ = 0;  ///< The error of the rule and of single precision, for a unit input.
};

}  // namespace

// Whole tiles take a tenth less time, and keep the threads busy once each thread has a tile's row of families. A trace
// shows the graph for as many threads as a tile has families. A row must fill two tasks to be worth cutting.
bool tiles_need_cutting(const SpaceData& space, std::size_t n_families, const Context& context) {
    constexpr std::size_t side = tuning::sweeps::tile_side;
    const std::size_t n_threads =
        context.tracing() ? side * side : std::min<std::size_t>(context.n_threads(), side * side);
    return n_threads > 1 && n_families <= side * n_threads && space.policy().has_costly_boxes() &&
           side * n_modes(3, space.accuracy.order) >= 2 * tuning::sweeps::entries_per_task;
}

Graph::Task add_tile(const Round& round, TileWork work, std::span<const Graph::Task> awaited) {
    const char* name = std::array{"home terms", "narrow terms", "details"}[static_cast<int>(work.sweep.group)];
    work.inputs->announce(work.targets.front()[0], work.sweep.reach[0]);
    Graph::Task done = round.cuts_tiles ? round.graph.reserve() : nullptr;
    auto body = [&round, done, own = std::move(work)]() mutable {
        round.cuts_tiles ? std::make_shared<TileSweep>(round, std::move(own))->cut(done)
                         : TileSweep(round, std::move(own)).run();
    };
    Graph::Task task = round.graph.add(name, std::move(body), awaited);
    return round.cuts_tiles ? done : task;
}

}  // namespace greenleaf::internal::operators
