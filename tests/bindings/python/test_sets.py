import math
import pickle

import numpy as np
import pytest

import greenleaf as gl

EXPONENTS = np.array([0.8, 3, 40, 900])
SUMS = np.add.outer(EXPONENTS, EXPONENTS)


def gaussians(dimension, tolerance, **settings):
    space = gl.Space([-7] * dimension, [8] * dimension, tolerance=tolerance, **settings)
    return space, gl.project_each(space, [f"exp(-{a}*r^2)" for a in EXPONENTS])


def distance(function, exact):
    return getattr(gl.measure_error(function, exact), function.space.norm)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_matrices_of_gaussians_have_their_closed_forms(dimension):
    _, functions = gaussians(dimension, 1e-7)
    overlap = (np.pi / SUMS) ** (dimension / 2)
    assert gl.inner_products(functions[:2], functions) == pytest.approx(overlap[:2], rel=1e-6)
    assert gl.kinetic_matrix(functions) == pytest.approx(dimension * np.outer(EXPONENTS, EXPONENTS) / SUMS * overlap, rel=1e-5)
    assert gl.inner_products(functions, between=functions[1]) == pytest.approx((np.pi / (SUMS + 3)) ** (dimension / 2), rel=1e-6)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
def test_a_pole_between_two_sets_meets_its_bound(tolerance):
    _, functions = gaussians(3, tolerance / 10)
    exact, norms = 2 * np.pi / SUMS, (np.pi / (2 * EXPONENTS)) ** 0.75
    allowed = tolerance * np.outer(norms, norms) * np.mean(exact.diagonal() / norms**2)
    assert (np.abs(gl.inner_products(functions, between="1/r", tolerance=tolerance) - exact) <= allowed).all()


def test_combinations_are_truncated_to_the_tolerance_and_can_be_orthonormal():
    _, functions = gaussians(2, 1e-6)
    factors = np.random.default_rng(3).normal(size=(4, 3)) * [[1], [1], [1], [1e-9]]
    for result, column in zip(gl.combine(functions, factors), factors.T, strict=True):
        exact = gl.linear_combination(column, functions)
        assert gl.norm(result - exact) <= 1e-6 * gl.norm(exact) and result.n_leaves < exact.n_leaves
    assert gl.inner_products(gl.orthonormalize(functions)) == pytest.approx(np.eye(4), abs=1e-6)
    with pytest.raises(gl.InputError, match="not independent"):
        gl.orthonormalize([functions[0], 2 * functions[0]])
    with pytest.raises(gl.InputError, match="one for each of the 4"):
        gl.combine(functions, factors.T)


@pytest.mark.parametrize("norm", ["l2", "max"])
@pytest.mark.parametrize("dimension", [1, 2])
def test_sums_of_every_kind_of_source_meet_the_tolerance(dimension, norm):
    _, (wide, _, _, narrow) = gaussians(dimension, 1e-11, norm=norm)
    bump = gl.Source.gaussians([1] * dimension, 5e3, amplitude=2)
    source = gl.Source("cos(x)") * wide - 3 * (gl.Source(wide) + bump) * narrow + narrow + bump
    squares = "r^2 - 2*x + 1" if dimension == 1 else "r^2 - 2*x - 2*y + 2"
    exact = f"cos(x)*exp(-0.8*r^2) - 3*exp(-900.8*r^2) + exp(-900*r^2) + 2*exp(-5e3*({squares}))"
    space = gl.Space(wide.space.lower, wide.space.upper, tolerance=1e-6, norm=norm)
    found = gl.project(space, pickle.loads(pickle.dumps(source)))
    assert distance(found, exact) <= 1.25 * found.error_estimate <= 1.25e-6


def test_a_product_skips_the_boxes_where_a_factor_is_negligible():
    space = gl.Space([-9] * 3, [9] * 3, tolerance=1e-5)
    cusp, far = gl.project_each(space, ["exp(-4*sqrt((x - 5)^2 + y^2 + z^2))", "exp(-((x + 3)^2 + y^2 + z^2))"])
    solution = gl.Operator(space, gl.kernels.coulomb()).solve(gl.Source(cusp + far) * far)
    assert solution.source.depth < (cusp + far).depth
    assert solution.result(-3, 0, 0) == pytest.approx(np.pi, rel=1e-4)


def test_each_source_gets_its_own_kernel_and_a_call_its_own_tolerance(line):
    mus = [1, 30]
    operators = [gl.Operator(line, gl.kernels.helmholtz(mu)) for mu in mus]
    sources = [gl.Source(f"{np.pi**2 * 49 + mu**2}*sin(7*pi*x)") for mu in mus]
    for tolerance in (1e-2, 1e-8, 1e-12):
        for result in gl.apply_each(operators, sources, tolerance=tolerance):
            error = np.sqrt(2 * np.mean((result(x := np.linspace(0, 1, 4001)) - np.sin(7 * np.pi * x)) ** 2))
            assert result.space == line and error <= tolerance and result.error_estimate <= tolerance
    cusp = "exp(-abs(x - 0.3))"
    assert gl.project(line, cusp, tolerance=1e-3).n_leaves < gl.project(line, cusp).n_leaves
    with pytest.raises(gl.InputError, match="tolerance"):
        gl.project(line, cusp, tolerance=-1)
    with pytest.raises(gl.InputError, match="as many of each"):
        gl.apply_each(operators, sources[:1])


