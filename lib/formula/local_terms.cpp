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

/// Copies the nodes that `root` needs into a program of their own. `operands_of` lists those that a node needs, and
/// `copy` appends the node once they have their new ids.
template <class Operands, class Copy>
Program extracted(NodeId root, const Operands& operands_of, const Copy& copy) {
    std::map<NodeId, NodeId> new_ids;
    for (std::vector<NodeId> waiting{root}; !waiting.empty();) {
        const NodeId id = waiting.back();
        waiting.pop_back();
        if (id != no_node && new_ids.emplace(id, no_node).second) operands_of(id, waiting);
    }
    Program program;
    for (auto& [id, new_id] : new_ids) new_id = copy(id, new_ids, program);
    return program;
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

NodeId append_renumbered(Node node, const std::map<NodeId, NodeId>& new_ids, Program& program) {
    for (NodeId& operand : node.operands) operand = operand == no_node ? no_node : new_ids.at(operand);
    return append(node, program);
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

Program part_of(const Program& program, NodeId id) {
    const auto operands_of = [&](NodeId own, std::vector<NodeId>& list) {
        list.insert(list.end(), program.nodes[own].operands.begin(), program.nodes[own].operands.end());
    };
    return extracted(id, operands_of, [&](NodeId own, const auto& new_ids, Program& to) {
        return append_renumbered(program.nodes[own], new_ids, to);
    });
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

LocalTerms::LocalTerms(const Program& program, const Box& region)
    : program_(&program), region_(region), ends_chain_(program.nodes.size()) {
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
            const Program own = part_of(program, term.id);
            term.support = support_above(own, adds ? 0 : 1, 0, region);
            term.core = adds && !is_magnified[last] ? core_within(own, term.support) : term.support;
        }
        terms_.insert(terms_.end(), terms.begin(), terms.end());
        ends_chain_[last] = true;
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
    std::map<NodeId, std::vector<const Term*>> kept;
    for (const std::size_t n : numbers) kept[terms_[n].chain].push_back(&terms_[n]);
    const std::vector<Node>& nodes = program_->nodes;
    const auto operands_of = [&](NodeId id, std::vector<NodeId>& list) {
        if (!ends_chain_[id])
            return void(list.insert(list.end(), nodes[id].operands.begin(), nodes[id].operands.end()));
        for (const Term* term : kept[id]) list.push_back(term->id);
    };
    const auto copy = [&](NodeId id, const std::map<NodeId, NodeId>& new_ids, Program& to) {
        if (!ends_chain_[id]) return append_renumbered(nodes[id], new_ids, to);
        NodeId whole = append({.number = is_sum(nodes[id].operation) ? 0.0 : 1.0}, to);
        for (const Term* term : kept[id]) whole = append({term->operation, {whole, new_ids.at(term->id), no_node}}, to);
        return whole;
    };
    return extracted(static_cast<NodeId>(nodes.size() - 1), operands_of, copy);
}

}  // namespace greenleaf::internal::formula
