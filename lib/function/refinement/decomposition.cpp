#include "function/refinement/decomposition.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <tuple>
#include <utility>

#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/limits.hpp"
#include "function/refinement/noise.hpp"
#include "function/refinement/parents_nodes.hpp"
#include "invariant.hpp"
#include "tree/sizes.hpp"
#include "tree/tail.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

std::unique_ptr<Graph> new_graph(Context& context) {
    return std::make_unique<Graph>(context, "decomposition");
}

/// Moves the draft's wanted lanes into the family, whose other lanes may be in other tasks' hands.
void keep_boxes(Family& family, Draft& draft, std::size_t size) {
    if (family.block.empty()) {
        family.block = draft.block.size() == size ? std::move(draft.block) : Block::copy_of(draft.block.view(), size);
        return;
    }
    for (int lane = 0; lane < n_lanes; ++lane) {
        for (std::size_t m = 0; draft.wanted[lane] && m < draft.block.size(); ++m)
            family.block[m].lane[lane] = draft.block[m].lane[lane];
    }
}

}  // namespace

struct Decomposition::Pass {
    std::unique_ptr<Graph> graph;
    CostModel cost_model;
    double threshold;
    std::size_t most_families;
    int first_rung = 0;  ///< For the children of a box that is split.
    std::atomic<bool> out_of_memory = false;
    std::vector<Request> waiting{};  ///< For a batch.
};

template <class Get>
std::vector<double> Decomposition::of_leaves(const Get& get) const {
    std::vector<double> values(leaves_.size());
    std::ranges::transform(leaves_, values.begin(), get);
    return values;
}

Decomposition::Decomposition(const SpaceData& space, Ladder ladder, Context& context)
    : AdaptiveTree(space, "source", context), ladder_(std::move(ladder)) {
    Pass pass{new_graph(context), {}, HUGE_VAL, 0};
    grow(pass, *root_, ladder_.top(), {});
    run(pass);
}

std::vector<LeafCost> Decomposition::costs(const CostModel& cost_model) const {
    std::vector<LeafCost> all(leaves_.size());
    std::ranges::transform(leaves_, all.begin(), [&](const Leaf& leaf) {
        return LeafCost{cost_of(leaf, cost_model), {leaf.family, leaf.lane}};
    });
    return all;
}

void Decomposition::count_hidden_peaks() {
    for (const Leaf& leaf : leaves_)
        leaf.family->errors[leaf.lane] = std::max(leaf.family->errors[leaf.lane], leaf.error.height);
}

double Decomposition::measured_error() const {
    return CostModel().total(of_leaves([](const Leaf& leaf) { return leaf.error.measured; }));
}

double Decomposition::size() const {
    return total_size(of_leaves(&Leaf::size), space().accuracy.norm);
}

bool Decomposition::split_above(const CostModel& cost_model, double threshold) {
    Pass pass{new_graph(context()), cost_model, threshold, n_families_ + room_for_families(space(), context())};
    std::vector<Leaf> leaves = std::exchange(leaves_, {});
    std::ranges::sort(leaves, {}, [](const Leaf& leaf) { return std::pair(leaf.family->key, leaf.lane); });
    for (auto first = leaves.begin(); first != leaves.end();) {
        const auto end =
            std::find_if(first, leaves.end(), [&](const Leaf& leaf) { return leaf.family != first->family; });
        improve_leaves(pass, {first, end}, {});
        first = end;
    }
    run(pass);
    return !pass.out_of_memory;
}

double Decomposition::cost_left() const {
    const bool is_rough = std::ranges::any_of(leaves_, [](const Leaf& leaf) { return leaf.error.rough; });
    return ladder_.top() > 0 && !is_rough ? tuning::refinement::cost_left : 1;
}

