#include "function/cells/images.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <mutex>
#include <numbers>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/pencils.hpp"
#include "function/evaluate.hpp"
#include "tree/tail.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A window's flank is integrated on panels of this many widths, by a Gauss rule with this many extra nodes.
constexpr double widths_per_panel = 3;
constexpr int nodes_for_flank = 8;

/// A box of an image that overlaps a box of the result.
struct Overlap {
    int target;  ///< The lane of the result's box.
    BoxRef original;
    Box box;        ///< The original box after the shift.
    bool is_plain;  ///< The window is 1 there.
    double factor;
};

/// The details of the original that are too fine to show in the coefficients of one box of the result.
struct FineDetails {
    double squares = 0;  ///< In the units of the original's coefficients.
    double height = 0;
};

class ImageCalculator final : public Calculator {
public:
    ImageCalculator(const SpaceData& space, const Images& images)
        : space_(space),
          images_(images),
          from_(images.field.space->geometry),
          dimension_(from_.dimension()),
          order_(space.accuracy.order),
          plain_rule_(basis_of(order_).rule()),
          flank_rule_(gauss_legendre<double>(order_ + nodes_for_flank)),
          slack_(4 * std::numeric_limits<double>::epsilon() *
                 (length_of(from_.box().lower) + length_of(from_.box().upper) + from_.length())),
          has_original_(std::ranges::count(images.shifts, Vector{}) > 0) {}

    [[nodiscard]] int order() const override { return order_; }

    /// The result is at least as fine as the unshifted copy. Sizes differ by powers of two, so here and below a factor
    /// of 1.5 tells a smaller box from an equal one despite rounding.
    [[nodiscard]] bool requires_family(const Key& family) const override {
        if (!has_original_) return false;
        const Box parent = space_.geometry.box(parent_key(family), lane_towards(family, family.level - 1));
        if (!from_.contains(centre_of(parent))) return false;
        const Field& unshifted = images_.factor.real() != 0 ? images_.field : *images_.imaginary;
        const int level = leaf_at(unshifted, centre_of(parent)).family->key.level;
        return 1.5 * volume_on(from_, level) < volume_on(space_.geometry, family.level - 1);
    }

    void finish(Draft& draft) const override {
        std::vector<Overlap> overlaps;
        std::array<FineDetails, n_lanes> fine{};
        std::array<bool, n_lanes> is_exact{};
        LaneValues inherited{};
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            const Box box = space_.geometry.box(draft.key, lane);
            const std::size_t first = overlaps.size();
            for (const Vector& shift : images_.shifts) {
                const std::size_t own = overlaps.size();
                const Complex factor = images_.factor * std::polar(1.0, scalar_product(images_.bloch, shift));
                if (factor.real() != 0)
                    collect({lane, box, shift, factor.real(), overlaps, fine[lane]}, *images_.field.root,
                            moved(from_.box(), shift));
                if (factor.imag() != 0)
                    collect({lane, box, shift, -factor.imag(), overlaps, fine[lane]}, *images_.imaginary->root,
                            moved(from_.box(), shift));
                double error = 0;
                for (const Overlap& overlap : std::span(overlaps).subspan(own))
                    error = std::max(error, overlap.original.family->errors[overlap.original.lane]);
                inherited[lane] += error;
            }
            is_exact[lane] = std::ranges::all_of(std::span(overlaps).subspan(first),
                                                 [&](const Overlap& overlap) { return is_resolved(overlap, box); });
        }
        project(overlaps, draft);
        const LaneValues squares = squared_norms(draft.block.view());
        const std::array<Tail, n_lanes> tails =
            tails_of(draft.block.view(), dimension_, order_, tuning::tail::least_ratio_of_source);
        for (int lane = 0; lane < n_lanes; ++lane) {
            const bool is_noise =
                tails[lane].worst <= std::sqrt(order_) * rounding_noise(std::sqrt(squares[lane]), order_);
            BoxError& error = draft.errors[lane];
            if (!is_exact[lane] && !is_noise) error = {.tail = tails[lane].error, .decay = tails[lane].decay};
            error.tail = std::max(error.tail, tail_for(fine[lane], draft.key.level));
            error.height = inherited[lane];
        }
    }

