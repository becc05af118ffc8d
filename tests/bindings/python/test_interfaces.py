"""C++, C, Fortran and Python have the same calls, and what is generated for them is current."""

import dataclasses
import inspect
import pathlib
import re
import subprocess
import sys

import pytest

import greenleaf as gl

ROOT = pathlib.Path(__file__).parents[3]
HEADERS = ROOT / "include" / "greenleaf"
PACKAGE = pathlib.Path(gl.__file__).parent
C_HEADER = (HEADERS / "greenleaf.h").read_text()
C_CALLS = set(re.findall(r"^(?:greenleaf_status|const char\*) greenleaf_(\w+)\(", C_HEADER, re.M))

# C++ describes a call's arguments with these structs, where the others have keywords or JSON.
ARGUMENTS = {"Argument", "Boundaries", "Domain", "Ends", "Gaussian", "Solvent"}

# The calls of C++ that C reaches under another name, mostly through a job's JSON. C has no traces.
IN_C = {
    "Accelerator.next": ["accelerator_next", "accelerator_next_complex"],
    "ComplexFunction.operator()": ["complex_function_evaluate"],
    **{f"ComplexFunction.{name}": ["complex_function_describe"] for name in ("n_leaves", "depth", "error_estimate", "warnings")},
    "Function.operator()": ["function_evaluate"],
    "GridPlan.GridPlan": ["grid_plan_create", "grid_plan_create_cell"],
    "GridPlan.operator()": ["grid_plan_apply"],
    "Kernel.Kernel": ["operator_create"],
    "Kernel.from_json": ["operator_create"],
    **{f"Molecule.{name}": ["molecule_source"] for name in ("charge", "density", "homo", "lumo", "orbital")},
    **{f"Molecule.{name}": ["molecule_properties"] for name in ("domain", "n_electrons", "nuclear_repulsion")},
    "Operator.operator()": ["operator_apply"],
    "Operator.solve_with_walls": ["operator_apply_with_walls"],
    "Source.Source": ["source_from_callback", "source_from_function", "source_from_complex_function"],
    "Source.complex_samples": ["source_from_samples", "source_complex_sum"],
    "Source.times": ["source_times", "source_times_complex"],
    "Source.batch": ["source_from_callback"],
    "Source.formula": ["source_from_json"],
    "Source.gaussians": ["source_from_json"],
    "Source.points": ["source_from_points", "source_from_point_file"],
    "Space.Space": ["space_create", "space_create_cell"],
    "Trace.json": [],
    "from_leaves": ["function_from_leaves"],
    "integral": ["function_integral", "source_integral"],
    "linear_combination": ["function_linear_combination", "function_add"],
    "load_complex": ["complex_function_load"],
    "save_esp": ["esp", "molecule_esp"],
}

# What the other languages get from destructors, exceptions, templates and structs.
ONLY_IN_C = {
    "destroy", "last_error", "dimension", "function_dimension", "grid_plan_counts", "n_functions", "report_count",
    "report_json", "report_number", "report_numbers",
}

# `execution` is C++'s `Execution`, and `run` is `run_job` for a dict or a file.
ONLY_IN_PYTHON = {"execution", "run", "Function.plot", "Operator.kernel", "Space.dimension", "Trace.work", "Trace.span"}


def cpp_statements():
    """The public declarations of the C++ headers, each with the name of its class, or with ""."""
    for header in sorted(set(HEADERS.glob("*.hpp")) - {HEADERS / "kernels.hpp"}):
        text = re.sub(r"//.*|^#.*|GREENLEAF_API", "", header.read_text(), flags=re.M).replace("= {}", "")
        scopes = [""]  # None hides a body, a private part or the namespace internal
        for statement, end in re.findall(r"([^{};]*)([{};])", text):
            if "private:" in statement:
                scopes[-1] = None
            opened = re.search(r"(namespace|class|struct) +([\w:]+)[^(>]*$", statement)
            if scopes[-1] is not None and not opened:
                yield scopes[-1], statement
            if end == "}":
                scopes.pop()
            elif end == "{":
                visible = opened and scopes[-1] is not None and "internal" not in opened[2]
                scopes.append(("" if opened[1] == "namespace" else opened[2].split("::")[-1]) if visible else None)


def cpp_calls():
    """As "integral", "Function.depth" or "Space.Space". Arithmetic operators are left out."""
    calls = set()
    for owner, statement in cpp_statements():
        statement = re.sub(r"(?s)requires\(.*?\)\n +(?=Source)", "", statement)
        statement = re.sub(r"requires\(.*\)|std::function<.*>|static_assert.*|::now.*", "", statement)
        found = re.search(r"(operator\(\)|operator\W+|\w+)\(", statement)
        if found and owner not in ARGUMENTS and not re.fullmatch(r"operator[^(\w]+", found[1]):
            calls.add(f"{owner}.{found[1]}".lstrip("."))
    return calls


