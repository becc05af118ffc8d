#pragma once

#include <cmath>
#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "function/error/ledger.hpp"
#include "function/refinement/adaptive_tree.hpp"
#include "operator/sweep/corrections.hpp"
#include "tree/prune.hpp"

namespace greenleaf::internal::operators {

/// Applies an operator in the modified non-standard form. The result starts on the source's tree and grows in rounds.
/// Each round is one graph that computes only the new families; later rounds are too short to gain by overlapping.
class ResultTree final : public AdaptiveTree {
public:
    /// Runs the first round, on the families of `source` that are not `passed_over`. `rounding` is the error that
    /// rounding is expected to make.
    ResultTree(const SpaceData& space, const Plan& plan, const Family& source, const Pruning& passed_over,
               double rounding, Pools& pools, Context& context);

    [[nodiscard]] std::vector<LeafCost> costs(const CostModel& cost_model) const override;
    [[nodiscard]] std::size_t n_families() const override { return nodes_.size(); }

    /// A family has its own block, and one with the home terms for its children.
    [[nodiscard]] int n_blocks_per_family() const override { return 2; }

    bool split_towards(std::span<const Key> families) override;

    /// Books what the leaves miss and what the sweeps left out.
    void book(const CostModel& cost_model, Ledger& ledger) const;

    /// The tree is not yet redundant.
    [[nodiscard]] std::unique_ptr<Family> take_result() { return std::move(root_); }

private:
    /// The errors that are booked for one group of terms on one family.
    struct Omissions {
        double skipped = 0;
        double compressed = 0;
    };

    struct Node {
        Family* family;  ///< Its block first takes the narrow terms, then the corrections, and then `home`.
        Node* parent;
        Block home{};  ///< The sum of the terms at home on this level and on coarser ones, which its children inherit.
        Graph::Task home_done = nullptr;  ///< The last task so far that writes `home`.
        double home_error = 0;            ///< The root mean square of what `home` lacks.
        Omissions of_home{};
        Omissions of_narrow{};
        Corrected corrected{family};
        LaneValues tails{};
    };

    bool split_above(const CostModel& cost_model, double threshold) override;
    bool is_noise(const CostModel& cost_model, double error, double allowed) override;

    [[nodiscard]] double cost_left() const override;

    bool split_where(const std::function<bool(const Node&, int lane)>& is_chosen);
    Node& split(Node& node, int lane);
    void copy_tree(Node& node, const Family& source, const Pruning& passed_over);

    void run_round();
    [[nodiscard]] std::vector<MissingBoxes> find_neighbours(const FreshFamilies& fresh);
    void add_sweeps(const Round& round, int level, const std::vector<Node*>& nodes) const;
    [[nodiscard]] double mean_error(const Omissions& omissions, int level) const;
    void pass_down(Node& node) const;
    void finish(Node& node) const;

    const Plan& plan_;
    const Family& source_;
    Spectra spectra_;
    Pools& pools_;
    double rounding_;
    double last_error_ = HUGE_VAL;
    std::size_t n_families_at_gain_ = 0;  ///< The tree's size when the error last fell.
    int n_idle_passes_ = 0;               ///< The passes since then.
    bool ended_in_noise_ = false;
    std::unique_ptr<Family> root_ = std::make_unique<Family>();
    std::deque<Node> nodes_;  ///< Parents come first.
    std::size_t n_done_ = 0;
    std::vector<std::vector<const Family*>> details_;  ///< For each level, the source's families that are applied.
    std::vector<std::vector<Index>> near_details_;     ///< For each level, the junctions that their details reach.
};

}  // namespace greenleaf::internal::operators