private:
    /// The search for one image's overlaps with one box.
    struct Search {
        int lane;
        const Box& box;
        const Vector& shift;
        double factor;
        std::vector<Overlap>& found;
        FineDetails& fine;
    };

    static double volume_on(const Geometry& geometry, int level) {
        return geometry.volume() * geometry.volume_fraction(level);
    }

    [[nodiscard]] bool encloses(const Box& outer, const Box& inner) const {
        for (int axis = 0; axis < dimension_; ++axis) {
            if (inner.lower[axis] < outer.lower[axis] - slack_ || inner.upper[axis] > outer.upper[axis] + slack_)
                return false;
        }
        return true;
    }

    [[nodiscard]] double window_at(int axis, double x) const {
        const SoftWindow& window = images_.window;
        const double unit = std::numbers::sqrt2 * window.blur[axis];
        return (std::erfc((window.box.lower[axis] - x) / unit) - std::erfc((window.box.upper[axis] - x) / unit)) / 2;
    }

    [[nodiscard]] bool is_plain(int axis, double from, double to) const {
        const SoftWindow& window = images_.window;
        const double margin = window.reach * window.blur[axis];
        return margin == 0 || (from >= window.box.lower[axis] + margin && to <= window.box.upper[axis] - margin);
    }

    struct Weight {
        double most = 1;  ///< A bound on the window where two boxes overlap; 0 if they do not.
        bool is_plain = true;
        bool is_smooth = true;  ///< The window is nearly constant across the first box.
    };

    [[nodiscard]] Weight weight_of(const Box& first, const Box& second) const {
        const SoftWindow& window = images_.window;
        Weight weight;
        for (int axis = 0; axis < dimension_; ++axis) {
            const double from = std::max(first.lower[axis], second.lower[axis]);
            const double to = std::min(first.upper[axis], second.upper[axis]);
            if (to - from <= slack_) return {0};
            if (is_plain(axis, from, to)) continue;
            const double beyond =
                std::max({0.0, window.box.lower[axis] - to, from - window.box.upper[axis]}) / window.blur[axis];
            if (beyond >= window.reach) return {0};
            weight = {weight.most * (beyond > 0 ? std::exp(-beyond * beyond / 2) / 2 : 1), false,
                      weight.is_smooth && first.upper[axis] - first.lower[axis] <= window.blur[axis]};
        }
        return weight;
    }

    void count_detail(const Family& family, double weight, FineDetails& fine) const {
        const double detail = weight * family.detail;
        fine.squares += detail * detail;
        fine.height = std::max(fine.height, detail / std::sqrt(from_.volume_fraction(family.key.level - 1)));
    }

    /// Finds the overlaps below `family`, whose shifted extent is `whole`. The search stops at a box inside the target,
    /// since finer details are orthogonal to the polynomials there.
    void collect(const Search& search, const Family& family, const Box& whole) const {
        if (weight_of(whole, search.box).most == 0) return;
        const int level = family.key.level;
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!from_.has_lane(level, lane)) continue;
            const Box box = moved(from_.box(family.key, lane), search.shift);
            const Weight weight = weight_of(box, search.box);
            if (weight.most == 0) continue;
            const Family* children = family.children[lane].get();
            if (children != nullptr && !(weight.is_smooth && encloses(search.box, box))) {
                const bool is_smaller = 1.5 * from_.widest(level) * from_.length() < length_of_longest_side(search.box);
                if (is_smaller) count_detail(*children, weight.most, search.fine);
                collect(search, *children, box);
                continue;
            }
            if (children != nullptr) {
                for (const Family* finer : families_of(*children)) count_detail(*finer, weight.most, search.fine);
            }
            if (weight.most * family.norms[lane] > images_.negligible * std::sqrt(from_.volume_fraction(level)))
                search.found.push_back({search.lane, {&family, lane}, box, weight.is_plain, search.factor});
        }
    }

    /// Whether refining `target` would gain nothing for this overlap. A box that is smaller than the leaves it cuts
    /// misses only the jumps between them, which belong to the original's own error.
    [[nodiscard]] bool is_resolved(const Overlap& overlap, const Box& target) const {
        if (overlap.is_plain && encloses(overlap.box, target)) return true;
        return 1.5 * length_of_longest_side(target) < length_of_longest_side(overlap.box) &&
               (overlap.is_plain || weight_of(target, overlap.box).is_smooth);
    }

    static double length_of_longest_side(const Box& box) { return std::ranges::max(moved(box.upper, -1, box.lower)); }

    [[nodiscard]] double tail_for(const FineDetails& fine, int level) const {
        const double tail = std::sqrt(fine.squares * from_.volume() / space_.geometry.volume());
        if (space_.accuracy.norm != Norm::max) return tail;
        return std::max(tail, fine.height * std::sqrt(space_.geometry.volume_fraction(level)));
    }

    /// Entry (i, j) is the mean over the target of its scaling function i, the window, and the original's j.
    [[nodiscard]] Matrix transfer(int axis, const Box& target, const Box& original) const {
        const double from = std::max(target.lower[axis], original.lower[axis]);
        const double to = std::min(target.upper[axis], original.upper[axis]);
        const double target_side = target.upper[axis] - target.lower[axis];
        const double original_side = original.upper[axis] - original.lower[axis];
        const bool plain = is_plain(axis, from, to);
        if (plain && std::max(target_side, original_side) - (to - from) <= 2 * slack_) return Matrix::identity(order_);
        const Rule<double>& rule = plain ? plain_rule_ : flank_rule_;
        const int n_panels =
            plain ? 1 : 1 + static_cast<int>((to - from) / (widths_per_panel * images_.window.blur[axis]));
        const double panel = (to - from) / n_panels;
        Matrix matrix(order_);
        std::array<double, max_order> rows{};
        std::array<double, max_order> columns{};
        for (int n = 0; n < n_panels; ++n) {
            for (std::size_t q = 0; q < rule.nodes.size(); ++q) {
                const double offset = (n + rule.nodes[q]) * panel;
                legendre((from - target.lower[axis] + offset) / target_side, std::span(rows).first(order_));
                legendre((from - original.lower[axis] + offset) / original_side, std::span(columns).first(order_));
                const double weight =
                    rule.weights[q] * panel / target_side * (plain ? 1 : window_at(axis, from + offset));
                for (int i = 0; i < order_; ++i) {
                    const double factor = weight * rows[i];
                    double* row = &matrix(i, 0);
                    for (int j = 0; j < order_; ++j) row[j] += factor * columns[j];
                }
            }
        }
        return matrix;
    }

    [[nodiscard]] const Matrix& known_transfer(int axis, const Box& target, const Box& original) const {
        std::unique_lock lock(mutex_);
        const Lazy<Matrix>& matrix = transfers_[{1.0 * axis, target.lower[axis], target.upper[axis],
                                                 original.lower[axis], original.upper[axis]}];
        lock.unlock();
        return matrix.get([&] { return transfer(axis, target, original); });
    }

    static void add_lane(Block& to, int target, double factor, const Block& from, int lane) {
        const std::span<Lanes> sums = to.view().first(std::min(to.size(), from.size()));
        const Lanes* terms = from.data();
        for (std::size_t m = 0; m < sums.size(); ++m) sums[m].lane[target] += factor * terms[m].lane[lane];
    }

    /// Sums the overlaps into the draft's block. Identical boxes are copied, and the rest are projected eight at a
    /// time.
    void project(std::vector<Overlap>& overlaps, Draft& draft) const {
        draft.block = Block::zeros(n_modes(dimension_, order_));
        std::array<Box, n_lanes> targets{};
        for (int lane = 0; lane < n_lanes; ++lane) targets[lane] = space_.geometry.box(draft.key, lane);
        const auto unit_of = [&](const BoxRef& original) {
            return std::sqrt(space_.geometry.volume_fraction(draft.key.level) /
                             from_.volume_fraction(original.family->key.level));
        };
        std::erase_if(overlaps, [&](const Overlap& overlap) {
            const auto& [target, original, box, plain, factor] = overlap;
            if (!plain || !encloses(box, targets[target]) || !encloses(targets[target], box)) return false;
            add_lane(draft.block, target, factor * unit_of(original), original.family->block, original.lane);
            return true;
        });
        if (overlaps.empty()) return;

        const PencilPlan& plan = pencil_plan(MapKind::modes_to_modes, dimension_, order_);
        std::array<LaneMatrix, 3> matrices{LaneMatrix(order_), LaneMatrix(order_), LaneMatrix(order_)};
        for (std::size_t first = 0; first < overlaps.size(); first += n_lanes) {
            const int count = static_cast<int>(std::min<std::size_t>(n_lanes, overlaps.size() - first));
            Block batch = Block::zeros(draft.block.size());
            for (int lane = 0; lane < count; ++lane) {
                const auto& [target, original, box, plain, factor] = overlaps[first + lane];
                add_lane(batch, lane, factor * unit_of(original), original.family->block, original.lane);
                for (int axis = 0; axis < dimension_; ++axis) {
                    const Matrix& matrix = known_transfer(axis, targets[target], box);
                    for (int j = 0; j < order_; ++j) {
                        for (int i = 0; i < order_; ++i) matrices[axis](i, j).lane[lane] = matrix(i, j);
                    }
                }
            }
            for (int axis = 0; axis < dimension_; ++axis) {
                Block swept(plan.size_before(axis + 1));
                contraction_kernels().lane_sweep(
                    {plan.along(axis), batch.data(), matrices[axis].data(), order_, Shape::full, swept.data()});
                batch = std::move(swept);
            }
            for (int lane = 0; lane < count; ++lane)
                add_lane(draft.block, overlaps[first + lane].target, 1, batch, lane);
        }
    }

    const SpaceData& space_;
    const Images& images_;
    const Geometry& from_;
    int dimension_;
    int order_;
    const Rule<double>& plain_rule_;
    Rule<double> flank_rule_;
    double slack_;  ///< Faces that are closer than this are one.
    bool has_original_;
    mutable std::mutex mutex_;  ///< Guards the map, not its values.
    mutable std::map<std::array<double, 5>, Lazy<Matrix>> transfers_;
};

}  // namespace

std::unique_ptr<Calculator> image_calculator(const SpaceData& space, const Images& images) {
    return std::make_unique<ImageCalculator>(space, images);
}

}  // namespace greenleaf::internal::function
