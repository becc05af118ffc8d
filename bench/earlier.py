"""Times an earlier commit's benchmarks and this one's in turns, and prints how many times as fast this one is.

usage: earlier.py BUILD_FOLDER EARLIER_BUILD_FOLDER
"""

import sys
from pathlib import Path
from statistics import geometric_mean

from runner import figures_in, run_features, run_greenleaf
from tables import Figures, group, table

PATTERNS = [
    *(f"^poisson/{problem}/1e-0{digits}" for problem in ("ring", "three") for digits in (3, 6, 9)),
    "^orbitals/calculus",
    "^job/hydrogen",
    "^job/256",
]
N_TURNS = 3


def take_turns(builds: list[Path]) -> list[Figures]:
    """Each build keeps its shortest times."""
    best: list[Figures] = [{} for _ in builds]
    for pattern in PATTERNS * N_TURNS:
        for build, figures in zip(builds, best):
            for name, turn in figures_in(run_greenleaf(build, pattern)).items():
                known = figures.setdefault(name, turn)
                known |= {key: min(it, known[key]) for key, it in turn.items()}
    for build, figures in zip(builds, best):
        figures |= {f"job/{name}": {"ms": ms} for name, ms in run_features(build).items()}
    return best


def comparison(now: Figures, then: Figures) -> str:
    def ratio(name: str, key: str) -> float:
        return then[name][key] / now[name][key]

    rows = [f"poisson/{row}" for row in group(now, "poisson/")]
    keys = ("apply_ms", "whole_ms", "formula_ms")
    others = [(name, "ms", name) for name in now if name.startswith("job/") and name in then]
    others += [("orbitals/calculus", f"{what}_ms", f"{what} of orbitals, 1e-5") for what in ("product", "derivative")]
    lines: list[list[str | float | None]] = [
        [row.removeprefix("poisson/"), *(ratio(row, key) for key in keys), now[row]["error"], then[row]["error"]] for row in rows
    ]
    lines.append(["geometric mean", *(geometric_mean(ratio(row, key) for row in rows) for key in keys), None, None])
    return table(
        "Times as fast as the earlier commit",
        "Problem|Warm apply|Whole job|From a formula|Error|Its error",
        lines,
    ) + table(
        "Other work",
        "What|ms|Its ms|Ratio",
        [[title.removeprefix("job/"), now[name][key], then[name][key], ratio(name, key)] for name, key, title in others],
    )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(comparison(*take_turns([Path(folder) for folder in sys.argv[1:]])))
