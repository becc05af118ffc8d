"""Runs one job of the manual in a copy of its folder.

usage: example.py PROGRAM JOB.json
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Sequence

# The exact energies of the jobs that find bound states, by the names of their files.
ENERGIES = {"hydrogen.json": [-0.5], "oscillator.json": [0.5, 1.5, 2.5, 3.5]}

# A job without an `exact` result names a number of its report in such a comment.
EXPECTATION = r"// The tests expect (the first probe|\w+) to be (\S+) within (\S+)"


def read_job(text: str) -> Any:
    """The manual's jobs keep their comments on lines of their own."""
    return json.loads("\n".join(line for line in text.splitlines() if not line.lstrip().startswith("//")))


def faults_of(program: str, text: str, inputs: Path, energies: Sequence[float] = ()) -> list[str]:
    """The job must succeed, write its files and, if it has `exact` or `energies` are given, meet its tolerance."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(shutil.copytree(inputs, Path(scratch, "job")), "job.json")
        file.write_text(text)
        done = subprocess.run([program, "run", str(file), "--json"], capture_output=True, text=True, check=False)
        if done.returncode != 0:
            return [f"exit status {done.returncode}: {done.stderr}"]
        report = json.loads(done.stdout)
        faults = [f"{name} was not written" for name in report["outputs"] if not Path(name).is_file()]

    for name, value, within in re.findall(EXPECTATION, text):
        found = report["probes"][0] if name == "the first probe" else report[name]
        if not abs(found - float(value)) <= float(within):
            faults.append(f"{name} is {found}, not {value}")

    job = read_job(text)
    norm, tolerance = job.get("norm", "l2"), job.get("tolerance", 1e-6)
    if energies:
        found = report.get("energies", [])
        print(f"energies {found} at tolerance {tolerance}")
        if len(found) != len(energies) or not all(abs(a / b - 1) <= tolerance for a, b in zip(found, energies)):
            faults.append(f"the energies are {found}, not {energies}")
    if "exact" in job:
        error = report.get("error", {}).get(norm)
        print(f"{norm} error {error} at tolerance {tolerance}")
        if error is None or not error <= tolerance:
            faults.append(f"the error is {error}, above the tolerance; {done.stderr}")
    return faults


if __name__ == "__main__":
    path = Path(sys.argv[2])
    sys.exit("\n".join(faults_of(sys.argv[1], path.read_text(), path.parent, ENERGIES.get(path.name, ()))) or 0)
