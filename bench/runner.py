"""Runs a build's benchmark program."""

import json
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


def figures_in(result: Any) -> Figures:
    return {
        entry["name"].removesuffix("/iterations:1"): {key: it for key, it in entry.items() if isinstance(it, float)}
        for entry in result["benchmarks"]
    }
