#include "formula/local_terms.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <utility>

#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::formula {
namespace {

/// A shorter chain costs less to evaluate whole than to cut for each box.
constexpr std::size_t shortest_chain = 8;

/// A support's face is found to a millionth of the region.
constexpr int n_bisections = 20;

bool is_sum(Operation operation) {
    return operation == Operation::add || operation == Operation::subtract;
}

/// Appends `node`, whose operands are in `program`. It becomes a constant if they all are.
NodeId append(Node node, Program& program) {
    std::array<double, 3> numbers{};
    if (node.operands[0] != no_node) node.axes = 0;
    for (int i = 0; i < 3 && node.operands[i] != no_node; ++i) {
        node.axes |= program.nodes[node.operands[i]].axes;
        numbers[i] = program.nodes[node.operands[i]].number;
    }
    program.nodes.push_back(node.axes != 0 ? node : Node{.number = value_of(node, numbers[0], numbers[1], numbers[2])});
    return static_cast<NodeId>(program.nodes.size() - 1);
}

/// For the last node of a chain, the terms that it keeps and how each joins those before it.
using Chains = std::map<NodeId, std::vector<std::pair<NodeId, Operation>>>;

/// Copies the nodes that `root` needs into a program of their own, with only the listed terms in each of `chains`.
Program extracted(const std::vector<Node>& nodes, NodeId root, const Chains& chains = {}) {
    std::map<NodeId, NodeId> new_ids;
    for (std::vector<NodeId> waiting{root}; !waiting.empty();) {
        const NodeId id = waiting.back();
        waiting.pop_back();
        if (id == no_node || !new_ids.emplace(id, no_node).second) continue;
        if (chains.contains(id)) {
            for (const auto& [term, operation] : chains.at(id)) waiting.push_back(term);
        } else {
            waiting.insert(waiting.end(), nodes[id].operands.begin(), nodes[id].operands.end());
        }
    }
    Program program;
    for (auto& [id, new_id] : new_ids) {
        Node node = nodes[id];
        if (chains.contains(id)) {
            new_id = append({.number = is_sum(node.operation) ? 0.0 : 1.0}, program);
            for (const auto& [term, operation] : chains.at(id))
                new_id = append({operation, {new_id, new_ids.at(term), no_node}}, program);
        } else {
            for (NodeId& operand : node.operands) operand = operand == no_node ? no_node : new_ids.at(operand);
            new_id = append(node, program);
        }
    }
    return program;
}

Interval bound_on(const Program& program, const Box& box) {
    std::vector<Interval> bounds;
    bounds.reserve(program.nodes.size());
    for (const Node& node : program.nodes) {
        const auto operand = [&](int i) { return node.operands[i] == no_node ? Interval{} : bounds[node.operands[i]]; };
        const int axis = std::countr_zero(node.axes);
        bounds.push_back(node.operation == Operation::coordinate ? Interval{box.lower[axis], box.upper[axis]}
                                                                 : bound_of(node, operand(0), operand(1), operand(2)));
    }
    return bounds.back();
}

/// Moves each face of `region` in for as long as the term stays within `allowed` of `constant` on the part that it
/// cuts.
Box support_above(const Program& term, double constant, double allowed, const Box& region) {
    const auto is_flat = [&](const Box& box) {
        return (bound_on(term, box) - Interval{constant, constant}).magnitude() <= allowed;
    };
    if (is_flat(region)) return {{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
    Box support = region;
    for (int axis = 0; axis < 3; ++axis) {
        for (const auto& [own, other] : {std::pair(&Box::lower, &Box::upper), {&Box::upper, &Box::lower}}) {
            Box cut = region;
            double& face = (support.*own)[axis];
            double beyond = (region.*other)[axis];
            (cut.*other)[axis] = face;
            if (face == beyond || !is_flat(cut)) continue;
            for (int n = 0; n < n_bisections; ++n) {
                const double middle = (cut.*other)[axis] = (face + beyond) / 2;
                (is_flat(cut) ? face : beyond) = middle;
            }
        }
    }
    return support;
}

/// The part of the term's `support` outside which it is far below the rounding error of its largest value.
Box core_within(const Program& term, const Box& support) {
    if (support.lower[0] > support.upper[0]) return support;
    // A bound can be far too high, and so can one value at a pole, so the size is the least of some near the middle.
    double size = HUGE_VAL;
    for (const double offset : {-0.013, 0.0, 0.007}) {
        const double value = value_at(term, moved(centre_of(support), offset, moved(support.upper, -1, support.lower)));
        if (std::abs(value) > 0) size = std::min(size, std::abs(value));
    }
    return size < HUGE_VAL ? support_above(term, 0, size / tuning::formulas::max_contrast, support) : support;
}

/// Whether each node enters the result other than as a term with a constant factor. A logarithm, a quotient or a
/// varying factor can make its far tails all that there is.
std::vector<bool> magnified_nodes(const std::vector<Node>& nodes) {
    std::vector<bool> is_magnified(nodes.size());
    for (NodeId user = static_cast<NodeId>(nodes.size()) - 1; user >= 0; --user) {
        const auto& [first, second, third] = nodes[user].operands;
        const Operation operation = nodes[user].operation;
        const bool is_linear =
            is_sum(operation) || (operation == Operation::divide && nodes[second].axes == 0) ||
            (operation == Operation::multiply && (nodes[first].axes == 0 || nodes[second].axes == 0));
        for (const NodeId id : {first, second, third}) {
            if (id != no_node && (is_magnified[user] || !is_linear)) is_magnified[id] = true;
        }
    }
    return is_magnified;
}

}  // namespace

Box core_of(const Program& program, const Box& region) {
    return core_within(program, support_above(program, 0, 0, region));
}

LocalTerms::LocalTerms(const Program& program, const Box& region) : program_(&program), region_(region) {
    // A link is a sum or a product whose one user continues it.
    const std::vector<Node>& nodes = program.nodes;
    std::vector<int> n_users(nodes.size());
    std::vector<bool> is_link(nodes.size());
    for (const Node& node : nodes) {
        for (const NodeId id : node.operands) {
            if (id == no_node) continue;
            const Operation own = nodes[id].operation;
            is_link[id] = ++n_users[id] == 1 &&
                          (is_sum(own) ? is_sum(node.operation) : own == Operation::multiply && node.operation == own);
        }
    }
    const std::vector<bool> is_magnified = magnified_nodes(nodes);
    for (NodeId last = 0; last < std::ssize(nodes); ++last) {
        const bool adds = is_sum(nodes[last].operation);
        if (is_link[last] || !(adds || nodes[last].operation == Operation::multiply)) continue;
        std::vector<Term> terms;
        for (std::vector<std::pair<NodeId, bool>> waiting{{last, false}}; !waiting.empty();) {
            const auto [id, is_negated] = waiting.back();
            waiting.pop_back();
            if (id != last && !is_link[id]) {
                terms.push_back({last, id,
                                 !adds        ? Operation::multiply
                                 : is_negated ? Operation::subtract
                                              : Operation::add});
                continue;
            }
            waiting.emplace_back(nodes[id].operands[1], is_negated != (nodes[id].operation == Operation::subtract));
            waiting.emplace_back(nodes[id].operands[0], is_negated);
        }
        if (terms.size() < shortest_chain) continue;
        for (Term& term : terms) {
            const Program own = extracted(nodes, term.id);
            term.support = support_above(own, adds ? 0 : 1, 0, region);
            term.core = adds && !is_magnified[last] ? core_within(own, term.support) : term.support;
        }
        terms_.insert(terms_.end(), terms.begin(), terms.end());
    }
}

std::optional<std::vector<std::size_t>> LocalTerms::reaching(const Box& box, Tails tails) const {
    if (terms_.empty() || !encloses(region_, box)) return std::nullopt;
    std::vector<std::size_t> numbers;
    for (std::size_t n = 0; n < terms_.size(); ++n) {
        if (meet(tails == Tails::cut ? terms_[n].core : terms_[n].support, box)) numbers.push_back(n);
    }
    if (2 * numbers.size() > terms_.size()) return std::nullopt;
    return numbers;
}

Program LocalTerms::with_only(const std::vector<std::size_t>& numbers) const {
    Chains chains;
    for (const Term& term : terms_) chains.try_emplace(term.chain);
    for (const std::size_t n : numbers) chains[terms_[n].chain].emplace_back(terms_[n].id, terms_[n].operation);
    return extracted(program_->nodes, static_cast<NodeId>(program_->nodes.size() - 1), chains);
}

}  // namespace greenleaf::internal::formula
