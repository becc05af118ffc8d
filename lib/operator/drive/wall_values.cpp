// Let G invert -Δ + μ² between zero walls, and let v carry the data of an axis's walls into the box, as a parabola that
// is flat and zero at the far end. The images of v have a step or a kink on the wall, so two derivatives of them are
// the double or the single layer there, and the data adds G(v'') - (Gv)'' to the result.
//
// A step is hard to differentiate, and where two Dirichlet walls meet each axis's part has a singularity that cancels
// in the sum. But for any w, w + ΔGw - μ²Gw is zero. With a w that has the data on all Dirichlet walls, adding that
// leaves no part with a step along its own axis.

#include "operator/drive/wall_values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "function/refinement/decomposition.hpp"
#include "function/singular_places.hpp"
#include "function/sources/wall_source.hpp"
#include "greenleaf/errors.hpp"
#include "operator/drive/application.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::operators {
namespace {

using WallTerms = std::vector<WallTerm>;

void append_scaled(WallTerms& to, double factor, const WallTerms& from) {
    for (const WallTerm& term : from) to.emplace_back(term).factor *= factor;
}

/// v, or for a `power` of 0 half of v'' times the side's square, from the walls of one kind.
WallTerms lifted(const Geometry& geometry, const WallData& data, int axis, Boundary kind, int power = 2) {
    WallTerms terms;
    for (int end = 0; end < 2; ++end) {
        if (!data[axis][end] || wall_at(geometry.walls(axis), end) != kind) continue;
        terms.emplace_back(WallTerm{data[axis][end], kind == Boundary::neumann ? geometry.side(axis) / 2 : 1})
            .pins[axis] = {end, power};
    }
    return terms;
}

/// What w holds beside each axis's v: less the edges, which those count twice, plus the corners. Where walls disagree
/// on an edge, it gets their mean.
WallTerms edges_and_corners(const Geometry& geometry, const WallData& data) {
    WallTerms all;
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        WallTerms terms = lifted(geometry, data, axis, Boundary::dirichlet);
        const std::size_t n_faces = terms.size();
        for (int other = 0; other < geometry.dimension(); ++other) {
            for (std::size_t n = 0, count = other == axis ? 0 : terms.size(); n < count; ++n) {
                for (int end = 0; end < 2; ++end) {
                    if (wall_at(geometry.walls(other), end) != Boundary::dirichlet) continue;
                    terms.push_back(terms[n]);
                    terms.back().pins[other] = {end, 2};
                }
            }
        }
        for (WallTerm& term : std::span(terms).subspan(n_faces)) {
            term.factor = std::ranges::count_if(term.pins, [](const auto& pin) { return pin.has_value(); }) == 2
                              ? -1.0 / 2
                              : 1.0 / 3;
            all.push_back(term);
        }
    }
    return all;
}

/// The operators and the sources whose results the data adds. The first is the inverse on the curvatures.
std::vector<std::pair<Workspace, Source>> terms_of_walls(const SpacePtr& space, double mu, const WallData& data) {
    const Geometry& geometry = space->geometry;
    const OperatorForm inverse = screened_form(geometry, 1, mu, {});
    const WallTerms joints = edges_and_corners(geometry, data);
    const auto w_without = [&](int left_out) {
        WallTerms terms = joints;
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            if (axis != left_out) append_scaled(terms, 1, lifted(geometry, data, axis, Boundary::dirichlet));
        }
        return terms;
    };
    std::vector<std::pair<Workspace, Source>> all;
    const auto add = [&](OperatorForm form, const WallTerms& terms) {
        if (!terms.empty()) all.emplace_back(Workspace(std::move(form), space), wall_source(geometry, terms));
    };
    WallTerms curvatures;
    if (mu > 0) append_scaled(curvatures, -mu * mu, w_without(-1));
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        for (const Boundary kind : {Boundary::dirichlet, Boundary::neumann})
            append_scaled(curvatures, 2 / std::pow(geometry.side(axis), 2), lifted(geometry, data, axis, kind, 0));
    }
    add(inverse, curvatures);
    add({.kernel = {}, .couplings = {}, .identity = 1}, w_without(-1));
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        WallTerms w_less_v = w_without(axis);
        append_scaled(w_less_v, -1, lifted(geometry, data, axis, Boundary::neumann));
        Derivatives twice{};
        twice[axis] = 2;
        add(derivatives_of(inverse, {twice}), w_less_v);
    }
    return all;
}

/// The size of the data, as a value. Terms far under it are rounding, and need no accuracy of their own.
double size_of_data(const SpaceData& space, const WallData& data, Context& context) {
    double size = 0;
    for (int axis = 0; axis < space.geometry.dimension(); ++axis) {
        for (const Boundary kind : {Boundary::dirichlet, Boundary::neumann}) {
            for (const WallTerm& term : lifted(space.geometry, data, axis, kind)) {
                const Source source = wall_source(space.geometry, {term});
                const std::unique_ptr<Calculator> calculator = calculator_for(space, source, context);
                size = std::max(size, Decomposition(space, *calculator, context).size());
            }
        }
    }
    return size;
}

/// Between walls that keep a constant, the slopes must carry off all that the source puts in. What is left over was
/// taken out evenly, which bends the result by about that much times the longest side's square.
void require_balance(const Convolution& convolution, const Field& source, const Field& curvatures,
                     const Field& result) {
    const SpaceData& space = *convolution.space();
    const double charge = convolution.scale() * integral(source);
    const double flux = integral(curvatures);
    const double bend =
        std::abs(charge + flux) / space.geometry.volume() * std::pow(space.geometry.length() / std::numbers::pi, 2);
    // The integrals come from sources that were resolved for the result, so they have errors of the allowed size too.
    if (tuning::negligible * bend <= allowed_error(space, result.accounting->size)) return;
    throw InputError(fmt::format(
        "wall_values: there is no solution, since the outward slopes add up to {:.8g} over the walls, and the source "
        "needs {:.8g}; balance them, or make a wall dirichlet or free",
        flux, charge == 0 ? 0 : -charge));
}

}  // namespace

int axis_of_wall(const Geometry& geometry, int given_axis) {
    if (geometry.lattice() == nullptr) return given_axis;
    // A brick has the periodic axes first, and then the others in their given order.
    int axis = given_axis;
    for (int later = given_axis + 1; later < geometry.dimension(); ++later)
        axis += geometry.given_walls()[later] == Boundary::periodic ? 1 : 0;
    return axis;
}

Solution solve_with_walls(const Convolution& convolution, const Source& source, const WallData& data,
                          Context& context) try {
    const Workspace& own = convolution.workspaces().front();
    const auto terms = terms_of_walls(own.space, convolution.mu().value(), data);
    std::vector<Summand> summands{{&own, {&source, 1}}};
    for (const auto& [workspace, lifted_data] : terms) summands.push_back({&workspace, {&lifted_data, 1}});

    const double negligible = tuning::stages::pilot_error * size_of_data(*own.space, data, context);
    Solution solution = apply_operator(convolution.space(), summands, context, Role::result, negligible);
    if (own.form.removes_mean && !terms.empty())
        require_balance(convolution, solution.sources[0], solution.sources[1], solution.results.front());
    solution.sources.resize(1);
    solution.mean_removed = false;
    return solution;
} catch (const SingularityError& error) {
    throw SingularityError(
        fmt::format("{}. If a wall's value jumps, also to that of the next wall or to 0 at a free one, the result is "
                    "singular there; smooth wall_values",
                    error.what()),
        error.singularity());
}

}  // namespace greenleaf::internal::operators
