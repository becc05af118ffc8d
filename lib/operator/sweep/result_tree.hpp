#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "operator/sweep/detail_sweeps.hpp"
#include "tree/prune.hpp"

namespace greenleaf::internal::operators {

/// The modified non-standard form on one source. The result starts on the source's tree and grows in rounds, each one
/// graph that computes only the families that are new.
class ResultTree {
public:
    /// Runs the first round, on the families of `source` that `unseen` does not drop.
    ResultTree(const SpaceData& space, const Plan& plan, const Family& source, const Pruning& unseen, BlockPool& pool,
               Context& context);

    /// Runs one more round unless the leaves' tails cost at most `allowed` already, and returns whether it did. Throws
    /// `ToleranceError` if the limits forbid it; `size` is what its message measures the error against.
    bool improve(const CostModel& cost_model, double allowed, double size);

    /// What the leaves' tails cost.
    [[nodiscard]] double error(const CostModel& cost_model) const;

    /// Not yet redundant.
    [[nodiscard]] std::unique_ptr<Family> take_result() { return std::move(root_); }

private:
    struct Node {
        Family* family;
        Node* parent;
        Block at_home{};  ///< The terms at home on this level and above, which a leaf passes on if it is split.
        Block narrow{};
        LaneValues tails{};
        Corrections corrections{};
        Graph::Task home_done = nullptr;  ///< The last task so far that writes `at_home`.
        Graph::Task narrow_done = nullptr;
    };

    Node& add_node(Family& family, Node* parent);
    Node& split(Node& node, int lane);
    void copy_tree(Node& node, const Family& source, const Pruning& unseen);
    [[nodiscard]] std::vector<double> costs(const CostModel& cost_model) const;

    void run_round();
    static void add_sweeps(const Round& round, int level, const std::vector<Node*>& nodes);
    void inherit(Node& node) const;
    void finish(Node& node) const;

    const SpaceData& space_;
    const Plan& plan_;
    const Family& source_;
    BlockPool& pool_;
    Context& context_;
    std::unique_ptr<Family> root_ = std::make_unique<Family>();
    std::deque<Node> nodes_;  ///< Parents come first.
    std::size_t n_done_ = 0;
    std::size_t n_source_families_ = 0;
    std::vector<std::vector<Index>> near_details_;  ///< For each level, the junctions near a detail.
};

}  // namespace greenleaf::internal::operators
