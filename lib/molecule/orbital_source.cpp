// A Gaussian is a product of one factor for each axis. On a box each factor is expanded in 1D polynomials, the
// orbitals are summed from the few coefficients that matter, and only then are they put on the grid and squared.

#include "molecule/orbital_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "function/cells/frames.hpp"
#include "molecule/axis_factors.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::molecule {
namespace {

using Primitive = GaussianExpansion::Primitive;
constexpr int n_powers = GaussianPatch::n_powers;
static_assert(GaussianPatch::highest_degree == highest_momentum);

/// In a Cholesky factorisation, a diagonal entry that has fallen to this fraction of its start is rounding noise.
constexpr double exhausted = 1e-14;

/// Beyond this exponent a Gaussian is negligible, whatever its polynomial factor.
constexpr double vanishing_exponent = 300;

/// No point of a box is further than √3 π side / 4n from the nearest of n³ Gauss nodes. So the nodes see at least 1/e
/// of a Gaussian's peak while the side is under this times n times its width.
constexpr double resolved_side = 4 / (std::numbers::sqrt3 * std::numbers::pi);

/// Thresholds for what a box may leave out, relative to its own density plus `mean_density`.
struct Screening {
    double term;          ///< For one term of a Gaussian.
    double rank;          ///< For the remainder of the density matrix.
    double mean_density;  ///< The domain's mean. Errors that are small against it are small in their integral too.
};

/// Eight orbitals, with a `Lanes` of coefficients for each basis function that reaches the box.
struct Bundle {
    std::vector<Lanes> coefficients;
    double mean_square;  ///< An estimate of the mean density that they hold on the box.
};

/// Computes the values of a density or an orbital on one box.
class BoxValues {
public:
    BoxValues(const GaussianExpansion& expansion, const Screening& screening, const Grid& grid)
        : expansion_(expansion),
          screening_(screening),
          axes_{AxisPolynomials(grid[0]), AxisPolynomials(grid[1]), AxisPolynomials(grid[2])},
          side_(std::max({axes_[0].size(), axes_[1].size(), axes_[2].size()})),
          places_(expansion.amplitudes.size(), -1) {}

    /// Writes the values, and returns the height of the peaks that are too narrow for the grid to show.
    double compute(std::span<const Primitive> primitives, const Box& box, std::span<double> values) {
        const double unseen = find_primitives(primitives, box);
        std::ranges::fill(values, 0);
        for (std::size_t f = 0; f < functions_.size(); ++f)
            density_ += std::pow(sizes_[f] * expansion_.amplitudes[functions_[f]], 2);
        if (!expansion_.orbital.empty()) {
            Bundle alone{std::vector<Lanes>(functions_.size()), density_};
            for (std::size_t f = 0; f < functions_.size(); ++f)
                alone.coefficients[f].lane[0] = expansion_.orbital[functions_[f]];
            sum_primitives(alone, screening_.term * std::sqrt(density_ + screening_.mean_density));
            add_values(values, 1, false);
        }
        for (const GaussianExpansion::Part& part : expansion_.parts) {
            for (const Bundle& bundle : local_orbitals(part)) {
                sum_primitives(bundle,
                               screening_.term * (density_ + screening_.mean_density) / std::sqrt(bundle.mean_square));
                add_values(values, part.sign, true);
            }
        }
        return unseen;
    }

private:
    /// A primitive that reaches the box.
    struct Near {
        const Primitive* primitive;
        double reach;        ///< A length that makes the powers of x comparable.
        std::size_t tables;  ///< For each axis a row of bounds, and a row of coefficients for each power.
    };

    [[nodiscard]] const double* row(const Near& near, int axis, int power) const {
        return &tables_[near.tables + (axis * (near.primitive->degree + 2) + power + 1) * side_];
    }

    /// Collects the primitives that reach `box`, and returns the height that the too narrow ones add.
    double find_primitives(std::span<const Primitive> primitives, const Box& box) {
        const double least = screening_.term * std::sqrt(screening_.mean_density);
        double widest = 0;
        for (int axis = 0; axis < 3; ++axis) widest = std::max(widest, box.upper[axis] - box.lower[axis]);
        double height = 0;
        double narrow = 0;
        for (const Primitive& primitive : primitives) {
            double squared = 0;
            for (int axis = 0; axis < 3; ++axis) {
                const double x = primitive.centre[axis];
                squared += std::pow(x - std::clamp(x, box.lower[axis], box.upper[axis]), 2);
            }
            const double own = primitive.exponent * squared < vanishing_exponent ? primitive.height_beyond(squared) : 0;
            if (own <= least) continue;
            const double width = 1 / std::sqrt(primitive.exponent);
            height += own;
            if (widest > resolved_side * side_ * width) narrow += own;
            add_near(primitive, std::sqrt(squared) + width);
        }
        return expansion_.orbital.empty() ? narrow * (2 * height - narrow) : narrow;
    }

