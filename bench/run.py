"""Runs the benchmarks and the peer, and writes results.json, results.md and time-against-error.svg.

usage: run.py BUILD_FOLDER OUTPUT_FOLDER
"""

import json
import os
import platform
import re
import subprocess
import sys
import time
from pathlib import Path

from molecules import run_molecules
from plot import plot
from runner import figures_in, run_features, run_greenleaf
from tables import Figures, tables

# The order, threshold, projection threshold and truncation that were MADNESS's fastest for each row's measured error.
# It does not reach 1e-9 on ring.
PEER_ARGUMENTS = {
    "three/1e-03": "three 8 1e-4 1e-1 1",
    "three/1e-06": "three 12 1e-6 1e-1 0",
    "three/1e-09": "three 17 1e-9 1e-2 0",
    "ring/1e-03": "ring 4 3e-2 1e2 1",
    "ring/1e-06": "ring 8 1e-4 1 1",
}

# OpenBLAS's names for the kernels that are at least as wide as each of Greenleaf's instruction sets.
BLAS_KERNELS = {"avx512": {"SkylakeX", "Cooperlake", "SapphireRapids"}}
BLAS_KERNELS["avx2"] = {"Haswell", "Zen", *BLAS_KERNELS["avx512"]}

# The peer gets a second run if its first was shorter than this, which bounds the whole benchmark's time.
SECONDS_TO_REPEAT = 12

# The languages take turns, so that a slow spell of the machine spoils no ratio.
N_TURNS = 3


def run_languages(build: Path) -> Figures:
    figures: Figures = {}
    script = [sys.executable, "-B", str(Path(__file__).parent / "languages" / "from_python.py")]
    for _ in range(N_TURNS):
        turn = figures_in(run_greenleaf(build, "^languages"))
        printed = subprocess.check_output(script, env=os.environ | {"PYTHONPATH": str(build / "python")})
        for name, numbers in json.loads(printed).items():
            best = figures.setdefault(f"languages/{name}", {})
            best |= {key: min(it, best.get(key, it)) for key, it in (turn[f"languages/{name}"] | numbers).items()}
    for name, best in figures.items():
        if not all(abs(it / best["cpp_integral"] - 1) < 1e-6 for key, it in best.items() if key.endswith("_integral")):
            sys.exit(f"{name}: the languages' results differ: {best}")
    return figures


def tables_of_scripts(build: Path) -> str:
    """Each has a process of its own, for its peak of memory."""
    text = ""
    for script, *arguments in (["scf.py", str(build / "greenleaf")], ["points.py"], ["waves.py"]):
        command = [sys.executable, "-B", str(Path(__file__).with_name(script)), *arguments]
        text += subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(build / "python")}, text=True)
    return text


def run_peer(program: Path, arguments: str, instruction_set: str) -> dict[str, float]:
    """Stops if OpenBLAS has not known the processor, and has taken kernels that are narrower than Greenleaf's."""
    runs: list[dict[str, float]] = []
    deadline = time.monotonic() + SECONDS_TO_REPEAT
    while len(runs) < 2 and time.monotonic() < deadline:
        output = subprocess.check_output([program, *arguments.split()], text=True)
        kernels = output.split("BLAS kernels: ")[1].split()[0]
        if kernels not in BLAS_KERNELS.get(instruction_set, {kernels}):
            wanted = " or ".join(sorted(BLAS_KERNELS[instruction_set]))
            sys.exit(f"MADNESS's OpenBLAS took its kernels for {kernels}, which is unfair; set OPENBLAS_CORETYPE to {wanted}")
        runs.append(json.loads(output[output.rindex("{") : output.rindex("}") + 1]))
    return {key: min(run[key] for run in runs) for key in runs[0]}


def processor() -> str:
    description = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", description.read_text()) if description.exists() else None
    return found[1] if found else platform.machine()


def main(build: Path, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    figures: Figures = {}
    for pattern in ("-^memory|^languages", "^memory"):  # the peak of memory needs a process of its own
        result = run_greenleaf(build, pattern)
        figures |= figures_in(result)
    figures |= run_languages(build)
    figures["features"] = run_features(build)
    figures |= run_molecules(build)
    if (peer := build / "bench" / "time_madness").exists():
        instruction_set = result["context"]["instruction_set"]
        figures |= {f"peer/{row}": run_peer(peer, arguments, instruction_set) for row, arguments in PEER_ARGUMENTS.items()}

    machine = {"processor": processor(), **{key: result["context"][key] for key in ("instruction_set", "threads")}}
    text = "{processor}, {instruction_set}, {threads} threads\n\n".format(**machine) + tables(figures) + tables_of_scripts(build)
    (output / "results.json").write_text(json.dumps({"machine": machine, "figures": figures}, indent=1) + "\n")
    (output / "results.md").write_text(text)
    (output / "time-against-error.svg").write_text(plot(figures))
    print(f"\n{text}\nThe figures and the plot are in {output}.")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
