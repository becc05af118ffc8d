#pragma once

#include <pybind11/functional.h>
#include <pybind11/stl.h>

#include <pybind11/complex.h>
#include <nlohmann/json.hpp>
#include <span>
#include <tuple>
#include <vector>

#include "caller.hpp"
#include "facade/operators.hpp"
#include "spec/entry.hpp"

// What passes between Python and the facade. Arrays go as plain buffers, so one build serves every version of NumPy.

namespace greenleaf::internal::python {

/// Numbers for Python, which `numpy.asarray` takes without a copy.
struct Doubles {
    std::vector<double> values;
};

/// Numbers from Python, in C's order. The array stays Python's.
struct ArrayView {
    /// Throws `InputError` unless the array is contiguous and holds doubles.
    static ArrayView of(const py::buffer_info& array);

    std::span<double> values;
    std::vector<py::ssize_t> shape;
};

/// From dicts, lists, paths, NumPy's arrays and so on. A member that is `None` is left out. `path` begins any message.
Json json_of(py::handle value, const std::string& path = {}, std::size_t depth = 0);

/// With tuples for its lists.
py::object python_of(const Json& json);

// Python passes a list where the facade takes a span.
template <class Parameter>
struct FromPython {
    using Type = Parameter;
};
template <class Item>
struct FromPython<std::span<const Item>> {
    using Type = const std::vector<Item>&;
};

template <class Result, class... Parameters, std::size_t... n>
auto with_caller(Result (*function)(Parameters...), std::index_sequence<n...> /*all_but_last*/) {
    using All = std::tuple<Parameters...>;
    return [function](Caller& caller, typename FromPython<std::tuple_element_t<n, All>>::Type... arguments) {
        return caller.run([&](const Call& call) { return function(arguments..., call); });
    };
}

/// Turns `function(arguments..., call)` into Python's `function(caller, arguments...)`. It runs on another thread,
/// without the interpreter's lock, so it must not touch a Python object.
template <class Result, class... Parameters>
auto with_caller(Result (*function)(Parameters...)) {
    return with_caller(function, std::make_index_sequence<sizeof...(Parameters) - 1>());
}

/// For a quick function that computes on Python's thread, whose floating-point mode is not the library's.
using InFloatMode = py::call_guard<FloatMode>;

// A class is declared before any function that names it, so that the signatures from which the stub is made do too.
void bind_functions(py::module_& module);
void bind_sources(py::module_& module);
void bind_operators(py::module_& module);
void bind_molecules(py::module_& module);
void bind_complex(py::module_& module);

}  // namespace greenleaf::internal::python

namespace pybind11::detail {

/// Any value that can be JSON passes for an `Entry`, which lasts as long as the call.
template <>
struct type_caster<greenleaf::internal::spec::Entry> {  // NOLINT(bugprone-exception-escape): in JSON's destructor
    static constexpr auto name = const_name("Any");
    template <class>
    using cast_op_type = greenleaf::internal::spec::Entry;  // NOLINT(readability-identifier-naming): pybind11's name

    bool load(handle value, bool /*convert*/) {
        json = greenleaf::internal::python::json_of(value);
        return true;
    }
    operator greenleaf::internal::spec::Entry() const { return greenleaf::internal::spec::Entry(json); }

    greenleaf::internal::spec::Json json;
};

template <>
struct type_caster<greenleaf::internal::python::ArrayView> {
    PYBIND11_TYPE_CASTER(greenleaf::internal::python::ArrayView, const_name("Any"));

    bool load(handle array, bool /*convert*/) {
        info = reinterpret_borrow<buffer>(array).request();
        value = greenleaf::internal::python::ArrayView::of(info);
        return true;
    }

    buffer_info info;
};

}  // namespace pybind11::detail
