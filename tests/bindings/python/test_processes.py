"""Threads, signals, workers and pickles."""

import _thread
import copy
import json
import os
import pathlib
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import greenleaf as gl

HERE = pathlib.Path(__file__).parent
EXAMPLES = HERE.parents[2] / "docs" / "examples"


def bits(function):
    return gl.leaves(function).values.tobytes()


def endless_call(**execution):
    """It would take many minutes."""
    space = gl.Space([-2] * 3, [2] * 3, tolerance=1e-11)
    gl.Operator(space, gl.kernels.poisson()).apply_to_each(["exp(-9*r)"] * 500, **execution)


def test_threads_share_an_operator_and_a_source_and_get_the_same_bits(plane):
    poisson = gl.Operator(plane, gl.kernels.poisson())
    source = gl.Source(lambda x, y: np.exp(-9 * np.hypot(x, y)), features=[[0, 0]])
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda n: bits(poisson(source, max_threads=n % 3)), range(8))
    assert set(results) == {bits(poisson(source))}


def test_another_thread_runs_during_a_call_and_can_stop_it():
    stop, started = threading.Event(), threading.Event()
    threading.Thread(target=lambda: started.wait() and stop.set()).start()
    with pytest.raises(gl.Cancelled):
        endless_call(stop=stop, progress=lambda _: started.set())


@pytest.mark.parametrize("interrupt", [_thread.interrupt_main, lambda: os.kill(os.getpid(), signal.SIGINT)])
def test_ctrl_c_stops_a_call(interrupt):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, interrupt).start()
        endless_call()
    signal.signal(signal.SIGINT, previous)


def test_progress_is_a_line_that_is_erased_and_a_trace_adds_up(capsys, line, monkeypatch):
    monkeypatch.setattr(gl._execution, "QUIET_SECONDS", 0)
    trace = gl.Trace()
    with gl.execution(progress=True, trace=trace):
        gl.project(line, "sin(99*x)")
    shown = capsys.readouterr().err
    assert "tasks" in shown and shown.endswith(" \r") and "\n" not in shown
    assert trace.work >= trace.span > 0 and json.loads(trace.json())
    gl.project(line, "x")
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_do_not_hang_and_give_the_same_bits(run_script, method):
    script = f"""
import multiprocessing, pickle, threading
import greenleaf as gl

def keep_busy():
    while True:
        poisson(sources[0])

if __name__ == "__main__":
    poisson = gl.Operator(gl.Space([-4] * 3, [4] * 3, tolerance=1e-3), gl.kernels.poisson())
    sources = [f"exp(-{{n}}*r^2)" for n in range(1, 5)]
    here = list(map(poisson, sources))
    threading.Thread(target=keep_busy, daemon=True).start()
    with multiprocessing.get_context("{method}").Pool(2, maxtasksperchild=1) as pool:
        print(list(map(pickle.dumps, pool.map(poisson, sources))) == list(map(pickle.dumps, here)))
"""
    assert run_script(script) == "True\n"


def test_pickles_are_exact(plane):
    with pytest.warns(gl.AccuracyWarning):
        f = gl.project(plane, np.eye(9))
    kernel = gl.kernels.radial("exp(-a*r)", {"a": 2})
    before = plane, f, gl.Operator(plane, kernel), gl.Source("x") * f, gl.GridPlan(plane, (4, 4))
    space, g, operator, source, plan = pickle.loads(pickle.dumps(before))
    assert space == plane and space.max_memory_gb == plane.max_memory_gb and repr(plan) == repr(before[4])
    assert (bits(g), g.warnings, g.error_parts, g.error_at(1, 1)) == (bits(f), f.warnings, f.error_parts, f.error_at(1, 1))
    assert bits(operator(source)) == bits(before[2](before[3]))
    assert bits(copy.deepcopy(f)) == bits(f)


def test_a_damaged_pickle_is_refused(line):
    data = bytearray(pickle.dumps(gl.project(line, "x")))
    data[len(data) // 2] ^= 1
    with pytest.raises(gl.InputError, match="damaged"):
        pickle.loads(data)


def test_the_first_version_of_pickles_still_opens():
    space, f, operator, source, plan = pickle.loads((HERE / "version1.pickle").read_bytes())
    assert space == gl.Space(0, 1, boundary="dirichlet", tolerance=1e-4) == f.space and f.error_estimate <= 1e-4
    middle = pytest.approx(1 / (np.pi**2 + 4), rel=1e-3)
    assert operator(f)(0.5) == middle and operator(source)(0.5) == middle
    assert plan(f(np.linspace(0, 1, 21))).potential[10] == middle


@pytest.mark.parametrize("name", sorted(file.name for file in EXAMPLES.glob("*.py")))
def test_the_manual_s_examples_run(name):
    text = (EXAMPLES / name).read_text()
    for module in {"pyscf"} & set(text.split()):
        pytest.importorskip(module)
    ranks = ["mpirun", "--oversubscribe", "-n", "2"] if "mpi4py" in text else []
    # The ranks talk through shared memory alone.
    settings = {"OMPI_MCA_btl": "self,vader", "OMPI_MCA_pml": "ob1", "OMPI_MCA_plm_rsh_agent": "false"}
    if os.geteuid() == 0:
        settings |= {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    command = [*ranks, sys.executable, "-B", "-W", "error::UserWarning", EXAMPLES / name]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stderr
    assert not ranks or "2 rank(s)" in done.stdout
