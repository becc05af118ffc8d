#include "facade/functions.hpp"

#include <nlohmann/json.hpp>
#include "facade/coefficients.hpp"
#include "facade/estimates.hpp"
#include "facade/files.hpp"
#include "facade/points.hpp"
#include "facade/snapshots.hpp"
#include "spec/keys.hpp"
#include "spec/read_outputs.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

/// To start a thread takes longer than this many points do.
constexpr std::size_t few_points = 64;

int dimension_of(const Field& field) {
    return field.space->geometry.dimension();
}

Doubles values_at(Caller& caller, const Field& field, const py::buffer& rows) {
    const ArrayView view(rows);
    const auto evaluate = [&](const Call& call) {
        return Doubles{facade::evaluate(field, points_in_rows(view.values(), dimension_of(field)), call)};
    };
    return view.values().size() <= few_points ? evaluate(Execution{.max_threads = 1}) : caller.run(evaluate);
}

Doubles errors_at(Caller& caller, const Field& field, const py::buffer& rows) {
    const ArrayView view(rows);
    return caller.run([&](const Call& call) {
        Doubles errors;
        for (const Vector& point : points_in_rows(view.values(), dimension_of(field))) {
            call.context().check_stop();
            errors.values.push_back(facade::error_at(field, point).value());
        }
        return errors;
    });
}

py::object estimate_of(const Field& field) {
    const std::optional<ErrorEstimate> estimate = facade::error_estimate({&field, 1});
    if (!estimate) return py::none();
    return py::make_tuple(estimate->total, estimate->parts);
}

double norm_of(const std::vector<Field>& components, const py::object& kind) {
    const Json json = json_of(kind, "norm");
    const auto chosen = static_cast<Norm>(Entry(json).choice(keys::norms(), "a norm"));
    return unlocked([&] { return facade::norm(components, chosen); });
}

Field map_values(Caller& caller, const std::vector<Field>& fields, const py::object& change) {
    const auto change_all = [&](std::span<double> values) {
        Doubles given{{values.begin(), values.end()}};
        caller.ask([&] {
            std::ranges::copy(ArrayView(change(std::move(given))).values().first(values.size() / fields.size()),
                              values.begin());
        });
    };
    return caller.run([&](const Call& call) { return facade::map(fields, change_all, call); });
}

/// A row for each box: its depth, its corners and its numbers.
Doubles as_table(const std::vector<BoxNumbers>& boxes, int dimension) {
    Doubles table;
    for (const auto& [box, depth, numbers] : boxes) {
        table.values.push_back(depth);
        table.values.insert(table.values.end(), box.lower.begin(), box.lower.begin() + dimension);
        table.values.insert(table.values.end(), box.upper.begin(), box.upper.begin() + dimension);
        table.values.insert(table.values.end(), numbers.begin(), numbers.end());
    }
    return table;
}

void save_as(Caller& caller, const std::vector<Field>& components, const py::dict& output, const HeldRecipe* like,
             const py::buffer& probes) {
    const Json json = json_of(output, "");
    const OutputRequest request = read_output(Entry(json), {});
    const OutputDefaults defaults{like != nullptr ? like->data->layout : SourceLayout(),
                                  points_in_rows(ArrayView(probes).values(), dimension_of(components.at(0)))};
    caller.run([&](const Call& call) {
        facade::save(components, request, defaults, call);
        return true;
    });
}

void bind_calculus(py::module_& module) {
    using Fields = const std::vector<Field>&;
    module.def("integral", [](const Field& field) { return facade::integral(field); });
    module.def("dot", [](const Field& first, const Field& second) {
        return unlocked([&] { return facade::dot(first, second); });
    });
    module.def("norm", norm_of);
    module.def("map", map_values);
    module.def("linear_combination", [](Caller& caller, const std::vector<double>& factors, Fields fields) {
        return caller.run([&](const Call& call) { return facade::linear_combination(factors, fields, call); });
    });
    module.def("multiply", [](Caller& caller, const Field& first, const Field& second) {
        return caller.run([&](const Call& call) { return facade::multiply(first, second, call); });
    });
    module.def("truncate", [](Caller& caller, const Field& field, double tolerance) {
        return caller.run([&](const Call& call) { return facade::truncate(field, tolerance, call); });
    });
    module.def("derivative", [](Caller& caller, const Field& field, int axis) {
        return caller.run([&](const Call& call) { return facade::derivative(field, axis, call); });
    });
    module.def("plane_average", [](Caller& caller, const Field& field, int axis) {
        return caller.run([&](const Call& call) { return facade::plane_average(field, axis, call); });
    });
    module.def("divergence", [](Caller& caller, Fields components) {
        return caller.run([&](const Call& call) { return facade::divergence(components, call); });
    });
}

void bind_numbers(py::module_& module) {
    module.def("leaf_boxes",
               [](const Field& field) { return as_table(facade::leaf_boxes(field), dimension_of(field)); });
    module.def("leaf_values", [](Caller& caller, const Field& field) {
        return caller.run(
            [&](const Call& call) { return as_table(facade::leaf_values(field, call), dimension_of(field)); });
    });
    module.def("unit_rule", [](const HeldSpace& space) {
        SideRule rule = facade::side_rule(*space.data, {{}, {1, 1, 1}}, 0);
        return std::pair(std::move(rule.nodes), std::move(rule.weights));
    });
    module.def("wavelet_numbers", [](Caller& caller, const Field& field) {
        return caller.run([&](const Call& call) {
            WaveletNumbers numbers = facade::wavelet_numbers(field, call);
            return std::pair(Doubles{std::move(numbers.scaling)}, as_table(numbers.details, dimension_of(field)));
        });
    });
}

}  // namespace

void bind_functions(py::module_& module) {
    py::class_<Field>(module, "Field")
        .def(py::init([](const HeldSpace& space, double value) { return facade::constant(space.data, value); }))
        .def_readonly("warnings", &Field::warnings)
        .def("space", [](const Field& field) { return HeldSpace{field.space}; })
        .def("n_leaves", [](const Field& field) { return n_leaves(field); })
        .def("depth", [](const Field& field) { return depth(field); })
        .def("estimate", estimate_of)
        .def("snapshot", [](const Field& field) { return py::bytes(unlocked([&] { return snapshot(field); })); })
        .def_static("restore", [](std::string_view bytes) {
            return unlocked([&] { return restore_field(bytes, Execution{.max_threads = 1}); });
        });
    module.def("evaluate", values_at);
    module.def("error_at", errors_at);
    module.def("save", save_as);
    module.def("load", [](Caller& caller, const std::string& file) {
        return caller.run([&](const Call& call) { return facade::load(file, call); });
    });
    bind_calculus(module);
    bind_numbers(module);
}

}  // namespace greenleaf::internal::python
