"""The comparison of a trace with the function on floats."""

import collections
import contextlib
import functools
import itertools
import json
import pickle
import random
import re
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


@contextlib.contextmanager
def trapped():
    with np.errstate(all="ignore", divide="raise", invalid="raise"), special.errstate(singular="raise", domain="raise"):
        yield


def test_random_formulas_pass_and_their_errors_are_found():
    rng, found = random.Random(0), 0
    for _ in range(500):
        function, scale = formula(rng, rng.randint(1, 5)), rng.choice([1, 1, 1e-9, 40, 1e18])
        box = [(-2 * scale, 3 * scale), (0, scale)]
        try:
            infima.Search(function, box)
        except TypeError as error:
            point = np.array(json.loads(re.search(r"undefined: at x = (\[.*?\])", str(error))[1]))
            with pytest.raises((FloatingPointError, special.SpecialFunctionError)), trapped():
                function(point)
            continue
        try:
            infima.Search(lambda x, f=function: f(x) + on_floats_only(x, 1e-3 * (1 + abs(f(x)))), box)
        except TypeError:
            found += 1
    assert found > 350


def misread(x):
    return (x[0] - 1) ** 2 + x[1] ** 2 - on_floats_only(x, 5)


class Lazy:
    def __init__(self):
        self.data, self.is_loaded, self.rows, self.tables, self.work = None, False, [], [], np.zeros(3)
        self.table, self.loads = {}, 0

    @functools.cached_property
    def scale(self):
        return 1.0

    def load(self):
        if not self.is_loaded:
            self.data, self.is_loaded, self.added = np.ones(3), True, 1
            self.rows.extend([1.0, 2.0])
            self.tables.append(self.data)
            self.work[:] = 1
        return self.data[0]

    def count_a_load(self):
        self.loads += 1
        return 1


@pytest.mark.parametrize(
    "filling",
    [
        lambda lazy: functools.lru_cache(lambda: 1.0),
        lambda lazy: functools.cache(lazy.count_a_load),
        lambda lazy: lambda: lazy.scale,
        lambda lazy: lambda: lazy.table.setdefault("scale", 1),
        lambda lazy: lazy.load,
    ],
)
def test_a_cache_that_fills_does_not_turn_the_check_off(filling):
    first, second = filling(Lazy()), filling(Lazy())
    with pytest.raises(TypeError, match="on floats and"):
        infima.minimize(lambda x: misread(x) * first(), BOX)
    assert infima.minimize(lambda x: x[0] * second(), BOX).unchecked is None


@pytest.mark.parametrize(
    "use",
    [
        lambda f: infima.minimize(f, BOX),
        lambda f: infima.range(f, BOX),
        lambda f: infima.roots(f, BOX[:1]),
        lambda f: pickle.loads(pickle.dumps(infima.Search(f, BOX))).run(),
        lambda f: pickle.loads(pickle.dumps(infima.RootSearch(f, BOX[:1]))).run(),
        lambda f: infima.hessian(f, [1.0]),
        lambda f: infima.jacobian(f, [1.0]),
    ],
)
def test_a_result_says_why_there_was_no_check(use):
    tally = collections.Counter()
    for function, reason in [
        (lambda x: tally.update([len(tally)]) or x[0], "counts or logs"),
        (lambda x: x[0] - np.random.default_rng().uniform(), "differ"),
        (lambda x: x[0].sinh(), "no numbers"),
    ]:
        result = use(function)
        assert reason in result.unchecked and reason in repr(result)
    assert use(lambda x: x[0]).unchecked is None


SQUARE = [(-2, 2)] * 2


def zero_for_nan(y):
    return np.where(y != y, 0.0, y)  # noqa: PLR0124


def narrowly_undefined(x):
    return np.sqrt((x[0] - 0.7) ** 2 - 1e-6)


def trapping(x):
    try:
        with np.errstate(invalid="raise"):
            return np.sqrt(x[0])
    except FloatingPointError:
        return -5.0


