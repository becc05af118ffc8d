#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

#include "bindings/descriptions.hpp"
#include "facade/at_points.hpp"
#include "facade/complex_sources.hpp"
#include "facade/file_sources.hpp"
#include "facade/files.hpp"
#include "facade/measure.hpp"
#include "facade/points.hpp"
#include "facade/sets.hpp"
#include "greenleaf/source.hpp"
#include "spec/read_function.hpp"
#include "spec/read_outputs.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

std::vector<Hint> hints_of(const Entry& options, int dimension) {
    return read_features(options.require("features", "a list"), dimension);
}

/// `sample` takes all of the points' first coordinates, then their second and so on. It serves this caller alone.
RecipePtr from_python(Caller& caller, int dimension, const py::object& sample, const Entry& options) {
    const auto batch = [&caller, dimension, kept = caller.keep(sample)](auto points, std::span<double> values) {
        std::vector<double> columns(points.size() * dimension);
        double* next = columns.data();
        for (int axis = 0; axis < dimension; ++axis) {
            for (const Vector& point : points) *next++ = point[axis];
        }
        caller.call_on_arrays(kept, std::move(columns), values);
    };
    return facade::from_batch(dimension, batch, hints_of(options, dimension));
}

template <class... Coordinates>
double call_at(std::uintptr_t address, Coordinates... x) {
    return reinterpret_cast<double (*)(Coordinates...)>(address)(x...);  // NOLINT(performance-no-int-to-ptr)
}

/// From a compiled function of one number for each axis.
RecipePtr from_compiled_point(int dimension, std::uintptr_t address, const Entry& options) {
    const auto sample = [=](const Grid& grid, std::span<double> values) {
        double* value = values.data();
        internal::for_each_point<3>(grid, [&](const Vector& x) {
            *value++ = dimension == 3   ? call_at(address, x[0], x[1], x[2])
                       : dimension == 2 ? call_at(address, x[0], x[1])
                                        : call_at(address, x[0]);
        });
    };
    return facade::from_callable(dimension, sample, hints_of(options, dimension));
}

/// From a compiled `greenleaf_callback`.
RecipePtr from_compiled_rows(int dimension, std::uintptr_t address, const Entry& options) {
    const auto callback = reinterpret_cast<RowCallback>(address);  // NOLINT(performance-no-int-to-ptr)
    return facade::from_batch(dimension, batch_on_rows(callback, nullptr, dimension), hints_of(options, dimension));
}

/// From a job's formula or Gaussians, and its `define`.
RecipePtr from_description(int dimension, const Entry& description, const Entry& job) {
    return read_described(description, read_definitions(job.find("define")), dimension);
}

RecipePtr from_values(const ArrayView& array) {
    const auto n_axes = static_cast<int>(array.shape.size());
    if (n_axes < 1 || n_axes > 3) throw InputError(fmt::format("the array has {} axes; give 1, 2 or 3", n_axes));
    Counts counts{1, 1, 1};
    std::ranges::copy(array.shape, counts.begin());
    return facade::from_samples(n_axes, array.values, counts);
}

RecipePtr from_point_arrays(const ArrayView& at, const ArrayView& charges) {
    return facade::from_points(static_cast<int>(at.shape.back()), at.values, charges.values);
}

RecipePtr from_point_entry(const Entry& entry) {
    return read_points(entry, {});
}

/// Rows of three coordinates.
Doubles places_in(const std::vector<RecipePtr>& sources) {
    Doubles rows;
    for (const Vector& at : facade::places_of_points(sources))
        rows.values.insert(rows.values.end(), at.begin(), at.end());
    return rows;
}

std::vector<RecipePtr> from_file_entry(const Entry& description, const Call& call) {
    return open_function(description, {}, call).front().from_file;
}

auto measured(std::span<const Field> results, std::span<const RecipePtr> exact, const Call& call) {
    const MeasuredError error = facade::measure_error(results, exact, call);
    return std::tuple(error.l2, error.max, error.h1, error.warnings);
}

Rows matrix_of(std::span<const Field> left, const std::optional<RecipePtr>& between, std::span<const Field> right,
               const Call& call) {
    return between ? facade::inner_products(left, **between, right, call) : facade::inner_products(left, right, call);
}

std::monostate save_as(std::span<const Field> components, const Entry& output, const std::optional<RecipePtr>& like,
                       const ArrayView& probes, bool is_complex, const Call& call) {
    OutputDefaults defaults{like ? (*like)->layout : SourceLayout(),
                            points_in_rows(probes.values, components.front().space->geometry.dimension())};
    defaults.is_complex = is_complex;
    facade::save(components, read_output(output, {}), defaults, call);
    return {};
}

}  // namespace

void bind_sources(py::module_& module) {
    using Numbers = const std::vector<Complex>&;
    py::class_<Recipe, std::shared_ptr<Recipe>>(module, "Recipe")
        .def_static("from_python", from_python, py::keep_alive<0, 1>())
        .def_static("from_compiled_point", from_compiled_point)
        .def_static("from_compiled_rows", from_compiled_rows)
        .def_static("from_description", from_description, InFloatMode())
        .def_static("from_samples", from_values)
        .def_static("from_file", with_caller(from_file_entry))
        .def_static("from_function", facade::from_function)
        .def_static("from_points", from_point_arrays)
        .def_static("from_point_file", from_point_entry, InFloatMode())
        .def_readonly("dimension", &Recipe::dimension)
        .def_static("sum",
                    [](Numbers factors, const std::vector<RecipePtr>& terms) { return complex_sum_of(factors, terms); })
        .def_static("times", facade::times)
        .def_static("complex_times", facade::complex_times)
        .def_static("from_complex_function", facade::from_complex_function)
        .def_static("with_imaginary", facade::with_imaginary)
        .def_static("parts_of", facade::periodic_parts_of)
        .def_property_readonly("is_complex", [](const Recipe& recipe) { return recipe.imaginary != nullptr; })
        .def("domain", [](const Recipe& recipe) { return python_of(domain_as_json(facade::domain_of(recipe))); });
    module.def("places", places_in);
    module.def("integral", with_caller(facade::integral_of));
    module.def("project", with_caller(facade::project));
    module.def("project_each", with_caller(facade::project_each));
    module.def("measure_error", with_caller(measured));
    module.def("inner_products", with_caller(matrix_of));
    module.def("save", with_caller(save_as));
}

}  // namespace greenleaf::internal::python
