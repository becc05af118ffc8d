// greenleaf._core: the facade as it is. The package beside this folder gives it its Python form.

#include "bindings/descriptions.hpp"
#include "facade/snapshots.hpp"
#include "formats/files.hpp"
#include "formats/text.hpp"
#include "function/cells/frames.hpp"
#include "greenleaf/version.hpp"
#include "job/report/report.hpp"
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

py::object settings_of(const SpaceData& space) {
    Json settings = corners_of(space.geometry.bounds(), space.geometry.dimension());
    settings.update(domain_as_json(space.geometry));
    settings.update(accuracy_as_json(space.accuracy));
    return python_of(settings);
}

std::string run_text(const std::string& text, const std::string& folder, const Call& call) {
    return report_text(parse_json(text), {folder}, call);
}

/// `job` is a dict, or the name of a file.
std::string run(Caller& caller, const py::object& job, const std::string& folder) {
    const Json given = json_of(job);
    return caller.run([&](const Call& call) {
        if (!given.is_string()) return report_text(given, {folder}, call);
        const std::filesystem::path file = given.get<std::string>();
        const std::string text = read_text_file(file);
        return Entry(given, file).blame([&] {
            return report_text(parse_json(text), {file.parent_path(), file}, call);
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
    py::class_<Trace>(module, "Trace", "A record of the tasks that calls ran. Calls that share one must take turns.")
        .def(py::init())
        .def_readonly("work", &Trace::work, "The seconds of all tasks.")
        .def_readonly("span", &Trace::span, "The seconds of the longest chain of tasks.")
        .def("json", &Trace::json, "In Chrome's trace format, which Perfetto reads.");
    py::class_<Caller>(module, "Caller")
        .def(py::init<int, bool, std::optional<Trace*>, double, double, bool, py::object>(), py::keep_alive<1, 4>());
    py::class_<SpaceData, std::shared_ptr<SpaceData>>(module, "Space")
        .def_static(
            "of_job", [](const Entry& job) { return read_space(job, std::nullopt); }, InFloatMode())
        .def_static("restore", [](const py::bytes& bytes) { return restore_space(std::string_view(bytes)); })
        .def("settings", settings_of)
        .def("frame", [](const SpaceData& space) { return frame_of(space.geometry); })
        .def("snapshot", [](const SpaceData& space) { return py::bytes(snapshot(space)); });
    module.def("run", run);
    module.def("run_job", with_caller(run_text));

    bind_functions(module);
    bind_sources(module);
    bind_operators(module);
    bind_molecules(module);
    bind_complex(module);
}
