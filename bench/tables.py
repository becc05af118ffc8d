"""The benchmarks' figures as Markdown tables."""

from statistics import geometric_mean

Figures = dict[str, dict[str, float]]


def group(figures: Figures, prefix: str) -> Figures:
    return {name.removeprefix(prefix): values for name, values in sorted(figures.items()) if name.startswith(prefix)}


def number(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.1e}" if value < 0.01 or value >= 1e6 else f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def table(title: str, header: str, rows: list[list[str | float | None]]) -> str:
    cells = [header.split("|"), *([cell if isinstance(cell, str) else number(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    lines = ("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |\n" for row in cells)
    return f"{title}\n\n{''.join(lines)}\n"


def in_the_mean(ratios: dict[str, float]) -> str:
    if not ratios:
        return "; MADNESS is not installed"
    rings = " and ".join(f"{ratio:.1f}" for row, ratio in ratios.items() if row.startswith("ring"))
    mean = geometric_mean(ratios.values())
    return f": {mean:.1f} times as fast as MADNESS in the geometric mean of {len(ratios)} rows, and {rings} on ring"


def against_peers(figures: Figures) -> str:
    ours, peers = group(figures, "poisson/"), group(figures, "peer/")
    applies = {row: peer["apply_ms"] / ours[row]["apply_ms"] for row, peer in peers.items()}
    wholes = {row: peer["whole_ms"] / ours[row]["whole_ms"] for row, peer in peers.items()}

    def peer(row: str, key: str) -> float | None:
        return peers.get(row, {}).get(key)

    return table(
        f"Warm apply on one thread{in_the_mean(applies)}",
        "Problem|Error|ms|Points/s|MADNESS's error|Its ms|Ratio",
        [
            [
                *(row, it["error"], it["apply_ms"], 1e3 * it["points"] / it["apply_ms"]),
                *(peer(row, "error"), peer(row, "apply_ms"), applies.get(row)),
            ]
            for row, it in ours.items()
        ],
    ) + table(
        f"Whole job on one thread{in_the_mean(wholes)}",
        "Problem|Callable, ms|MADNESS, ms|Ratio|Formula, ms|Its error",
        [
            [row, it["whole_ms"], peer(row, "whole_ms"), wholes.get(row), it["formula_ms"], it["formula_error"]]
            for row, it in ours.items()
        ],
    )


def molecules(figures: Figures) -> str:
    run = figures["hartree_fock"]
    text = (
        f"Water's Hartree-Fock at 1e-5 on one thread: {run['energy']:.5f} hartree in {run['n_steps']} steps and "
        f"{number(run['whole_seconds'])} s. A step takes {number(run['sets_seconds'])} s with sets and "
        f"{number(run['plain_seconds'])} s without: {run['plain_seconds'] / run['sets_seconds']:.2f} times.\n\n"
    )
    if not (jobs := group(figures, "esp/")):
        return text
    growth = [jobs["waters_20"][key] / jobs["waters_2"][key] for key in ("seconds", "peak_mb")]
    text += f"Benzene's surface and fitted charges take {number(jobs['benzene']['surface_seconds'])} s on one thread.\n\n"
    return text + table(
        "Electrostatic potential on 80^3 points at 1e-5, from the file to the cube, on one thread; PySCF's time is "
        "scaled from 4000 points. 20 waters take {:.1f} times the time of 2, and {:.1f} times the memory".format(*growth),
        "Molecule|Seconds|Peak, MB|PySCF, seconds|Ratio",
        [
            [name, it["seconds"], it["peak_mb"], peer := it.get("pyscf_seconds"), peer and peer / it["seconds"]]
            for name, it in jobs.items()
        ],
    )


def tables(figures: Figures) -> str:
    growth = sorted(group(figures, "growth/").items(), key=lambda item: int(item[0]))
    kernels = sorted(group(figures, "kernel/").items(), key=lambda item: (item[0].split("/")[0], len(item[0]), item[0]))
    stages = ("order", "leaves", "decompose_ms", "redundant_ms", "apply_ms", "first_ms")
    memory = figures["memory"]
    text = against_peers(figures)
    text += table(
        "Stages on one thread, in ms; the apply includes the redundant tree",
        "Problem|Order|Leaves|Decomposition|Redundant tree|Warm apply|Set-up and first apply",
        [[row, *(it[key] for key in stages)] for row, it in group(figures, "poisson/").items()],
    )
    text += table(
        "Whole jobs at 1e-6: ring from three kinds of source, water's density, and 60 scattered atoms",
        "Source|Threads|One thread, ms|Speed-up|That of separate jobs|Work over span|Within the graphs",
        [
            [
                *(kind, count, it["one_ms"], it["one_ms"] / it[f"shared_{count}"]),
                *(count * it["one_ms"] / it[f"apart_{count}"], it["work_over_span"], it["in_graphs"]),
            ]
            for kind, it in group(figures, "threads/").items()
            for count in sorted(int(key.removeprefix("shared_")) for key in it if key.startswith("shared_"))
        ],
    )
    text += table(
        f"Scattered atoms at 1e-6; 60 peak at {memory['peak_mb']:.0f} MB, with {memory['trees_mb']:.0f} MB of trees",
        "Atoms|Leaves|Apply, ms|ms per leaf|Error",
        [[count, it["leaves"], it["apply_ms"], it["apply_ms"] / it["leaves"], it["error"]] for count, it in growth],
    )
    text += table(
        "Other whole jobs, on one thread unless stated",
        "Job|ms|Error",
        [[name, it["ms"], it["error"]] for name, it in group(figures, "job/").items()],
    )
    text += table(
        "From other languages on one thread, over the time from C++: whole jobs at 1e-6, and values of ring's result",
        "What|C++, ms|C|Fortran|Python",
        [
            [name, it["cpp_ms"], *(it[key] / it["cpp_ms"] if key in it else None for key in ("c_ms", "fortran_ms", "python_ms"))]
            for name, it in group(figures, "languages/").items()
        ],
    )
    text += molecules(figures)
    text += table(
        "Two Gaussians in a cell at 1e-6 on one thread, in the mean over 12 places",
        "Cell|ms|Cubic, ms|Ratio|Error",
        [[name, it["ms"], it["cubic_ms"], it["ratio"], it["error"]] for name, it in group(figures, "cell/").items()],
    )
    few = figures["few_points"]
    text += f"1,000 charges take {number(few['ms'])} ms with gradients, and a vectorised loop over all pairs {number(few['direct_ms'])}.\n\n"
    many = figures["orbitals/many"]
    text += (
        f"The potentials of 16 products of orbitals take {number(many['together_ms'])} ms in one call, and "
        f"{many['apart_ms'] / many['together_ms']:.2f} times that one by one, on one thread.\n\n"
    )
    walls, solvent = figures["walls"], figures["solvent"]
    text += (
        f"At 1e-6 on one thread, two Gaussians between plates take {number(walls['zero_ms'])} ms, and with a pattern of "
        f"voltages {walls['ms'] / walls['zero_ms']:.2f} times that. A Gaussian in a spherical cavity, with a permittivity "
        f"from 1 to 80, takes {solvent['applications']:.0f} applications and {number(solvent['ms'])} ms.\n\n"
    )
    text += table(
        "Contraction kernel in the cache",
        "Instructions/order|Peak, GFlop/s|Band 1, %|Band 3, %",
        [
            [name, it["peak"], *(round(100 * it[band] / it["peak"]) for band in ("band_1", "band_3"))]
            for name, it in kernels
        ],
    )
    text += table(
        "Plans at 1e-6 on one thread, against FFTW's two transforms",
        "Grid|First call, ms|Later calls, ms|FFTW, ms|Ratio",
        [[name, it["first_ms"], it["ms"], it["fftw_ms"], it["ms"] / it["fftw_ms"]] for name, it in group(figures, "plan/").items()],
    )
    return text + table("Everyday calls from Python, on one thread", "Call|ms", [list(row) for row in figures["features"].items()])
