// The calculator for functions that are known by their values.

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "basis/separable.hpp"
#include "function/evaluate.hpp"
#include "function/orders.hpp"
#include "function/refinement/box_errors.hpp"
#include "function/refinement/box_sampler.hpp"
#include "function/refinement/calculator.hpp"
#include "function/refinement/peak_search.hpp"
#include "function/refinement/spot_checks.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

using tuning::sampling::points_per_batch;
using tuning::sampling::points_per_task;

/// A box is cut along x. A source that bounds itself is quick and judges its samples together, so it gets one piece.
int planes_per_piece(int dimension, int order, const SampledSource& source) {
    if (source.is_bounded() || source.takes_batches()) return order;
    return static_cast<int>(std::max<std::size_t>(1, points_per_task / cube_size(dimension - 1, order)));
}

/// The hints are the user's own, or else those of a search. A source that bounds itself needs none.
std::vector<Hint> hints_for(const SpaceData& space, const BoxSampler& sampler, Context& context) {
    const std::span<const Hint> given = sampler.source().hints();
    if (sampler.source().is_bounded() || !given.empty()) return {given.begin(), given.end()};
    return find_peaks(space, sampler, context);
}

class SamplingCalculator final : public Calculator {
public:
    SamplingCalculator(SpaceData space, const SampledSource& source, const Field* field, int order, Context& context,
                       const std::vector<Hint>* known_hints = nullptr)
        : space_(std::move(space)),
          geometry_(space_.geometry),
          order_(std::max(order, field != nullptr ? field->space->accuracy.order : 0)),
          sampled_(with_order(space_, order_)),
          field_(field),
          sampler_(geometry_, field != nullptr ? source : source.without_tails(), context),
          context_(context),
          planes_per_piece_(planes_per_piece(dimension(), order_, source)),
          hints_(known_hints != nullptr ? *known_hints : hints_for(space_, sampler_, context)) {}

    [[nodiscard]] int order() const override { return order_; }

    /// A source that bounds itself spends more on that than on its samples.
    [[nodiscard]] std::unique_ptr<Calculator> at_order(int order) const override {
        if (field_ != nullptr || sampler_.source().is_bounded()) return nullptr;
        return std::make_unique<SamplingCalculator>(with_order(space_, order), sampler_.source(), nullptr, order,
                                                    context_, &hints_);
    }

    [[nodiscard]] bool requires_family(const Key& family) const override {
        if (field_ != nullptr && has_family(*field_, family)) return true;
        return !sampler_.source().is_bounded() &&
               (order_ << std::min(family.level - 1, 20)) < space_.policy().first_resolution();
    }

    [[nodiscard]] bool vanishes_on(const Box& box) const override { return sampler_.source().vanishes_on(box); }

    [[nodiscard]] int n_pieces() const override { return (order_ - 1) / planes_per_piece_ + 1; }

    void gather(Draft& draft, int lane, int piece) const override {
        const Box box = geometry_.box(draft.key, lane);
        const std::vector<double>& nodes = basis_of(order_).rule().nodes;
        const Coordinates at = sampler_.place(box, {piece_of(nodes, piece), nodes, nodes});
        const std::size_t plane = cube_size(dimension() - 1, order_);
        const Roughness roughness = sampler_.sample_finite(
            box, at, std::span(draft.cubes[lane]).subspan(plane * piece * planes_per_piece_, size_of(at)));
        if (piece == 0) draft.roughness[lane] = roughness;
    }

    [[nodiscard]] std::size_t batch_size() const override {
        if (!sampler_.source().takes_batches()) return 0;
        return std::max<std::size_t>(1, points_per_batch / cube_size(dimension(), 2 * order_));
    }

