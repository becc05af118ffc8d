#include "facade/complex_functions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "basis/eigenpairs.hpp"
#include "facade/estimates.hpp"
#include "facade/functions.hpp"
#include "facade/points.hpp"
#include "facade/sets.hpp"
#include "function/calculus/calculus.hpp"
#include "function/cells/frames.hpp"
#include "greenleaf/errors.hpp"
#include "tasks/float_mode.hpp"
#include "tree/sizes.hpp"
#include "tree/vectors.hpp"
#include "tuning.hpp"

namespace greenleaf::internal::facade {
namespace {

void require_no_phases(const Field& field, std::string_view what) {
    if (field.space->geometry.has_phases())
        throw InputError(fmt::format(
            "{} would not have the space's Bloch phases; use squared_modulus, inner products, or its values", what));
}

ComplexField without_details(const ComplexField& field, const std::function<Field(const Field&)>& shorten) {
    // Each part starts from an empty ledger, so that the old error is counted once.
    ComplexField shorter = field;
    Ledger dropped(field[0].space->accuracy.norm);
    for (Field& part : shorter) {
        part.accounting = std::make_shared<const Accounting>(Accounting{Ledger(part.space->accuracy.norm), 0});
        part = shorten(part);
        dropped.book(std::exchange(part.accounting, nullptr)->ledger);
    }
    if (!field[0].accounting) return shorter;
    Accounting both = *field[0].accounting;
    both.ledger.carry(dropped, 1);
    shorter[0].accounting = shorter[1].accounting = std::make_shared<const Accounting>(std::move(both));
    return shorter;
}

Vector unit_vector(const Vector& direction, std::string_view name) {
    const double length = length_of(direction);
    if (!std::isnormal(length)) throw InputError(fmt::format("{}: give a direction that is finite and not zero", name));
    return stretched(direction, 1 / length);
}

}  // namespace

ComplexField complex_from(const Field& real, const std::optional<Field>& imaginary) {
    require_no_phases(real, "a function that is made from real ones");
    return under_one_ledger({real, imaginary ? *imaginary : facade::constant(real.space, 0)});
}

Field part_of(const ComplexField& field, int part) {
    const FloatMode mode;
    require_no_phases(field[0], "a real or an imaginary part");
    Field own = field.at(part);
    const auto& [geometry, accuracy] = *own.space;
    if (own.accounting) {
        Accounting alone = *own.accounting;
        alone.size = size_of(*own.root, geometry, accuracy.order, accuracy.norm);
        own.accounting = std::make_shared<const Accounting>(std::move(alone));
    }
    return own;
}

Field squared_modulus(const ComplexField& field, const Call& call) {
    const std::array squares{times(from_function(field[0]), field[0]), times(from_function(field[1]), field[1])};
    return facade::project(field[0].space, *sum_of(std::array{1.0, 1.0}, squares), call);
}

std::vector<ComplexField> paired(std::span<const Field> parts) {
    std::vector<ComplexField> fields(parts.size() / 2);
    for (std::size_t n = 0; n < fields.size(); ++n) fields[n] = under_one_ledger({parts[n], parts[fields.size() + n]});
    return fields;
}

ComplexField project_parts(const SpacePtr& space, std::span<const RecipePtr> parts, const Call& call) {
    Context& context = call.context_for(*space);
    const SpacePtr wanted = call.wanted_in(space);
    const Prepared real = prepare(wanted, *parts[0], context);
    Prepared both = prepare(wanted, *parts[1], context);
    add_caveats(both, real);
    ComplexField field = operators::project_parts(wanted, {real.source, both.source}, context);
    for (Field& part : field) part = in_space(space, with_caveats(part, both));
    return under_one_ledger(field);
}

ComplexField project_complex(const SpacePtr& space, const RecipePtr& recipe, const Call& call) {
    return facade::project_parts(space, parts_of({&recipe, 1}), call);
}

std::vector<ComplexField> apply_complex(const Convolution& convolution, std::span<const RecipePtr> components,
                                        const Call& call) {
    if (components.empty()) throw InputError("the list of sources is empty; give one, or one for each axis");
    return paired(apply_to_parts(convolution, parts_of(components), call).results);
}

std::vector<ComplexField> complex_gradient(const Convolution& convolution, const RecipePtr& source, const Call& call) {
    require_same_shape(convolution);
    return paired(gradient_of_parts(convolution, parts_of({&source, 1}), call));
}

std::vector<Complex> evaluate_complex(const ComplexField& field, std::span<const double> rows, const Call& call) {
    const Geometry& geometry = field[0].space->geometry;
    std::vector<Vector> copy;
    const std::span<const Vector> points = as_points(rows, geometry.dimension(), copy);
    const std::vector<double> real = facade::evaluate(field[0], points, call);
    const std::vector<double> imaginary = facade::evaluate(field[1], points, call);
    std::vector<Complex> values(points.size());
    for (std::size_t n = 0; n < values.size(); ++n)
        values[n] = Complex(real[n], imaginary[n]) * bloch_factor(geometry, points[n]);
    return values;
}

std::optional<double> complex_error_at(const ComplexField& field, const Vector& point) {
    const std::optional<double> real = facade::error_at(field[0], point);
    return real ? std::optional(std::hypot(*real, facade::error_at(field[1], point).value_or(0))) : std::nullopt;
}

Complex complex_integral(const ComplexField& field) {
    if (field[0].space->geometry.is_sheared())
        require_no_phases(field[0], "the integral over a skewed cell depends on the cell, and so");
    return {facade::integral(field[0]), facade::integral(field[1])};
}

ComplexField combine_complex(std::span<const Complex> factors, std::span<const ComplexField> fields, const Call& call) {
    if (fields.empty() || factors.size() != fields.size())
        throw InputError(fmt::format("found {} factor(s) and {} function(s); give as many of each, and at least one",
                                     factors.size(), fields.size()));
    return complex_combination(factors, fields, call.context_for(*common_space(parts_in(fields))));
}

ComplexField multiply_complex(const ComplexField& first, const ComplexField& second, const Call& call) {
    const SpacePtr& space = first[0].space;
    require_same_space(*space, *second[0].space);
    require_no_phases(first[0], "a product of two complex functions");
    ComplexField product =
        operators::project_parts(call.wanted_in(space), complex_product(first, second), call.context_for(*space));
    return {in_space(space, product[0]), in_space(space, product[1])};
}

ComplexField multiply_by_real(const Field& first, const ComplexField& second, const Call& call) {
    return project_complex(second[0].space, complex_times(from_function(first), second), call);
}

ComplexField conjugate(const ComplexField& field, const Call& call) {
    require_no_phases(field[0], "the conjugate");
    Field negated = facade::linear_combination(std::array{-1.0}, {&field[1], 1}, call);
    negated.accounting = field[1].accounting;
    return {field[0], negated};
}

ComplexField map_complex(std::span<const ComplexField> fields, const ComplexChange& change, const Call& call) {
    const std::vector<Field> parts = parts_in(fields);
    common_space(parts);
    require_no_phases(parts.front(), "a map's result");
    const auto on_parts = [&](std::span<const double> given, std::span<double> results) {
        std::vector<Complex> arguments(given.size() / 2);
        for (std::size_t n = 0; n < arguments.size(); ++n) arguments[n] = {given[n], given[arguments.size() + n]};
        std::vector<Complex> values(results.size() / 2);
        change(arguments, values);
        for (std::size_t n = 0; n < values.size(); ++n)
            std::tie(results[n], results[values.size() + n]) = std::pair(values[n].real(), values[n].imag());
    };
    return paired(map_to_several(parts, 2, on_parts, call)).front();
}

ComplexField truncate_complex(const ComplexField& field, double tolerance, const Call& call) {
    if (!(tolerance >= 0 && tolerance < 1))
        throw InputError(fmt::format("the tolerance is {}; give a number from 0 to under 1", tolerance));
    const double allowed = tolerance * complex_size(field, field[0].space->accuracy.norm) / std::sqrt(2);
    return without_details(field,
                           [&](const Field& part) { return pruned_by(part, allowed, call.context_for(*part.space)); });
}

ComplexField limit_complex_depth(const ComplexField& field, int max_depth, const Call& call) {
    return without_details(field, [&](const Field& part) { return facade::limit_depth(part, max_depth, call); });
}

ComplexField complex_derivative(const ComplexField& field, int axis, const Call& call) {
    return {facade::derivative(field[0], axis, call), facade::derivative(field[1], axis, call)};
}

ComplexRows complex_matrix(std::span<const ComplexField> left, const RecipePtr& between,
                           std::span<const ComplexField> right, const Call& call) {
    if (!between) return sesquilinear(facade::inner_products(parts_in(left), parts_in(right), call));
    ComplexRows matrix =
        sesquilinear(facade::inner_products(parts_in(left), *with_imaginary(between, nullptr), parts_in(right), call));
    if (!between->imaginary) return matrix;
    const ComplexRows more = complex_matrix(left, between->imaginary, right, call);
    for (std::size_t i = 0; i < matrix.size(); ++i) {
        for (std::size_t j = 0; j < matrix[i].size(); ++j) matrix[i][j] += imaginary_unit * more[i][j];
    }
    return matrix;
}

ComplexRows complex_kinetic_matrix(std::span<const ComplexField> fields, const Call& call) {
    return sesquilinear(facade::kinetic_matrix(parts_in(fields), call));
}

std::vector<ComplexField> combine_complex_set(std::span<const ComplexField> fields, const ComplexRows& factors,
                                              const Call& call) {
    const SpacePtr space = common_space(parts_in(fields));
    if (factors.size() != fields.size() ||
        std::ranges::any_of(factors, [&](const auto& row) { return row.size() != factors.front().size(); }))
        throw InputError(fmt::format("the matrix has {} row(s); give one for each of the {} function(s), all as long",
                                     factors.size(), fields.size()));
    std::vector<ComplexField> results = complex_combinations(fields, factors, call.context_for(*space));
    for (ComplexField& result : results)
        result = truncate_complex(result, call.wanted_in(space)->accuracy.tolerance / 2, call);
    return results;
}

std::vector<ComplexField> orthonormalize_complex(std::span<const ComplexField> fields, const Call& call) {
    const auto [values, vectors] = eigenpairs_of(complex_matrix(fields, nullptr, fields, call));
    if (!(values.front() > values.back() * tuning::noise_floor))
        throw InputError("the functions are linearly dependent; leave one out");
    ComplexRows root(fields.size(), std::vector<Complex>(fields.size()));
    for (std::size_t i = 0; i < root.size(); ++i) {
        for (std::size_t j = 0; j < root.size(); ++j) {
            for (std::size_t k = 0; k < root.size(); ++k)
                root[i][j] += vectors[i][k] * std::conj(vectors[j][k]) / std::sqrt(values[k]);
        }
    }
    return combine_complex_set(fields, root, call);
}

void save_complex(std::span<const ComplexField> fields, const OutputRequest& request, OutputDefaults defaults,
                  const Call& call) {
    defaults.is_complex = true;
    facade::save(parts_in(fields), request, defaults, call);
}

void check_scattering(const SpacePtr& space, const ScatteringSpec& spec) {
    const FloatMode mode;
    const Convolution green(space, {"wave", {{"wavenumber", spec.wavenumber}}});
    const bool is_free = space->geometry.given_walls() == Walls{};
    if (!spec.source && !spec.incident) throw InputError("give a source, or the direction of an incident wave");
    if (spec.incident && !is_free)
        throw InputError("incident: a plane wave needs free walls; between others give a source");
    if (!spec.directions.empty() && (!is_free || spec.wavenumber.imag() != 0))
        throw InputError("far_field: only a real wavenumber between free walls has one");
    if (spec.incident) unit_vector(*spec.incident, "incident");
    for (const Vector& direction : spec.directions) unit_vector(direction, "far_field");
}

ScatteringOutcome scatter(const SpacePtr& space, const ScatteringSpec& spec, const Call& call) {
    check_scattering(space, spec);
    Context& context = call.context_for(*space);
    const SpacePtr wanted = call.wanted_in(space);
    Prepared caveats;
    const auto source_of = [&](const RecipePtr& part) {
        const Prepared prepared = prepare(wanted, *part, context);
        add_caveats(caveats, prepared);
        return prepared.source;
    };
    const RecipePtr nothing = from_gaussians(space->geometry.dimension(), {});
    const std::array contrast = periodic_parts_of(spec.contrast ? spec.contrast : nothing);
    const std::vector source = parts_of({spec.source ? &spec.source : &nothing, 1});
    ScatteringProblem problem{spec.wavenumber, {}, {}, {}, {}};
    for (int part = 0; part < 2; ++part) {
        problem.contrast[part] = source_of(contrast[part]);
        problem.source[part] = source_of(source[part]);
    }
    if (spec.incident) problem.incident = unit_vector(*spec.incident, "incident");
    for (const Vector& direction : spec.directions) problem.directions.push_back(unit_vector(direction, "far_field"));

    ScatteringOutcome outcome = solve_scattering(wanted, problem, context);
    for (Field& part : outcome.result) part = in_space(space, with_warnings(part, caveats.warnings));
    return outcome;
}

}  // namespace greenleaf::internal::facade
