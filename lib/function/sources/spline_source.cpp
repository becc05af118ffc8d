#include "function/sources/spline_source.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "basis/lazy.hpp"
#include "basis/legendre.hpp"
#include "simd/contraction.hpp"

namespace greenleaf::internal::function {
namespace {

/// Row r has `width` entries, from column `starts[r]` on. The default is the 1 x 1 identity, for an absent axis.
struct BandMatrix {
    std::size_t width = 1;
    std::vector<std::size_t> starts{0};
    std::vector<double> entries{1.0};
};

/// Applies `matrix` to the slow index of an array whose rows hold `length` values and lie `stride` apart.
void apply(const BandMatrix& matrix, const double* rows, std::size_t stride, std::size_t length, double* result) {
    const bool is_dense = std::ranges::max(matrix.starts) == 0;
    contraction_kernels().sum_rows({matrix.entries.data(), is_dense ? nullptr : matrix.starts.data(),
                                    matrix.starts.size(), matrix.width, length, rows, stride, result, length});
}

/// Computes only row `r` of that product.
void apply_row(const BandMatrix& matrix, std::size_t r, const double* rows, std::size_t stride, std::size_t length,
               double* result) {
    contraction_kernels().sum_rows(
        {&matrix.entries[r * matrix.width], &matrix.starts[r], 1, matrix.width, length, rows, stride, result, length});
}

void transpose(std::span<const double> from, std::size_t n_rows, std::span<double> to) {
    constexpr std::size_t strip = 4;
    const std::size_t length = from.size() / n_rows;
    std::size_t first = 0;
    for (; first + strip <= n_rows; first += strip) {
        for (std::size_t j = 0; j < length; ++j) {
            for (std::size_t r = first; r < first + strip; ++r) to[j * n_rows + r] = from[r * length + j];
        }
    }
    for (std::size_t r = first; r < n_rows; ++r) {
        for (std::size_t j = 0; j < length; ++j) to[j * n_rows + r] = from[r * length + j];
    }
}

/// Applies one matrix along each index of a plane. The result is transposed.
class PlaneMap {
public:
    PlaneMap(const BandMatrix& slow, const BandMatrix& fast, std::size_t length)
        : slow_(&slow),
          fast_(&fast),
          length_(length),
          half_done_(length * slow.starts.size()),
          turned_(half_done_.size()) {}

    void operator()(const double* rows, std::size_t stride, double* result) {
        const std::size_t n_rows = slow_->starts.size();
        apply(*slow_, rows, stride, length_, half_done_.data());
        transpose(half_done_, n_rows, turned_);
        apply(*fast_, turned_.data(), n_rows, n_rows, result);
    }

private:
    const BandMatrix* slow_;
    const BandMatrix* fast_;
    std::size_t length_;
    std::vector<double> half_done_;
    std::vector<double> turned_;
};

/// One axis of a box, and the part of it where the spline is not cut off. Positions count steps from the first sample.
class Interval {
public:
    Interval(const UniformGrid& grid, const Box& support, const Box& box, int axis)
        : start_((box.lower[axis] - grid.first[axis]) / grid.step[axis]),
          n_steps_((box.upper[axis] - box.lower[axis]) / grid.step[axis]) {
        const auto part = [&](double x) {
            // Rounding leaves such a gap between the support and a face that is meant to be on it.
            constexpr double sliver = 1e-9;
            const double place = (x - box.lower[axis]) / (box.upper[axis] - box.lower[axis]);
            return place < sliver ? 0 : place > 1 - sliver ? 1 : place;
        };
        from_ = part(support.lower[axis]);
        to_ = part(support.upper[axis]);
        const auto last = static_cast<double>(grid.counts[axis] - 1);
        first_knot_span_ = std::clamp(std::floor(start_ + from_ * n_steps_), -1.0, last);
        last_knot_span_ = std::clamp(std::ceil(start_ + to_ * n_steps_) - 1, first_knot_span_, last);
    }

    [[nodiscard]] bool empty() const { return from_ >= to_; }

    /// The coefficients that the box depends on.
    [[nodiscard]] std::size_t first_coefficient() const { return static_cast<std::size_t>(first_knot_span_ + 1); }
    [[nodiscard]] std::size_t n_coefficients() const { return n_knot_spans() - 1 + spline_support; }

    /// Whether the highest coefficients of this order can miss a detail. They resolve about order / 2 knot spans.
    [[nodiscard]] bool can_hide(int order) const { return from_ > 0 || to_ < 1 || 2 * n_steps_ > order; }

    /// The means of each scaling function times each B-spline, by a `rule` that is exact on a knot span.
    [[nodiscard]] BandMatrix integrals(int order, const Rule<double>& rule) const {
        const std::size_t width = n_coefficients();
        BandMatrix matrix{width, std::vector<std::size_t>(order), std::vector<double>(order * width)};
        std::vector<double> polynomials(order);
        for (std::size_t knot_span = 0; knot_span < n_knot_spans(); ++knot_span) {
            const double begin = edge(knot_span);
            const double length = edge(knot_span + 1) - begin;
            for (std::size_t q = 0; q < rule.nodes.size(); ++q) {
                const double u = begin + length * rule.nodes[q];
                legendre<double>(u, polynomials);
                const auto splines = splines_at(u, knot_span);
                for (std::size_t n = 0; n < polynomials.size(); ++n) {
                    const double weight = length * rule.weights[q] * polynomials[n];
                    double* row = &matrix.entries[n * width + knot_span];
                    for (std::size_t k = 0; k < spline_support; ++k) row[k] += weight * splines[k];
                }
            }
        }
        return matrix;
    }

