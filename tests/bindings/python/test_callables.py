"""All that users pass as a callable."""

import ctypes
import math
import subprocess
import threading
import traceback

import numpy as np
import pytest
from pytest import approx

import greenleaf as gl


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_callable_gets_large_flat_arrays_on_the_callers_thread(dimension):
    calls = []

    def bump(*x):
        calls.append((threading.get_ident(), {axis.shape for axis in x}, x[0].size))
        return np.exp(-300 * sum((axis - 0.4) ** 2 for axis in x))

    f = gl.project(gl.Space([0] * dimension, [1] * dimension), bump)
    assert gl.integral(f) == approx((np.pi / 300) ** (dimension / 2))
    assert all(thread == threading.get_ident() and shapes == {(size,)} for thread, shapes, size in calls)
    assert np.mean([size for *_, size in calls]) > 2000


def in_place(x, y):
    x -= 1
    return np.exp(-((x + 1) ** 2) - y**2) * x + np.exp(-((x + 1) ** 2) - y**2)


@pytest.mark.parametrize(
    "source",
    [
        lambda x, y: x * math.exp(-x * x - y * y),
        lambda x, y: x * np.exp(-x * x - y * y) if x < 99 else 0,
        lambda x, y: x * np.exp(-np.linalg.norm([x, y]) ** 2),
        lambda x, y: np.sum([x]) * np.exp(-np.sum(np.square([x, y]))),
        lambda x, y: [a * math.exp(-a * a - b * b) for a, b in zip(x, y)],
        lambda x, y: (x * np.exp(-x * x - y * y)).astype(np.float32),
        in_place,
    ],
)
def test_callables_in_any_style_give_the_same_function(source):
    f = gl.project(gl.Space([-5, -5], [5, 5], tolerance=1e-4, order=8), source)
    assert gl.measure_error(f, "x * exp(-r^2)").l2 <= 1e-4


def test_constants_truth_values_and_scalar_maps_are_taken(line):
    assert gl.integral(gl.project(line, lambda x: 3)) == approx(3)
    assert gl.integral(gl.project(line, lambda x: x < 0.25)) == approx(0.25)
    assert gl.map(gl.project(line, "x"), math.exp)(1) == approx(math.e)


@pytest.mark.parametrize(
    "source, words",
    [
        (lambda x, y: np.zeros(3), r"shape \(3,\)"),
        (lambda x, y: np.stack([x, y]), "shape"),
        (lambda x, y: (math.sin(x), y), "shape"),
        (lambda x, y: np.where(x > 0, np.nan, 1), "NaN"),
        (lambda x, y: np.ma.masked_greater(x, 0), "NaN"),
        (lambda x, y: None, "None"),
        (lambda x, y: "1", "real numbers"),
        (lambda point: 1, "2 argument"),
        (np.sin, "2 argument"),
        (ctypes.CFUNCTYPE(ctypes.c_float, ctypes.c_float)(abs), r"double\(double, double\)"),
    ],
)
def test_a_callable_that_returns_something_else_is_told_so(plane, source, words):
    with pytest.raises(gl.InputError, match=words):
        gl.project(plane, source)


@pytest.mark.parametrize("kind", [ValueError, TypeError, KeyError, KeyboardInterrupt, SystemExit, gl.InputError])
def test_an_exception_comes_back_as_itself_with_its_traceback(line, kind):
    mine = kind("mine")

    def failing(*_):
        raise mine

    f = gl.project(line, "x")
    for call in (
        lambda: gl.Operator(line, gl.kernels.poisson()).apply_to_each([f, failing, failing]),
        lambda: gl.map(f, failing),
        lambda: gl.Operator(line, gl.kernels.radial(failing)),
        lambda: gl.bound_states(line, failing),
        lambda: gl.bound_states(line, f, on_step=failing),
        lambda: gl.project(line, "x", progress=failing),
    ):
        with pytest.raises(kind) as caught:
            call()
        assert caught.value is mine
        assert "failing" in [frame.name for frame in traceback.extract_tb(caught.tb)]


def test_a_scalar_callable_shows_its_own_error(line):
    with pytest.raises(ValueError, match="math domain error|expected a nonnegative input"):
        gl.project(line, lambda x: math.sqrt(x - 0.5))


def test_a_callable_may_call_the_library(line):
    f = gl.project(line, "x^2")
    assert gl.project(line, lambda x: f(1 - x) * gl.integral(f * f))(0.5) == approx(0.05)


def test_compiled_callbacks_run_without_python(plane):
    code = """
        #include <math.h>
        #include <stddef.h>
        double at(double x, double y) { return x * exp(-x * x - y * y); }
        int rows(size_t n, const double* p, double* v, void* user) {
            for (size_t i = 0; i < n; ++i) v[i] = at(p[2 * i], p[2 * i + 1]);
            return 0;
        }"""
    subprocess.run("cc -shared -fPIC -x c - -o bump.so -lm".split(), input=code, text=True, check=True)
    library = ctypes.CDLL("./bump.so")
    library.at.restype, library.at.argtypes = ctypes.c_double, [ctypes.c_double] * 2
    library.rows.argtypes = [ctypes.c_size_t, *[ctypes.POINTER(ctypes.c_double)] * 2, ctypes.c_void_p]

    class LikeNumba:
        ctypes = library.at

        def __call__(self, x, y):
            raise AssertionError("the interpreter was entered")

    for source in (library.at, library.rows, LikeNumba()):
        assert gl.measure_error(gl.project(plane, source), "x * exp(-r^2)").l2 <= 1e-6
