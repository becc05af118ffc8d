#pragma once

#include <pybind11/stl.h>

#include <span>
#include <vector>

#include <nlohmann/json.hpp>
#include "caller.hpp"
#include "facade/operators.hpp"
#include "spec/entry.hpp"

// What passes between Python and the facade. Arrays go as plain buffers, so one build serves every version of NumPy.

namespace greenleaf::internal::python {

/// pybind11 cannot hold a pointer to const itself.
template <class Data>
struct Shared {
    std::shared_ptr<const Data> data;
};
using HeldSpace = Shared<SpaceData>;
using HeldRecipe = Shared<Recipe>;
using HeldOperator = Shared<Convolution>;

std::vector<RecipePtr> recipes_in(const std::vector<HeldRecipe>& held);

/// Numbers for Python, which `numpy.asarray` takes without a copy.
struct Doubles {
    std::vector<double> values;
};

/// Numbers from Python. Throws unless the array holds doubles in C's order.
class ArrayView {
public:
    explicit ArrayView(const py::buffer& array, bool writable = false);

    [[nodiscard]] std::span<double> values() const {
        return {static_cast<double*>(info_.ptr), static_cast<std::size_t>(info_.size)};
    }
    [[nodiscard]] int n_axes() const { return static_cast<int>(info_.ndim); }
    [[nodiscard]] Counts counts() const;

private:
    py::buffer_info info_;
};

/// From dicts, lists, paths, NumPy's arrays and so on. A member that is `None` is left out. `name` begins complaints.
Json json_of(py::handle value, const std::string& name);

/// As the members of a job's `domain`; `as_box` gives the corners of the box around a cell.
py::dict describe_domain(const Geometry& geometry, bool as_box = false);

void bind_sources(py::module_& module);
void bind_functions(py::module_& module);
void bind_operators(py::module_& module);
void bind_sets(py::module_& module);
void bind_molecules(py::module_& module);

}  // namespace greenleaf::internal::python