    /// Points on which the spline is compared with its projection.
    struct Checks {
        std::vector<double> weights{1.0};
        BandMatrix splines;
        BandMatrix polynomials;
    };

    /// `rule` has more nodes than `order`, or it would miss the first polynomial that was left out.
    [[nodiscard]] Checks checks(int order, const Rule<double>& rule) const {
        Checks checks{{}, {spline_support, {}, {}}, {static_cast<std::size_t>(order), {}, {}}};
        const auto add_rule = [&](double begin, double end, bool inside) {
            for (std::size_t q = 0; q < rule.nodes.size() && begin < end; ++q) {
                add_check(checks, begin + (end - begin) * rule.nodes[q], (end - begin) * rule.weights[q], inside);
            }
        };
        add_rule(0, from_, false);
        add_rule(to_, 1, false);
        if (n_knot_spans() <= rule.nodes.size()) {
            add_rule(from_, to_, true);
            return checks;
        }
        // A quarter into each knot span, both alternating samples and the ringing between samples show their true size.
        for (std::size_t knot_span = 0; knot_span < n_knot_spans(); ++knot_span) {
            const double begin = edge(knot_span);
            const double length = edge(knot_span + 1) - begin;
            add_check(checks, begin + length / 4, std::max(length, 0.0), true);
        }
        return checks;
    }

private:
    [[nodiscard]] std::size_t n_knot_spans() const {
        return static_cast<std::size_t>(last_knot_span_ - first_knot_span_) + 1;
    }

    /// Where a knot span begins within the support, with the box as [0, 1].
    [[nodiscard]] double edge(std::size_t knot_span) const {
        if (knot_span == 0 || knot_span == n_knot_spans()) return knot_span == 0 ? from_ : to_;
        return (first_knot_span_ + static_cast<double>(knot_span) - start_) / n_steps_;
    }

    [[nodiscard]] std::array<double, spline_support> splines_at(double u, std::size_t knot_span) const {
        return b_splines(start_ - first_knot_span_ - static_cast<double>(knot_span) + u * n_steps_);
    }

    void add_check(Checks& checks, double u, double weight, bool inside) const {
        const auto knot_span = static_cast<std::size_t>(
            std::clamp(start_ + u * n_steps_, first_knot_span_, last_knot_span_) - first_knot_span_);
        const auto splines = inside ? splines_at(u, knot_span) : std::array<double, spline_support>{};
        checks.weights.push_back(weight);
        checks.splines.starts.push_back(knot_span);
        checks.splines.entries.insert(checks.splines.entries.end(), splines.begin(), splines.end());
        BandMatrix& polynomials = checks.polynomials;
        polynomials.starts.push_back(0);
        polynomials.entries.resize(polynomials.entries.size() + polynomials.width);
        legendre(u, std::span(polynomials.entries).last(polynomials.width));
    }

    double start_;
    double n_steps_;
    double from_ = 0;  ///< The ends of the support, with the box as [0, 1].
    double to_ = 1;
    double first_knot_span_ = 0;
    double last_knot_span_ = 0;
};

/// The spline's coefficients that a box depends on. The space's axes come last, so the fastest index is a real one.
struct Window {
    const double* corner = nullptr;
    Counts counts{1, 1, 1};
    std::size_t plane_stride = 0;
    std::size_t row_stride = 0;
};

class SplineSource final : public ProjectedSource {
public:
    SplineSource(const SpaceData& space, Spline spline, const UniformGrid& grid, const Box& support)
        : dimension_(space.geometry.dimension()),
          norm_(space.accuracy.norm),
          spline_(std::move(spline)),
          grid_(grid),
          support_(support) {}

    double project(const Box& box, int order, std::span<double> coefficients) const override {
        const std::vector<Interval> intervals = intervals_of(box);
        if (std::ranges::any_of(intervals, &Interval::empty)) {
            std::ranges::fill(coefficients, 0.0);
            return 0;
        }
        integrate(intervals, order, coefficients);
        const bool can_hide = std::ranges::any_of(intervals, [&](const Interval& i) { return i.can_hide(order); });
        return can_hide ? residual(intervals, order, coefficients) : 0;
    }

    /// A box reads as many spline coefficients as all its children do, so splitting it costs nothing.
    [[nodiscard]] bool is_laborious(const Box& box) const override {
        constexpr double most_coefficients = 5e5;  // This grain of parallel work takes a few milliseconds.
        double count = 1;
        for (const Interval& interval : intervals_of(box))
            count *= interval.empty() ? 0 : static_cast<double>(interval.n_coefficients());
        return count > most_coefficients;
    }

private:
    /// Callers may project at more than the space's order, so there are rules for up to twice the highest.
    static const Rule<double>& rule(int n_nodes) {
        static const std::array<Lazy<Rule<double>>, 2 * max_order> rules;
        return rules.at(n_nodes - 1).get([n_nodes] { return gauss_legendre<double>(n_nodes); });
    }

