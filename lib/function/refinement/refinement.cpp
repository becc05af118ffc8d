#include "function/refinement/refinement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>
#include <utility>

#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/limits.hpp"
#include "tree/sizes.hpp"

namespace greenleaf::internal::function {
namespace {

/// A pass gains at most this much, since the function's size, and so the allowed error, may not be known yet.
constexpr double most_gain_per_pass = 1e4;

/// A pass aims this far under the allowed error, which saves many passes that would each split a few boxes.
constexpr double aim = 0.85;

/// Along a jump each level has several times as many boxes as the last, so passes there go a level at a time.
constexpr int most_rough_generations = 1;

/// A lane with fewer samples than this is not worth a task.
constexpr std::size_t smallest_lane_task = 1000;

/// Growth is extrapolated only from trees of this size, and only a need this far past the limit is refused early.
constexpr double smallest_extrapolated_bytes = 1e8;
constexpr double hopeless_excess = 30;

/// A jump's estimated error in the mean is over this part of its tail.
constexpr double slow_moment = 0.1;

double cost_of(const BoxError& error, const CostModel& cost_model, int level) {
    return std::max(error.tail * cost_model.tail[level], error.moment * cost_model.moment[level]);
}

}  // namespace

struct Refinement::Pass {
    Graph graph;
    CostModel cost_model;
    double threshold;
    std::atomic<bool> out_of_memory = false;
};

Refinement::Refinement(const SpaceData& space, const Calculator& calculator, Context& context)
    : space_(space), calculator_(calculator), context_(context) {
    Pass pass{{context_, "decomposition"}, {}, HUGE_VAL};
    grow(pass, *root_, 0);
    pass.graph.run();
}

std::vector<double> Refinement::costs(const CostModel& cost_model) const {
    std::vector<double> all(leaves_.size());
    std::ranges::transform(leaves_, all.begin(),
                           [&](const Leaf& leaf) { return cost_of(leaf.error, cost_model, leaf.family->key.level); });
    return all;
}

double Refinement::size() const {
    std::vector<double> sizes(leaves_.size());
    std::ranges::transform(leaves_, sizes.begin(), &Leaf::size);
    return total_size(std::move(sizes), space_.accuracy.norm);
}

bool Refinement::improve(const CostModel& cost_model, double allowed, double size) {
    const std::vector<double> all = costs(cost_model);
    const double before = cost_model.total(all);
    if (before <= allowed) return false;
    require_hope(cost_model, allowed, size);

    std::vector<double> stuck;
    std::vector<double> free;
    for (std::size_t i = 0; i < all.size(); ++i) {
        (leaves_[i].family->key.level < space_.accuracy.max_depth ? free : stuck).push_back(all[i]);
    }
    const double floor = cost_model.total(stuck);
    const double largest = free.empty() ? 0 : std::ranges::max(free);
    if (floor >= allowed * aim && floor >= cost_model.total(free))
        give_up(cost_model, before, size, "the depth limit is reached");
    const double room =
        allowed > 0 ? std::pow(std::max(0.0, 1 - cost_model.raised(floor / allowed)), 1.0 / cost_model.power) : 0;
    const double threshold = std::max(cost_model.ceiling(free, aim * room * allowed), largest / most_gain_per_pass);

    Pass pass{{context_, "decomposition"}, cost_model, std::min(threshold, aim * largest)};
    for (const Leaf& leaf : std::exchange(leaves_, {})) split(pass, leaf, needs_split(pass, leaf, 0), 0);
    pass.graph.run();
    if (pass.out_of_memory)
        give_up(cost_model, std::min(before, error(cost_model)), size, "the memory limit is reached");
    return true;
}

bool Refinement::split_above(std::span<const Key> families) {
    std::set<std::pair<const Family*, int>> chosen;
    for (const Key& key : families) {
        const Family& family = find_family(*root_, key);
        if (family.key.level >= space_.accuracy.max_depth) return false;
        if (family.key.level < key.level) chosen.emplace(&family, lane_towards(key, family.key.level));
    }
    Pass pass{{context_, "decomposition"}, {}, HUGE_VAL};
    for (const Leaf& leaf : std::exchange(leaves_, {})) split(pass, leaf, chosen.contains({leaf.family, leaf.lane}), 0);
    pass.graph.run();
    return !pass.out_of_memory;
}

bool Refinement::needs_split(const Pass& pass, const Leaf& leaf, int generation) const {
    const int level = leaf.family->key.level;
    return cost_of(leaf.error, pass.cost_model, level) > pass.threshold && level < space_.accuracy.max_depth &&
           (!leaf.error.rough || generation < most_rough_generations);
}

/// Splits `leaf` if that is `wanted` and memory allows, and otherwise keeps it.
void Refinement::split(Pass& pass, const Leaf& leaf, bool wanted, int generation) {
    if (wanted && ++n_families_ > most_families(space_)) {
        pass.out_of_memory = true;
        wanted = false;
    }
    if (!wanted) {
        const std::scoped_lock lock(mutex_);
        leaves_.push_back(leaf);
        return;
    }
    auto& child = leaf.family->children[leaf.lane];
    child = std::make_unique<Family>();
    child->key = child_key(leaf.family->key, leaf.lane);
    grow(pass, *child, generation + 1);
}

void Refinement::grow(Pass& pass, Family& family, int generation) {
    const auto draft = std::make_shared<Draft>();
    draft->key = family.key;
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!space_.geometry.has_lane(family.key.level, lane)) continue;
        const Key key = child_key(family.key, lane);
        draft->wanted[lane] = key.level > deepest_level || !calculator_.requires_family(key);
        if (draft->wanted[lane]) continue;
        ++n_families_;
        family.children[lane] = std::make_unique<Family>();
        family.children[lane]->key = key;
        grow(pass, *family.children[lane], generation);
    }

    if (std::ranges::none_of(draft->wanted, std::identity())) {
        family.block = Block::zeros(n_modes(space_.geometry.dimension(), space_.accuracy.order));
        return;
    }
    // The pieces' tasks are added only when the family's turn comes, so that few drafts hold samples at once.
    pass.graph.add("decompose", [=, this, &pass, &family] { gather(pass, family, draft, generation); });
}

