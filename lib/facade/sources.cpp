#include "facade/sources.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/cells/cell_samples.hpp"
#include "function/cells/cell_sources.hpp"
#include "function/cells/frames.hpp"
#include "function/limits.hpp"
#include "function/refinement/decompose.hpp"
#include "function/sources/shared_samples.hpp"
#include "greenleaf/errors.hpp"
#include "molecule/molecule.hpp"
#include "tasks/graph.hpp"
#include "tasks/large_arrays.hpp"
#include "tree/vectors.hpp"

namespace greenleaf::internal::facade {
namespace {

RecipePtr recipe_for_callable(int dimension, const std::shared_ptr<const SampledSource>& source) {
    return shared({dimension, [source](const SpacePtr& space, Context&) {
                       return Prepared{repeated_source(space->geometry, source, source->hints())};
                   }});
}

std::vector<Hint> checked(std::vector<Hint> hints) {
    const auto is_finite = [](double value) { return std::isfinite(value); };
    for (std::size_t i = 0; i < hints.size(); ++i) {
        if (std::ranges::all_of(hints[i].at, is_finite) && is_finite(hints[i].width) && hints[i].width >= 0) continue;
        throw InputError(fmt::format("features[{}]: give a finite place and a width of 0 or more", i));
    }
    return hints;
}

void require_dimension(const Recipe& recipe, const SpaceData& space) {
    if (recipe.dimension == space.geometry.dimension()) return;
    throw InputError(fmt::format("the source is {}D, but the domain is {}D; give both the same dimension",
                                 recipe.dimension, space.geometry.dimension()));
}

/// The space of `field`, with the tolerances of `wanted` where those are tighter.
SpacePtr space_for_factor(const Field& field, const SpaceData& wanted) {
    Accuracy accuracy = field.space->accuracy;
    if (wanted.accuracy.tolerance >= accuracy.tolerance) return field.space;
    accuracy.tolerance = wanted.accuracy.tolerance;
    accuracy.absolute_tolerance = std::min(accuracy.absolute_tolerance, wanted.accuracy.absolute_tolerance);
    return function::make_space(field.space->geometry, accuracy);
}

/// A sum takes its space, domain and layout from the first term that has one.
void inherit(Recipe& sum, const Recipe& term) {
    if (term.dimension != sum.dimension) {
        throw InputError(
            fmt::format("the terms are {}D and {}D; give all the same dimension", sum.dimension, term.dimension));
    }
    if (sum.space && term.space) require_same_space(*sum.space, *term.space);
    if (!sum.space) sum.space = term.space;
    if (!sum.layout.counts && sum.layout.atoms.empty()) sum.layout = term.layout;
    if (!sum.geometry) sum.geometry = term.geometry;
    if (term.extent && !sum.space && !sum.geometry->wraps(0))
        sum.geometry = Geometry(3, joined(sum.geometry->bounds(), term.geometry->bounds()));
}

}  // namespace

RecipePtr shared(Recipe recipe) {
    if (recipe.dimension < 1 || recipe.dimension > 3) {
        throw InputError(fmt::format("the dimension is {}; give 1, 2 or 3", recipe.dimension));
    }
    return std::make_shared<const Recipe>(std::move(recipe));
}

RecipePtr with_imaginary(const RecipePtr& real, RecipePtr imaginary) {
    if (real->imaginary == imaginary) return real;
    Recipe recipe = *real;
    recipe.imaginary = std::move(imaginary);
    return shared(std::move(recipe));
}

std::vector<std::pair<double, RecipePtr>> terms_of(const RecipePtr& recipe) {
    return recipe->terms.empty() ? std::vector{std::pair(1.0, recipe)} : recipe->terms;
}

RecipePtr from_callable(int dimension, GridCallable callable, std::vector<Hint> hints) {
    if (!callable) throw InputError("the callable is empty; give one that returns the source's value");
    const FloatMode mode;
    return recipe_for_callable(dimension, callable_source(std::move(callable), checked(std::move(hints))));
}

RecipePtr from_batch(int dimension, BatchCallable callable, std::vector<Hint> hints) {
    if (!callable) throw InputError("the batch's callable is empty; give one that fills in the values");
    const FloatMode mode;
    return recipe_for_callable(dimension, batch_source(std::move(callable), checked(std::move(hints))));
}

RecipePtr from_formula(int dimension, std::string_view text, const Definitions& definitions, std::vector<Hint> hints) {
    const FloatMode mode;
    check_definitions(definitions);
    const Formula parsed(text, definitions, dimension);
    const auto part = [&, own = checked(std::move(hints))](bool is_imaginary) {
        const auto chosen = [=](const Formula& whole) { return is_imaginary ? whole.imaginary_part() : whole; };
        return shared({dimension, [=, copy = std::string(text)](const SpacePtr& space, Context&) {
                           const Geometry& geometry = space->geometry;
                           if (geometry.lattice() == nullptr)
                               return Prepared{formula_source(chosen(parsed), own, geometry.box())};

                           // The user's cell lies within its longest extent of the brick.
                           const Box around = enlarged(
                               geometry.box(), length_of(moved(geometry.bounds().upper, -1, geometry.bounds().lower)));
                           const Formula turned(copy, definitions, dimension, frame_of(geometry));
                           return Prepared{repeated_source(geometry, formula_source(chosen(turned), {}, around), own)};
                       }});
    };
    return with_imaginary(part(false), parsed.is_complex() ? part(true) : nullptr);
}

RecipePtr from_gaussians(int dimension, std::vector<Bump> bumps) {
    const auto terms = std::make_shared<const std::vector<Bump>>(std::move(bumps));
    const auto make = [terms](const SpacePtr& space, Context&) {
        return Prepared{gaussian_source(space->geometry, *terms, space->accuracy.norm)};
    };
    return shared({.dimension = dimension, .make = make, .bumps = terms});
}

RecipePtr from_points(int dimension, std::span<const double> rows) {
    const auto refuse = [](const SpacePtr&, Context&) -> Prepared {
        throw InputError(
            "point charges and their potential have poles, which no function can hold; ask for values at "
            "points, with apply_at or a job's probes, or give Gaussians");
    };
    Recipe recipe = *shared({dimension, refuse});
    const std::size_t count = rows.size() / (dimension + 1);
    if (count > std::numeric_limits<std::int32_t>::max())
        throw InputError(fmt::format("found {} points; give under 2^31", count));
    PointCharges points{std::vector<Vector>(count), {std::vector<double>(count)}};
    for (std::size_t n = 0; n < count; ++n) {
        const std::span row = rows.subspan(n * (dimension + 1), dimension + 1);
        if (!std::ranges::all_of(row, [](double number) { return std::abs(number) <= largest_value; }))
            throw InputError(
                fmt::format("point {}, counted from 1, is ({}); give finite numbers", n + 1, fmt::join(row, ", ")));
        std::ranges::copy(row.first(dimension), points.at[n].begin());
        points.charges.front()[n] = row.back();
    }
    recipe.points = std::make_shared<const PointCharges>(std::move(points));
    return shared(std::move(recipe));
}

RecipePtr from_points(int dimension, std::span<const double> coordinates, std::span<const double> charges) {
    if (dimension < 1 || dimension > 3 || coordinates.size() != charges.size() * dimension)
        throw InputError(
            fmt::format("found {} coordinates and {} charge(s) in {}D; give 1 to 3 coordinates for each charge",
                        coordinates.size(), charges.size(), dimension));
    std::vector<double> rows;
    rows.reserve(coordinates.size() + charges.size());
    for (std::size_t n = 0; n < charges.size(); ++n) {
        std::ranges::copy(coordinates.subspan(n * dimension, dimension), std::back_inserter(rows));
        rows.push_back(charges[n]);
    }
    return from_points(dimension, rows);
}

RecipePtr from_samples(int dimension, std::span<const double> values, const Counts& counts) {
    std::size_t n_expected = 1;
    bool overflowed = false;
    for (const std::size_t count : counts) overflowed |= __builtin_mul_overflow(n_expected, count, &n_expected);
    if (overflowed || n_expected != values.size()) {
        throw InputError(fmt::format("found {} samples; give as many as the product of the shape", values.size()));
    }
    auto make = [counts, copy = SharedArray(large_copy(values))](const SpacePtr& space, Context& context) {
        const GridSource spline = source_of_array(*space, counts, copy, context);
        return Prepared{spline.source, spline.warnings,
                        spline.coarse ? std::vector{*spline.coarse} : std::vector<Coarseness>()};
    };
    return shared({.dimension = dimension, .make = std::move(make), .layout = {counts}});
}

RecipePtr from_function(const Field& field) {
    const auto make = [field](const SpacePtr&, Context&) { return Prepared{field, field.warnings}; };
    return shared({field.space->geometry.dimension(), make, field.space, field.space->geometry});
}

RecipePtr times(const RecipePtr& factor, const Field& field) {
    if (factor->imaginary)
        return with_imaginary(times(with_imaginary(factor, nullptr), field), times(factor->imaginary, field));
    require_dimension(*factor, *field.space);
    require_member(*field.space, *factor);
    if (!factor->terms.empty()) {
        std::vector<double> factors;
        std::vector<RecipePtr> products;
        for (const auto& [number, term] : factor->terms) {
            factors.push_back(number);
            products.push_back(times(term, field));
        }
        return sum_of(factors, products);
    }
    Recipe recipe = *from_function(field);
    recipe.make = [factor, field](const SpacePtr& wanted, Context& context) -> Prepared {
        const SpacePtr space = space_for_factor(field, *wanted);
        Prepared prepared = prepare(space, *factor, context);
        add_warnings(prepared.warnings, field.warnings);
        prepared.source = product_of(space, prepared.source, field, context);
        prepared.coarse.clear();
        return prepared;
    };
    return shared(std::move(recipe));
}

RecipePtr sum_of(std::span<const double> factors, std::span<const RecipePtr> terms) {
    const FloatMode mode;
    if (terms.empty() || factors.size() != terms.size()) {
        throw InputError(fmt::format("found {} factor(s) and {} term(s); give as many of each, and at least one",
                                     factors.size(), terms.size()));
    }
    Recipe sum{terms.front()->dimension, {}};
    std::pair<std::vector<double>, std::vector<RecipePtr>> imaginary;
    for (std::size_t n = 0; n < terms.size(); ++n) {
        if (terms[n]->imaginary) {
            imaginary.first.push_back(factors[n]);
            imaginary.second.push_back(terms[n]->imaginary);
        }
        inherit(sum, *terms[n]);
        if (terms[n]->terms.empty()) sum.terms.emplace_back(factors[n], with_imaginary(terms[n], nullptr));
        for (const auto& [factor, term] : terms[n]->terms) sum.terms.emplace_back(factors[n] * factor, term);
    }
    for (const auto& [factor, term] : sum.terms) {
        if (!std::isfinite(factor)) throw InputError(fmt::format("a factor is {}; give finite numbers", factor));
    }
    if (!imaginary.first.empty()) sum.imaginary = sum_of(imaginary.first, imaginary.second);
    sum.make = [all = sum.terms](const SpacePtr& space, Context& context) {
        SumSource source;
        Prepared whole;
        for (const auto& [factor, term] : all) {
            const Prepared prepared = prepare(space, *term, context);
            add_term(source, factor, prepared.source);
            add_caveats(whole, prepared);
        }
        whole.source = std::make_shared<const SumSource>(std::move(source));
        return whole;
    };
    return shared(std::move(sum));
}

Bump bump_with_charge(int dimension, const Vector& at, double exponent, double charge) {
    const FloatMode mode;
    if (!(std::isfinite(exponent) && exponent > 0)) {
        throw InputError(fmt::format("the exponent is {}; give a finite, positive number", exponent));
    }
    return {at, exponent, charge * std::pow(exponent / std::numbers::pi, 0.5 * dimension)};
}

const Geometry& domain_of(const Recipe& recipe) {
    if (recipe.geometry) return *recipe.geometry;
    throw InputError("only a molecule, a grid's file or a function has a domain of its own; give the box yourself");
}

RecipePtr prepared_for(const SpacePtr& space, const Recipe& recipe, const Call& call) {
    Prepared prepared = prepare(space, recipe, call.context_for(*space));
    Recipe fixed{
        recipe.dimension, [prepared, own = space, make = recipe.make](const SpacePtr& wanted, Context& context) {
            // In a cell even a formula is compiled for one frame.
            if (own->geometry.lattice() != nullptr || wanted->geometry.lattice() != nullptr)
                require_same_box(own->geometry, wanted->geometry);
            // A job may solve again in another norm or to a tighter tolerance. It keeps the warnings of the first time.
            Prepared again = prepared;
            if (wanted->accuracy.norm != own->accuracy.norm || wanted->accuracy.tolerance < own->accuracy.tolerance)
                again.source = make(wanted, context).source;
            return again;
        }};
    fixed.space = recipe.space;
    fixed.warnings = std::move(prepared.warnings);
    // Whether a grid is too coarse depends on what is done with it.
    for (const Coarseness& coarse : prepared.coarse) std::erase(fixed.warnings, coarse.warning);
    return shared(std::move(fixed));
}

Field project(const SpacePtr& space, const Recipe& recipe, const Call& call) {
    return in_space(space, decomposed(call.wanted_in(space), recipe, call.context_for(*space)));
}

std::vector<Field> project_each(const SpacePtr& space, std::span<const RecipePtr> recipes, const Call& call) {
    const SpacePtr wanted = call.wanted_in(space);
    Context& context = call.context_for(*space);
    SharedSamples samples(context);
    std::vector<Field> fields(recipes.size());
    for_each_index(context, "project each", recipes.size(), [&](std::size_t n) {
        const Prepared prepared = prepare(wanted, *recipes[n], context);
        fields[n] = in_space(space, with_caveats(decompose(wanted, samples.share(prepared.source), context), prepared));
    });
    return fields;
}

Prepared prepare(const SpacePtr& space, const Recipe& recipe, Context& context) {
    if (recipe.imaginary)
        throw InputError(
            "the source is complex, and this takes a real one; use project_complex or apply_complex, or give one part");

    // A source from a file checks the dimension itself, so that its message can name the file.
    if (recipe.description.empty()) require_dimension(recipe, *space);
    return recipe.make(space, context);
}

Field decomposed(const SpacePtr& space, const Recipe& recipe, Context& context) {
    const Prepared prepared = prepare(space, recipe, context);
    return with_caveats(decompose(space, prepared.source, context), prepared);
}

void require_member(const SpaceData& space, const Recipe& recipe) {
    if (recipe.space) require_same_space(space, *recipe.space);
}

}  // namespace greenleaf::internal::facade
