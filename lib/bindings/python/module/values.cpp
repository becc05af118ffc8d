#include "values.hpp"

#include <fmt/format.h>

#include <cmath>

namespace greenleaf::internal::python {

ArrayView ArrayView::of(const py::buffer_info& array) {
    if (array.format != "d" || PyBuffer_IsContiguous(array.view(), 'C') == 0)
        throw InputError("give a contiguous array of float64");
    return {{static_cast<double*>(array.ptr), static_cast<std::size_t>(array.size)}, array.shape};
}

Json json_of(py::handle value, const std::string& path, std::size_t depth) {
    const auto refuse = [&](std::string_view problem) {
        return InputError(fmt::format("{}{}{}", path, path.empty() ? "" : ": ", problem));
    };
    if (depth > max_json_depth) throw refuse("this is nested too deeply");
    if (value.is_none()) return {};
    if (py::isinstance<py::bool_>(value)) return value.cast<bool>();
    if (py::isinstance<py::str>(value) || py::hasattr(value, "__fspath__"))
        return py::module_::import("os").attr("fsencode")(value).cast<std::string>();
    if (py::isinstance<py::float_>(value) || py::isinstance<py::int_>(value)) {
        const double number = py::float_(py::reinterpret_borrow<py::object>(value));
        if (!std::isfinite(number)) throw refuse(fmt::format("found {}; give a finite number", number));
        return number;
    }
    if (PyComplex_Check(value.ptr()) != 0)
        return {{"re", json_of(value.attr("real"), path)}, {"im", json_of(value.attr("imag"), path)}};
    if (py::hasattr(value, "tolist")) return json_of(value.attr("tolist")(), path, depth + 1);
    if (py::hasattr(value, "items")) {
        Json::object_t members;
        for (const py::handle item : value.attr("items")()) {
            const auto [key, member] = item.cast<std::pair<py::object, py::object>>();
            const std::string name = py::str(key);
            const std::string inner = path.empty() ? name : fmt::format("{}.{}", path, name);
            if (!member.is_none()) members.emplace_back(name, json_of(member, inner, depth + 1));
        }
        return members;
    }
    if (!py::isinstance<py::sequence>(value) || py::isinstance<py::bytes>(value))
        throw refuse(
            fmt::format("found a {}; give a real number, text, a list or a dict", Py_TYPE(value.ptr())->tp_name));
    Json::array_t items;
    for (const py::handle item : value) items.push_back(json_of(item, path, depth + 1));
    return items;
}

py::object python_of(const Json& json) {
    if (json.is_string()) return py::cast(json.get<std::string>());
    if (json.is_number()) return json.is_number_float() ? py::cast(json.get<double>()) : py::cast(json.get<int>());
    py::dict members;
    for (const auto& member : json.items()) members[py::str(member.key())] = python_of(member.value());
    return json.is_object() ? py::object(members) : py::tuple(members.attr("values")());
}

}  // namespace greenleaf::internal::python