def for_complex(name):
    """C has no overloads."""
    return {f"complex_{name}", f"complex_function_{name}"} & C_CALLS


def c_names_of(call):
    if call in IN_C:
        return set(IN_C[call]) | for_complex(call)
    owner, _, name = call.rpartition(".")
    handle = re.sub(r"(?<=.)([A-Z])", r"_\1", owner).lower()
    names = {f"{handle}_{'create' if name == owner else name}", f"{handle}_from_{name}"} if owner else {name, f"function_{name}", *for_complex(name)}
    return names & C_CALLS or {f"(nothing for {call})"}


def test_the_headers_are_read_in_full():
    assert {"Accelerator.next", "Function.operator()", "Molecule.read", "bound_states", "map", "version"} < cpp_calls()
    assert IN_C.keys() < cpp_calls() and len(C_CALLS) == len(re.findall(r"^\w[^(\n]* greenleaf_\w+\(", C_HEADER, re.M))


def test_c_has_the_calls_of_cpp_and_no_others():
    reached = {name for call in cpp_calls() for name in c_names_of(call)}
    assert reached | ONLY_IN_C == {name.removesuffix("_in_full") for name in C_CALLS}


def test_python_has_the_calls_of_cpp_under_the_same_names_and_no_others():
    wanted = {call for call in cpp_calls() if "complex" not in call}  # Python tells by the values, and needs no second names
    found = {name for name in gl.__all__ if inspect.isfunction(getattr(gl, name))}
    for owner in {call.split(".")[0] for call in wanted if "." in call}:
        members = {name.replace("__call__", "operator()").replace("__init__", owner) for name in vars(getattr(gl, owner))}
        found |= {f"{owner}.{name}" for name in members if not name.startswith("_")}
    found |= {"ComplexFunction.error_estimate"} if hasattr(gl.ComplexFunction, "error_estimate") else set()  # inherited
    assert found == wanted | ONLY_IN_PYTHON | {"Trace.Trace"}


@pytest.mark.parametrize("result", ["BoundState", "DielectricSolution", "Esp", "GridSolution", "MeasuredError", "Scattering", "Solution", "ValuesAt"])
def test_results_have_the_same_members_in_each_language(result):
    members = {re.findall(r"\w+", text.split("=")[0])[-1] for owner, text in cpp_statements() if owner == result and text.strip()}
    kind = getattr(gl, result)
    in_python = {it.name for it in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set(dir(kind))
    assert len(members) > 1 and members - in_python <= {"warnings"}  # Python raises those
    assert [name for name in members if not re.search(rf'[ "]{name}s?[",)]', C_HEADER)] == []


def test_fortran_has_every_call_of_c(tmp_path):
    subprocess.run(["cmake", f"-DFOLDER={tmp_path}", "-P", ROOT / "tools" / "generate_fortran.cmake"], check=True)
    module = (tmp_path / "greenleaf.f90").read_text()
    public = set(re.findall(r"greenleaf_(\w+)", " ".join(re.findall(r"^ +public :: .*", module, re.M))))
    by_hand = {"source_from_callback": "from_procedure", "source_from_samples": "from_samples", "grid_plan_apply": "apply"}
    assert {name.removesuffix("_in_full") for name in C_CALLS} - public == {"last_error", *by_hand}  # errmsg has the first
    assert all(re.search(rf"(procedure|generic) :: {name}\b", module) for name in by_hand.values())


def test_the_named_kernels_of_cpp_are_current_and_python_has_them(tmp_path):
    subprocess.run([sys.executable, "-B", ROOT / "tools" / "generate", "kernels", PACKAGE, tmp_path / "fresh.hpp"], check=True)
    header = (HEADERS / "kernels.hpp").read_text()
    assert (tmp_path / "fresh.hpp").read_text() == header, f"run: tools/generate kernels {PACKAGE}"
    assert re.findall(r"^inline Kernel (\w+)", header, re.M) == gl.kernels.__all__
    assert {file.stem for file in (ROOT / "lib" / "kernel" / "kinds").glob("*.cpp")} < set(gl.kernels.__all__)


def test_the_package_passes_strict_type_checks_against_its_generated_stubs():
    pytest.importorskip("mypy")
    files = [PACKAGE, *(ROOT / "bench").rglob("*.py")]
    command = [sys.executable, "-m", "mypy", "--config-file", "tools/mypy.ini", *files]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
