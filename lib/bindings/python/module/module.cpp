// greenleaf._core: the facade as it is. The package beside this folder gives it its Python form.

#include <nlohmann/json.hpp>
#include "facade/snapshots.hpp"
#include "formats/files.hpp"
#include "formats/text.hpp"
#include "greenleaf/version.hpp"
#include "job/report/report.hpp"
#include "spec/keys.hpp"
#include "spec/read_space.hpp"
#include "values.hpp"

namespace greenleaf::internal::python {
namespace {

void raise_as(const char* kind, std::string_view message) {
    // A message may quote a file's name or its text, in any encoding.
    const auto text =
        py::reinterpret_steal<py::object>(PyUnicode_DecodeUTF8(message.data(), std::ssize(message), "replace"));
    PyErr_SetObject(py::module_::import("greenleaf._errors").attr(kind).ptr(), text.ptr());
}

void translate(std::exception_ptr failure) {  // NOLINT(performance-unnecessary-value-param): pybind11's signature
    try {
        if (failure) std::rethrow_exception(failure);
    } catch (const InputError& error) {
        raise_as("InputError", error.what());
    } catch (const ToleranceError& error) {
        raise_as("ToleranceError", error.what());
    } catch (const Cancelled& error) {
        raise_as("Cancelled", error.what());
    } catch (const Error& error) {
        raise_as("Error", error.what());
    }
}

py::dict describe_space(const HeldSpace& space) {
    const auto& [geometry, accuracy] = *space.data;
    py::dict settings = describe_domain(geometry, true);
    settings["cell"] = py::none();
    settings["origin"] = py::none();
    settings.attr("update")(describe_domain(geometry));
    settings["tolerance"] = accuracy.tolerance;
    settings["absolute_tolerance"] = accuracy.absolute_tolerance;
    settings["norm"] = keys::norms()[static_cast<int>(accuracy.norm)];
    settings["order"] = accuracy.order;
    settings["max_depth"] = accuracy.max_depth;
    settings["max_memory_gb"] = accuracy.max_memory_gb;
    return settings;
}

HeldSpace space_of_job(const py::dict& job) {
    const Json json = json_of(job, "");
    const FloatMode mode;
    return {read_space(Entry(json), std::nullopt)};
}

/// `job` is a dict, or the name of a file.
py::bytes run(Caller& caller, const py::object& job, const py::object& folder) {
    const Json given = json_of(job, "");
    const std::filesystem::path base = json_of(folder, "folder").get<std::string>();
    return caller.run([&](const Call& call) {
        const auto* file = given.get_ptr<const std::string*>();
        if (file == nullptr) return report_text(given, {base}, call);
        const std::string text = read_text_file(*file);
        const std::filesystem::path path = *file;
        return Entry(given, *file).blame([&] {
            return report_text(parse_json(text), {path.parent_path(), path}, call);
        });
    });
}

}  // namespace
}  // namespace greenleaf::internal::python

PYBIND11_MODULE(_core, module) {  // NOLINT: the names in this macro are Python's
    using namespace greenleaf::internal::python;
    using greenleaf::Trace;
    py::register_local_exception_translator(translate);
    module.attr("version") = greenleaf::version();

    py::class_<Doubles>(module, "Doubles", py::buffer_protocol()).def_buffer([](Doubles& numbers) {
        return py::buffer_info(numbers.values.data(), std::ssize(numbers.values));
    });
    py::class_<Trace>(module, "Trace")
        .def(py::init())
        .def_readonly("work", &Trace::work)
        .def_readonly("span", &Trace::span)
        .def("json", &Trace::json);
    py::class_<Caller>(module, "Caller")
        .def(py::init<int, bool, Trace*, bool, py::function>(), py::keep_alive<1, 4>())
        .def("set_tolerances", &Caller::set_tolerances);
    py::class_<HeldSpace>(module, "Space")
        .def(py::init(&space_of_job))
        .def("settings", describe_space)
        .def("snapshot", [](const HeldSpace& space) { return py::bytes(snapshot(*space.data)); })
        .def_static("restore", [](std::string_view bytes) { return HeldSpace{restore_space(bytes)}; });
    module.def("run", run);

    bind_functions(module);
    bind_sources(module);
    bind_operators(module);
    bind_sets(module);
    bind_molecules(module);
}
