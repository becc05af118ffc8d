#include "solver/medium.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "basis/basis.hpp"
#include "basis/modes.hpp"
#include "function/calculus/calculus.hpp"
#include "function/evaluate.hpp"
#include "function/refinement/decompose.hpp"
#include "greenleaf/errors.hpp"
#include "solver/walls.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::solver {
namespace {

constexpr int n_points_on_wall = 33;

SpacePtr pointwise_space(const SpaceData& space, double tolerance) {
    SpaceData pointwise = space;
    pointwise.accuracy.norm = Norm::max;
    return with_tolerances(pointwise, tolerance, 0);
}

Field coefficient(std::string_view name, const SpacePtr& space, const Source& source, Context& context) {
    try {
        return decompose(space, source, context);
    } catch (const ToleranceError& error) {
        throw ToleranceError(fmt::format("{}: it must be smooth, and {}", name, error.what()));
    }
}

/// Its value on the free walls, if there are any.
std::optional<double> bulk_value(std::string_view name, const Field& field, double slack, Context& context) {
    std::optional<double> bulk;
    for (const auto& [axis, at, values] :
         samples_on_free_walls(field, field.space->geometry, n_points_on_wall, context)) {
        for (const double value : values) {
            if (!bulk) bulk = value;
            if (std::abs(value - *bulk) <= slack) continue;
            throw InputError(
                fmt::format("{}: it is {:.8g} on the free wall {} = {:g}, and {:.8g} elsewhere on such walls; enlarge "
                            "the box until it is constant there, or close the walls",
                            name, value, "xyz"[axis], at, *bulk));
        }
    }
    return bulk;
}

/// A step or a kink that lies between leaves is resolved exactly, and shows only as a spike in the Laplacian.
void require_smooth(const Field& curvature, double step) {
    const auto& [geometry, accuracy] = *curvature.space;
    const std::size_t n_low = n_modes(geometry.dimension(), accuracy.order - 2);
    for (const Family* family : families_of(*curvature.root)) {
        const int level = family->key.level;
        const double length = geometry.narrowest(level) * geometry.length() / (accuracy.order * accuracy.order);
        const LaneValues top = squared_norms(family->block.view().subspan(n_low));
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family->children[lane] ||
                length * length * std::sqrt(top[lane] / geometry.volume_fraction(level)) <= step)
                continue;
            throw InputError(
                fmt::format("permittivity: it has a step or a kink near {}; make it smooth, also across periodic "
                            "walls, and flat at neumann walls",
                            geometry.describe(centre_of(geometry.box(family->key, lane)))));
        }
    }
}

Field mapped(const SpacePtr& space, std::span<const Field> fields, const std::function<double(double, double)>& change,
             Context& context) {
    const auto change_all = [&](std::span<double> values) {
        const std::size_t count = values.size() / fields.size();
        for (std::size_t n = 0; n < count; ++n) values[n] = change(values[n], values[values.size() - count + n]);
    };
    return map(space, fields, change_all, context);
}

Field moved_to(const SpacePtr& space, const Field& field) {
    return {space, field.root, field.warnings};
}

}  // namespace

Extremes extremes_of(const Field& field) {
    const auto& [geometry, accuracy] = *field.space;
    const std::vector<double>& nodes = basis_of(accuracy.order).rule().nodes;
    Extremes found;
    for (const Family* family : families_of(*field.root)) {
        const Block values = values_on(field, family->key, accuracy.order);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family->children[lane] || !geometry.has_lane(family->key.level, lane)) continue;
            const Box box = geometry.box(family->key, lane);
            const auto place_of = [&, dimension = geometry.dimension()](std::size_t n) {
                Vector point{};
                for (int axis = dimension - 1; axis >= 0; --axis, n /= nodes.size())
                    point[axis] = std::lerp(box.lower[axis], box.upper[axis], nodes[n % nodes.size()]);
                return point;
            };
            for (std::size_t n = 0; n < values.size(); ++n) {
                const double value = values[n].lane[lane];
                if (value < found.least) std::tie(found.least, found.least_at) = std::pair(value, place_of(n));
                if (value > found.most) std::tie(found.most, found.most_at) = std::pair(value, place_of(n));
            }
        }
    }
    return found;
}

Medium medium_of(const SpacePtr& space, const Source& permittivity, const Source* screening, double tolerance,
                 double gain, Context& context) {
    const Geometry& geometry = space->geometry;
    const Extremes range =
        extremes_of(coefficient("permittivity", pointwise_space(*space, tolerance), permittivity, context));
    if (!(range.least > 2 * tolerance * range.most)) {
        throw InputError(
            fmt::format("permittivity: it is {:.3g} at {}, and at most {:.3g}; it must be positive everywhere, and "
                        "over the tolerance times its largest value",
                        range.least, geometry.describe(range.least_at), range.most));
    }
    const double contrast = range.most / range.least;
    const Field epsilon =
        coefficient("permittivity", pointwise_space(*space, tolerance / contrast), permittivity, context);
    const double bulk = bulk_value("permittivity", epsilon, 2 * tolerance * range.most, context).value_or(0);
    const auto root_of = [&](double value) { return std::sqrt(std::max(value, range.least / 2)); };
    const SpacePtr roots = pointwise_space(*space, tolerance / std::sqrt(contrast));
    const Field curvature =
        inner_laplacian(mapped(
                            roots, {&epsilon, 1}, [&](double value, double) { return root_of(value); }, context),
                        context);
    require_smooth(curvature, tuning::dielectric::roughness * tolerance * std::sqrt(range.least));
    Medium medium{
        moved_to(space, mapped(
                            roots, {&epsilon, 1}, [&](double value, double) { return 1 / root_of(value); }, context)),
        moved_to(space, curvature),
        std::nullopt,
        0,
        std::sqrt(range.least),
        contrast,
        tuning::dielectric::felt * tolerance};
    if (screening == nullptr) return medium;

    const SpacePtr screens = pointwise_space(*space, tolerance / gain);
    const Field kappa = coefficient("screening", screens, *screening, context);
    const Extremes salt = extremes_of(kappa);
    const double slack = 2 * tolerance * std::max(salt.most, -salt.least);
    if (salt.least < -slack)
        throw InputError(fmt::format("screening: it is {:.3g} at {}; it is a square, and must not be negative",
                                     salt.least, geometry.describe(salt.least_at)));
    if (salt.most == 0) return medium;
    const std::optional<double> far = bulk_value("screening", kappa, slack, context);
    const double mu_squared = far ? (*far > slack ? *far / bulk : 0) : integral(kappa) / integral(epsilon);
    const SpacePtr excesses = with_tolerances(*screens, tolerance, tolerance * salt.most / std::sqrt(range.most));
    const Field excess = mapped(
        excesses, std::array{epsilon, kappa},
        [&](double value, double square) { return square / root_of(value) - mu_squared * root_of(value); }, context);
    medium.scattering =
        linear_combination(std::array{1.0, 1.0}, std::array{medium.scattering, moved_to(space, excess)}, context);
    medium.screening = moved_to(space, kappa);
    medium.mu = std::sqrt(mu_squared);
    return medium;
}

}  // namespace greenleaf::internal::solver