void Refinement::gather(Pass& pass, Family& family, const std::shared_ptr<Draft>& draft, int generation) {
    const std::size_t size = cube_size(space_.geometry.dimension(), space_.accuracy.order);
    const int n_pieces = calculator_.n_pieces();
    const bool apart = n_pieces > 0 && context_.wants_small_tasks() && size >= smallest_lane_task;
    const auto run = [&](const char* name, const auto& body, std::span<const Graph::Task> awaited) -> Graph::Task {
        if (apart) return pass.graph.add(name, body, awaited);
        body();
        return nullptr;
    };

    std::vector<Graph::Task> pieces;
    for (int lane = 0; lane < n_lanes && n_pieces > 0; ++lane) {
        if (!draft->wanted[lane]) continue;
        draft->cubes[lane].resize(size);
        for (int piece = 0; piece < n_pieces; ++piece) {
            const auto sample = [this, draft, lane, piece] { calculator_.gather(*draft, lane, piece); };
            pieces.push_back(run("sample", sample, {}));
        }
    }
    Graph::Task sampled = apart ? pass.graph.add(nullptr, {}, pieces) : nullptr;

    std::vector<Graph::Task> slabs{sampled};
    if (calculator_.n_slabs() > 0) draft->planes = Block(size);
    for (int slab = 0; slab < calculator_.n_slabs(); ++slab) {
        const auto merge = [this, draft, slab] { calculator_.merge(*draft, slab); };
        slabs.push_back(run("transform planes", merge, {&sampled, 1}));
    }
    const auto finish = [this, &pass, &family, draft, generation] { settle(pass, family, *draft, generation); };
    run("transform", finish, slabs);
}

void Refinement::settle(Pass& pass, Family& family, Draft& draft, int generation) {
    calculator_.finish(draft);
    const LaneValues sizes =
        lane_sizes(space_.geometry, space_.accuracy.order, family.key.level, draft.block.view(), space_.accuracy.norm);
    for (const bool checked : {false, true}) {
        if (checked && std::ranges::any_of(draft.wanted, std::identity())) calculator_.check(draft);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            const Leaf leaf{&family, lane, draft.errors[lane], sizes[lane]};
            const bool needed = needs_split(pass, leaf, generation);
            if (needed || checked) split(pass, leaf, needed, generation);
            draft.wanted[lane] = !needed;
        }
    }
    family.block = std::move(draft.block);
}

/// Along a jump the error falls as a power of the tree's size, so a hopeless case shows before its memory is taken.
void Refinement::require_hope(const CostModel& cost_model, double allowed, double size) {
    std::vector<double> rough;
    for (const Leaf& leaf : leaves_) {
        if (leaf.error.rough) rough.push_back(cost_of(leaf.error, cost_model, leaf.family->key.level));
    }
    const Stage now{static_cast<double>(n_families_) * family_bytes(space_), cost_model.total(rough)};
    const auto earlier = std::ranges::find_if(history_.rbegin(), history_.rend(),
                                              [&](const Stage& stage) { return 8 * stage.bytes <= now.bytes; });
    if (now.bytes >= smallest_extrapolated_bytes && earlier != history_.rend() && allowed > 0 && now.error > allowed &&
        now.error < earlier->error) {
        const double rate = std::log(now.bytes / earlier->bytes) / std::log(earlier->error / now.error);
        const double needed_gb = 1e-9 * now.bytes * std::pow(now.error / allowed, rate);
        if (needed_gb > hopeless_excess * space_.accuracy.max_memory_gb) {
            give_up(cost_model, error(cost_model), size,
                    fmt::format("a jump or a singularity would take about {:.0e} GB of memory", needed_gb));
        }
    }
    history_.push_back(now);
}

Box Refinement::worst_box(const CostModel& cost_model) const {
    const Leaf& worst = std::ranges::max(leaves_, {}, [&](const Leaf& leaf) {
        return std::tuple(cost_of(leaf.error, cost_model, leaf.family->key.level), leaf.family->key, leaf.lane);
    });
    return space_.geometry.box(worst.family->key, worst.lane);
}

void Refinement::give_up(const CostModel& cost_model, double error, double size, const std::string& reason) const {
    throw_unresolved(space_, "source", worst_box(cost_model), error / size, reason);
}

void Refinement::debias(const CostModel& cost_model, double allowed) {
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
        const bool slow = leaf.error.rough || leaf.error.moment > slow_moment * leaf.error.tail;
        if (slow && cost(leaf) >= *first) chosen.push_back(&leaf);
    }
    const std::size_t n_pieces = calculator_.n_pieces();
    std::vector<double> parts(chosen.size() * n_pieces);
    for_each_index(context_, "debias", parts.size(), [&](std::size_t n) {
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
