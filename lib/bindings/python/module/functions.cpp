#include "facade/functions.hpp"

#include <algorithm>

#include "facade/coefficients.hpp"
#include "facade/deferred_field.hpp"
#include "facade/estimates.hpp"
#include "facade/files.hpp"
#include "facade/points.hpp"
#include "facade/sets.hpp"
#include "facade/snapshots.hpp"
#include "spec/keys.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

using Fields = const std::vector<Field>&;

int dimension_of(const Field& field) {
    return field.space->geometry.dimension();
}

Doubles values_at(Caller& caller, const Field& field, const ArrayView& rows) {
    const auto evaluate = [&](const Call& call) {
        return Doubles{facade::evaluate(field, std::span<const double>(rows.values), call)};
    };
    constexpr std::size_t few_coordinates = 64;  // so few that starting a thread would take longer
    return rows.values.size() <= few_coordinates ? evaluate(Execution{.max_threads = 1}) : caller.run(evaluate);
}

auto values_with_gradients(const Field& field, const ArrayView& rows, const Call& call) {
    auto [values, gradients] = facade::values_and_gradients(field, rows.values, call);
    return std::pair(Doubles{std::move(values)}, Doubles{std::move(gradients)});
}

Doubles errors_at(const Field& field, const ArrayView& rows, const Call& call) {
    Doubles errors;
    for (const Vector& point : points_in_rows(rows.values, dimension_of(field))) {
        call.context().check_stop();
        errors.values.push_back(facade::error_at(field, point).value());
    }
    return errors;
}

std::vector<Field> map_to_results(Caller& caller, Fields fields, std::size_t n_results, const py::object& change) {
    const auto change_all = [&](std::span<const double> values, std::span<double> results) {
        caller.call_on_arrays(change, {values.begin(), values.end()}, results);
    };
    return caller.run([&](const Call& call) { return facade::map_to_several(fields, n_results, change_all, call); });
}

Field with_values(const Field& like, const ArrayView& values, const Call& call) {
    return facade::from_leaves(like, values.values, call);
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

/// The table, and the nodes and weights of the Gauss rule on [0, 1].
auto leaves_of(const Field& field, const Call& call) {
    const SideRule rule = facade::side_rule(*field.space, {{}, {1, 1, 1}}, 0);
    return std::tuple(as_table(facade::leaf_values(field, call), dimension_of(field)), rule.nodes, rule.weights);
}

auto wavelets_of(const Field& field, const Call& call) {
    WaveletNumbers numbers = facade::wavelet_numbers(field, call);
    return std::pair(Doubles{std::move(numbers.scaling)}, as_table(numbers.details, dimension_of(field)));
}

/// The functions, and whether they are the parts of complex ones.
std::pair<std::vector<Field>, bool> loaded(const std::string& file, const Call& call) {
    auto [fields, contents] = facade::load_any(file, call);
    if (contents == Contents::orbitals) fields = facade::load(file, call);  // This says why they are refused.
    return {std::move(fields), contents == Contents::complex_parts};
}

/// The state changes only under the interpreter's lock, so threads that share an accelerator cannot corrupt it.
std::vector<Field> next_step(Accelerator& accelerator, Caller& caller, Fields before, Fields after) {
    Accelerator state = accelerator;
    std::vector<Field> mixed = with_caller(facade::accelerate)(caller, state, before, after);
    accelerator = std::move(state);
    return mixed;
}

}  // namespace

void bind_functions(py::module_& module) {
    py::class_<ErrorEstimate>(module, "ErrorEstimate")
        .def_readonly("total", &ErrorEstimate::total)
        .def_readonly("parts", &ErrorEstimate::parts);
    py::class_<Field>(module, "Field")
        .def(py::init(&facade::constant))
        .def_readonly("warnings", &Field::warnings)
        .def_readonly("space", &Field::space)
        .def("dimension", dimension_of)
        .def("n_leaves", [](const Field& field) { return n_leaves(field); })
        .def("depth", [](const Field& field) { return depth(field); })
        .def("estimate",
             [](const Field& field) {
                 return facade::error_estimate({&field, 1});
             })
        .def("integral", facade::integral)
        .def("leaf_boxes", [](const Field& field) { return as_table(facade::leaf_boxes(field), dimension_of(field)); })
        .def("snapshot", [](const Field& field) { return py::bytes(unlocked([&] { return snapshot(field); })); })
        .def_static("restore", [](const py::bytes& bytes) {
            return unlocked(
                [view = std::string_view(bytes)] { return restore_field(view, Execution{.max_threads = 1}); });
        });
    py::class_<DeferredField>(module, "DeferredField")
        .def("warnings", &DeferredField::warnings)
        .def("get", [](const DeferredField& field) { return unlocked([&] { return field.get(); }); });
    py::class_<Accelerator>(module, "Accelerator").def(py::init(&facade::make_accelerator)).def("next", next_step);
    module.def("evaluate", values_at);
    module.def("values_and_gradients", with_caller(values_with_gradients));
    module.def("error_at", with_caller(errors_at));
    module.def("dot", [](const Field& first, const Field& second) {
        return unlocked([&] { return facade::dot(first, second); });
    });
    module.def("norm", [](Fields components, const Entry& kind) {
        return unlocked(
            [&] { return facade::norm(components, static_cast<Norm>(kind.choice(keys::norms(), "a norm"))); });
    });
    module.def("map", map_to_results);
    module.def("from_leaves", with_caller(with_values));
    module.def("divide", with_caller(facade::divide));
    module.def("linear_combination", with_caller(facade::linear_combination));
    module.def("multiply", with_caller(facade::multiply));
    module.def("truncate", with_caller(facade::truncate));
    module.def("limit_depth", with_caller(facade::limit_depth));
    module.def("derivative", with_caller(facade::derivative));
    module.def("gradient", with_caller(facade::gradient));
    module.def("divergence", with_caller(facade::divergence));
    module.def("plane_average", with_caller(facade::plane_average));
    module.def("kinetic_matrix", with_caller(facade::kinetic_matrix));
    module.def("combine", with_caller(facade::combine));
    module.def("orthonormalize", with_caller(facade::orthonormalize));
    module.def("leaves", with_caller(leaves_of));
    module.def("wavelet_coefficients", with_caller(wavelets_of));
    module.def("load", with_caller(loaded));
}

}  // namespace greenleaf::internal::python