void Decomposition::test_for_noise(const CostModel& cost_model) {
    n_families_when_tested_ = n_families_;
    const auto& [geometry, accuracy] = space();
    const CostModel own = cost_model_of(geometry, accuracy.order, accuracy.norm);
    const std::vector<std::size_t> tested = representatives_of(costs(cost_model), cost_model);
    std::atomic<std::size_t> n_noisy = 0;
    for_each_index(context(), "test for noise", tested.size(), [&](std::size_t n) {
        const Leaf& leaf = leaves_[tested[n]];
        if (holds_noise(space(), ladder_.at(ladder_.top()), leaf.family->key, leaf.lane, leaf.error.tail)) ++n_noisy;
    });
    has_noise_ = 2 * n_noisy > tested.size();
    if (!has_noise_) return;
    const double level = error(own);
    const double whole = size();
    if (level > tuning::share::leaves * allowed_error(space(), whole)) noise_ = level / whole;
}

/// Whether the function is a sum that cancels to far below the tolerance times its terms, so that refining is futile.
bool Decomposition::has_cancelled() const {
    if (static_cast<double>(n_families_) * family_bytes(space()) < tuning::bytes::tested ||
        std::ranges::none_of(leaves_, [](const Leaf& leaf) { return leaf.error.terms > 0; }))
        return false;
    const auto total = [&](double BoxError::*part) {
        return CostModel().total(of_leaves([&](const Leaf& leaf) { return leaf.error.*part; }));
    };
    const double of_terms = space().accuracy.tolerance * total(&BoxError::terms);
    const double error = total(&BoxError::tail);
    return error <= of_terms && total(&BoxError::sum) <= std::min(error, std::pow(tuning::negligible, 3) * of_terms);
}

/// Whether noise should end the refinement. Noise under the tolerance, or from rounded coordinates, may still affect an
/// operator's result. That effect falls only as the square root of the number of leaves, which may be unaffordable.
bool Decomposition::is_noise(const CostModel& cost_model, double error, double allowed) {
    if (noise_ == 0 && n_families_ >= std::max(tuning::refinement::smallest_tested_tree, 2 * n_families_when_tested_)) {
        test_for_noise(cost_model);
    }
    const double random = has_noise_ ? error : cost_model.total(of_leaves([&](const Leaf& leaf) {
        return leaf.error.jitter * cost_model.moment[leaf.family->key.level];
    }));
    const double bytes = static_cast<double>(n_families_) * family_bytes(space());
    const bool hopeless =
        random * tuning::margin > error && bytes * random * random > tuning::bytes::affordable * allowed * allowed;
    return stopped_by_noise_ = noise_ > 0 || hopeless || has_cancelled();
}

bool Decomposition::split_towards(std::span<const Key> families) {
    std::set<std::pair<const Family*, int>> chosen;
    for (const Key& key : families) {
        const Family& family = find_family(*root_, key);
        if (family.key.level >= space().accuracy.max_depth) return false;
        if (family.key.level < key.level) chosen.emplace(&family, lane_towards(key, family.key.level));
    }
    Pass pass{new_graph(context()), {}, HUGE_VAL, n_families_ + room_for_families(space(), context()), ladder_.top()};
    for (const Leaf& leaf : std::exchange(leaves_, {}))
        split(pass, leaf, chosen.contains({leaf.family, leaf.lane}), {});
    run(pass);
    return !pass.out_of_memory;
}

double Decomposition::error_at_a_point(const Leaf& leaf) const {
    return std::max(leaf.error.tail, leaf.error.moment) /
           std::sqrt(space().geometry.volume_fraction(leaf.family->key.level));
}

/// An exempt box acts outside its singular place only through the error in its mean. That error is spread over a box
/// as wide as the distance to the nearest point where the tolerance holds.
double Decomposition::cost_of(const Leaf& leaf, const CostModel& cost_model) const {
    const int level = leaf.family->key.level;
    if (cost_model.magnifies_noise && leaf.error.tail <= space().accuracy.order * leaf.error.jitter) return 0;
    if (leaf.remoteness == 0) return ladder_.cost_of(leaf.error, leaf.rung, level, cost_model);
    const Geometry& geometry = space().geometry;
    const int seen_from = level - leaf.remoteness;
    return leaf.error.moment * cost_model.moment[seen_from] *
           std::sqrt(geometry.volume_fraction(level) / geometry.volume_fraction(seen_from));
}

