#include "function/refinement/decomposition.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>
#include <utility>

#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/limits.hpp"
#include "function/refinement/noise.hpp"
#include "invariant.hpp"
#include "tree/sizes.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A lane with fewer samples than this is not worth a task.
constexpr std::size_t smallest_lane_task = 1000;

double cost_of(const BoxError& error, const CostModel& cost_model, int level) {
    return std::max(error.peakedness * error.tail * cost_model.tail[level], error.moment * cost_model.moment[level]);
}

}  // namespace

struct Decomposition::Waiting {
    Family* family;
    std::shared_ptr<Draft> draft;
    Descent descent;
};

struct Decomposition::Pass {
    Graph graph;
    CostModel cost_model;
    double threshold;
    std::size_t most_families;
    std::atomic<bool> out_of_memory = false;
    std::vector<Waiting> waiting{};  ///< For a batch.
};

Decomposition::Decomposition(const SpaceData& space, const Calculator& calculator, Context& context)
    : AdaptiveTree(space, "source", context), calculator_(calculator) {
    Pass pass{{context, "decomposition"}, {}, HUGE_VAL, 0};
    grow(pass, *root_, {});
    add_batches(pass);
    pass.graph.run();
}

std::vector<LeafCost> Decomposition::costs(const CostModel& cost_model) const {
    std::vector<LeafCost> all(leaves_.size());
    std::ranges::transform(leaves_, all.begin(), [&](const Leaf& leaf) {
        return LeafCost{
            cost_of(leaf.error, cost_model, leaf.family->key.level), {leaf.family, leaf.lane}, leaf.error.rough};
    });
    return all;
}

void Decomposition::count_hidden_peaks() {
    for (const Leaf& leaf : leaves_)
        leaf.family->errors[leaf.lane] = std::max(leaf.family->errors[leaf.lane], leaf.error.height);
}

double Decomposition::measured_error() const {
    std::vector<double> errors(leaves_.size());
    std::ranges::transform(leaves_, errors.begin(), [](const Leaf& leaf) { return leaf.error.measured; });
    return total_size(std::move(errors), Norm::l2);
}

double Decomposition::size() const {
    std::vector<double> sizes(leaves_.size());
    std::ranges::transform(leaves_, sizes.begin(), &Leaf::size);
    return total_size(std::move(sizes), space().accuracy.norm);
}

bool Decomposition::split_above(const CostModel& cost_model, double threshold) {
    Pass pass{{context(), "decomposition"}, cost_model, threshold, n_families_ + room_for_families(space(), context())};
    for (const Leaf& leaf : std::exchange(leaves_, {})) split(pass, leaf, needs_split(pass, leaf, {}), {});
    add_batches(pass);
    pass.graph.run();
    return !pass.out_of_memory;
}

double Decomposition::jitter(const CostModel& cost_model) const {
    std::vector<double> costs(leaves_.size());
    std::ranges::transform(leaves_, costs.begin(), [&](const Leaf& leaf) {
        return leaf.error.jitter * cost_model.moment[leaf.family->key.level];
    });
    return cost_model.total(std::move(costs));
}

void Decomposition::test_for_noise(const CostModel& cost_model) {
    n_families_when_tested_ = n_families_;
    const auto& [geometry, accuracy] = space();
    const CostModel own = cost_model_of(geometry, accuracy.order, accuracy.norm);
    const auto is_noisy = [&](std::size_t n) {
        return holds_noise(space(), calculator_, leaves_[n].family->key, leaves_[n].lane, leaves_[n].error.tail);
    };
    const std::vector<std::size_t> witnesses = witnesses_among(costs(cost_model), cost_model);
    has_noise_ = 2 * std::ranges::count_if(witnesses, is_noisy) > std::ssize(witnesses);
    if (!has_noise_) return;
    const double level = error(own);
    const double whole = size();
    if (level > tuning::share::projection * allowed_error(space(), whole)) noise_ = level / whole;
}

/// Noise under the tolerance, and jitter, may still matter to an operator. More leaves average them out for it, but
/// only as the root of their number.
bool Decomposition::is_noise(const CostModel& cost_model, double error, double allowed) {
    if (noise_ == 0 && n_families_ >= std::max(tuning::noise::smallest_tree, 2 * n_families_when_tested_)) {
        test_for_noise(cost_model);
    }
    const double random = has_noise_ ? error : jitter(cost_model);
    const double bytes = static_cast<double>(n_families_) * family_bytes(space());
    const bool hopeless = random > tuning::noise::most_of_the_error * error &&
                          bytes * random * random > tuning::noise::most_bytes_to_average * allowed * allowed;
    return stopped_by_noise_ = noise_ > 0 || hopeless;
}

