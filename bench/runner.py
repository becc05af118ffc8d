"""Runs a build's benchmark program."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from tables import Figures


def run_greenleaf(build: Path, pattern: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder) / "figures.json"
        command = [str(build / "bench" / "greenleaf_bench"), f"--benchmark_filter={pattern}", f"--benchmark_out={scratch}"]
        subprocess.run(command, check=True, stdout=sys.stderr)
        return json.loads(scratch.read_text())


def run_features(build: Path) -> dict[str, float]:
    script = [sys.executable, "-B", str(Path(__file__).parent / "features.py")]
    found: dict[str, float] = json.loads(subprocess.check_output(script, env=os.environ | {"PYTHONPATH": str(build / "python")}))
    return found


def figures_in(result: Any) -> Figures:
    return {
        entry["name"].removesuffix("/iterations:1"): {key: it for key, it in entry.items() if isinstance(it, float)}
        for entry in result["benchmarks"]
    }