    /// Samples all wanted lanes and their check points in one call of the source.
    void gather_together(std::span<Draft* const> drafts) const override {
        std::vector<Vector> points;
        std::size_t n_spots = 0;
        for (Draft* draft : drafts)
            n_spots +=
                (draft->spots = spots_of(with_order(space_, draft->order), sampler_.source(), hints_, *draft)).size();
        points.reserve(n_spots + batch_size() * cube_size(dimension(), 2 * order_));
        for (const Draft* draft : drafts) {
            for (const Spot& spot : draft->spots) points.push_back(spot.point);
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!draft->wanted[lane]) continue;
                const Coordinates at = nodes_of(*draft, lane);
                append_points({at[0], at[1], at[2]}, points);
            }
        }
        const std::vector<double> values = sampler_.values_at(points);
        auto next = values.begin();
        const auto take = [&](std::vector<double>& to) {
            next = std::ranges::copy_n(next, std::ssize(to), to.begin()).in;
        };
        for (Draft* draft : drafts) {
            draft->spot_values.resize(draft->spots.size());
            take(draft->spot_values);
            for (int lane = 0; lane < n_lanes; ++lane) {
                if (!draft->wanted[lane]) continue;
                take(draft->cubes[lane]);
                sampler_.make_finite(geometry_.box(draft->key, lane), nodes_of(*draft, lane), draft->cubes[lane]);
            }
        }
    }

    /// A product's other factor comes as a whole cube.
    [[nodiscard]] int n_slabs() const override {
        return dimension() == 3 && field_ == nullptr ? (order_ - 1) / planes_per_slab() + 1 : 0;
    }

    void merge(Draft& draft, int slab) const override {
        const int first = slab * planes_per_slab();
        for (int plane = first; plane < std::min(order_, first + planes_per_slab()); ++plane) {
            transform_plane(order_, draft, plane);
        }
    }

    void finish(Draft& draft) const override {
        LaneValues amplitudes{};
        amplitudes.fill(1);
        if (n_slabs() > 0) {
            finish_from_planes(space_, order_, draft);
        } else {
            Block values(cube_size(dimension(), order_));
            interleave(draft, 0, values.view());
            if (field_ != nullptr) amplitudes = multiply(values, values_on(*field_, draft.key, order_));
            finish_from_values(space_, order_, values, draft);
        }
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (!draft.wanted[lane]) continue;
            // What hides between the samples fills at most the gap between two planes of them.
            add_unseen(sampled_, draft, lane, draft.roughness[lane].unseen * amplitudes[lane], {1.0 / order_});
        }
    }

    void check(Draft& draft) const override {
        if (!sampler_.source().takes_batches()) {
            draft.spots = spots_of(sampled_, sampler_.source(), hints_, draft);
            draft.spot_values = sampler_.values_at(points_of(draft.spots));
        }
        for (std::size_t n = 0; field_ != nullptr && n < draft.spots.size(); ++n) {
            draft.spot_values[n] *= evaluate(*field_, draft.spots[n].point);
        }
        if (!draft.spots.empty()) check_spots(sampled_, draft);
    }

    /// The Gauss rule errs alike in all boxes along a plane jump. A stratified random rule for the residual does not.
    [[nodiscard]] double debias(const Family& family, int lane, int piece) const override {
        if (field_ != nullptr) return 0;
        const Index at = child_key(family.key, lane).at;
        std::seed_seq seed{std::int64_t{family.key.level}, at[0], at[1], at[2]};
        std::minstd_rand random(seed);  // a twister would take longer to seed than a piece to sample
        Coordinates places;
        std::array<std::vector<double>, 3> means;  // of the scaling functions over the places
        std::vector<double> values(order_);
        for (int axis = 0; axis < 3; ++axis) {
            means[axis].resize(order_);
            for (int n = 0; n < order_; ++n) {
                places[axis].push_back((n + 0x1p-31 * static_cast<double>(random())) / order_);
                if (piece > 0) continue;
                legendre<double>(places[axis].back(), values);
                for (int i = 0; i < order_; ++i) means[axis][i] += values[i] / order_;
            }
        }
        const Box box = geometry_.box(family.key, lane);
        const Coordinates points = sampler_.place(box, {piece_of(places[0], piece), places[1], places[2]});
        values.resize(size_of(points));
        sampler_.sample_finite(box, points, values);
        double residual = std::accumulate(values.begin(), values.end(), 0.0) /
                          static_cast<double>(cube_size(dimension(), order_)) *
                          std::sqrt(geometry_.volume_fraction(family.key.level));
        if (piece > 0) return residual;
        const std::span<const Mode> all = modes(dimension(), space_.accuracy.order);
        for (std::size_t m = 0; m < all.size(); ++m) {
            residual -= family.block[m].lane[lane] * means[0][all[m][0]] * means[1][all[m][1]] * means[2][all[m][2]];
        }
        return residual;
    }

private:
    [[nodiscard]] int dimension() const { return geometry_.dimension(); }

    [[nodiscard]] int planes_per_slab() const { return static_cast<int>(1 + points_per_task / cube_size(2, order_)); }

    [[nodiscard]] std::vector<double> piece_of(const std::vector<double>& planes, int piece) const {
        const int first = piece * planes_per_piece_;
        return {planes.begin() + first, planes.begin() + std::min(order_, first + planes_per_piece_)};
    }

    static std::vector<Vector> points_of(const std::vector<Spot>& spots) {
        std::vector<Vector> points(spots.size());
        std::ranges::transform(spots, points.begin(), &Spot::point);
        return points;
    }

    [[nodiscard]] Coordinates nodes_of(const Draft& draft, int lane) const {
        const std::vector<double>& nodes = basis_of(draft.order).rule().nodes;
        return sampler_.place(geometry_.box(draft.key, lane), {nodes, nodes, nodes});
    }

    /// Multiplies `values` by `factors`, and returns each lane's largest factor.
    static LaneValues multiply(Block& values, const Block& factors) {
        contraction_kernels().multiply(values.data(), 1, values.data(), factors.data(), values.size());
        return heights_of(factors.view());
    }

    SpaceData space_;
    const Geometry& geometry_;
    int order_;
    SpaceData sampled_;  ///< The space at that order.
    const Field* field_;
    BoxSampler sampler_;
    Context& context_;
    int planes_per_piece_;
    std::vector<Hint> hints_;
};

}  // namespace

std::unique_ptr<Calculator> sampling_calculator(const SpaceData& space, const SampledSource& source, const Field* field,
                                                Context& context, std::optional<int> order) {
    return std::make_unique<SamplingCalculator>(space, source, field, order.value_or(sampling_order(space)), context);
}

}  // namespace greenleaf::internal::function
