"""Random layered media, and their solutions by spectral elements.

The medium varies along x. The source is a function of x times a cosine along each other axis, so the solution is too.
`python layered_media.py DIMENSION FIRST_SEED COUNT` prints how the estimates compare with the true errors.
"""

import math
import sys

import numpy as np
from numpy.polynomial import legendre

import greenleaf as gl

DEGREE = 12
NODES = np.concatenate([[-1], legendre.Legendre.basis(DEGREE).deriv().roots().real, [1]])
TO_MODES = np.linalg.inv(legendre.legvander(NODES, DEGREE))
WEIGHTS = 2 * TO_MODES[0]
SLOPES = legendre.legvander(NODES, DEGREE - 1) @ legendre.legder(TO_MODES)
WALLS = [("dirichlet",) * 2, ("neumann",) * 2, ("periodic",) * 2, ("free",) * 2, ("dirichlet", "neumann"), ("free", "dirichlet")]


def values_of(formula, x):
    return eval(formula.replace("^", "**"), {"x": x, "exp": np.exp, "erf": np.vectorize(math.erf)}) + 0 * x


def solve_condensed(stiffness, diagonal, index, load):
    """Eliminates each element's inner nodes, and solves for those at its ends."""
    inner, ends = index[:, 1:-1], index[:, ::DEGREE] // DEGREE
    coupling = stiffness[:, 1:-1, ::DEGREE]
    within = stiffness[:, 1:-1, 1:-1] + diagonal[inner][:, None] * np.eye(DEGREE - 1)
    answers = np.linalg.solve(within, np.dstack([coupling, load[inner]]))
    passed_on = coupling.transpose(0, 2, 1) @ answers
    matrix = np.diag(diagonal[::DEGREE])
    np.add.at(matrix, (ends[:, :, None], ends[:, None, :]), stiffness[:, ::DEGREE, ::DEGREE] - passed_on[..., :2])
    u = np.zeros(load.size)
    u[::DEGREE] = np.linalg.solve(matrix, load[::DEGREE] - np.bincount(ends.ravel(), passed_on[..., 2].ravel()))
    u[inner] = answers[..., 2] - np.einsum("eij,ej->ei", answers[..., :2], u[DEGREE * ends])
    return u


