#include "solver/medium.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <numeric>

#include "basis/modes.hpp"
#include "function/calculus/calculus.hpp"
#include "function/limits.hpp"
#include "greenleaf/errors.hpp"
#include "solver/green.hpp"
#include "solver/walls.hpp"
#include "tree/prune.hpp"
#include "tree/redundant.hpp"

namespace greenleaf::internal::solver {
namespace {

/// A formula such as 1 + 999 (erf(a) - erf(b)) has about this fraction of its largest value as noise everywhere.
constexpr double coefficient_noise = tuning::safety * std::numeric_limits<double>::epsilon();

/// Returns the value of `field` on the free walls, if there are any.
std::optional<double> bulk_value(std::string_view name, const Field& field, double slack, Context& context) {
    std::optional<double> bulk;
    for (const WallTrace& wall : on_free_walls(field, field.space->geometry, context)) {
        if (!bulk) bulk = std::midpoint(wall.least, wall.most);
        const double farthest = wall.most - *bulk > *bulk - wall.least ? wall.most : wall.least;
        if (std::abs(farthest - *bulk) <= slack) continue;
        throw InputError(
            fmt::format("{}: it is {:.8g} on the free wall {}, and {:.8g} elsewhere on such walls; enlarge the box "
                        "until it is constant there, or close the walls",
                        name, farthest, wall.name, *bulk));
    }
    return bulk;
}

}  // namespace

Medium::Medium(const Source& permittivity, const std::optional<Source>& screening, const Field& shape, double error,
               double slack, Context& context)
    : context_(context),
      slack_(slack),
      epsilon_("permittivity", permittivity, Coefficient::Unit::local_root, shape, context) {
    if (screening) kappa_.emplace("screening", *screening, Coefficient::Unit::largest, shape, context);
    permittivity_ = epsilon_.resolved(tuning::iteration::pilot_tolerance);
    range_ = extremes_of(permittivity_);
    // The rounding of coordinates is noise too, and it doubles with each level of the tree.
    finest_ = std::ldexp(tuning::safety * tuning::rounding::ulps * std::numeric_limits<double>::epsilon(),
                         depth(permittivity_));
    finest_ =
        std::ldexp(std::max(finest_, finest_tolerance), deepest_level - deepest_useful_level(shape.space->geometry));
    refine(error);
}

bool Medium::refine(double error) {
    const auto n_families = [&] { return epsilon_.n_families() + (kappa_ ? kappa_->n_families() : 0); };
    const std::size_t before = curvature_.root ? n_families() : 0;
    std::optional<Field> kappa;
    // A leaf's error may be over what was asked for, so this asks for less in proportion.
    error = std::min(error, asked_ * std::min(error / error_, 0.5));
    do {
        asked_ = std::max(error, finest_);
        permittivity_ = epsilon_.resolved(asked_, coefficient_noise * range_.most);
        if (kappa_) kappa = kappa_->resolved(asked_);
        error /= 2;
    } while (n_families() == before && asked_ > finest_);
    if (n_families() == before) return false;
    const auto& [geometry, accuracy] = *permittivity_.space;
    range_ = extremes_of(permittivity_);
    if (!(range_.least > 1e-12 * range_.most)) refuse_not_positive(range_.least, geometry, range_.least_at);

    const auto root_of = [&](double value) { return std::sqrt(std::max(value, range_.least)); };
    const auto inverse_of = [&](double value) { return 1 / root_of(value); };
    inverse_root_ = at_nodes(permittivity_, inverse_of, context_);
    // Beyond a free wall s is constant, so it has no slope there, as at a Neumann wall.
    const auto closed = std::make_shared<const SpaceData>(SpaceData{closed_geometry(geometry), accuracy});
    const Field laplacian = inner_laplacian(in_space(closed, at_nodes(permittivity_, root_of, context_)), context_);
    take_curvature(product_at_nodes(in_space(permittivity_.space, laplacian), inverse_root_, context_));

    const double slack = std::max(slack_, tail_peak(geometry.dimension(), accuracy.order) * error_);
    const std::optional<double> bulk = bulk_value("permittivity", permittivity_, slack * range_.most, context_);
    scattering_ = curvature_;
    if (kappa) take_screening(*kappa, bulk.value_or(0));
    return true;
}

/// The highest degrees of a weak Laplacian are mostly noise from the steps between leaves. They are dropped, since
/// products would take them for a function that is not resolved. A step or a kink that lies between leaves is resolved
/// exactly, and shows only there.
void Medium::take_curvature(const Field& whole) {
    const auto& [geometry, accuracy] = *whole.space;
    const double squared_order = accuracy.order * accuracy.order;
    const std::size_t n_low = n_modes(geometry.dimension(), accuracy.order - 2);
    // The steps between the leaves of a projection are up to `order` times its error, so a larger one is the user's.
    const double smooth = accuracy.order * std::max({slack_, asked_, coefficient_noise * range_.most / range_.least});
    const std::shared_ptr<Family> root = pruned_copy(*whole.root, geometry, {});
    error_ = 0;
    for (Family* family : families_of(*root)) {
        const int level = family->key.level;
        const double length = geometry.narrowest(level) * geometry.length() / squared_order;
        const std::span<Lanes> top = family->block.view().subspan(n_low);
        const LaneValues squares = squared_norms(top);
        std::ranges::fill(top, Lanes{});
        const Family& leaves = find_family(*permittivity_.root, family->key);
        for (int lane = 0; lane < n_lanes; ++lane) {
            if (family->children[lane] || !geometry.has_lane(level, lane)) continue;
            const double step = length * length * std::sqrt(squares[lane] / geometry.volume_fraction(level));
            if (step > smooth) refuse_rough("permittivity", geometry, geometry.box(family->key, lane));
            // The dropped degrees leave a ripple in s, also where the leaf's own error was taken for noise. One that is
            // far over both comes from a function that was projected before, and no finer tree would lower it.
            const double noise = coefficient_noise * range_.most * std::sqrt(geometry.volume_fraction(level)) /
                                 std::abs(leaves.block[0].lane[lane]);
            family->errors[lane] =
                std::clamp(tuning::dielectric::first_order * squared_order * step, leaves.errors[lane],
                           tuning::safety * tuning::safety * (leaves.errors[lane] + noise));
            error_ = std::max(error_, family->errors[lane]);
        }
    }
    make_redundant(*root, geometry, accuracy.order, context_);
    curvature_ = {whole.space, root, {}};
}

void Medium::take_screening(const Field& kappa, double bulk) {
    const auto& [geometry, accuracy] = *kappa.space;
    const Extremes salt = extremes_of(kappa);
    const double slack = std::max(slack_, tail_peak(geometry.dimension(), accuracy.order) * asked_) * salt.farthest();
    if (salt.least < -slack)
        throw InputError(fmt::format("screening: it is {:.3g} at {}; it is a square, and must not be negative",
                                     salt.least, geometry.describe(salt.least_at)));
    if (salt.most == 0) return;
    const std::optional<double> far = bulk_value("screening", kappa, slack, context_);
    // Between closed walls any μ will do. One that is small for the box would magnify the rounding of Δs.
    const double closed = std::max(integral(kappa) / integral(permittivity_),
                                   std::min(std::pow(geometry.length(), -2), mean_size(curvature_)));
    // The Green's function is made only once, so μ must not change with the tree.
    if (!screening_) mu_ = std::sqrt(far ? (*far > slack ? *far / bulk : 0) : closed);
    if (!is_grounded()) {
        throw InputError(
            "screening: it vanishes on the free walls, and with under three open axes that leaves the ions' potential "
            "without a zero; let it reach those walls, or make them neumann or dirichlet");
    }
    screening_ = kappa;
    const auto add_ions = [&](auto values) {
        for (std::size_t n = 0; n < values[0].size(); ++n)
            values[0][n] += values[1][n] / std::max(values[2][n], range_.least) - mu_ * mu_;
    };
    scattering_ = at_nodes(std::array{scattering_, kappa, permittivity_}, add_ions, context_);
    for (const Leaf& leaf : leaves_with(kappa)) error_ = std::max(error_, leaf.error);
}

bool Medium::is_grounded() const {
    const Geometry& geometry = permittivity_.space->geometry;
    int n_open = 0;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        if (has_end(geometry.walls(axis), Boundary::dirichlet)) return true;
        n_open += geometry.is_open(axis) ? 1 : 0;
    }
    return mu_ > 0 || n_open == 3;
}

std::vector<Medium::Leaf> Medium::leaves_with(const Field& other) const {
    const Geometry& geometry = other.space->geometry;
    std::vector<Leaf> leaves;
    const auto add = [&](const Field& field, const auto& factor_on) {
        for (const auto& [family, lane] : leaves_of(*field.root, geometry)) {
            const Key& key = family->key;
            const Family& holder = find_family(*other.root, key);
            const int level = holder.key.level;
            const double norm = holder.norms[level < key.level ? lane_towards(key, level) : lane];
            leaves.push_back({key.level, factor_on(key.level) * family->errors[lane],
                              norm * norm * geometry.volume_fraction(key.level) / geometry.volume_fraction(level)});
        }
    };
    add(curvature_, [](int) { return 1.0; });
    // An error of κ² acts as the Laplacian of an error of s would.
    const auto per_screening = [&](int level) {
        return std::pow(geometry.widest(level) * geometry.length() / other.space->accuracy.order, 2) / range_.least;
    };
    if (screening_) add(*screening_, per_screening);
    return leaves;
}

}  // namespace greenleaf::internal::solver
