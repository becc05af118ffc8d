#include "facade/complex_sources.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "function/cells/cell_sources.hpp"
#include "greenleaf/errors.hpp"

namespace greenleaf::internal::facade {
namespace {

/// The real part of `factor` times a source, with Bloch's phase on each image of its Gaussians, formulas and callables.
/// A function has its phases already.
Prepared with_phases(const SpacePtr& space, const std::array<RecipePtr, 2>& parts, Complex factor, Context& context) {
    const Geometry& geometry = space->geometry;
    Prepared whole;
    SumSource sum;
    std::array<std::vector<WeightedSource>, 2> repeated;
    for (int part = 0; part < 2; ++part) {
        for (const auto& [number, term] : terms_of(parts[part])) {
            const Complex weight = number * factor * (part == 0 ? 1 : imaginary_unit);
            const Prepared prepared = prepare(space, *term, context);
            add_caveats(whole, prepared);
            const auto* const sampled = std::get_if<std::shared_ptr<const SampledSource>>(&prepared.source);
            if (term->bumps) {
                add_term(sum, std::abs(weight),
                         phased_gaussians(geometry, *term->bumps, space->accuracy.norm, std::arg(weight)));
            } else if (term->layout.counts || term->extent ||
                       std::holds_alternative<std::shared_ptr<const ProjectedSource>>(prepared.source)) {
                throw InputError(
                    "samples and molecules repeat without phases; under Bloch's phases give a formula, a callable, "
                    "Gaussians or a function");
            } else if (sampled != nullptr && is_repeated(**sampled)) {
                repeated[(*sampled)->is_bounded() ? 1 : 0].push_back({weight, *sampled});
            } else if (weight.real() != 0) {
                add_term(sum, weight.real(), prepared.source);
            }
        }
    }
    for (const std::vector<WeightedSource>& alike : repeated) {
        if (!alike.empty()) add_term(sum, 1, phased_source(geometry, alike));
    }
    if (sum.terms.empty() && sum.products.empty()) add_term(sum, 1, gaussian_source(geometry, {}));
    whole.source = std::make_shared<const SumSource>(std::move(sum));
    return whole;
}

}  // namespace

RecipePtr from_complex_function(const ComplexField& field) {
    return with_imaginary(from_function(field[0]), from_function(field[1]));
}

RecipePtr from_complex_array(int dimension, std::span<const Complex> values, const Counts& counts, ArrayOrder order) {
    std::vector<double> part(values.size());
    std::ranges::transform(values, part.begin(), [](const Complex& value) { return value.real(); });
    const RecipePtr real = from_array(dimension, part, counts, order);
    std::ranges::transform(values, part.begin(), [](const Complex& value) { return value.imag(); });
    return with_imaginary(real, from_array(dimension, part, counts, order));
}

RecipePtr complex_sum_of(std::span<const Complex> factors, std::span<const RecipePtr> terms) {
    if (terms.empty() || factors.size() != terms.size())
        throw InputError(fmt::format("found {} factor(s) and {} term(s); give as many of each, and at least one",
                                     factors.size(), terms.size()));
    std::array<std::vector<double>, 2> weights;
    if (std::ranges::all_of(factors, [](const Complex& factor) { return factor.imag() == 0; })) {
        for (const Complex& factor : factors) weights[0].push_back(factor.real());
        return sum_of(weights[0], terms);
    }
    std::array<std::vector<RecipePtr>, 2> parts;
    for (std::size_t n = 0; n < terms.size(); ++n) {
        const std::array own{with_imaginary(terms[n], nullptr), terms[n]->imaginary};
        for (int to = 0; to < 2; ++to) {
            for (int from = 0; from < 2 && own[from]; ++from) {
                const double weight = from == to ? factors[n].real() : (to - from) * factors[n].imag();
                if (weight == 0 && !parts[to].empty()) continue;
                weights[to].push_back(weight);
                parts[to].push_back(own[from]);
            }
        }
    }
    return with_imaginary(sum_of(weights[0], parts[0]), sum_of(weights[1], parts[1]));
}

RecipePtr complex_times(const RecipePtr& factor, const ComplexField& field) {
    if (factor->imaginary && factor->space && field[0].space->geometry.has_phases())
        throw InputError(
            "both factors have Bloch's phases, and so their product does not; multiply by a periodic source or a real "
            "function");
    return complex_sum_of(std::array{Complex(1), imaginary_unit},
                          std::array{times(factor, field[0]), times(factor, field[1])});
}

std::array<RecipePtr, 2> periodic_parts_of(const RecipePtr& recipe) {
    return {with_imaginary(recipe, nullptr),
            recipe->imaginary ? recipe->imaginary : from_gaussians(recipe->dimension, {})};
}

std::vector<RecipePtr> parts_of(std::span<const RecipePtr> recipes) {
    std::vector<RecipePtr> all;
    for (int part = 0; part < 2; ++part) {
        for (const RecipePtr& recipe : recipes) {
            const std::array<RecipePtr, 2> plain = periodic_parts_of(recipe);
            const bool is_function = recipe->space && recipe->terms.empty();
            const auto make = [=](const SpacePtr& space, Context& context) {
                const Geometry& geometry = space->geometry;
                if (geometry.has_phases() && geometry.is_sheared() && recipe->space && !recipe->imaginary)
                    throw InputError(
                        "a real function repeats without phases; under Bloch's phases it can only be a factor of a "
                        "complex one");
                if (!geometry.has_phases() || is_function) return prepare(space, *plain[part], context);
                return with_phases(space, plain, part == 0 ? 1 : -imaginary_unit, context);
            };
            all.push_back(shared({.dimension = recipe->dimension,
                                  .make = make,
                                  .space = recipe->space,
                                  .description = recipe->description}));
        }
    }
    return all;
}

}  // namespace greenleaf::internal::facade