    void add_near(const Primitive& primitive, double reach) {
        const int n_rows = primitive.degree + 2;
        const Near& near = near_.emplace_back(Near{&primitive, reach, tables_.size()});
        tables_.resize(tables_.size() + 3 * n_rows * side_);
        std::array<std::array<double, n_powers>, 3> norms{};
        for (int axis = 0; axis < 3; ++axis) {
            double* bounds = &tables_[near.tables + axis * n_rows * side_];
            const int count = axes_[axis].size();
            axes_[axis].expand(primitive.centre[axis], primitive.exponent, primitive.degree, side_, bounds + side_);
            double unit = 1;
            for (int power = 0; power <= primitive.degree; ++power, unit /= reach) {
                const double* entries = row(near, axis, power);
                norms[axis][power] = std::sqrt(std::transform_reduce(entries, entries + count, entries, 0.0));
                for (int n = 0; n < count; ++n) bounds[n] = std::max(bounds[n], unit * std::abs(entries[n]));
            }
            for (int n = count - 1; n > 0; --n) bounds[n - 1] = std::max(bounds[n - 1], bounds[n]);
        }
        for (const auto& [function, powers, weight] : primitive.uses) {
            if (places_[function] < 0) {
                places_[function] = static_cast<int>(functions_.size());
                functions_.push_back(function);
                sizes_.push_back(0);
            }
            sizes_[places_[function]] +=
                std::abs(weight) * norms[0][powers[0]] * norms[1][powers[1]] * norms[2][powers[2]];
        }
    }

    /// A few orbitals that have the same density on this box, from a pivoted Cholesky factorisation. Their number
    /// depends on the atoms near the box, not on the size of the molecule.
    [[nodiscard]] std::vector<Bundle> local_orbitals(const GaussianExpansion::Part& part) const {
        const std::size_t count = functions_.size();
        std::vector<double> left(count);
        std::vector<double> floors(count);
        for (std::size_t f = 0; f < count; ++f) {
            left[f] = part.matrix(functions_[f], functions_[f]);
            floors[f] = exhausted * std::pow(expansion_.amplitudes[functions_[f]], 2);
        }
        std::vector<double> orbitals;  // Each has `count` coefficients.
        std::vector<double> along;
        std::vector<Bundle> bundles;
        for (std::size_t n_found = 0; std::cmp_less(n_found, part.rank); ++n_found) {
            std::size_t pivot = 0;
            double largest = 0;
            double remainder = 0;
            for (std::size_t f = 0; f < count; ++f) {
                const double square = left[f] * sizes_[f] * sizes_[f];
                remainder += square;
                if (square > largest) std::tie(largest, pivot) = std::pair(square, f);
            }
            const int lane = static_cast<int>(n_found % n_lanes);
            if (largest == 0 || (lane == 0 && remainder <= screening_.rank * (density_ + screening_.mean_density)))
                break;
            if (lane == 0) bundles.push_back({std::vector<Lanes>(count), remainder});
            orbitals.resize((n_found + 1) * count);
            double* orbital = &orbitals[n_found * count];
            along.resize(n_found);
            for (std::size_t n = 0; n < n_found; ++n) along[n] = orbitals[n * count + pivot];
            contraction_kernels().sum_rows(
                {along.data(), nullptr, 1, n_found, count, orbitals.data(), count, orbital, count});
            const double* column = &part.matrix(functions_[pivot], 0);
            const double unit = 1 / std::sqrt(left[pivot]);
            Lanes* entries = bundles.back().coefficients.data();
            for (std::size_t f = 0; f < count; ++f) {
                entries[f].lane[lane] = orbital[f] = unit * (column[functions_[f]] - orbital[f]);
                const double rest = left[f] - orbital[f] * orbital[f];
                left[f] = rest < floors[f] ? 0 : rest;
            }
            left[pivot] = 0;
        }
        return bundles;
    }