/// A box below the full order must meet a stricter threshold, which leaves more of the budget to the other boxes.
bool Decomposition::needs_more(const Pass& pass, const Leaf& leaf) const {
    return cost_of(leaf, pass.cost_model) > (leaf.rung < ladder_.top() ? tuning::aim : 1) * pass.threshold;
}

/// Keeps, samples anew or splits each of some leaves of one family. Boxes that multiply without a gain, as along a jump
/// or in noise, wait for the next pass, which first tests for those.
void Decomposition::improve_leaves(Pass& pass, std::span<const Leaf> leaves, const Lineage& lineage) {
    // At a cusp the error at a point halves with each level, and a box that gains less is stagnant.
    const auto is_stagnant = [&](const Leaf& leaf) {
        return lineage.parent && error_at_a_point(leaf) * 2 * tuning::aim > error_at_a_point(*lineage.parent);
    };
    Lineage further = lineage;
    further.n_stagnant *= std::max(1, static_cast<int>(std::ranges::count_if(leaves, is_stagnant)));
    std::vector<std::array<bool, n_lanes>> again(ladder_.top() + 1);
    for (const Leaf& leaf : leaves) {
        const bool needed = needs_more(pass, leaf);
        const bool can_split = leaf.family->key.level < space().accuracy.max_depth;
        std::optional<int> rung;
        if (needed && leaf.rung < ladder_.top()) {
            const double excess = cost_of(leaf, pass.cost_model) / pass.threshold;
            rung = can_split ? ladder_.next_rung(leaf.error, leaf.rung, excess) : ladder_.top();
        }
        const bool waits = (leaf.error.rough && lineage.parent) || further.n_stagnant >= n_lanes;
        if (rung) {
            again[*rung][leaf.lane] = true;
        } else {
            split(pass, leaf, needed && can_split && !waits, further);
        }
    }
    for (int rung = 1; rung <= ladder_.top(); ++rung) {
        if (std::ranges::any_of(again[rung], std::identity()))
            request_boxes(pass, *leaves.front().family, again[rung], rung, lineage);
    }
}

/// Splits `leaf` if that is `wanted` and memory allows, and otherwise keeps it.
void Decomposition::split(Pass& pass, const Leaf& leaf, bool wanted, const Lineage& lineage) {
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
    grow(pass, *child, pass.first_rung, {lineage.n_stagnant, leaf});
}

void Decomposition::grow(Pass& pass, Family& family, int rung, const Lineage& lineage) {
    std::array<bool, n_lanes> wanted{};
    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!space().geometry.has_lane(family.key.level, lane)) continue;
        const Key key = child_key(family.key, lane);
        wanted[lane] = key.level > deepest_level || !ladder_.at(ladder_.top()).requires_family(key);
        if (wanted[lane]) continue;
        ++n_families_;
        family.children[lane] = std::make_unique<Family>();
        family.children[lane]->key = key;
        grow(pass, *family.children[lane], rung, lineage);
    }
    if (std::ranges::any_of(wanted, std::identity())) return request_boxes(pass, family, wanted, rung, lineage);
    family.block = Block::zeros(n_modes(space().geometry.dimension(), space().accuracy.order));
}

void Decomposition::request_boxes(Pass& pass, Family& family, const std::array<bool, n_lanes>& lanes, int rung,
                                  const Lineage& lineage) {
    const Request request{&family, std::make_shared<Draft>(), rung, lineage};
    request.draft->key = family.key;
    request.draft->wanted = lanes;
    const int level = family.key.level;
    if (pass.threshold < HUGE_VAL)
        request.draft->negligible =
            tuning::minor * pass.threshold / std::max(pass.cost_model.tail[level], pass.cost_model.moment[level]);
    const std::size_t batch_size = ladder_.at(rung).batch_size();
    if (batch_size > 1 || (batch_size == 1 && ladder_.top() > 0)) {
        const std::scoped_lock lock(mutex_);
        pass.waiting.push_back(request);
        return;
    }
    // The pieces' tasks are added only when the family's turn comes, so that few drafts hold samples at once.
    pass.graph->add("decompose", [=, this, &pass] {
        batch_size == 1 ? gather_batch(pass, {&request, 1}) : gather(pass, request);
    });
}