def test_a_map_takes_several_functions(plane):
    first, second = gl.project_each(plane, ["exp(-r^2)", "1 + x^2/9"], tolerance=1e-9)
    assert distance(gl.map([first, second], lambda a, b: a / b), "exp(-r^2) / (1 + x^2/9)") <= 1e-6
    assert distance(np.hypot(first, second), "sqrt(exp(-2*r^2) + (1 + x^2/9)^2)") <= 1e-6


def test_the_accelerator_finds_a_fixed_point_that_plain_steps_leave(line):
    """-u'' + 20 u = f, as u = G (f - 20 u). Each plain step doubles the error."""
    green, accelerator = gl.Operator(line, gl.kernels.poisson()), gl.Accelerator()
    source = gl.Source(f"{np.pi**2 + 20}*sin(pi*x) + {4 * np.pi**2 + 20}*sin(2*pi*x)")
    guess = [gl.Function(line)]
    for _ in range(7):
        guess = accelerator.next(guess, [green(source - 20 * guess[0])])
    assert gl.norm(guess[0] - gl.project(line, "sin(pi*x) + sin(2*pi*x)")) <= 1e-6
    with pytest.raises(gl.InputError, match="1 of each"):
        accelerator.next(guess * 2, guess * 2)


def test_the_matrices_of_functions_that_are_far_apart_have_their_closed_forms():
    places = np.random.default_rng(4).uniform(-9, 9, (14, 2))
    space = gl.Space([-13] * 2, [13] * 2, tolerance=1e-7)
    functions = [gl.project(space, gl.Source.gaussians(at, 2, amplitude=1)) for at in places]
    squares = ((places[:, None] - places) ** 2).sum(-1)
    overlaps = np.pi / 4 * np.exp(-squares)
    middles = (places[:, None, 0] + places[:, 0]) / 2
    assert np.abs(gl.kinetic_matrix(functions) - overlaps * (2 - 2 * squares)).max() <= 1e-6
    for between in ("x^2", gl.project(space, "x^2")):
        exact = overlaps * (middles**2 + 1 / 8)
        assert np.abs(gl.inner_products(functions, between=between) - exact).max() <= 1e-7 * exact.max()
        assert np.abs(gl.inner_products(functions[:5], functions[3:], between=between) - exact[:5, 3:]).max() <= 1e-7 * exact.max()


@pytest.mark.parametrize("norm", ["l2", "max"])
def test_many_local_terms_keep_a_slow_tail_a_narrow_peak_and_their_signs(norm):
    random = np.random.default_rng(5)
    places, signs = random.uniform(-20, 20, (30, 2)), random.choice([-1, 1], 30)
    exponents = 10 ** random.uniform(0, 5, 30)
    squares = [f"((x - ({x}))^2 + (y - ({y}))^2)" for x, y in places]
    terms = [f"{'-' if sign < 0 else '+'} exp(-{exponent}*{square})" for sign, exponent, square in zip(signs, exponents, squares)]
    terms += [f"+ 1/(1 + 9*{squares[0]})^2", "- 1e-3*sin(x/7)"]
    space = gl.Space([-22] * 2, [22] * 2, tolerance=1e-6, norm=norm)
    points = np.concatenate([places + 1e-3, random.uniform(-22, 22, (3000, 2))])
    apart = ((points[:, None] - places) ** 2).sum(-1)
    exact = np.exp(-exponents * apart) @ signs + 1 / (1 + 9 * apart[:, 0]) ** 2 - 1e-3 * np.sin(points[:, 0] / 7)
    added = gl.Source("0")
    for term in terms:
        added = added + gl.Source("0" + term)
    for source in ("0" + " ".join(terms), added):
        assert np.abs(gl.project(space, source)(points) - exact).max() <= (2e-6 if norm == "max" else 1e-4)

    steps = "*".join(f"(0.5 + 0.5*erf((sqrt{square} - 3)/0.5))" for square in squares)
    exact = np.exp(np.vectorize(math.erfc)((3 - np.sqrt(apart)) / 0.5).prod(-1) / 2**30)
    assert np.abs(gl.project(space, f"exp({steps})")(points) - exact).max() <= (3e-6 if norm == "max" else 1e-3)


def test_the_far_tails_of_many_terms_count_where_they_are_magnified():
    space, places = gl.Space(-16, 16, norm="max"), np.arange(-14, 15, 4)
    points = np.linspace(-15.97, 15.98, 1001)
    terms = [f"exp(-30*(x - ({place}))^2)" for place in places]
    values = np.exp(-30 * (points[:, None] - places) ** 2)
    total = " + ".join(terms)
    for formula, exact in [
        (f"log({total})", np.log(values.sum(1))),
        (f"({total})^0.02", values.sum(1) ** 0.02),
        (f"({' + '.join(f'{n}*{term}' for n, term in enumerate(terms))})/({total})", values @ np.arange(8) / values.sum(1)),
    ]:
        assert np.abs(gl.project(space, formula)(points) - exact).max() <= 1e-6 * np.abs(exact).max()
    tail = (gl.Source("exp(-x^2)") + gl.Source("exp(-2*x^2)")) * gl.project(space, "x > 12")
    assert gl.project(space, tail)(12.1) / math.exp(-(12.1**2)) == pytest.approx(1, rel=1e-4)


def test_an_entry_does_not_suffer_from_a_function_that_lives_where_the_weight_is_huge():
    space = gl.Space(-10, 10)
    functions = [gl.project(space, "exp(-x^2)"), gl.project(space, "exp(-(x - 6)^2)")]
    entry = gl.inner_products(functions, between="exp(3*x)")[0, 0]
    assert entry == pytest.approx(math.sqrt(math.pi / 2) * math.exp(9 / 8), rel=1e-5)