class LayeredMedium:
    """On the unit cube. A contrast and a screening reach 1e4 and 1e6 in 1D, and less where leaves cost more."""

    def __init__(self, dimension, seed):
        random = np.random.default_rng([dimension, seed])

        def spread(low, high):
            return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.3g}")

        self.dimension = dimension
        self.walls = WALLS[random.integers(len(WALLS))]
        self.norm = ["l2", "max"][random.integers(2)]
        self.tolerance = 10.0 ** -random.integers(2, [8, 7, 5][dimension - 1])
        self.width = spread([1e-3, 8e-3, 0.025][dimension - 1], 0.03)
        self.edges = np.sort(random.uniform(0.2, 0.8, 2 * random.integers(1, 4 if dimension == 1 else 3))).round(3)
        layers = [f"(erf((x-{a})/{self.width})-erf((x-{b})/{self.width}))/2" for a, b in self.edges.reshape(-1, 2)]
        contrasts = [spread(1.5, [1e4, 2e3, 1e3][dimension - 1]) for _ in layers]
        bulk = [1, 1, max(contrasts)][random.integers(3)]
        if random.integers(2):
            self.permittivity = f"{bulk}" + "".join(f"+({c if bulk == 1 else bulk / c}-{bulk})*{s}" for c, s in zip(contrasts, layers))
        else:
            self.permittivity = f"{bulk}" + "".join(f"*{c if bulk == 1 else 1 / c}^({s})" for c, s in zip(contrasts, layers))
        self.screening = f"{spread(1, [1e6, 1e4, 1e3][dimension - 1])}*(1-{layers[0]})" if random.integers(2) else "0"
        self.profile = "+".join(
            f"({spread(0.1, 10) * random.choice([-1, 1])})*exp(-{spread(400, 3000)}*(x-{random.uniform(0.25, 0.75):.3f})^2)"
            for _ in range(random.integers(1, 3))
        )
        self.wavenumbers = [np.pi * random.integers(1, 3) for _ in range(dimension - 1)]
        if self.screening != "0" and random.integers(2):
            self.permittivity = self.permittivity.replace(layers[0], "0")

    def __repr__(self):
        return repr(vars(self))

    def solved_by_greenleaf(self, **options):
        boundary = [self.walls] + ["neumann"] * (self.dimension - 1)
        space = gl.Space([0] * self.dimension, [1] * self.dimension, boundary=boundary, tolerance=self.tolerance, norm=self.norm)
        source = f"({self.profile})" + "".join(f"*cos({k}*{axis})" for k, axis in zip(self.wavenumbers, "yz"))
        return gl.solve_dielectric(space, source, permittivity=self.permittivity, screening=self.screening, **options)

    def elements(self):
        """The nodes and the weights, with a row for each element."""
        ends = [*np.linspace(0, 1, 41), *(edge + self.width * n for edge in self.edges for n in np.arange(-6, 6.1, 0.5))]
        ends += [edge + side * 0.005 * n for edge in self.edges[:2] for side in (-1, 1) for n in range(1, 5)]
        kept = [0.0]
        for end in sorted(ends):
            if end - kept[-1] > self.width / 4 and end < 1 - self.width / 4:
                kept.append(end)
        halves = np.diff([*kept, 1])[:, None] / 2
        return np.array(kept)[:, None] + halves * (1 + NODES), halves * WEIGHTS

    def solved_by_elements(self, permittivity, screening):
        """The solution's factor along x, and its slope, at the elements' nodes."""
        x, weights = self.elements()
        epsilon, source = values_of(permittivity, x), values_of(self.profile, x)
        damping = values_of(screening, x) + epsilon * sum(k * k for k in self.wavenumbers)
        index = DEGREE * np.arange(len(x))[:, None] + np.arange(DEGREE + 1)
        if self.walls[0] == "periodic":
            index[-1, -1] = 0
        floats = not damping.any() and "dirichlet" not in self.walls
        if floats and "free" not in self.walls:
            source = source - np.sum(weights * source)
        slopes = SLOPES / (weights.sum(axis=1) / 2)[:, None, None]
        size = index.max() + 1
        diagonal, load = (np.bincount(index.ravel(), (weights * it).ravel()) for it in (damping, source))
        ends = [(0, epsilon[0, 0], damping[0, 0]), (size - 1, epsilon[-1, -1], damping[-1, -1])]
        for wall, (n, its_epsilon, its_damping) in zip(self.walls, ends):
            diagonal[n] += {"free": math.sqrt(its_epsilon * its_damping), "dirichlet": 1e40}.get(wall, 0)
            load[n] -= np.sum(weights * source) / 2 if floats and wall == "free" else 0
        diagonal[0] += 1e40 * floats
        stiffness = np.einsum("eqi,eq,eqj->eij", slopes, weights * epsilon, slopes)
        u = solve_condensed(stiffness, diagonal, index, load)

        def slope_of(u):
            return np.einsum("eqi,ei->eq", slopes, u[index] - u[index[:, :1]])

        # A second solve, for the residual that the fluxes give, restores the digits that a high contrast costs.
        flux = np.einsum("eqi,eq->ei", slopes, weights * epsilon * slope_of(u))
        u += solve_condensed(stiffness, diagonal, index, load - diagonal * u - np.bincount(index.ravel(), flux.ravel()))
        if floats and "free" in self.walls:
            u -= (u[0] + u[-1] + np.sum(weights * source) / (2 * epsilon[0, 0])) / 2
        elif floats:
            u -= np.sum(weights * u[index])
        return u[index], slope_of(u)

    def errors(self, with_gradient=False):
        """The true error and its estimate for the energy, the result and any gradient's components, over what is allowed."""
        solution = self.solved_by_greenleaf(with_gradient=with_gradient)
        x, weights = self.elements()
        u, slope = self.solved_by_elements(self.permittivity, self.screening)
        charges, vacuum = weights * values_of(self.profile, x) / 2**self.dimension, self.solved_by_elements("1", "0")[0]
        energy = np.sum(charges * (u - vacuum))
        # The elements' own rounding is about 1e-13 of the vacuum's energy.
        rounding = 1e-12 * abs(np.sum(charges * vacuum))
        error = max(0, abs(solution.reaction_energy - energy) - rounding)
        found = [np.array([error, solution.reaction_energy_error]) / max(abs(energy), rounding / self.tolerance)]

        across = (np.arange(25 if self.dimension == 2 else 7) + 0.5) / (25 if self.dimension == 2 else 7)
        points = np.meshgrid(x.ravel(), *[across] * (self.dimension - 1), indexing="ij")

        def spread(profile, derived=None):
            waves = [-k * np.sin(k * at) if n == derived else np.cos(k * at) for n, (k, at) in enumerate(zip(self.wavenumbers, points[1:]))]
            return math.prod(waves, start=profile.reshape(-1, *[1] * len(waves)))

        def size(values):
            squares = (values**2).reshape(x.size, -1)
            return math.sqrt(squares.max() if self.norm == "max" else weights.ravel() @ squares.mean(axis=1))

        exact = [spread(u), spread(slope), *(spread(u, n) for n in range(self.dimension - 1))]
        floor = 1e-3 * max(map(size, exact[1:]))
        for n, (function, values) in enumerate(zip([solution.result, *solution.gradient], exact)):
            estimate = function.error_estimate * gl.norm(function, self.norm)
            found.append(np.array([size(function(*points) - values), estimate]) / max(gl.norm(function, self.norm), floor if n else 0))
        return np.array(found) / self.tolerance


if __name__ == "__main__":
    dimension, first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        print(seed, *(f"{error:.2g}/{estimate:.2g}" for error, estimate in LayeredMedium(dimension, seed).errors(with_gradient=True)))