    /// Fills the scratch cube with the bundle's coefficients in the polynomials of `axes_`, dropping those under
    /// `cutoff`.
    void sum_primitives(const Bundle& bundle, double cutoff) {
        std::vector<Lanes>& cube = scratch(0, side_ * side_ * side_);
        std::fill_n(cube.begin(), side_ * side_ * side_, Lanes{});
        extents_ = {};
        std::vector<double> sizes;
        sizes.reserve(functions_.size());
        for (const Lanes& entry : bundle.coefficients)
            sizes.push_back(std::sqrt(std::transform_reduce(entry.lane, entry.lane + n_lanes, entry.lane, 0.0)));
        std::array<Lanes, n_powers * n_powers * n_powers> polynomial{};
        const auto term = [&](const Powers& powers) -> Lanes& {
            return polynomial[(powers[0] * n_powers + powers[1]) * n_powers + powers[2]];
        };
        for (const Near& near : near_) {
            const Primitive& primitive = *near.primitive;
            std::array<double, n_powers> strengths{};
            for (const auto& [function, powers, weight] : primitive.uses)
                strengths[powers[0] + powers[1] + powers[2]] += std::abs(weight) * sizes[places_[function]];
            double strength = 0;
            for (int l = primitive.degree; l >= 0; --l) strength = strength * near.reach + strengths[l];
            const double largest = strength * *row(near, 0, -1) * *row(near, 1, -1) * *row(near, 2, -1);
            if (!(largest > cutoff)) continue;

            std::array<GaussianPatch::Axis, 3> along{};
            for (int axis = 0; axis < 3; ++axis) {
                const double* bounds = row(near, axis, -1);
                along[axis] = {row(near, axis, 0), bounds, 1};
                while (along[axis].count < axes_[axis].size() &&
                       bounds[along[axis].count] * largest >= cutoff * bounds[0])
                    ++along[axis].count;
                extents_[axis] = std::max(extents_[axis], along[axis].count);
            }
            for (const auto& [function, powers, weight] : primitive.uses) {
                const Lanes coefficients = bundle.coefficients[places_[function]];
                Lanes& sum = term(powers);
                for (int lane = 0; lane < n_lanes; ++lane) sum.lane[lane] += weight * coefficients.lane[lane];
            }
            contraction_kernels().add_gaussian({primitive.degree, polynomial.data(), along[0], along[1], along[2],
                                                cutoff / strength, side_, cube.data()});
            for (const GaussianExpansion::Use& use : primitive.uses) term(use.powers) = {};
        }
    }

    /// Takes the cube to the grid, and adds `sign` times the sum of each point's eight orbitals, or of their squares.
    void add_values(std::span<double> values, double sign, bool squared) const {
        const auto [nx, ny, nz] = extents_;
        const std::size_t side = side_;
        const std::size_t plane = side * side;
        const int n_lines = axes_[1].size();
        const int length = axes_[2].size();
        Lanes* cube = scratch(0, plane * side).data();
        Lanes* slice = scratch(1, plane).data();
        const ContractionKernels& kernels = contraction_kernels();
        const auto sweep = kernels.even_sweep;
        std::vector<double> sums(plane);
        for (int x = 0; x < nx; ++x) {
            sweep({axes_[2].values(), nz, length, ny, cube + x * plane, 1, side, slice, 1, side});
            sweep({axes_[1].values(), ny, n_lines, length, slice, side, 1, cube + x * plane, side, 1});
        }
        for (int y = 0; y < n_lines && nx > 0; ++y) {
            sweep({axes_[0].values(), nx, axes_[0].size(), length, cube + y * side, plane, 1, slice, side, 1});
            const std::size_t n_used = (axes_[0].size() - 1) * side + length;
            if (squared) kernels.multiply(slice, 1, slice, slice, n_used);
            kernels.sum_lanes(sums.data(), slice, n_used);
            for (int x = 0; x < axes_[0].size(); ++x) {
                double* line = &values[(x * n_lines + y) * length];
                for (int z = 0; z < length; ++z) line[z] += sign * sums[x * side + z];
            }
        }
    }

    static std::vector<Lanes>& scratch(int which, std::size_t size) {
        thread_local std::array<std::vector<Lanes>, 2> kept;  // It is never held across a parallel call.
        if (kept[which].size() < size) kept[which].resize(size);
        return kept[which];
    }

