#include "values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace greenleaf::internal::python {
namespace {

Json convert(py::handle value, const std::string& name, std::size_t depth) {
    const auto refuse = [&](std::string_view problem) {
        return InputError(fmt::format("{}{}{}", name, name.empty() ? "" : ": ", problem));
    };
    if (depth > max_json_depth) throw refuse("this is nested too deeply");
    if (value.is_none()) return {};
    if (py::isinstance<py::bool_>(value)) return value.cast<bool>();
    if (py::isinstance<py::str>(value) || py::hasattr(value, "__fspath__")) {
        return py::module_::import("os").attr("fsencode")(value).cast<std::string>();
    }
    if (py::isinstance<py::float_>(value) || py::isinstance<py::int_>(value)) {
        const double number = py::float_(py::reinterpret_borrow<py::object>(value));
        if (!std::isfinite(number)) throw refuse(fmt::format("found {}; give a finite number", number));
        return number;
    }
    if (py::hasattr(value, "tolist")) return convert(value.attr("tolist")(), name, depth + 1);
    if (py::hasattr(value, "items")) {
        Json::object_t members;
        for (const py::handle item : value.attr("items")()) {
            const auto [key, member] = item.cast<std::pair<py::object, py::object>>();
            const std::string text = py::str(key);
            if (member.is_none()) continue;
            members.emplace_back(text,
                                 convert(member, name.empty() ? text : fmt::format("{}.{}", name, text), depth + 1));
        }
        return members;
    }
    if (!py::isinstance<py::sequence>(value) || py::isinstance<py::bytes>(value)) {
        throw refuse(
            fmt::format("found a {}; give a real number, text, a list or a dict", Py_TYPE(value.ptr())->tp_name));
    }
    Json::array_t items;
    for (const py::handle item : value) items.push_back(convert(item, name, depth + 1));
    return items;
}

}  // namespace

std::vector<RecipePtr> recipes_in(const std::vector<HeldRecipe>& held) {
    std::vector<RecipePtr> recipes(held.size());
    std::ranges::transform(held, recipes.begin(), &HeldRecipe::data);
    return recipes;
}

ArrayView::ArrayView(const py::buffer& array, bool writable) : info_(array.request(writable)) {
    if (info_.format != "d" || PyBuffer_IsContiguous(info_.view(), 'C') == 0) {
        throw InputError("give a contiguous array of float64");
    }
}

Counts ArrayView::counts() const {
    if (n_axes() < 1 || n_axes() > 3) throw InputError(fmt::format("the array has {} axes; give 1, 2 or 3", n_axes()));
    Counts counts{1, 1, 1};
    std::ranges::copy(info_.shape, counts.begin());
    return counts;
}

Json json_of(py::handle value, const std::string& name) {
    return convert(value, name, 0);
}

py::dict describe_domain(const Geometry& geometry, bool as_box) {
    py::list boundary;
    py::list vectors;
    const UnitCell cell = geometry.cell();
    const auto as_tuple = [&](const Vector& vector) {
        py::list numbers;
        for (int axis = 0; axis < geometry.dimension(); ++axis) numbers.append(vector[axis]);
        return py::tuple(numbers);
    };
    for (int axis = 0; axis < geometry.dimension(); ++axis) {
        vectors.append(as_tuple(cell.vectors[axis]));
        const auto& [first, second] = geometry.given_walls()[axis];
        boundary.append(first == second ? py::cast(name_of(first)) : py::make_tuple(name_of(first), name_of(second)));
    }
    if (geometry.lattice() != nullptr && !as_box) {
        return py::dict(py::arg("cell") = py::tuple(vectors), py::arg("origin") = as_tuple(cell.origin),
                        py::arg("boundary") = py::tuple(boundary));
    }
    return py::dict(py::arg("lower") = as_tuple(geometry.bounds().lower),
                    py::arg("upper") = as_tuple(geometry.bounds().upper), py::arg("boundary") = py::tuple(boundary));
}

}  // namespace greenleaf::internal::python
