"""Times waves and complex sources on one thread, against an FFT with a truncated kernel, and prints a table."""

import resource
import sys
from typing import Any

import numpy as np
from features import shortest_ms
from tables import table

import greenleaf as gl

RADII = np.linspace(0.01, 0.49, 200)
CUSP = 0.02
SMOOTH = 60


def cusp(r: Any) -> Any:
    return np.exp(-r / CUSP)


def radiated(profile: Any, k: float, r: Any) -> Any:
    """The outgoing wave of a radial source, by the trapezoidal rule."""
    s = np.linspace(0, 0.9, 900_001)
    inner, outer = (it * s * profile(s) * s[1] for it in (np.sin(k * s), np.exp(1j * k * s)))
    inner, outer = np.cumsum(inner) - inner / 2, np.cumsum(outer[::-1])[::-1] - outer / 2
    return (np.exp(1j * k * r) * np.interp(r, s, inner) + np.sin(k * r) * np.interp(r, s, outer)) / (k * r)


def error_of(values: Any, exact: Any, r: Any) -> float:
    return float(np.linalg.norm(r * (values - exact)) / np.linalg.norm(r * exact))


def by_fft(profile: Any, k: float, n: int) -> tuple[float, float]:
    """The ms and the error of Vico, Greengard and Ferrando's method on n^3 points, without its set-up and samples."""
    from scipy import fft  # noqa: PLC0415

    reach, wide = np.sqrt(3), np.arange(2 * n + 1) * np.pi / 2
    s = np.sqrt(wide[:, None, None] ** 2 + wide[:, None] ** 2 + wide**2)
    s[np.abs(s - k) < 1e-6] += 1e-6
    symbol = (np.exp(1j * reach * k) * (np.cos(reach * s) - 1j * k * reach * np.sinc(reach * s / np.pi)) - 1) / (k * k - s * s)
    kernel = fft.dctn(fft.dctn(symbol, 1)[: n + 1, : n + 1, : n + 1] / (4 * n) ** 3, 1)
    folded = np.minimum(np.arange(2 * n), 2 * n - np.arange(2 * n))
    kernel = kernel[np.ix_(folded, folded, folded)]
    x = np.arange(n) / n - 0.5
    samples = profile(np.sqrt(x[:, None, None] ** 2 + x[:, None] ** 2 + x**2))
    line = np.zeros(n, complex)

    def solve() -> None:
        spectrum = fft.fftn(samples, (2 * n,) * 3)
        spectrum *= kernel
        line[:] = fft.ifftn(spectrum, overwrite_x=True)[:n, n // 2, n // 2]

    ms, r = shortest_ms(solve), x[n // 2 + 1 :]
    return ms, error_of(line[n // 2 + 1 :], radiated(profile, k, r), r)


def by_greenleaf(text: str, profile: Any, k: float, tolerance: float) -> tuple[float, float]:
    operator = gl.Operator(gl.Space([-0.5] * 3, [0.5] * 3, tolerance=tolerance), gl.kernels.wave(k))
    found: list[gl.Function] = []

    def solve() -> None:
        found[:] = [operator(text)]

    ms = shortest_ms(solve)
    return ms, error_of(found[0](RADII[:, None] * [0.48, 0.6, 0.64]), radiated(profile, k, RADII), RADII)


def main() -> None:
    space, sharp, smooth = gl.Space([-0.5] * 3, [0.5] * 3), f"exp(-r/{CUSP})", f"exp(-{SMOOTH}*r^2)*cos(20*pi*r)^2"
    screened = gl.Operator(space, gl.kernels.helmholtz(10 * np.pi))

    def filling(r: Any) -> Any:
        return np.exp(-SMOOTH * r**2) * np.cos(20 * np.pi * r) ** 2

    rows: list[list[str | float | None]] = [
        ["cusp, 32 wavelengths, 1e-6", *by_greenleaf(sharp, cusp, 64 * np.pi, 1e-6)],
        ["cusp, 5 wavelengths, 1e-6", *by_greenleaf(sharp, cusp, 10 * np.pi, 1e-6)],
        ["cusp, helmholtz with that mu, 1e-6", shortest_ms(lambda: screened(sharp)), None],
        ["the same for a complex cusp", shortest_ms(lambda: screened(f"{sharp}*(1+2*i)")), None],
        ["cusp, 5 wavelengths, 1e-4", *by_greenleaf(sharp, cusp, 10 * np.pi, 1e-4)],
        ["smooth source, 10 wavelengths, 1e-6", *by_greenleaf(smooth, filling, 20 * np.pi, 1e-6)],
    ]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    try:
        rows += [[f"FFT: cusp, 5 wavelengths, {n}^3", *by_fft(cusp, 10 * np.pi, n)] for n in (128, 192)]
        rows += [[f"FFT: smooth source, {n}^3", *by_fft(filling, 20 * np.pi, n)] for n in (48, 56, 64)]
    except ImportError:
        print("SciPy is not installed, so the FFT is left out.", file=sys.stderr)
    print(table(f"Waves in a cube, on one thread; Greenleaf's peak is {peak:.1f} GB", "Problem|ms|Error", rows))


if __name__ == "__main__":
    with gl.execution(max_threads=1):
        main()