/// Runs one graph after another, since the requests that one graph queues for batching are sampled in the next.
void Decomposition::run(Pass& pass) {
    do {
        add_batches(pass);
        pass.graph->run();
        pass.graph = new_graph(context());
    } while (!pass.waiting.empty());
}

/// Batches take the requests in the order of their keys, so that none depends on the threads. A remainder joins the
/// last.
void Decomposition::add_batches(Pass& pass) {
    std::vector<Request> wave = std::exchange(pass.waiting, {});
    std::ranges::sort(wave, {}, [](const Request& one) { return std::tuple(one.family->key, one.draft->wanted); });
    const int dimension = space().geometry.dimension();
    const Calculator& top = ladder_.at(ladder_.top());
    const auto n_samples = [&](const Request& one) {
        return std::ranges::count(one.draft->wanted, true) * cube_size(dimension, ladder_.at(one.rung).order());
    };
    const std::size_t full = top.batch_size() * cube_size(dimension, 2 * top.order());
    std::size_t n_left = std::transform_reduce(wave.begin(), wave.end(), std::size_t{0}, std::plus(), n_samples);
    for (auto first = wave.begin(); first != wave.end();) {
        auto end = first;
        for (std::size_t n = 0; end != wave.end() && (n < full || n_left < full); ++end) {
            n += n_samples(*end);
            n_left -= n_samples(*end);
        }
        std::vector<Request> batch(std::make_move_iterator(first), std::make_move_iterator(end));
        pass.graph->add("decompose", [this, &pass, batch = std::move(batch)] { gather_batch(pass, batch); });
        first = end;
    }
}

void Decomposition::gather_batch(Pass& pass, std::span<const Request> batch) {
    std::vector<Draft*> drafts;
    for (const Request& one : batch)
        reserve_samples(space().geometry, ladder_.at(one.rung), *drafts.emplace_back(one.draft.get()));
    ladder_.at(ladder_.top()).gather_together(drafts);
    for (const Request& one : batch) {
        const Calculator& calculator = ladder_.at(one.rung);
        for (int slab = 0; slab < calculator.n_slabs(); ++slab) calculator.merge(*one.draft, slab);
        finish_boxes(pass, one);
    }
}

void Decomposition::gather(Pass& pass, const Request& request) {
    const Calculator& calculator = ladder_.at(request.rung);
    const std::shared_ptr<Draft>& draft = request.draft;
    const std::size_t size = cube_size(space().geometry.dimension(), calculator.order());
    const int n_pieces = calculator.n_pieces();
    const bool apart = n_pieces > 0 && context().wants_small_tasks() && size >= 2 * tuning::sampling::points_per_task;
    const auto add = [&](const char* name, const auto& body, std::span<const Graph::Task> awaited) -> Graph::Task {
        if (apart) return pass.graph->add(name, body, awaited);
        body();
        return nullptr;
    };

    reserve_samples(space().geometry, calculator, *draft);
    std::vector<Graph::Task> pieces;
    for (int lane = 0; lane < n_lanes && n_pieces > 0; ++lane) {
        for (int piece = 0; piece < n_pieces && draft->wanted[lane]; ++piece) {
            const auto sample = [&calculator, draft, lane, piece] { calculator.gather(*draft, lane, piece); };
            pieces.push_back(add("sample", sample, {}));
        }
    }
    Graph::Task sampled = apart ? pass.graph->add(nullptr, {}, pieces) : nullptr;

    std::vector<Graph::Task> slabs{sampled};
    for (int slab = 0; slab < calculator.n_slabs(); ++slab) {
        const auto merge = [&calculator, draft, slab] { calculator.merge(*draft, slab); };
        slabs.push_back(add("transform planes", merge, {&sampled, 1}));
    }
    add(
        "transform", [this, &pass, request] { finish_boxes(pass, request); }, slabs);
}

