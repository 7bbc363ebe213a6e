"""The comparison of a trace with the function on floats."""

import itertools
import random
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from scipy import special

import infima

BOX = [(-2.5, 3.5), (0.25, 7)]


def on_floats_only(x, value):
    return value if isinstance(x[0], float) else 0


def test_a_mismatch_names_the_point_and_both_values():
    with pytest.raises(TypeError, match=r"at x = \[2\.0\], it is 7 on floats and 2 when traced"):
        infima.minimize(lambda x: x[0] + on_floats_only(x, 5), [(2, 2)])


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x[0] + on_floats_only(x, x[0] == -2.5),
        lambda x: x[0] + on_floats_only(x, x[1] == 7),
        lambda x: x[0] + on_floats_only(x, (x[1] % 1 == 0) & (x[1] < 7)),
        lambda x: x[0] + on_floats_only(x, np.nan),
        lambda x: x[0] * (1 + on_floats_only(x, 1e-9)),
        lambda x: np.sum(np.array([x[0], np.uint8(200)]) ** 2),
        lambda x: np.sum((x > 0) * np.float32(0.1) * 3),
        lambda x: x[0] + np.log(pd.Series(x)).count(),
    ],
)
def test_a_misreading_is_refused(function):
    with pytest.raises(TypeError, match="on floats and"):
        infima.minimize(function, BOX)


@pytest.mark.parametrize(
    "use",
    [
        lambda f: infima.maximize(f, BOX),
        lambda f: infima.range(f, BOX),
        lambda f: infima.roots(lambda x: [f(x), x[1]], BOX),
        lambda f: infima.minimize(np.sum, BOX, constraints={"type": "ineq", "fun": f}),
        lambda f: infima.curve_fit(lambda t, a: t * f([a]), [1, 2], [1, 2]),
        lambda f: infima.Search(f, BOX),
        lambda f: infima.RootSearch(f, BOX[:1]),
        lambda f: infima.gradient(f, [1.0]),
        lambda f: infima.hessian(f, [infima.Interval(0, 1)]),
    ],
)
def test_everything_that_traces_checks(use):
    with pytest.raises(TypeError, match="on floats and"):
        use(lambda x: x[0] + on_floats_only(x, 1))


def test_the_points_keep_to_the_bounds_and_to_whole_numbers(capsys):
    infima.minimize(lambda x: print(*x) or np.sum(x), BOX, integrality=[True, False])
    points = np.array([line.split() for line in capsys.readouterr().out.splitlines()[1:]], dtype=float)
    assert points.min(0).tolist() == [-2, 0.25] and points.max(0).tolist() == [3, 7] and not (points[:, 0] % 1).any()


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x[0].sin() ** 2,
        lambda x: x[0] ** 2 * infima.Interval(1, 2),
        lambda x: x[0] ** 2 + 0 * np.log(x[0] + 0.5),
        lambda x: (x[0] - np.random.default_rng().uniform()) ** 2,
    ],
)
def test_a_function_need_not_give_the_same_floats(function):
    assert 0 in infima.minimize(function, [(-1, 1)]).minimum


class Counter:
    calls = 0

    def __call__(self, x):
        self.calls += 1
        return x[0]


CALLS = 0


def counted_globally(x):
    global CALLS
    CALLS += 1
    return x[0]


def test_a_function_that_counts_its_calls_is_called_once():
    calls, table, array, ticks = 0, {"calls": 0}, np.zeros(1), itertools.count()
    counter, mocked = Counter(), mock.Mock(side_effect=np.sum)

    def in_closure(x):
        nonlocal calls
        calls += 1
        return x[0]

    def in_arguments(x, table):
        table["calls"] += 1
        return x[0]

    infima.minimize(in_arguments, BOX, args=(table,))
    for function in (in_closure, counted_globally, counter, mocked, lambda x: next(ticks) + x[0]):
        infima.minimize(function, BOX)
    infima.minimize(np.sum, BOX, constraints={"type": "ineq", "fun": lambda x: np.add(array, 1, out=array) + x[0]})
    assert [calls, CALLS, counter.calls, mocked.call_count, next(ticks), table["calls"], array[0]] == [1] * 7


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (x[0] + 1e17) - 1e17,
        lambda x: np.floor((x[0] + 1e16) - 1e16),
        lambda x: np.where(x[0] * 0.1 * 10 == x[0], 1, 0),
        lambda x: np.exp(400 * x[1]) / np.exp(400 * x[1]),
        lambda x: np.log(1 + np.exp(400 * x[0])),
        lambda x: np.log(np.exp(-400 * x[1])),
        lambda x: x[0] * 1e-200 * 1e-200 * 1e200 * 1e200,
        lambda x: np.sin(1e20 * x[0] / 3),
        lambda x: np.var(x[0] * np.linspace(0, 1, 500) + 1e9),
        lambda x: np.arctan2(-(x[0] * 0), -x[1]),
    ],
)
def test_rounding_is_no_mismatch(function):
    assert infima.minimize(function, BOX, box_limit=1).status in ("optimal", "limit", "precision", "unbounded")


UNARY = [
    np.negative, np.square, np.sqrt, np.cbrt, np.abs, np.reciprocal, np.exp, np.exp2, np.expm1, np.log, np.log1p,
    np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan, np.sinh, np.cosh, np.tanh, np.arcsinh, np.arccosh,
    np.arctanh, np.sign, np.floor, np.rint, np.sinc, np.degrees, special.erf, special.erfc, special.ndtr,
    special.expit, special.log_expit, special.logit, special.gamma, special.gammaln, special.digamma,
]  # fmt: skip
BINARY = [
    *[np.add, np.subtract, np.multiply, np.divide] * 3, np.power, np.hypot, np.maximum, np.logaddexp, np.arctan2,
    np.remainder, np.fmod, np.floor_divide, np.heaviside, special.xlogy, special.xlog1py,
    lambda a, b: np.where(a < b, a, 1 - b), lambda a, b: (a == b) * 1.0,
]  # fmt: skip
CONSTANTS = [0.0, 1.0, -1.0, 2.0, -3.0, 0.1, 0.5, 30.0, 700.0, 1e-17, 1e17, 1e-160, 1e140, 1e300]


def formula(rng, depth):
    """A random function, which depends on the variables."""
    if depth == 0:
        k = rng.randrange(2)
        return lambda x: x[k]
    a, b, constant = formula(rng, depth - 1), formula(rng, rng.randrange(depth)), rng.choice(CONSTANTS)
    f, g = rng.choice(UNARY), rng.choice(BINARY)
    return rng.choice(
        [lambda x: f(a(x)), lambda x: g(a(x), b(x)), lambda x: g(a(x), constant), lambda x: g(constant, a(x))]
    )


def test_random_formulas_pass_and_their_errors_are_found():
    rng, found = random.Random(0), 0
    for _ in range(500):
        function, scale = formula(rng, rng.randint(1, 5)), rng.choice([1, 1, 1e-9, 40, 1e18])
        box = [(-2 * scale, 3 * scale), (0, scale)]
        infima.Search(function, box)
        try:
            infima.Search(lambda x, f=function: f(x) + on_floats_only(x, 1e-3 * (1 + abs(f(x)))), box)
        except TypeError:
            found += 1
    assert found > 350
