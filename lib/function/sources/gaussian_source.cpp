#include "function/sources/gaussian_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <optional>
#include <utility>

#include "basis/basis.hpp"
#include "function/cells/frames.hpp"
#include "function/singular_places.hpp"
#include "greenleaf/errors.hpp"
#include "tree/cost_model.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A Gaussian is cut off at exp(-this), or 1e-18, of its largest value in the domain.
constexpr double last_exponent = 41.5;

/// Beyond the order, this many Gauss nodes integrate a Gaussian over its whole support to rounding.
constexpr int most_extra_nodes = 44;

/// Quadrature rules are cached for multiples of this many nodes.
constexpr int node_step = 8;

/// A Gauss rule, and the scaling functions at its nodes.
struct Quadrature {
    Rule<double> rule;
    std::vector<double> weighted;  ///< Entry n * max_order + i is weight n times phi_i at node n.
};

/// A cached rule with at least `n_nodes`.
const Quadrature& quadrature_of(int n_nodes) {
    static const std::array<Lazy<Quadrature>, (max_order + most_extra_nodes) / node_step + 2> all;
    const int index = (n_nodes + node_step - 1) / node_step;
    return all[index].get([index] {
        Quadrature made{gauss_legendre<double>(index * node_step), {}};
        std::array<double, max_order> values{};
        for (int n = 0; n < index * node_step; ++n) {
            legendre<double>(made.rule.nodes[n], values);
            for (const double value : values) made.weighted.push_back(value * made.rule.weights[n]);
        }
        return made;
    });
}

using AtNodes = std::array<double, max_order + most_extra_nodes + node_step>;

/// Adds to each of `moments` the sum of `weights` times that scaling function at `places`, from -1 to 1. The recurrence
/// advances all nodes together, so that it vectorises.
void add_moments(const AtNodes& places, AtNodes weights, std::size_t n_nodes, std::span<double> moments) {
    const auto& links = legendre_links();
    AtNodes below{};
    for (std::size_t i = 0; i < moments.size(); ++i) {
        moments[i] += std::reduce(weights.begin(), weights.begin() + n_nodes);
        const double link = links[i + 1];
        const double inverse = 1 / link;
        for (std::size_t n = 0; n < n_nodes; ++n) {
            const double here = weights[n];
            weights[n] = (places[n] * here - below[n]) * inverse;
            below[n] = link * here;
        }
    }
}

/// One Gaussian along one side of a box.
struct Profile {
    std::array<double, max_order> means{};  ///< The means of its products with the scaling functions.
    double mean_square = 0;
};

/// A Gaussian in the engine's frame. Along the axes that it `wraps`, its 1D factor includes the sum over images.
struct WrappedBump : Bump {
    std::array<bool, 3> wraps{};
    double outside = 0;  ///< The squared distance to the domain of the nearest of all its images.
};

/// Whether the images of `bump` along an axis add up to a constant.
bool is_flat_over(const Bump& bump, double period) {
    return std::pow(std::numbers::pi / period, 2) / bump.exponent > last_exponent;
}

double distance(const Geometry& geometry, const WrappedBump& bump, const Box& box, int axis) {
    double offset = bump.at[axis] - (box.lower[axis] + box.upper[axis]) / 2;
    if (bump.wraps[axis]) offset = std::remainder(offset, geometry.side(axis));
    return std::max(0.0, std::abs(offset) - (box.upper[axis] - box.lower[axis]) / 2);
}

double squared_distance(const Geometry& geometry, const WrappedBump& bump, const Box& box) {
    double sum = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) sum += std::pow(distance(geometry, bump, box, axis), 2);
    return sum;
}

/// Appends `bump`, which is in the user's frame, and its images along the sheared axes that reach the box.
void append_images(const Geometry& geometry, const Bump& bump, std::optional<double> phase,
                   std::vector<WrappedBump>& images) {
    WrappedBump first{bump};
    first.at = wrapped(geometry, components_in(frame_of(geometry), bump.at));
    // If the images add up to a constant along all earlier axes, the sideways shift of a sheared axis changes nothing.
    bool is_flat = true;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        first.wraps[axis] = phase ? geometry.wraps(axis) && !geometry.is_cut(axis)
                                  : geometry.wraps(axis) || (geometry.is_sheared(axis) && is_flat);
        is_flat = is_flat && is_flat_over(bump, geometry.side(axis));
    }
    first.outside = squared_distance(geometry, first, geometry.box());
    const Box extent = enlarged({first.at, first.at}, std::sqrt(last_exponent / bump.exponent));
    for (const Vector& shift : image_shifts(geometry, extent, first.wraps)) {
        WrappedBump& image = images.emplace_back(first);
        image.at = moved(first.at, 1, shift);
        const Vector whole_shift = moved(image.at, -1, components_in(frame_of(geometry), bump.at));
        if (phase) image.amplitude *= std::cos(*phase + scalar_product(geometry.short_bloch(), whole_shift));
    }
}

