#include "formula/bound_checker.hpp"

#include <bit>

#include "formula/estimate.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formula {
namespace {

/// This limit keeps the square of a reported height finite.
constexpr double max_unseen = 1e150;

Coverage coverage_of(const Box& box, const Grid& grid, unsigned axes) {
    Coverage coverage{.n_points = Interval::infinity};
    for (int axis = 0; axis < 3; ++axis) {
        // A box on a wall has no extent across it, so nothing can hide in that direction.
        if (((axes >> axis) & 1U) == 0 || box.lower[axis] == box.upper[axis]) continue;
        const auto [first, last] = std::ranges::minmax(grid[axis]);
        const auto n_points = static_cast<double>(grid[axis].size());
        // An extreme between two points is missed by about 1/n^2 of the range, even if the grid reaches the faces.
        const double margin = last > first
                                  ? std::max({(first - box.lower[axis]) / (last - first),
                                              (box.upper[axis] - last) / (last - first), 1 / (n_points * n_points)})
                                  : Interval::infinity;
        coverage.n_points = std::min(coverage.n_points, n_points);
        // A power that is least in the middle of the grid grows by this fraction over the margin, to first order.
        coverage.overshoot = std::max(coverage.overshoot, 2 * tuning::formulas::low_degree * margin);
    }
    return coverage;
}

Estimate leaf(const Node& node, const Box& box) {
    const int axis = std::countr_zero(node.axes);
    const Interval bound = node.axes == 0 ? bound_of(node, {}, {}, {}) : Interval{box.lower[axis], box.upper[axis]};
    return {.bound = bound, .size = std::min(bound.magnitude(), huge_height)};
}

void narrow(Estimate& estimate, Interval other) {
    const Interval both = intersection(estimate.bound, other);
    if (both.is_empty()) return;
    estimate.bound = both;
    estimate.size = std::min(estimate.size, both.magnitude());
}

/// Finds the nodes in which some coordinate occurs more than once, and whose interval bound is therefore too wide.
std::vector<bool> find_overestimated(const Program& program) {
    std::vector<bool> overestimated;
    for (const Node& node : program.nodes) {
        unsigned axes = 0;
        bool repeats = false;
        for (const NodeId operand : node.operands) {
            if (operand == no_node) continue;
            repeats = repeats || overestimated[operand] || (axes & program.nodes[operand].axes) != 0;
            axes |= program.nodes[operand].axes;
        }
        overestimated.push_back(repeats);
    }
    return overestimated;
}

/// The bound of a sum or a product. Any other node gets an infinite one.
Interval polynomial_bound(const Node& node, Interval first, Interval second) {
    if (node.operation == Operation::add) return first + second;
    if (node.operation == Operation::subtract) return first - second;
    if (node.operation == Operation::multiply) return first * second;
    return {};
}

int term_beside_constant(const Program& program, const Node& node) {
    if (node.operation != Operation::add && node.operation != Operation::subtract) return -1;
    if (program.nodes[node.operands[0]].axes == 0) return 1;
    return program.nodes[node.operands[1]].axes == 0 ? 0 : -1;
}

}  // namespace

BoundChecker::BoundChecker(const Program& program)
    : program_(&program), needs_range_(program.nodes.size()), tightenings_(program.nodes.size()) {
    const std::vector<bool> overestimated = find_overestimated(program);
    std::vector<std::optional<Quadratic>> polynomials;
    for (std::size_t id = 0; id < program.nodes.size(); ++id) {
        const Node& node = program.nodes[id];
        const auto polynomial = [&](int i) {
            return node.operands[i] == no_node ? std::nullopt : polynomials[node.operands[i]];
        };
        const auto quadratic = polynomials.emplace_back(Quadratic::of(node, polynomial(0), polynomial(1)));
        if (quadratic && overestimated[id]) {
            tightenings_[id].quadratic = static_cast<int>(quadratics_.size());
            quadratics_.push_back(*quadratic);
        }
        offset_terms_.push_back(quadratic && quadratic->degree() < 2 ? -1 : term_beside_constant(program, node));
        // The square of a linear function is always resolved.
        needs_range_[id] = needs_samples(node.operation) && !quadratic;
        const int sampled = sampled_operand(node.operation);
        if (sampled >= 0) needs_range_[node.operands[sampled]] = true;
        for (const NodeId operand : node.operands) {
            if (operand == no_node || !overestimated[operand] || (!needs_range_[id] && sampled < 0)) continue;
            needs_range_[operand] = tightenings_[operand].by_samples = true;
        }
    }
}

Roughness BoundChecker::check(const Box& box, const Grid& grid, std::span<const Interval> ranges) const {
    const std::vector<Node>& nodes = program_->nodes;
    const Coverage coverage = coverage_of(box, grid, nodes.back().axes);
    thread_local std::vector<Estimate> scratch;
    if (scratch.size() < nodes.size()) scratch.resize(nodes.size());
    const std::span<Estimate> estimates(scratch.data(), nodes.size());

    for (std::size_t id = 0; id < nodes.size(); ++id) {
        const Node& node = nodes[id];
        Estimate& result = estimates[id];
        if (node.operands[0] == no_node) {
            result = leaf(node, box);
            continue;
        }
        // Most nodes are sums and products of operands without features, which need only their bound.
        const Estimate& first = estimates[node.operands[0]];
        const Estimate& second = estimates[node.operands[node.operands[1] == no_node ? 0 : 1]];
        const Tightening& tightening = tightenings_[id];
        if (tightening.quadratic < 0 && !tightening.by_samples && offset_terms_[id] < 0 && first.is_featureless() &&
            second.is_featureless()) {
            if (const auto bound = polynomial_bound(node, first.bound, second.bound); bound.magnitude() < huge_height) {
                result = {.bound = bound, .size = bound.magnitude()};
                continue;
            }
        }
        RuleInput input{&node, {}, ranges[id], {}};
        for (int i = 0; i < 3; ++i) {
            const NodeId operand = node.operands[i] == no_node ? node.operands[0] : node.operands[i];
            input.operands[i] = &estimates[operand];
            input.operand_samples[i] = ranges[operand];
        }
        result = estimate(input, coverage);
        if (const int term = offset_terms_[id]; term >= 0) {
            record_offset(result, *input.operands[term], input.operands[1 - term]->bound.lower, coverage);
        }

        const Heights& heights = result.heights;
        if (tightening.quadratic >= 0) narrow(result, quadratics_[tightening.quadratic].bound(box));
        if (tightening.by_samples && result.bound.is_finite()) {
            narrow(result, coverage.around(ranges[id], heights.unseen + heights.singular + heights.unresolved));
        }
        if (tightening.by_samples && result.bound.changes_sign()) result.nears_zero = !ranges[id].contains(0);
        if (heights.any()) result.heights.limit(result.spread());
    }
    const Estimate& whole = estimates.back();
    const double unseen = std::min(whole.heights.unseen + whole.heights.singular, max_unseen);
    const int dimension = grid[2].size() > 1 ? 3 : (grid[1].size() > 1 ? 2 : 1);
    const bool has_kink = whole.piecewise && !whole.discontinuous;
    const double kink = has_kink && ErrorPolicy{dimension}.jumps_are_points() ? whole.heights.unresolved : 0;
    return {unseen, whole.rough, std::max(whole.heights.sharp, kink), whole.bound.is_finite()};
}

}  // namespace greenleaf::internal::formula
