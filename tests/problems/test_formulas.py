"""Each compiled function against its printed formula in plain numpy."""

import pickle

import numpy as np
import pytest
from numpy import abs, cos, exp, pi, sin, sqrt
from scipy import optimize, stats

import demelab
from demelab.problems.piotrowski import Piotrowski
from demelab.problems.yao import Yao


def counting(x):
    return np.arange(1, len(x) + 1)


def levy_montalvo_1(x):
    y = 1 + (x + 1) / 4
    inner = ((y[:-1] - 1) ** 2 * (1 + 10 * sin(pi * y[1:]) ** 2)).sum()
    return pi / len(x) * (10 * sin(pi * y[0]) ** 2 + inner + (y[-1] - 1) ** 2)


def levy_montalvo_2(x):
    inner = ((x[:-1] - 1) ** 2 * (1 + sin(3 * pi * x[1:]) ** 2)).sum()
    return 0.1 * (sin(3 * pi * x[0]) ** 2 + inner + (x[-1] - 1) ** 2 * (1 + sin(2 * pi * x[-1]) ** 2))


def whitley(x):
    t = 100 * (x[:, None] - x**2) ** 2 + (1 - x) ** 2
    return (t**2 / 4000 - cos(t) + 1).sum()


def rana(x):
    y = np.roll(x, -1) + 1
    a, b = sqrt(abs(y - x)), sqrt(abs(y + x))
    return (x * sin(a) * cos(b) + y * cos(a) * sin(b)).mean()


def eggholder(x):
    x, y = x[:-1], x[1:] + 47
    return (-y * sin(sqrt(abs(y + x / 2))) - x * sin(sqrt(abs(x - y)))).sum()


def walls(x, edge):
    return (100 * np.where(x > edge, x - edge, np.where(x < -edge, -x - edge, 0)) ** 4).sum()


PRINTED = {
    "griewank": lambda x: x @ x / 4000 - cos(x / sqrt(counting(x))).prod() + 1,
    "ackley": lambda x: -20 * exp(-0.2 * sqrt((x**2).mean())) - exp(cos(2 * pi * x).mean()) + 20 + np.e,
    "rastrigin": lambda x: (x**2 - 10 * cos(2 * pi * x) + 10).sum(),
    "rosenbrock": optimize.rosen,
    "levy_montalvo_1": levy_montalvo_1,
    "levy_montalvo_2": levy_montalvo_2,
    "neumaier3": lambda x: ((x - 1) ** 2).sum() - x[1:] @ x[:-1],
    "salomon": lambda x: 1 - cos(2 * pi * sqrt(x @ x)) + 0.1 * sqrt(x @ x),
    "whitley": whitley,
    "rana": rana,
    "eggholder": eggholder,
    "dixon_price": lambda x: (x[0] - 1) ** 2 + counting(x)[1:] @ (2 * x[1:] ** 2 - x[:-1]) ** 2,
    "schwefel": lambda x: -(x * sin(sqrt(abs(x)))).mean(),
    "sphere": lambda x: x @ x,
    "schwefel_2_22": lambda x: abs(x).sum() + abs(x).prod(),
    "schwefel_1_2": lambda x: (x.cumsum() ** 2).sum(),
    "schwefel_2_21": lambda x: abs(x).max(),
    "step": lambda x: (np.floor(x + 0.5) ** 2).sum(),
    "schwefel_2_26": lambda x: -x @ sin(sqrt(abs(x))),
    "penalized_1": lambda x: levy_montalvo_1(x) + walls(x, 10),
    "penalized_2": lambda x: levy_montalvo_2(x) + walls(x, 5),
    "han_step": lambda x: ((x + 0.5) ** 2).sum(),
    "han_schwefel": lambda x: -x @ sin(sqrt(abs(x))) + 418.98288727243369 * len(x),
    "kuo_rosenbrock": lambda x: (100 * (x[:-1] - x[1:] ** 2) ** 2 + (x[:-1] - 1) ** 2).sum(),
    "kuo_schwefel": lambda x: x @ sin(sqrt(abs(x))),
}
FALLING = ["rana", "eggholder", "schwefel", "schwefel_2_26", "han_schwefel", "kuo_schwefel"]


def test_every_formula_is_checked():
    assert {*PRINTED, "quartic_noise"} == {*Piotrowski.formulas, *Yao.formulas}


@pytest.mark.parametrize("name", PRINTED)
def test_agrees_with_the_printed_formula(name):
    for dim in (2, 3, 7, 8, 9, 16, 17, 50):
        problem, rng = demelab.problem(name, dim), np.random.default_rng(dim)
        points = np.vstack([rng.uniform(*problem.bounds.T, (10, dim)), rng.uniform(-2, 2, (10, dim))])
        np.testing.assert_allclose(
            problem(points), [PRINTED[name](x) for x in points], rtol=1e-11, atol=1e-10
        )


