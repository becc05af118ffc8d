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
#include <atomic>
#include <cmath>
#include <exception>
#include <numbers>
#include <optional>

#include "function/calculus/calculus.hpp"
#include "function/error/judge.hpp"
#include "function/refinement/decompose.hpp"
#include "function/refinement/decomposition.hpp"
#include "function/singular_places.hpp"
#include "function/sources/wall_source.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/graph.hpp"
#include "tree/sizes.hpp"
#include "tuning/operator.hpp"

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

/// One term of the result.
struct Summand {
    std::optional<Convolution> convolution;  ///< Without one, the source itself.
    Source source;
    double size = 0;  ///< Of its result, once that is roughly known.
};

std::vector<Summand> summands_of_walls(const SpacePtr& space, double mu, const WallData& data) {
    const Geometry& geometry = space->geometry;
    const Convolution inverse(space, {"helmholtz", {{"mu", mu}}});
    const WallTerms joints = edges_and_corners(geometry, data);
    const auto w_without = [&](int left_out) {
        WallTerms terms = joints;
        for (int axis = 0; axis < geometry.dimension(); ++axis) {
            if (axis != left_out) append_scaled(terms, 1, lifted(geometry, data, axis, Boundary::dirichlet));
        }
        return terms;
    };
    std::vector<Summand> summands;
    const auto add = [&](std::optional<Convolution> convolution, const WallTerms& terms) {
        if (!terms.empty()) summands.push_back({std::move(convolution), wall_source(geometry, terms)});
    };
    WallTerms curvatures;
    if (mu > 0) append_scaled(curvatures, -mu * mu, w_without(-1));
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        for (const Boundary kind : {Boundary::dirichlet, Boundary::neumann})
            append_scaled(curvatures, 2 / std::pow(geometry.side(axis), 2), lifted(geometry, data, axis, kind, 0));
    }
    add(inverse, curvatures);
    add(std::nullopt, w_without(-1));
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        WallTerms w_less_v = w_without(axis);

        append_scaled(w_less_v, -1, lifted(geometry, data, axis, Boundary::neumann));
        add(inverse.second_derivative(axis), w_less_v);
    }
    return summands;
}

Solution solve_summand(const Summand& summand, const SpacePtr& wanted, Context& context) {
    if (summand.convolution) return summand.convolution->on(wanted).solve({&summand.source, 1}, context, Role::term);
    return {.results = {decompose(wanted, summand.source, context)}};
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

/// Between walls that keep a constant, the slopes must lead off all that the source puts in. What is left over was
/// taken out evenly, which bends the result by about that much times the longest side's square.
void require_balance(const Convolution& convolution, const Field& source, const Field& curvatures,
                     const Field& result) {
    const SpaceData& space = *convolution.space();
    const double charge = convolution.scale() * integral(source);
    const double flux = integral(curvatures);
    const double bend =
        std::abs(charge + flux) / space.geometry.volume() * std::pow(space.geometry.length() / std::numbers::pi, 2);
    if (bend <= tuning::walls::imbalance * allowed_error(space, result.accounting->size)) return;
    throw InputError(fmt::format(
        "wall_values: there is no solution, since the outward slopes add up to {:.8g} over the walls, and the source "
        "needs {:.8g}; balance them, or make a wall dirichlet or free",
        flux, charge == 0 ? 0 : -charge));
}

}  // namespace

Solution solve_with_walls(const Convolution& convolution, const Source& source, const WallData& data,
                          Context& context) try {
    const SpacePtr& space = convolution.space();
    const auto& [geometry, accuracy] = *space;
    std::vector<Summand> summands = summands_of_walls(space, convolution.mu().value(), data);
    summands.push_back({convolution, source});

    std::vector<Solution> solutions(summands.size());
    Solution whole;
    const auto sum_up = [&](const std::function<SpacePtr(const Summand&)>& wanted_for) {
        // Which refusal is passed on must not depend on the threads, so later terms yield to earlier ones.
        std::vector<std::exception_ptr> refusals(summands.size());
        std::atomic<bool> refused = false;
        const auto solve = [&](std::size_t n) {
            solutions[n] = solve_summand(summands[n], wanted_for(summands[n]), context);
        };
        std::vector<char> done(summands.size());
        for_each_index(context, "walls", summands.size(), [&](std::size_t n) {
            try {
                if (refused) return;
                solve(n);
                done[n] = 1;
            } catch (const ToleranceError&) {
                refusals[n] = std::current_exception();
                refused = true;
            }
        });
        for (std::size_t n = 0; n < summands.size(); ++n) {
            if (refusals[n]) std::rethrow_exception(refusals[n]);
            if (done[n] == 0) solve(n);
        }
        Trial trial{Ledger(accuracy.norm)};
        std::vector<Field> results;
        for (std::size_t n = 0; n < summands.size(); ++n) {
            Field& result = results.emplace_back(in_space(space, solutions[n].results.front()));
            // What is said of a wall's term, which may well be zero, is not true of the sum.
            if (n + 1 < summands.size()) result.warnings.clear();
            // Even what was measured may cancel between the terms, so all is booked as guessed.
            for (const auto& [part, error] : result.accounting->ledger.parts()) trial.ledger.book(part, error);
            trial.terms += summands[n].size = result.accounting->size + result.accounting->ledger.total();
            whole.project_seconds += solutions[n].project_seconds;
            whole.apply_seconds += solutions[n].apply_seconds;
        }
        trial.results = {linear_combination(std::vector(results.size(), 1.0), results, context)};
        const Family& root = *trial.results.front().root;
        trial.size = size_of(root, geometry, accuracy.order, accuracy.norm);
        const Field& of_source = results.back();
        if (geometry.dimension() == 3 &&
            of_source.accounting->ledger.total() >= tuning::walls::telling_part * trial.ledger.total())
            trial.n_scales = n_scales(*of_source.root, geometry);
        return trial;
    };

    const double rough = tuning::rehearsal::error;
    const double negligible = rough * rough * size_of_data(*space, data, context);
    const Trial first = sum_up([&](const Summand&) { return with_tolerances(*space, rough, negligible); });
    const double expected =
        std::max(first.size - tuning::rehearsal::felt * first.ledger.total(), rough * first.ledger.total());
    whole.results = Judge(*space, 1).settle(expected, [&](double budget) {
        const double each = budget / std::sqrt(summands.size());
        return sum_up([&](const Summand& summand) {
            return with_tolerances(*space, summand.size > 0 ? std::min(rough, each / summand.size) : rough, each);
        });
    });
    whole.sources = {in_space(space, solutions.back().sources.front())};
    if (solutions.back().mean_removed && summands.size() > 1)
        require_balance(convolution, whole.sources.front(), solutions.front().sources.front(), whole.results.front());
    return whole;
} catch (const SingularityError& error) {
    throw SingularityError(
        fmt::format("{}. If a wall's value jumps, also to that of the next wall or to 0 at a free one, the result is "
                    "singular there; smooth wall_values",
                    error.what()),
        error.singularity());
}

}  // namespace greenleaf::internal::operators
