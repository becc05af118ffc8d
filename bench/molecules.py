"""The electrostatic potential of whole molecules against PySCF, and the Hartree-Fock example."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tables import Figures

HERE = Path(__file__).parent
PYSCF_PYTHON = os.environ.get("PYSCF_PYTHON", sys.executable)
N_POINTS = 80
N_TURNS = 5


def whole_job(program: Path, file: Path, *wanted: str) -> dict[str, float]:
    """By default it writes a cube."""
    with tempfile.TemporaryDirectory() as scratch:
        options = [*(wanted or ("-o", f"{scratch}/esp.cube", "--points", str(N_POINTS))), "--threads", "1"]
        start = time.perf_counter()
        with subprocess.Popen([program, "esp", file, *options], stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{file}: the job failed")
        return {"seconds": time.perf_counter() - start, "peak_mb": usage.ru_maxrss * 1024 / 1e6}


def run_esp(build: Path) -> Figures:
    """The molecules and PySCF take turns, and each keeps its best."""
    folder = Path(os.environ.get("GREENLEAF_MOLECULES", build))
    pyscf = [PYSCF_PYTHON, "-B", str(HERE / "pyscf_side.py")]
    if subprocess.run([PYSCF_PYTHON, "-c", "import pyscf"], capture_output=True, check=False).returncode != 0:
        print("PySCF is not installed, so the molecules are left out; see the head of tools/bench.", file=sys.stderr)
        return {}
    subprocess.run([*pyscf, "make", folder], check=True)
    figures: Figures = {}
    for _ in range(N_TURNS):
        for name in ("benzene", "waters_2", "waters_20"):
            turn = whole_job(build / "greenleaf", file := folder / f"{name}.molden")
            if name == "benzene":
                turn["pyscf_seconds"] = N_POINTS**3 * float(subprocess.check_output([*pyscf, "time", file]))
                turn["surface_seconds"] = whole_job(build / "greenleaf", file, "--surface", "0.001", "--charges", "merz_kollman")["seconds"]
            best = figures.setdefault(f"esp/{name}", turn)
            best |= {key: min(it, best[key]) for key, it in turn.items()}
    return figures


def run_molecules(build: Path) -> Figures:
    script = [sys.executable, "-B", str(HERE / "hartree_fock_steps.py")]
    printed = subprocess.check_output(script, env=os.environ | {"PYTHONPATH": str(build / "python")})
    return {"hartree_fock": json.loads(printed)} | run_esp(build)
