#include "function/error/spills.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "function/evaluate.hpp"
#include "function/refinement/box_sampler.hpp"
#include "function/singular_places.hpp"
#include "function/sources/gaussian_source.hpp"
#include "tree/lattice.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::function {
namespace {

/// A free wall, or the faces of the user's cell across one of its vectors.
struct Face {
    Spill::Cause cause;
    int wall;
    Vector normal;  ///< Of unit length, and into the domain.
    double offset;  ///< Of the plane, along the normal.
    double depth;   ///< That of the domain, after which periodic faces repeat.
};

std::vector<Face> faces_of(const Geometry& geometry, const Cuts& cuts) {
    const Box& box = geometry.box();
    Frame vectors = geometry.cell().vectors;
    for (Vector& vector : vectors) {
        if (geometry.lattice() != nullptr) vector = components_in(geometry.lattice()->frame(), vector);
    }
    const Frame dual = dual_of(vectors);
    std::vector<Face> faces;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (cuts.across_faces && !geometry.has_phases() && geometry.given_walls()[axis] == Boundary::periodic) {
            const double depth = 1 / length_of(dual[axis]);
            const Vector normal = stretched(dual[axis], depth);
            faces.push_back({Spill::Cause::jump, 2 * axis, normal, scalar_product(normal, box.lower), depth});
        }
        for (int end = 0; end < 2 && cuts.at_free_walls; ++end) {
            const Vector normal = stretched(cartesian_frame[axis], end == 0 ? 1 : -1);
            if (wall_at(geometry.walls(axis), end) != Boundary::free) continue;
            faces.push_back({Spill::Cause::tail, 2 * axis + end, normal,
                             scalar_product(normal, end == 0 ? box.lower : box.upper), geometry.side(axis)});
        }
    }
    return faces;
}

/// A point that stands for a piece of a face.
struct FacePoint {
    Vector at;
    double area;
    double step;   ///< Into the domain, over which the function's decay is measured.
    double scale;  ///< The function's root mean square nearby.
    double error;  ///< That of the resolved function there.
};

/// The leaves that `face` meets tile it, more finely where the function varies quickly.
std::vector<FacePoint> patches_on(const Face& face, const Field& resolved) {
    const Geometry& geometry = resolved.space->geometry;
    std::vector<FacePoint> patches;
    for (const auto& [family, lane] : leaves_of(*resolved.root, geometry)) {
        const Box box = geometry.box(family->key, lane);
        const Box range = range_in({face.normal}, box);
        const double thickness = range.upper[0] - range.lower[0];
        const auto height_of = [&](const Vector& point) {
            const double height = scalar_product(face.normal, point) - face.offset;
            return face.cause == Spill::Cause::jump ? std::remainder(height, face.depth) : height;
        };
        if (std::abs(height_of(centre_of(box))) > 0.501 * thickness) continue;
        const double fraction = geometry.volume_fraction(family->key.level);
        const int n_points = std::max(1, resolved.space->accuracy.order >> family->key.level);
        for (int n = 1; n <= n_points; ++n) {
            Vector point{};
            for (int axis = 0; axis < geometry.dimension(); ++axis)
                point[axis] = std::lerp(box.lower[axis], box.upper[axis], std::fmod(n * off_grid[axis], 1.0));
            patches.push_back({moved(point, -height_of(point), face.normal),
                               fraction * geometry.volume() / thickness / n_points,
                               std::min(thickness, face.depth) / resolved.space->accuracy.order,
                               family->norms[lane] / std::sqrt(fraction), family->errors[lane]});
        }
    }
    return patches;
}

using Values = std::function<std::vector<double>(std::span<const Vector>)>;

/// Beyond `face`, the function is taken to fall as fast as it does towards it. A value counts only as far as it exceeds
/// `error_factor` times the resolved function's error.
void add_spills(const Face& face, const Field& resolved, const Values& values_at, double error_factor,
                std::vector<Spill>& spills) {
    const Geometry& geometry = resolved.space->geometry;
    std::vector<FacePoint> patches = patches_on(face, resolved);
    std::erase_if(patches, [&](const FacePoint& patch) { return patch.scale < error_factor * patch.error; });
    const int n_sides = face.cause == Spill::Cause::jump ? 2 : 1;
    const double inset = tuning::noise_floor * (length_of(geometry.box().lower) + geometry.length());
    std::vector<Vector> points;
    for (const FacePoint& patch : patches) {
        for (int side = 0; side < n_sides; ++side) {
            for (const double distance : {inset, patch.step})
                points.push_back(wrapped(geometry, moved(patch.at, side == 0 ? distance : -distance, face.normal)));
        }
    }
    const std::vector<double> values = values_at(points);
    for (std::size_t n = 0; n < patches.size(); ++n) {
        const FacePoint& patch = patches[n];
        const double* first = &values[2 * n * n_sides];
        const double* second = first + (n_sides == 2 ? 2 : 0);
        const double* higher = std::abs(*first) >= std::abs(*second) ? first : second;
        const double step = std::abs(*first - (n_sides == 2 ? *second : 0)) - error_factor * patch.error;
        // A smooth function changes too between the two sides, by at most its size for each `patch.step`, times the
        // order.
        const double smooth_change =
            inset / patch.step * resolved.space->accuracy.order * (patch.scale + std::abs(*higher));
        if (!(tuning::negligible * step > smooth_change && step < HUGE_VAL)) continue;
        const double rate = std::log(std::abs(higher[1] / higher[0])) / patch.step;
        const double reach = 1 / std::max(tuning::inputs::slowest_decay / face.depth, rate);
        const double sign = n_sides == 1 && *first < 0 ? -1 : 1;
        spills.push_back(
            {face.cause, face.wall, patch.at, sign * step * patch.area * reach, std::max(reach, patch.step)});
    }
}