void Decomposition::finish_boxes(Pass& pass, const Request& request) {
    const auto& [geometry, accuracy] = space();
    const Calculator& calculator = ladder_.at(request.rung);
    Family& family = *request.family;
    Draft& draft = *request.draft;
    const int level = family.key.level;
    calculator.finish(draft);
    calculator.check(draft);
    GREENLEAF_ASSERT(draft.block.size() == n_modes(geometry.dimension(), calculator.order()));
    const int order = std::min(accuracy.order, calculator.order());
    const std::span<const Lanes> kept = draft.block.view().first(n_modes(geometry.dimension(), order));
    const LaneValues sizes = lane_sizes(geometry, order, level, kept, accuracy.norm);
    const double unit = 1 / std::sqrt(geometry.volume_fraction(level));
    const Lineage& lineage = request.lineage;
    std::vector<Leaf> leaves;

    for (int lane = 0; lane < n_lanes; ++lane) {
        if (!draft.wanted[lane]) continue;
        const Leaf& leaf = leaves.emplace_back(
            Leaf{&family, lane, draft.errors[lane], sizes[lane], request.rung, remoteness(family.key, lane)});
        family.errors[lane] = unit * leaf.error.tail * concentration(leaf.error.decay, kept.size());
    }
    if (request.rung == 0 && ladder_.top() > 0 && miss_parents_feature(request, leaves))
        return request_boxes(pass, family, draft.wanted, ladder_.top(), lineage);

    keep_boxes(family, draft, n_modes(geometry.dimension(), accuracy.order));
    improve_leaves(pass, leaves, lineage);
}

/// Children that are far better than their parent have either resolved its feature, or have no node on it.
bool Decomposition::miss_parents_feature(const Request& request, std::span<const Leaf> children) const {
    if (!request.lineage.parent) return false;
    const Leaf& parent = *request.lineage.parent;
    double square = 0;
    for (const Leaf& child : children) {
        if (error_at_a_point(child) >= tuning::minor * error_at_a_point(parent)) return false;
        square += child.error.tail * child.error.tail;
    }
    if (parent.error.off_nodes) return true;
    const double miss = miss_at_parents_nodes(space().geometry, *request.draft, {parent.family, parent.lane},
                                              ladder_.at(parent.rung).order());
    return miss > tuning::safety * std::sqrt(square);
}

void Decomposition::debias(const CostModel& cost_model, double allowed) {
    const auto cost = [&](const Leaf& leaf) {
        return leaf.debiased ? 0 : leaf.error.moment * cost_model.moment[leaf.family->key.level];
    };
    std::vector<double> all = of_leaves(cost);
    std::ranges::sort(all);
    const auto first = std::ranges::find_if(all, [&](double part) { return (allowed -= part) < 0; });
    if (first == all.end()) return;

    std::vector<Leaf*> chosen;
    for (Leaf& leaf : leaves_) {
        if (leaf.error.decays_slowly() && cost(leaf) >= *first) chosen.push_back(&leaf);
    }
    const std::size_t n_pieces = std::max(1, ladder_.at(ladder_.top()).n_pieces());
    std::vector<double> parts(chosen.size() * n_pieces);
    for_each_index(context(), "debias", parts.size(), [&](std::size_t n) {
        const Leaf& leaf = *chosen[n / n_pieces];
        const Calculator& calculator = ladder_.at(leaf.rung);
        const auto piece = static_cast<int>(n % n_pieces);
        if (piece < std::max(1, calculator.n_pieces())) parts[n] = calculator.debias(*leaf.family, leaf.lane, piece);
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