@pytest.mark.parametrize("name", PRINTED)
@pytest.mark.parametrize("dim", [2, 10])
def test_the_stated_optimum_is_a_minimum_with_its_value(name, dim):
    problem = demelab.problem(name, dim)
    assert PRINTED[name](problem.x_opt) == pytest.approx(problem.f_opt, abs=1e-9)
    near = np.clip(problem.x_opt + np.random.default_rng(0).normal(0, 1e-3, (200, dim)), *problem.bounds.T)
    assert problem(near).min() >= problem.f_opt


def test_rana_goes_below_its_published_optimum():
    point = np.array([-520, 493, 511.6, -517.5, -517.8, -518.2, -518.5, -518.9, -519.2, -519.6])
    problem = demelab.problem("rana", 10)
    assert problem(point) == pytest.approx(rana(point))
    assert round(problem(point), 1) == -513.3 < problem.f_opt


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("rastrigin", 10 * (1 + 20 * pi**2) * 1e-80),
        ("griewank", (10 / 4000 + (0.5 / np.arange(1, 11)).sum()) * 1e-80),
        ("ackley", 4e-40),
        ("salomon", 0.1 * sqrt(10) * 1e-40),
    ],
)
def test_every_digit_survives_near_the_optimum(name, value):
    problem = demelab.problem(name, 10)
    assert problem(np.full(10, 1e-40)) == pytest.approx(value, rel=1e-14, abs=0)
    assert problem(np.zeros(10)) == 0


@pytest.mark.parametrize("name", ["penalized_1", "penalized_2", "whitley", "rosenbrock", "neumaier3"])
def test_exact_at_the_optimum(name):
    problem = demelab.problem(name, 100)
    assert problem(problem.x_opt) == problem.f_opt


def test_the_quartic_has_uniform_noise_from_its_seed():
    points = np.full((2000, 9), 0.5)
    first, again, other = (demelab.problem("quartic_noise", 9, seed=seed)(points) for seed in (1, 1, 2))
    assert stats.kstest(first - 45 / 16, "uniform").pvalue > 1e-3
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("rotation", ["none", "chain"])
def test_a_shift_moves_the_optimum_within_the_box(rotation):
    first, other = (
        demelab.problem("rosenbrock", 9, shift=True, rotation=rotation, seed=seed) for seed in (1, 2)
    )
    z_opt = first.matrix @ first.x_opt
    assert 1 < abs(z_opt).max() <= 24
    assert not np.allclose(z_opt, other.matrix @ other.x_opt)
    assert first(first.x_opt) == pytest.approx(0, abs=1e-20)
    assert first(np.zeros(9)) == pytest.approx(optimize.rosen(1 - z_opt))


@pytest.mark.parametrize("name", FALLING)
def test_functions_that_keep_falling_refuse_a_shift_and_lose_their_optimum_in_a_wider_box(name):
    with pytest.raises(demelab.InputError, match="keeps falling"):
        demelab.problem(name, 10, shift=True)
    assert demelab.problem(name, 10, bounds=(-1000, 1000)).f_opt is None


def test_bounds_can_be_overridden():
    assert demelab.problem("rastrigin", 3, bounds=(-1000, 1000)).f_opt == 0
    assert demelab.problem("rastrigin", 3, bounds=(1, 2)).f_opt is None
    assert demelab.problem("sphere", bounds=[(0, 1), (-2, 3)]).bounds.tolist() == [[0, 1], [-2, 3]]


def test_a_problem_survives_pickling():
    problem = demelab.problem("rana", 5, rotation="uniform", seed=3)
    assert pickle.loads(pickle.dumps(problem))(np.ones(5)) == problem(np.ones(5))


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("rastrign", {}, "Did you mean rastrigin"),
        ("rana", {"dim": 1}, "dim=1.*at least 2"),
        ("rana", {"dim": 10**9}, "dim=1000000000: must be at most 10000"),
        ("rana", {"dim": 2.5}, "whole number"),
        ("rana", {"rotation": "chian"}, "Did you mean chain"),
        ("rana", {"dim": 5000, "rotation": "uniform"}, "chain goes further"),
        ("rana", {"seed": -1}, "seed=-1"),
        ("rana", {"bounds": (3, 1)}, "lower one must come first"),
        ("rana", {"dim": 3, "bounds": [(0, 1), (0, 1)]}, "2 pairs, but dim=3"),
        ("rana", {"bounds": [(0, 1), (1, 1)], "rotation": "chain"}, "coordinate 1 has no width"),
        ("rana", {"shfit": True}, "Did you mean shift"),
    ],
)
def test_refusals(name, settings, cause):
    with pytest.raises(demelab.InputError, match=cause):
        demelab.problem(name, **settings)


def test_a_point_of_the_wrong_length_is_refused():
    with pytest.raises(demelab.InputError, match=r"\(3,\) or \(n, 3\)"):
        demelab.problem("sphere", 3)([1, 2])
