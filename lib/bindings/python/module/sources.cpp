#include <cstdint>

#include <nlohmann/json.hpp>
#include "facade/grid_plan.hpp"
#include "facade/measure.hpp"
#include "facade/points.hpp"
#include "spec/read_function.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

std::vector<Hint> hints_of(const py::object& features, int dimension) {
    const Json json = json_of(features, "features");
    return read_features(Entry(json, "features"), dimension);
}

/// `sample` takes all of the points' first coordinates, then their second and so on. It serves this caller alone.
HeldRecipe from_python(Caller& caller, int dimension, const py::object& sample, const py::object& features) {
    const auto batch = [&caller, dimension, call = caller.keep(sample)](std::span<const Vector> points,
                                                                        std::span<double> values) {
        Doubles columns{std::vector<double>(points.size() * dimension)};
        for (int axis = 0; axis < dimension; ++axis) {
            double* column = &columns.values[axis * points.size()];
            for (const Vector& point : points) *column++ = point[axis];
        }
        caller.ask([&] {
            std::ranges::copy(ArrayView(call(std::move(columns))).values().first(values.size()), values.begin());
        });
    };
    return {facade::from_batch(dimension, batch, hints_of(features, dimension))};
}

template <class... Coordinates>
double call_at(std::uintptr_t address, Coordinates... x) {
    return reinterpret_cast<double (*)(Coordinates...)>(address)(x...);  // NOLINT(performance-no-int-to-ptr)
}

/// From a compiled function of one number for each axis.
HeldRecipe from_compiled_point(int dimension, std::uintptr_t address, const py::object& features) {
    const auto sample = [=](const Grid& grid, std::span<double> values) {
        double* value = values.data();
        for (const double x : grid[0]) {
            for (const double y : grid[1]) {
                for (const double z : grid[2]) {
                    *value++ = dimension == 3   ? call_at(address, x, y, z)
                               : dimension == 2 ? call_at(address, x, y)
                                                : call_at(address, x);
                }
            }
        }
    };
    return {facade::from_callable(dimension, sample, hints_of(features, dimension))};
}

/// From a compiled `greenleaf_callback`.
HeldRecipe from_compiled_rows(int dimension, std::uintptr_t address, const py::object& features) {
    const auto callback = reinterpret_cast<RowCallback>(address);  // NOLINT(performance-no-int-to-ptr)
    return {facade::from_batch(dimension, batch_on_rows(callback, nullptr, dimension), hints_of(features, dimension))};
}

/// From a job's formula or Gaussians.
HeldRecipe from_description(int dimension, const py::dict& description, const py::dict& define) {
    const Json json = json_of(description, "");
    const Json names = json_of(define, "define");
    const FloatMode mode;
    return {read_described(Entry(json), read_definitions(Entry(names, "define")), dimension)};
}

HeldRecipe from_values(const py::buffer& array) {
    const ArrayView view(array);
    return {facade::from_samples(view.n_axes(), view.values(), view.counts())};
}

std::vector<HeldRecipe> from_file_entry(Caller& caller, const py::dict& description) {
    const Json json = json_of(description, "");
    return caller.run([&](const Call& call) {
        std::vector<HeldRecipe> components;
        const FunctionParts parts = open_function(Entry(json), {}, call);
        for (const RecipePtr& recipe : parts.front().from_file) components.push_back({recipe});
        return components;
    });
}

py::tuple measure(Caller& caller, const std::vector<Field>& results, const std::vector<HeldRecipe>& exact) {
    const MeasuredError error =
        caller.run([&](const Call& call) { return facade::measure_error(results, recipes_in(exact), call); });
    return py::make_tuple(error.l2, error.max, error.h1, error.warnings);
}

}  // namespace

void bind_sources(py::module_& module) {
    py::class_<HeldRecipe>(module, "Recipe")
        .def_static("from_python", from_python, py::keep_alive<0, 1>())
        .def_static("from_compiled_point", from_compiled_point)
        .def_static("from_compiled_rows", from_compiled_rows)
        .def_static("from_description", from_description)
        .def_static("from_samples", from_values)
        .def_static("from_file", from_file_entry)
        .def_static("from_function", [](const Field& field) { return HeldRecipe{facade::from_function(field)}; })
        .def_static("sum",
                    [](const std::vector<double>& factors, const std::vector<HeldRecipe>& terms) {
                        return HeldRecipe{facade::sum_of(factors, recipes_in(terms))};
                    })
        .def("times",
             [](const HeldRecipe& factor, const Field& field) { return HeldRecipe{facade::times(factor.data, field)}; })
        .def("domain", [](const HeldRecipe& recipe) { return describe_domain(facade::domain_of(*recipe.data)); });
    module.def("project", [](Caller& caller, const HeldSpace& space, const HeldRecipe& recipe) {
        return caller.run([&](const Call& call) { return facade::project(space.data, *recipe.data, call); });
    });
    module.def("measure_error", measure);
}

}  // namespace greenleaf::internal::python