bool Decomposition::split_towards(std::span<const Key> families) {
    std::set<std::pair<const Family*, int>> chosen;
    for (const Key& key : families) {
        const Family& family = find_family(*root_, key);
        if (family.key.level >= space().accuracy.max_depth) return false;
        if (family.key.level < key.level) chosen.emplace(&family, lane_towards(key, family.key.level));
    }
    Pass pass{{context(), "decomposition"}, {}, HUGE_VAL, n_families_ + room_for_families(space(), context())};
    for (const Leaf& leaf : std::exchange(leaves_, {}))
        split(pass, leaf, chosen.contains({leaf.family, leaf.lane}), {});
    add_batches(pass);
    pass.graph.run();
    return !pass.out_of_memory;
}

double Decomposition::error_at_a_point(const BoxError& error, int level) const {
    return std::max(error.tail, error.moment) / std::sqrt(space().geometry.volume_fraction(level));
}

/// Boxes that multiply without a gain, as along a jump or in noise, wait for the next pass, which takes stock first.
bool Decomposition::needs_split(const Pass& pass, const Leaf& leaf, const Descent& descent) const {
    namespace refinement = tuning::refinement;
    const int level = leaf.family->key.level;
    const bool waits = (leaf.error.rough && descent.generation >= refinement::most_rough_generations) ||
                       descent.n_stagnant >= refinement::most_stagnant_boxes;
    return cost_of(leaf.error, pass.cost_model, level) > pass.threshold && level < space().accuracy.max_depth && !waits;
}

/// Splits `leaf` if that is `wanted` and memory allows, and otherwise keeps it.
void Decomposition::split(Pass& pass, const Leaf& leaf, bool wanted, const Descent& descent) {
    if (wanted && ++n_families_ > pass.most_families) {
        pass.out_of_memory = true;
        wanted = false;
    }
    if (!wanted) {
        const std::scoped_lock lock(mutex_);
        leaves_.push_back(leaf);
        return;
    }
    auto& child = leaf.family->children[leaf.lane];
    GREENLEAF_ASSERT(child == nullptr);
    child = std::make_unique<Family>();
    child->key = child_key(leaf.family->key, leaf.lane);
    grow(pass, *child,
         {descent.generation + 1, descent.n_stagnant, error_at_a_point(leaf.error, leaf.family->key.level)});
}

void Decomposition::grow(Pass& pass, Family& family, const Descent& descent) {
    const auto draft = std::make_shared<Draft>();
    draft->key = family.key;
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!space().geometry.has_lane(family.key.level, lane)) continue;
        const Key key = child_key(family.key, lane);
        draft->wanted[lane] = key.level > deepest_level || !calculator_.requires_family(key);
        if (draft->wanted[lane]) continue;
        ++n_families_;
        family.children[lane] = std::make_unique<Family>();
        family.children[lane]->key = key;
        grow(pass, *family.children[lane], descent);
    }

    if (std::ranges::none_of(draft->wanted, std::identity())) {
        family.block = Block::zeros(n_modes(space().geometry.dimension(), space().accuracy.order));
        return;
    }
    if (calculator_.batch_size() == 1) {
        pass.graph.add("decompose", [this, &pass, alone = Waiting{&family, draft, descent}] {
            gather_batch(pass, {&alone, 1});
        });
        return;
    }
    if (calculator_.batch_size() > 1) {
        const std::scoped_lock lock(mutex_);
        pass.waiting.push_back({&family, draft, descent});
        return;
    }
    // The pieces' tasks are added only when the family's turn comes, so that few drafts hold samples at once.
    pass.graph.add("decompose", [=, this, &pass, &family] { gather(pass, family, draft, descent); });
}

/// Small families go in waves, in the order of their keys, so that no batch depends on the threads.
void Decomposition::add_batches(Pass& pass) {
    if (pass.waiting.empty()) return;
    std::vector<Waiting> wave = std::exchange(pass.waiting, {});
    std::ranges::sort(wave, {}, [](const Waiting& one) { return one.family->key; });
    const std::size_t size = calculator_.batch_size();
    std::vector<Graph::Task> tasks;
    for (auto first = wave.begin(); first != wave.end();) {
        const auto end = first + std::min<std::ptrdiff_t>(size, wave.end() - first);
        std::vector<Waiting> batch(std::make_move_iterator(first), std::make_move_iterator(end));
        tasks.push_back(
            pass.graph.add("decompose", [this, &pass, batch = std::move(batch)] { gather_batch(pass, batch); }));
        first = end;
    }
    pass.graph.add(
        "next wave", [this, &pass] { add_batches(pass); }, tasks);
}

void Decomposition::gather_batch(Pass& pass, std::span<const Waiting> batch) {
    std::vector<Draft*> drafts;
    for (const Waiting& one : batch)
        reserve_samples(space().geometry, calculator_, *drafts.emplace_back(one.draft.get()));
    calculator_.gather_together(drafts);
    for (const auto& [family, draft, descent] : batch) {
        for (int slab = 0; slab < calculator_.n_slabs(); ++slab) calculator_.merge(*draft, slab);
        settle(pass, *family, *draft, descent);
    }
}