class GaussianSource final : public ProjectedSource {
public:
    GaussianSource(Geometry geometry, Norm norm, std::vector<WrappedBump> bumps)
        : geometry_(std::move(geometry)), norm_(norm), bumps_(std::move(bumps)) {}

    [[nodiscard]] double mean_of_terms() const override {
        double sum = 0;
        for (const WrappedBump& bump : bumps_) {
            if (!reaches(bump, geometry_.box())) continue;
            double mean = bump.amplitude;
            for (int axis = 0; axis < geometry_.dimension(); ++axis)
                mean *= profile(bump, geometry_.box(), axis, min_order).means[0];
            sum += std::abs(mean);
        }
        return sum;
    }

    double project(const Box& box, int order, std::span<double> coefficients) const override {
        std::ranges::fill(coefficients, 0);
        const int dimension = geometry_.dimension();
        double hidden = 0;
        for (const WrappedBump& bump : bumps_) {
            if (!reaches(bump, box)) continue;
            // Absent axes come first, so that the innermost loop is a long one.
            std::array<Profile, 3> profiles{};
            std::array<int, 3> orders{1, 1, 1};
            double whole = 1;
            double seen = 1;
            for (int slot = 0; slot < 3; ++slot) {
                const int axis = slot - (3 - dimension);
                profiles[slot] = axis < 0 ? Profile{{1}, 1} : profile(bump, box, axis, order);
                orders[slot] = axis < 0 ? 1 : order;
                whole *= profiles[slot].mean_square;
                seen *= std::inner_product(profiles[slot].means.begin(), profiles[slot].means.end(),
                                           profiles[slot].means.begin(), 0.0);
            }
            double* row = coefficients.data();
            for (int i = 0; i < orders[0]; ++i) {
                for (int j = 0; j < orders[1]; ++j, row += order) {
                    const double factor = bump.amplitude * profiles[0].means[i] * profiles[1].means[j];
                    for (int k = 0; k < order; ++k) row[k] += factor * profiles[2].means[k];
                }
            }
            if (whole - seen > tuning::sampling::hidden_from * whole)
                hidden += hidden_size(bump, box, order, whole - seen);
        }
        return hidden;
    }

    [[nodiscard]] bool vanishes_on(const Box& box) const override {
        return std::ranges::none_of(bumps_, [&](const WrappedBump& bump) { return reaches(bump, box); });
    }

    [[nodiscard]] double hidden_height(const Box& box, int order) const override {
        double sum = 0;
        for (const WrappedBump& bump : bumps_) {
            if (!reaches(bump, box)) continue;
            const auto [height, sharpness] = peak_in(bump, box, order);
            if (sharpness > 1) sum += height;
        }
        return sum;
    }

    [[nodiscard]] std::vector<Spill> spills() const override {
        const auto& [lower, upper] = geometry_.box();
        std::vector<Spill> spills;
        for (const WrappedBump& bump : bumps_) {
            const double root = std::sqrt(bump.exponent);
            const double whole =
                std::abs(bump.amplitude) * std::pow(std::sqrt(std::numbers::pi) / root, geometry_.dimension());
            for (int wall = 0; wall < 2 * geometry_.dimension(); ++wall) {
                const auto [axis, end] = std::div(wall, 2);
                if (wall_at(geometry_.walls(axis), end) != Boundary::free) continue;
                Vector at{};
                for (int other = 0; other < 3; ++other)
                    at[other] = std::clamp(bump.at[other], lower[other], upper[other]);
                at[axis] = (end == 0 ? lower : upper)[axis];
                const double beyond = std::erfc(root * (bump.at[axis] - at[axis]) * (end == 0 ? 1 : -1)) / 2;
                if (beyond > 0) spills.push_back({Spill::Cause::gaussian, wall, at, whole * beyond, 1 / root});
            }
        }
        return spills;
    }

private:
    [[nodiscard]] bool reaches(const WrappedBump& bump, const Box& box) const {
        return bump.exponent * (squared_distance(geometry_, bump, box) - bump.outside) < last_exponent;
    }

    /// The size of an unresolved Gaussian in the norm. Its mean square would understate it in the max and H1 norms.
    [[nodiscard]] double hidden_size(const WrappedBump& bump, const Box& box, int order, double mean_square) const {
        const double size = std::abs(bump.amplitude) * std::sqrt(mean_square);
        if (norm_ == Norm::l2) return size;
        const auto [height, sharpness] = peak_in(bump, box, order);
        return norm_ == Norm::h1 ? size * sharpness : std::max(size, height / tail_peak(geometry_.dimension(), order));
    }

    struct Peak {
        double height;
        double sharpness;  ///< How many times narrower it is than the gaps between the box's nodes, or 1.
    };

