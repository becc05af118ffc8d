#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "function/refinement/adaptive_tree.hpp"
#include "function/refinement/ladder.hpp"
#include "tasks/graph.hpp"

namespace greenleaf::internal::function {

/// The paper's adaptive decomposition: a tree of the coefficients that a calculator computes, refined where their
/// estimated errors cost most. A new box that is still over the threshold is refined in the same pass, unless it is
/// rough or its error stagnates.
class Decomposition final : public AdaptiveTree {
public:
    /// Computes the root box and the families that the calculator requires.
    Decomposition(const SpaceData& space, Ladder ladder, Context& context);
    Decomposition(const SpaceData& space, const Calculator& calculator, Context& context)
        : Decomposition(space, Ladder(calculator), context) {}

    [[nodiscard]] std::vector<LeafCost> costs(const CostModel& cost_model) const override;
    [[nodiscard]] std::size_t n_families() const override { return n_families_; }

    bool split_towards(std::span<const Key> families) override;

    /// The function's size in the space's norm, per unit of volume.
    [[nodiscard]] double size() const;

    /// The part of the function's L2 error that was measured.
    [[nodiscard]] double measured_error() const;

    /// The function's own error relative to its size, once that has proved to be noise in its values; otherwise 0.
    [[nodiscard]] double noise() const { return noise_; }

    /// Where a ledger books its error: as rounding if that is what stopped it.
    [[nodiscard]] ErrorPart error_part() const { return stopped_by_noise_ ? error_part::rounding : error_part::source; }

    /// Raises each leaf's error at a point to the height of any peak that its nodes miss. An operator's source does
    /// not need this, since the operator smooths such peaks.
    void count_hidden_peaks();

    /// Makes the errors of leaves' means independent, unless they cost under `allowed` even if they all add up.
    void debias(const CostModel& cost_model, double allowed);

    /// Only its leaves hold coefficients, until `make_redundant` has run.
    [[nodiscard]] const std::shared_ptr<Family>& root() const { return root_; }

private:
    struct Leaf {
        Family* family;
        int lane;
        BoxError error;
        double size;
        int rung;
        int remoteness;
        bool debiased = false;
    };
    struct Pass;

    /// How a box descends from a leaf of the pass before.
    struct Lineage {
        int n_stagnant = 1;  ///< The product, over the levels since that leaf, of the numbers of stagnant siblings.
        std::optional<Leaf> parent{};
    };

    /// A request to sample some boxes of a family on one rung of the ladder.
    struct Request {
        Family* family;
        std::shared_ptr<Draft> draft;
        int rung;
        Lineage lineage;
    };

    bool split_above(const CostModel& cost_model, double threshold) override;
    bool is_noise(const CostModel& cost_model, double error, double allowed) override;
    [[nodiscard]] double cost_left() const override;
    void test_for_noise(const CostModel& cost_model);
    [[nodiscard]] bool has_cancelled() const;
    template <class Get>
    [[nodiscard]] std::vector<double> of_leaves(const Get& get) const;

    [[nodiscard]] double error_at_a_point(const Leaf& leaf) const;
    [[nodiscard]] double cost_of(const Leaf& leaf, const CostModel& cost_model) const;
    [[nodiscard]] bool needs_more(const Pass& pass, const Leaf& leaf) const;
    void improve_leaves(Pass& pass, std::span<const Leaf> leaves, const Lineage& lineage);
    void split(Pass& pass, const Leaf& leaf, bool wanted, const Lineage& lineage);
    void grow(Pass& pass, Family& family, int rung, const Lineage& lineage);
    void request_boxes(Pass& pass, Family& family, const std::array<bool, n_lanes>& lanes, int rung,
                       const Lineage& lineage);
    void gather(Pass& pass, const Request& request);
    void run(Pass& pass);
    void add_batches(Pass& pass);
    void gather_batch(Pass& pass, std::span<const Request> batch);
    void finish_boxes(Pass& pass, const Request& request);
    [[nodiscard]] bool miss_parents_feature(const Request& request, std::span<const Leaf> children) const;

    Ladder ladder_;
    std::shared_ptr<Family> root_ = std::make_shared<Family>();
    std::atomic<std::size_t> n_families_ = 1;
    std::size_t n_families_when_tested_ = 0;  ///< The size of the tree at the last test for noise.
    double noise_ = 0;
    bool has_noise_ = false;  ///< Its error is mostly noise, which may be under the tolerance.
    bool stopped_by_noise_ = false;
    std::mutex mutex_;          ///< Guards `leaves_` and a pass's waiting families.
    std::vector<Leaf> leaves_;  ///< In no fixed order.
};

}  // namespace greenleaf::internal::function
