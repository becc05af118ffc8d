#include "facade/sources.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "function/calculus/calculus.hpp"
#include "function/refinement/decompose.hpp"
#include "function/sources/grid_source.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {
namespace {

RecipePtr shared(Recipe recipe) {
    if (recipe.dimension < 1 || recipe.dimension > 3) {
        throw InputError(fmt::format("the dimension is {}; give 1, 2 or 3", recipe.dimension));
    }
    return std::make_shared<const Recipe>(std::move(recipe));
}

/// For a source that is the same in every space.
Recipe fixed_recipe(int dimension, Prepared prepared) {
    return {dimension, [fixed = std::move(prepared)](const SpacePtr&, Context&) { return fixed; }};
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

RecipePtr file_component(const std::shared_ptr<const FunctionFile>& file, std::size_t component) {
    const auto make = [file, component](const SpacePtr& space, Context& context) {
        const FileSources sources = sources_of(*file, *space, context);
        const Warnings& warnings = file->fields.empty() ? sources.warnings : file->fields[component].warnings;
        return Prepared{sources.components[component], warnings};
    };
    return shared({.dimension = file->dimension,
                   .make = make,
                   .geometry = file->geometry,
                   .layout = file->layout,
                   .description = file->description});
}

Field decompose_prepared(const SpacePtr& space, const Prepared& prepared, Context& context) {
    return with_warnings(decompose(space, prepared.source, context), prepared.warnings);
}

}  // namespace

RecipePtr from_callable(int dimension, GridCallable callable, std::vector<Hint> hints) {
    if (!callable) throw InputError("the callable is empty; give one that returns the source's value");
    const FloatMode mode;
    return shared(fixed_recipe(dimension, {callable_source(std::move(callable), checked(std::move(hints)))}));
}

RecipePtr from_batch(int dimension, BatchCallable callable, std::vector<Hint> hints) {
    if (!callable) throw InputError("the batch's callable is empty; give one that fills in the values");
    const FloatMode mode;
    return shared(fixed_recipe(dimension, {batch_source(std::move(callable), checked(std::move(hints)))}));
}

RecipePtr from_formula(int dimension, std::string_view text, const Definitions& definitions, std::vector<Hint> hints) {
    const FloatMode mode;
    check_definitions(definitions);
    const Formula parsed(text, definitions, dimension);
    return shared(fixed_recipe(dimension, {formula_source(parsed, checked(std::move(hints)))}));
}

RecipePtr from_gaussians(int dimension, std::vector<Bump> bumps) {
    return shared({dimension, [terms = std::move(bumps)](const SpacePtr& space, Context&) {
                       return Prepared{gaussian_source(space->geometry, terms, space->accuracy.norm)};
                   }});
}

RecipePtr from_samples(int dimension, std::span<const double> values, const Counts& counts) {
    std::size_t n_expected = 1;
    bool overflowed = false;
    for (const std::size_t count : counts) overflowed |= __builtin_mul_overflow(n_expected, count, &n_expected);
    if (overflowed || n_expected != values.size()) {
        throw InputError(fmt::format("found {} samples; give as many as the product of the shape", values.size()));
    }
    auto make = [counts, copy = std::vector(values.begin(), values.end())](const SpacePtr& space, Context& context) {
        const GridSource spline = grid_source(*space, samples_spanning(space->geometry, counts, copy), context);
        return Prepared{spline.source, spline.warnings};
    };
    return shared({.dimension = dimension, .make = std::move(make), .layout = {counts, std::nullopt}});
}

RecipePtr from_function(const Field& field) {
    Recipe recipe = fixed_recipe(field.space->geometry.dimension(), {field, field.warnings});
    recipe.space = field.space;
    recipe.geometry = field.space->geometry;
    return shared(std::move(recipe));
}

std::vector<RecipePtr> from_file(const std::filesystem::path& file, const CubeOptions& options, const Call& call) {
    const auto contents = std::make_shared<const FunctionFile>(read_function_file(file, options, call.context()));
    call.context().check_stop();
    std::vector<RecipePtr> components(std::max<std::size_t>(contents->fields.size(), 1));
    for (std::size_t i = 0; i < components.size(); ++i) components[i] = file_component(contents, i);
    return components;
}

RecipePtr from_scalar_file(int dimension, const std::filesystem::path& file, const CubeOptions& options,
                           const Call& call) {
    const std::vector<RecipePtr> components = from_file(file, options, call);
    if (const int found = components.front()->dimension; found != dimension) {
        throw InputError(fmt::format("{}: its function has {} dimension(s), not {}; read it as a Source<{}>",
                                     file.string(), found, dimension, found));
    }
    if (components.size() > 1) {
        throw InputError(
            fmt::format("{}: this is a vector field; give a component, or use load_vector_field", file.string()));
    }
    return components.front();
}

RecipePtr times(const RecipePtr& factor, const Field& field) {
    require_dimension(*factor, *field.space);
    if (factor->space) require_same_space(*factor->space, *field.space);
    Recipe recipe = *from_function(field);
    recipe.make = [factor, field](const SpacePtr& /*space*/, Context& context) -> Prepared {
        Prepared prepared = prepare(field.space, *factor, context);
        add_warnings(prepared.warnings, field.warnings);
        if (const auto* sampled = std::get_if<std::shared_ptr<const SampledSource>>(&prepared.source)) {
            return {ProductSource{*sampled, field}, prepared.warnings};
        }
        // What is not sampled has no singularity that the function could tame.
        const Field product = function::multiply(decompose_prepared(field.space, prepared, context), field, context);
        return {product, product.warnings};
    };
    return shared(std::move(recipe));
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
    throw InputError("only a cube file or a function has a domain of its own; give the box yourself");
}

RecipePtr prepared_for(const SpacePtr& space, const Recipe& recipe, const Call& call) {
    const Prepared prepared = prepare(space, recipe, call.context_for(*space));
    Recipe fixed = fixed_recipe(recipe.dimension, prepared);
    fixed.space = recipe.space;
    fixed.warnings = prepared.warnings;
    return shared(std::move(fixed));
}

Field project(const SpacePtr& space, const Recipe& recipe, const Call& call) {
    Context& context = call.context_for(*space);
    return decompose_prepared(space, prepare(space, recipe, context), context);
}

Prepared prepare(const SpacePtr& space, const Recipe& recipe, Context& context) {
    // A file's own complaint names it.
    if (recipe.description.empty()) require_dimension(recipe, *space);
    return recipe.make(space, context);
}

Prepared prepare_in_same_space(const SpacePtr& space, const Recipe& recipe, Context& context) {
    if (recipe.space) require_same_space(*space, *recipe.space);
    return prepare(space, recipe, context);
}

}  // namespace greenleaf::internal::facade