    [[nodiscard]] std::vector<Interval> intervals_of(const Box& box) const {
        std::vector<Interval> intervals;
        intervals.reserve(dimension_);
        for (int axis = 0; axis < dimension_; ++axis) intervals.emplace_back(grid_, support_, box, axis);
        return intervals;
    }

    [[nodiscard]] Window window_of(std::span<const Interval> intervals) const {
        Window window{.corner = spline_.coefficients.data()};
        std::size_t stride = 1;
        for (int axis = dimension_ - 1, slot = 2; axis >= 0; --axis, --slot) {
            window.corner += intervals[axis].first_coefficient() * stride;
            window.counts[slot] = intervals[axis].n_coefficients();
            stride *= spline_.shape[axis];
            if (slot == 2) window.row_stride = stride;
            if (slot == 1) window.plane_stride = stride;
        }
        return window;
    }

    void integrate(std::span<const Interval> intervals, int order, std::span<double> coefficients) const {
        std::array<BandMatrix, 3> integrals;
        for (int axis = 0; axis < dimension_; ++axis) {
            integrals[3 - dimension_ + axis] = intervals[axis].integrals(order, rule((order + spline_degree + 1) / 2));
        }
        const Window window = window_of(intervals);
        const std::size_t plane_size = integrals[1].starts.size() * integrals[2].starts.size();
        std::vector<double> planes(window.counts[0] * plane_size);
        PlaneMap project_plane(integrals[1], integrals[2], window.counts[2]);
        std::vector<double> turned(plane_size);
        for (std::size_t i = 0; i < window.counts[0]; ++i) {
            project_plane(window.corner + i * window.plane_stride, window.row_stride, turned.data());
            transpose(turned, integrals[2].starts.size(), std::span(planes).subspan(i * plane_size, plane_size));
        }
        apply(integrals[0], planes.data(), plane_size, plane_size, coefficients.data());
    }

    /// The size of the spline minus its projection, computed on one plane of check points at a time.
    [[nodiscard]] double residual(std::span<const Interval> intervals, int order,
                                  std::span<const double> coefficients) const {
        std::array<Interval::Checks, 3> checks;
        for (int axis = 0; axis < dimension_; ++axis) {
            checks[3 - dimension_ + axis] = intervals[axis].checks(order, rule(order + 1));
        }
        const auto& [x, y, z] = checks;
        const Window window = window_of(intervals);
        PlaneMap evaluate_spline(y.splines, z.splines, window.counts[2]);
        PlaneMap evaluate_polynomial(y.polynomials, z.polynomials, z.polynomials.width);
        std::vector<double> spline_plane(window.counts[1] * window.counts[2]);
        std::vector<double> polynomial_plane(y.polynomials.width * z.polynomials.width);
        std::vector<double> exact(y.weights.size() * z.weights.size());
        std::vector<double> projected(exact.size());
        std::vector<double> sizes(y.weights.size());  // Sums of squares, or in the max norm the largest square.
        for (std::size_t i = 0; i < x.weights.size(); ++i) {
            for (std::size_t j = 0; j < window.counts[1]; ++j)
                apply_row(x.splines, i, window.corner + j * window.row_stride, window.plane_stride, window.counts[2],
                          &spline_plane[j * window.counts[2]]);
            evaluate_spline(spline_plane.data(), window.counts[2], exact.data());
            apply_row(x.polynomials, i, coefficients.data(), polynomial_plane.size(), polynomial_plane.size(),
                      polynomial_plane.data());
            evaluate_polynomial(polynomial_plane.data(), z.polynomials.width, projected.data());
            for (std::size_t k = 0; k < z.weights.size(); ++k) {
                const double weight = x.weights[i] * z.weights[k];
                const std::size_t first = k * sizes.size();
                const auto square = [&](std::size_t j) {
                    return (exact[first + j] - projected[first + j]) * (exact[first + j] - projected[first + j]);
                };
                if (norm_ == Norm::max) {
                    for (std::size_t j = 0; j < sizes.size(); ++j) sizes[j] = std::max(sizes[j], square(j));
                } else {
                    for (std::size_t j = 0; j < sizes.size(); ++j) sizes[j] += weight * square(j);
                }
            }
        }
        return std::sqrt(norm_ == Norm::max ? std::ranges::max(sizes)
                                            : std::inner_product(sizes.begin(), sizes.end(), y.weights.begin(), 0.0));
    }

    int dimension_;
    Norm norm_;
    Spline spline_;
    UniformGrid grid_;
    Box support_;
};

}  // namespace

std::shared_ptr<const ProjectedSource> spline_source(const SpaceData& space, Spline spline, const UniformGrid& grid,
                                                     const Box& support) {
    return std::make_shared<SplineSource>(space, std::move(spline), grid, support);
}

}  // namespace greenleaf::internal::function