    const GaussianExpansion& expansion_;
    const Screening& screening_;
    std::array<AxisPolynomials, 3> axes_;
    int side_;
    std::vector<Near> near_;
    std::vector<double> tables_;
    std::vector<int> functions_;    ///< The basis functions that reach the box.
    std::vector<double> sizes_;     ///< Their root mean squares there, or a little more.
    std::vector<int> places_;       ///< Each basis function's index in `functions_`, or -1.
    double density_ = 0;            ///< An estimate of the box's mean density.
    std::array<int, 3> extents_{};  ///< The extent of the nonzero entries in the cube.
};

class OrbitalSource final : public SampledSource {
public:
    OrbitalSource(const SpaceData& space, std::shared_ptr<const GaussianExpansion> expansion)
        : expansion_(std::move(expansion)), primitives_(rotated(expansion_->primitives, frame_of(space.geometry))) {
        if (primitives_.empty()) return;
        const Geometry& geometry = space.geometry;
        const double tolerance = space.accuracy.tolerance;
        const auto is_inside = [&](const Vector& point) { return lies_between_walls(point, geometry); };
        const auto [lower, upper] = box_holding(*expansion_, primitives_, tolerance);
        is_cut_ = !is_inside(lower) || !is_inside(upper);
        screening_ = {tuning::molecule::screening * tolerance, tuning::molecule::rank_share * tolerance, 0};
        // A domain that leaves atoms out may hold hardly any of the electrons, and a small one holds only a part.
        if (std::ranges::all_of(primitives_, is_inside, &Primitive::centre)) {
            const Vector sides = moved(upper, -1, lower);
            screening_.mean_density = expansion_->mass / std::max(geometry.volume(), sides[0] * sides[1] * sides[2]);
        }
        // Many images may each lose a tail, so they reach further than one molecule needs to.
        extent_ = box_holding(*expansion_, primitives_, tuning::molecule::screening * screening_.term);
        shifts_ = images_of(extent_, geometry);
    }

    Roughness sample(const Box& box, const Grid& grid, std::span<double> values) const override {
        if (shifts_.size() == 1 && shifts_.front() == Vector{})
            return {.unseen = BoxValues(*expansion_, screening_, grid).compute(primitives_, box, values),
                    .finite = true};
        std::ranges::fill(values, 0);
        double unseen = 0;
        std::vector<double> image(values.size());
        for (const Vector& shift : shifts_) {
            const ShiftedGrid original(box, grid, stretched(shift, -1));
            bool meets = true;
            for (int axis = 0; axis < 3; ++axis)
                meets = meets && original.box.lower[axis] <= extent_.upper[axis] &&
                        original.box.upper[axis] >= extent_.lower[axis];
            if (!meets) continue;
            unseen += BoxValues(*expansion_, screening_, original.grid()).compute(primitives_, original.box, image);
            std::ranges::transform(values, image, values.begin(), std::plus());
        }
        return {.unseen = unseen, .finite = true};
    }

    [[nodiscard]] bool is_bounded() const override { return true; }
    [[nodiscard]] bool knows_its_peaks() const override { return true; }
    [[nodiscard]] std::span<const Hint> hints() const override { return {}; }

    /// Whether more than the tolerance may lie beyond a wall.
    [[nodiscard]] bool is_cut() const { return is_cut_; }

private:
    std::shared_ptr<const GaussianExpansion> expansion_;
    std::vector<Primitive> primitives_;  ///< In the engine's frame, as are the extent and the shifts.
    Screening screening_{};
    Box extent_;
    std::vector<Vector> shifts_;
    bool is_cut_ = false;
};

}  // namespace

Prepared orbital_source(const SpaceData& space, const std::shared_ptr<const GaussianExpansion>& expansion) {
    const auto source = std::make_shared<const OrbitalSource>(space, expansion);
    if (!source->is_cut()) return {source};
    const Box needed = box_holding(*expansion, expansion->primitives, space.accuracy.tolerance);
    return {source,
            {fmt::format("the domain cuts off a part of the molecule that may exceed the tolerance; to have all of it, "
                         "put the walls around a box from {} to {} or more",
                         space.geometry.describe_given(needed.lower), space.geometry.describe_given(needed.upper))}};
}

}  // namespace greenleaf::internal::molecule
