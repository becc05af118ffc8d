#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "nsform/detail_sweeps.hpp"
#include "tree/prune.hpp"

namespace greenleaf::detail {

/// The modified non-standard form on one source. The result starts on the source's tree and grows in rounds, each one
/// graph that computes only the families that are new.
class Application {
public:
    /// Runs the first round, on the families of `source` that `unseen` does not drop.
    Application(const SpaceData& space, const Plan& plan, const Family& source, const Pruning& unseen, BlockPool& pool,
                Context& context);

    /// Runs one more round unless the leaves' tails cost at most `allowed` already, and returns whether it did. Throws
    /// `ToleranceError` if the limits forbid it; `size` is what its message measures the error against.
    bool improve(const Gauge& gauge, double allowed, double size);

    /// What the leaves' tails cost.
    [[nodiscard]] double error(const Gauge& gauge) const;

    /// Not yet redundant.
    [[nodiscard]] std::unique_ptr<Family> take_result() { return std::move(root_); }

private:
    struct Node {
        Family* family;
        Node* parent;
        Block outer{};  ///< The terms at home on this level and above, which a leaf passes on if it is split.
        Block narrow{};
        LaneValues tails{};
        Gifts gifts{};
        Graph::Task outer_done = nullptr;  ///< The last task so far that writes `outer`.
        Graph::Task narrow_done = nullptr;
    };

    Node& add_node(Family& family, Node* parent);
    Node& split(Node& node, int lane);
    void copy_tree(Node& node, const Family& source, const Pruning& unseen);
    [[nodiscard]] std::vector<double> costs(const Gauge& gauge) const;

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
    std::vector<std::vector<Index>> near_details_;  ///< For each level, the cells near a detail.
};

}  // namespace greenleaf::detail