    [[nodiscard]] Peak peak_in(const WrappedBump& bump, const Box& box, int order) const {
        Peak peak{std::abs(bump.amplitude), 1};
        for (int axis = 0; axis < geometry_.dimension(); ++axis) {
            peak.sharpness =
                std::max(peak.sharpness, std::sqrt(bump.exponent) * (box.upper[axis] - box.lower[axis]) / order);
            peak.height *= std::exp(-bump.exponent * std::pow(distance(geometry_, bump, box, axis), 2));
        }
        return peak;
    }

    [[nodiscard]] Profile profile(const WrappedBump& bump, const Box& box, int axis, int order) const {
        const double width = box.upper[axis] - box.lower[axis];
        const double root = std::sqrt(bump.exponent);
        const double outside = root * distance(geometry_, bump, geometry_.box(), axis);
        const double reach = std::sqrt(last_exponent + outside * outside) / root;
        const double period = geometry_.side(axis);
        Profile sum;
        if (bump.wraps[axis] && is_flat_over(bump, period)) {
            sum.means[0] = std::sqrt(std::numbers::pi) / (root * period);
            return sum;
        }
        const double offset = bump.at[axis] - box.lower[axis];
        const int first = bump.wraps[axis] ? static_cast<int>(std::ceil((-reach - offset) / period)) : 0;
        const int last = bump.wraps[axis] ? static_cast<int>(std::floor((width + reach - offset) / period)) : 0;
        for (int image = first; image <= last; ++image) {
            add_image((offset + image * period) / width, root * width, reach / width, order, sum);
        }
        return sum;
    }

    /// Adds exp(-(sharpness (x - centre))^2) on [0, 1], as far as `reach` from its centre.
    static void add_image(double centre, double sharpness, double reach, int order, Profile& sum) {
        const double from = std::max(-centre, -reach);
        const double to = std::min(1 - centre, reach);
        if (!(to > from)) return;
        const bool whole = from == -centre && to == 1 - centre;
        const double length = whole ? 1 : to - from;
        const double steepness = sharpness * std::sqrt(length * std::max({length, std::abs(from), std::abs(to)}));
        // These many nodes integrate a Gaussian of that steepness to rounding.
        const int extra = static_cast<int>(std::min<double>(most_extra_nodes, 8 + 3.5 * steepness));
        const Quadrature& quadrature = quadrature_of(order / 2 + extra + (whole ? 0 : order / 2));
        const std::size_t n_nodes = quadrature.rule.nodes.size();
        AtNodes places;    // NOLINT(*-member-init): only the nodes' entries are used
        AtNodes weighted;  // NOLINT(*-member-init)
        for (std::size_t n = 0; n < n_nodes; ++n) {
            const double x = from + length * quadrature.rule.nodes[n];
            const double height = std::exp(-(sharpness * x) * (sharpness * x));
            places[n] = 2 * (centre + x) - 1;
            weighted[n] = length * quadrature.rule.weights[n] * height;
            sum.mean_square += weighted[n] * height;
            for (int i = 0; i < order && whole; ++i) sum.means[i] += height * quadrature.weighted[n * max_order + i];
        }
        if (!whole) add_moments(places, weighted, n_nodes, std::span(sum.means).first(order));
    }

    Geometry geometry_;
    Norm norm_;
    std::vector<WrappedBump> bumps_;
};

std::shared_ptr<const ProjectedSource> with_all_images(const Geometry& geometry, const std::vector<Bump>& bumps,
                                                       Norm norm, std::optional<double> phase) {
    std::vector<WrappedBump> all;
    for (std::size_t n = 0; n < bumps.size(); ++n) {
        const Bump& bump = bumps[n];
        if (!(bump.exponent > 0 &&
              std::isfinite(bump.exponent + bump.amplitude + bump.at[0] + bump.at[1] + bump.at[2]))) {
            throw InputError(
                fmt::format("Gaussian {} has the exponent {} and the amplitude {} at {}; all must be "
                            "finite, and the exponent positive",
                            n, bump.exponent, bump.amplitude, geometry.describe_given(bump.at)));
        }
        append_images(geometry, bump, phase, all);
    }
    return std::make_shared<const GaussianSource>(geometry, norm, std::move(all));
}

}  // namespace

std::shared_ptr<const ProjectedSource> gaussian_source(const Geometry& geometry, const std::vector<Bump>& bumps,
                                                       Norm norm) {
    return with_all_images(geometry, bumps, norm, std::nullopt);
}

std::shared_ptr<const ProjectedSource> phased_gaussians(const Geometry& geometry, const std::vector<Bump>& bumps,
                                                        Norm norm, double phase) {
    return with_all_images(geometry, bumps, norm, phase);
}

}  // namespace greenleaf::internal::function