TESTING_FOR_NAN = [
    lambda x: pd.Series(np.sqrt(x)).fillna(-5).sum(),
    lambda x: pd.Series(np.sqrt(x)).dropna().sum() + x[0],
    lambda x: pd.Series(np.sqrt(x)).sum() + x[0],
    lambda x: pd.DataFrame({"a": np.sqrt(x), "b": x}).dropna()["b"].sum(),
    lambda x: -5.0 if pd.isna(np.sqrt(x[0])) else x[0],
    lambda x: zero_for_nan(np.sqrt(x[0]) + 1) + x[1] ** 2,
    lambda x: zero_for_nan(narrowly_undefined(x) + 1),
    lambda x: pd.Series([narrowly_undefined(x), x[1]]).fillna(-5).sum(),
]


@pytest.mark.parametrize(
    "function",
    [
        *TESTING_FOR_NAN,
        lambda x: np.clip(np.log(np.clip(x[0], 0, 1)), -100, 0) + x[0],
        lambda x: np.where(np.sqrt(x[0]) >= 0, x[0], -5),
        lambda x: np.where(narrowly_undefined(x) >= 0, x[0], -5),
        lambda x: np.exp(-1 / np.maximum(x[0], 0)) + x[0],
        lambda x: np.sqrt(x[0]) ** 0 + x[0],
        lambda x: pd.Series(np.sqrt(x)).groupby([0, 0]).sum().sum() + x[0],
        trapping,
    ],
)
def test_a_number_made_of_nan_is_refused(function):
    with pytest.raises(TypeError, match=r"at x = \[.*(has no value|when traced)"):
        infima.minimize(function, SQUARE)


@pytest.mark.parametrize("function", TESTING_FOR_NAN)
def test_a_test_for_nan_is_found_in_one_call(function):
    calls = []
    with pytest.raises(TypeError, match=r"tests for NaN a value that sqrt leaves undefined around x = \["):
        infima.minimize(lambda x: calls.append(x) or function(x), SQUARE)
    assert len(calls) == 1


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.fmin(np.sqrt(x[0]), 1),
        lambda x: np.fmax.reduce(np.sqrt(x)),
        lambda x: max(0, np.sqrt(x[0])),
        lambda x: np.ma.sqrt(x).filled(-5).sum(),
        lambda x: np.ma.masked_invalid(np.sqrt(x)).sum(),
        lambda x: pd.Series(np.sqrt(x)).max() + x[0],
        lambda x: pd.Series(np.sqrt(x)).mean() + x[0],
        lambda x: pd.Series(np.sqrt(x)).ffill().iloc[1] + x[1],
    ],
)
def test_other_ways_to_skip_nan_are_refused(function):
    with pytest.raises(TypeError):
        infima.minimize(function, SQUARE)


@pytest.mark.parametrize(
    ("function", "side", "least"),
    [
        (lambda x: np.exp(-1 / x[0] ** 2), (-2, 2), 0),
        (lambda x: x[0] * np.log(x[0]), (-2, 2), -1 / np.e),
        (lambda x: np.arctan(1 / x[0]), (0, 1), np.pi / 4),
        (lambda x: np.clip(np.log(x[0]), -100, 0), (0, 2), -100),
        (lambda x: np.where(np.sqrt(x[0]) > 1, np.sqrt(x[0]), 1 - np.sqrt(x[0])), (-2, 2), 0),
        (lambda x: pd.Series(np.sqrt(x)).fillna(-5).sum(), (0, 2), 0),
        (lambda x: pd.Series(np.sqrt(x)).sum(skipna=False), (-2, 2), 0),
    ],
)
def test_poles_edges_and_nan_that_stays_nan_pass(function, side, least):
    result = infima.minimize(function, [side], goal="minimum", box_limit=2000)
    assert result.unchecked is None and result.fun == pytest.approx(least, abs=1e-5)


def test_derivatives_need_a_value_only_at_their_points():
    def function(x):
        return zero_for_nan(np.sqrt(x))

    assert infima.gradient(function, 4.0).gradient == 0.25
    with pytest.raises(TypeError, match=r"at x = \[-4\.0\], it gives \[0\.0\] on floats, but sqrt has no value"):
        infima.gradient(function, -4.0)


def test_what_becomes_of_nan_does_not_matter_where_a_constraint_is_broken():
    def solve(least):
        constraint = {"type": "ineq", "fun": lambda x: x[0] - least}
        return infima.minimize(lambda x: np.where(np.log(x[0]) > 0, 1, 2) + x[0], [(-2, 2)], constraints=constraint)

    assert solve(1.5).fun == pytest.approx(2.5)
    with pytest.raises(TypeError, match="undefined"):
        solve(-1.5)