/// The terms of `source`, which is its own only term unless it is a sum.
std::vector<SumSource::Term> terms_of(const Source& source) {
    const auto* sum = std::get_if<std::shared_ptr<const SumSource>>(&source);
    return sum != nullptr ? (*sum)->terms : std::vector<SumSource::Term>{{1, source}};
}

/// The formula or callable that `term` is, alone or times a function; null for any other source.
const SampledSource* sampled_part_of(const Source& term) {
    if (const auto* product = std::get_if<ProductSource>(&term)) return product->factor.get();
    const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&term);
    return sampled != nullptr ? sampled->get() : nullptr;
}

/// The sum of those `terms` that have a sampled part.
std::vector<double> sampled_values(const Geometry& geometry, const std::vector<SumSource::Term>& terms,
                                   std::span<const Vector> points, Context& context) {
    std::vector<double> sums(points.size());
    for (const auto& [factor, source] : terms) {
        const auto* product = std::get_if<ProductSource>(&source);
        const SampledSource* sampled = sampled_part_of(source);
        if (sampled == nullptr) continue;
        const std::vector<double> values = BoxSampler(geometry, *sampled, context).values_at(points);
        for (std::size_t n = 0; n < points.size(); ++n)
            sums[n] += factor * values[n] * (product != nullptr ? evaluate(product->field, points[n]) : 1);
    }
    return sums;
}

}  // namespace

Cuts cuts_of(const Source& source) {
    if (const auto* field = std::get_if<Field>(&source)) return field->cuts;
    if (const auto* product = std::get_if<ProductSource>(&source)) return product->field.cuts;
    Cuts cuts;
    if (const auto* sum = std::get_if<std::shared_ptr<const SumSource>>(&source)) {
        for (const SumSource::Term& term : (*sum)->terms) cuts |= cuts_of(term.source);
        for (const auto& [factor, first, second] : (*sum)->products) (cuts |= first.cuts) |= second.cuts;
    }
    return cuts;
}

std::vector<Spill> spills_of(const Source& source, const Field& resolved, Context& context) {
    const auto& [geometry, accuracy] = *resolved.space;
    const std::vector<SumSource::Term> terms = terms_of(source);
    std::vector<Spill> spills;
    bool has_samples = false;
    for (const auto& [factor, term] : terms) {
        has_samples = has_samples || sampled_part_of(term) != nullptr;
        const auto* projected = std::get_if<std::shared_ptr<const ProjectedSource>>(&term);
        for (Spill spill : projected != nullptr ? (*projected)->spills() : std::vector<Spill>()) {
            spill.amount *= std::abs(factor);
            spills.push_back(spill);
        }
    }
    const Cuts inherited = cuts_of(source);
    const Values of_tree = [&](std::span<const Vector> points) { return evaluate(resolved, points, context); };
    const Values of_samples = [&, &box = geometry](std::span<const Vector> points) {
        return sampled_values(box, terms, points, context);
    };
    for (const Face& face : faces_of(geometry, inherited))
        add_spills(face, resolved, of_tree, tuning::sampling::slack_on_faces, spills);
    for (const Face& face : faces_of(geometry, {.across_faces = has_samples && !inherited.across_faces}))
        add_spills(face, resolved, of_samples, 0, spills);

    double lost = 0;
    for (const Spill& spill : spills) lost += std::abs(spill.amount);
    if (lost == 0) return {};
    double held = 0;
    for (const auto& [family, lane] : leaves_of(*resolved.root, geometry))
        held += family->norms[lane] * std::sqrt(geometry.volume_fraction(family->key.level)) * geometry.volume();
    // The effect of a spill that is three digits under the tolerance is not even estimated.
    return lost > std::pow(tuning::negligible, 3) * accuracy.tolerance * held ? spills : std::vector<Spill>();
}

Source stand_in_for(const SpaceData& space, const std::vector<Spill>& spills) {
    const Geometry& geometry = space.geometry;
    std::map<std::pair<int, double>, std::vector<Spill>> groups;
    for (Spill spill : spills) {
        const double sign = std::copysign(1.0, spill.amount);
        spill.amount *= sign;
        groups[{spill.wall, sign}].push_back(spill);
    }
    std::vector<Bump> bumps;
    for (const auto& [wall_and_sign, own] : groups) {
        const Vector at = std::ranges::max(own, {}, &Spill::amount).at;
        double amount = 0;
        double square = 0;
        for (const Spill& spill : own) {
            amount += spill.amount;
            square += spill.amount * std::pow(std::hypot(spill.width, length_of(moved(spill.at, -1, at))), 2);
        }
        if (!(amount > 0)) continue;
        const double exponent =
            std::max(amount / square, std::pow(tuning::inputs::slowest_decay / geometry.length(), 2));
        double inside = 1;
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            const auto below = [&](const Vector& corner) {
                return std::erf(std::sqrt(exponent) * (corner[axis] - at[axis]));
            };
            const bool repeats = geometry.wraps(axis) || geometry.is_sheared(axis);
            inside *= std::sqrt(std::numbers::pi / exponent) *
                      (repeats ? 1 : (below(geometry.box().upper) - below(geometry.box().lower)) / 2);
        }
        const Frame& frame = geometry.lattice() != nullptr ? geometry.lattice()->frame() : cartesian_frame;
        bumps.push_back({combined(frame, at), exponent, wall_and_sign.second * amount / inside});
    }
    return gaussian_source(geometry, bumps, space.accuracy.norm);
}

}  // namespace greenleaf::internal::function
