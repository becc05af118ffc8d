import subprocess
import sys

import pytest

import greenleaf as gl


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def line():
    return gl.Space([0], [1], boundary="dirichlet", tolerance=1e-8)


@pytest.fixture
def plane():
    return gl.Space([-6, -5], [6, 7], tolerance=1e-6)


@pytest.fixture
def run_script():
    """Runs a program in a process of its own, which must end without complaint."""

    def run(text):
        with open("script.py", "w") as file:
            file.write(text)
        done = subprocess.run([sys.executable, "-B", "script.py"], capture_output=True, text=True, timeout=120)
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    return run