void Decomposition::gather(Pass& pass, Family& family, const std::shared_ptr<Draft>& draft, const Descent& descent) {
    const std::size_t size = cube_size(space().geometry.dimension(), calculator_.order());
    const int n_pieces = calculator_.n_pieces();
    const bool apart = n_pieces > 0 && context().wants_small_tasks() && size >= smallest_lane_task;
    const auto run = [&](const char* name, const auto& body, std::span<const Graph::Task> awaited) -> Graph::Task {
        if (apart) return pass.graph.add(name, body, awaited);
        body();
        return nullptr;
    };

    reserve_samples(space().geometry, calculator_, *draft);
    std::vector<Graph::Task> pieces;
    for (int lane = 0; lane < n_lanes && n_pieces > 0; ++lane) {
        if (!draft->wanted[lane]) continue;

        for (int piece = 0; piece < n_pieces; ++piece) {
            const auto sample = [this, draft, lane, piece] { calculator_.gather(*draft, lane, piece); };
            pieces.push_back(run("sample", sample, {}));
        }
    }
    Graph::Task sampled = apart ? pass.graph.add(nullptr, {}, pieces) : nullptr;

    std::vector<Graph::Task> slabs{sampled};

    for (int slab = 0; slab < calculator_.n_slabs(); ++slab) {
        const auto merge = [this, draft, slab] { calculator_.merge(*draft, slab); };
        slabs.push_back(run("transform planes", merge, {&sampled, 1}));
    }
    const auto finish = [this, &pass, &family, draft, descent] { settle(pass, family, *draft, descent); };
    run("transform", finish, slabs);
}

void Decomposition::settle(Pass& pass, Family& family, Draft& draft, Descent descent) {
    const auto& [geometry, accuracy] = space();
    calculator_.finish(draft);
    GREENLEAF_ASSERT(draft.block.size() == n_modes(geometry.dimension(), calculator_.order()));
    const std::span<const Lanes> kept = draft.block.view().first(n_modes(geometry.dimension(), accuracy.order));
    const LaneValues sizes = lane_sizes(geometry, accuracy.order, family.key.level, kept, accuracy.norm);
    const double unit = 1 / std::sqrt(geometry.volume_fraction(family.key.level));
    int n_stagnant = 0;
    for (int lane = 0; lane < n_lanes; ++lane) {
        const double error = draft.wanted[lane] ? error_at_a_point(draft.errors[lane], family.key.level) : 0;
        n_stagnant += error > tuning::refinement::stagnant * descent.parent_error ? 1 : 0;
    }
    descent.n_stagnant *= std::max(1, n_stagnant);
    for (const bool checked : {false, true}) {
        if (checked && std::ranges::any_of(draft.wanted, std::identity())) calculator_.check(draft);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            const Leaf leaf{&family, lane, draft.errors[lane], sizes[lane]};
            family.errors[lane] = unit * leaf.error.tail * concentration(leaf.error.decay, kept.size());
            const bool needed = needs_split(pass, leaf, descent);
            if (needed || checked) split(pass, leaf, needed, descent);
            draft.wanted[lane] = !needed;
        }
    }
    family.block = kept.size() == draft.block.size() ? std::move(draft.block) : Block::copy_of(kept, kept.size());
}

void Decomposition::debias(const CostModel& cost_model, double allowed) {
    const auto cost = [&](const Leaf& leaf) {
        return leaf.debiased ? 0 : leaf.error.moment * cost_model.moment[leaf.family->key.level];
    };
    std::vector<double> all(leaves_.size());
    std::ranges::transform(leaves_, all.begin(), cost);
    std::ranges::sort(all);
    const auto first = std::ranges::find_if(all, [&](double part) { return (allowed -= part) < 0; });
    if (first == all.end()) return;

    std::vector<Leaf*> chosen;
    for (Leaf& leaf : leaves_) {
        // Where coefficients fall quickly the Gauss rule is far better than a random one.
        const bool slow = leaf.error.rough || leaf.error.moment > tuning::sampling::slow_moment * leaf.error.tail;
        if (slow && cost(leaf) >= *first) chosen.push_back(&leaf);
    }
    const std::size_t n_pieces = std::max(1, calculator_.n_pieces());
    std::vector<double> parts(chosen.size() * n_pieces);
    for_each_index(context(), "debias", parts.size(), [&](std::size_t n) {
        const Leaf& leaf = *chosen[n / n_pieces];
        parts[n] = calculator_.debias(*leaf.family, leaf.lane, static_cast<int>(n % n_pieces));
    });
    for (std::size_t i = 0; i < chosen.size(); ++i) {
        double change = 0;
        for (std::size_t piece = 0; piece < n_pieces; ++piece) change += parts[i * n_pieces + piece];
        chosen[i]->family->block[0].lane[chosen[i]->lane] += change;
        chosen[i]->debiased = true;
        // The random rule has an error of its own, of which the change is a fair sample.
        chosen[i]->error.moment = std::max(chosen[i]->error.moment, std::abs(change));
    }
}

}  // namespace greenleaf::internal::function
