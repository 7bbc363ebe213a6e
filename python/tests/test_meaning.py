"""The traced function is the one that NumPy computes."""

import copy
import math

import numpy as np
import pandas as pd
import pytest
from scipy import special
from scipy.optimize import rosen

import infima

DATA = np.array([0.0, 0.5, 2.0])
MATRIX = np.array([[2.0, 0.0, -1.0], [0.5, 3.0, 0.0]])
# Halves and whole numbers meet every tie, step and special case.
GRID = np.array(np.meshgrid(*[[-2.5, -2, -0.5, 0, 0.5, 1, 1.5, 2]] * 3)).reshape(3, -1).T
POINTS = np.vstack([GRID, np.random.default_rng(0).uniform(-3, 3, (100, 3))])


def in_place(x):
    y = np.zeros_like(x)
    view = y[1:]
    y[0] = 2
    view += x[:2] ** 2
    x -= 1
    np.add.at(y, [1, 1], x[2])
    np.sin(y, out=y)
    return y * x


def accumulated(x):
    total = 0
    for k, value in enumerate(x):
        total += k * value
    return total


UNARY = [
    np.negative, np.positive, np.square, np.sqrt, np.cbrt, np.absolute, np.fabs, np.reciprocal, np.exp, np.exp2,
    np.expm1, np.log, np.log2, np.log10, np.log1p, np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan, np.sinh,
    np.cosh, np.tanh, np.arcsinh, np.arccosh, np.arctanh, np.deg2rad, np.radians, np.rad2deg, np.degrees, np.sign,
    np.floor, np.ceil, np.trunc, np.rint, np.conjugate, np.sinc,
]
BINARY = [
    np.add, np.subtract, np.multiply, np.divide, np.power, np.float_power, np.hypot, np.minimum, np.maximum,
    np.logaddexp, np.arctan2, np.floor_divide, np.remainder, np.fmod, np.heaviside, np.less, np.less_equal,
    np.greater, np.greater_equal, np.equal, np.not_equal,
]
SPECIAL = [
    special.erf, special.erfc, special.ndtr, special.expit, special.log_expit, special.logit, special.gamma,
    special.gammaln, special.digamma, special.exp10, special.expm1,
]

FUNCTIONS = [
    lambda x: 2 ** x[0] + x[1] ** 3 - x[2] / 3 + (1 - x[0]) + (-x[1]) * (+x[2]) + abs(x[0]),
    lambda x: [x[0] ** -2, x[0] ** 0, x[1] ** 0.5, x[1] ** 1.5, x[2] ** 2.0],
    lambda x: [0.0 ** x[0], (-2.0) ** x[1], np.sign(x[2]) ** 4e9],
    lambda x: [x[0] // 0.5, x[1] % 2, x[2] % -2, 3 // x[0], 3 % x[1]],
    lambda x: [round(x[0]), math.floor(x[1]), math.ceil(x[1]), math.trunc(x[2]), round(x[0] * 5, -1)],
    lambda x: [*np.round(x), *x.round(1), np.round(x[0]), *np.fix(x)],
    lambda x: np.float64(2) * x[0] + np.float32(0.1) * x[1] + np.int64(3) * x[2] + True,
    lambda x: x[0] * DATA + np.exp(-DATA * x[1]) + DATA ** x[2],
    lambda x: x[:, None] * DATA + [1, 2, 3],
    lambda x: x[0] + [1.0, 2.0],
    lambda x: x[1:] - x[:-1] ** 2 + x[[2, 0]] + x[DATA > 0],
    lambda x: [x.sum(), np.prod(x), x.mean(), np.mean(x), x.var(), np.std(x, ddof=1), sum(x), math.prod(x)],
    lambda x: [x.max(), np.min(x), np.ptp(x), np.max(x, initial=-np.inf), np.average(x, weights=DATA)],
    lambda x: [*np.outer(x, x).sum(axis=0), np.outer(x, x).max(), *np.maximum.accumulate(x)],
    lambda x: [x @ x, x.dot(DATA), np.dot(DATA, x), *np.maximum(MATRIX @ x, 0), *np.maximum(MATRIX.dot(x), 0)],
    lambda x: [np.einsum("i,ij,j", x[:2], MATRIX, x), np.inner(x, x), np.vecdot(x, DATA), np.trace(np.diag(x))],
    lambda x: [np.linalg.norm(x, order) for order in (None, 0, 1, 2, 3, np.inf, -np.inf)],
    lambda x: [np.linalg.norm(MATRIX * x), *np.linalg.norm(MATRIX - x, axis=1), np.linalg.norm(x[0])],
    lambda x: [*np.cumsum(x), *np.cumprod(x), *np.diff(x), np.trapezoid(x, DATA), *np.polyval(x, DATA)],
    lambda x: np.maximum(np.concatenate([np.roll(x, 1), np.tile(x, 2), [1.0], np.cross(x, DATA)]), 0),
    lambda x: np.maximum(np.stack([x[0], 1.0, x[1]]), np.hstack([x[2], x[:2]])),
    lambda x: [*np.clip(x, -1, 1), *x.clip(0, np.inf), *np.clip(x, None, DATA), np.clip(x[0], 1, -1)],
    lambda x: np.clip(DATA, x[0], x[1]),
    lambda x: np.where(x > 0, np.log(x), x),
    lambda x: np.where(x >= 0.5, 1, np.nan),
    lambda x: np.where(DATA > 0, x[0] * np.log(DATA), x[1]),
    lambda x: [infima.where(x[0] < x[1], 1, x[2]), infima.where(x[0] <= x[1], 1, x[2]), infima.where(True, x[0], 0)],
    lambda x: np.where((x > 0) & (np.log(x) < 0.1) | (x == -2), x, 7),
    lambda x: [~(x[0] > 0) ^ (x[1] != 1), True & (x[0] < 1), np.any(x > 1), (x > 0).all(), np.logical_not(x[0] > 0)],
    lambda x: [np.any(x), np.all(x), np.any(x[0]), x[:1].all()],
    lambda x: np.isclose(x, 0.5, atol=0.7),
    lambda x: [np.sum(x > 0), sum(x > 0), np.mean(x >= 0), *np.cumsum(x < 1), *(x > 0) * (x < 1) * x],
    lambda x: [*(x > 0).astype(float) + (x > 1).astype(int), *x.astype(float)],
    lambda x: [*special.xlogy(x, x), *special.xlogy(DATA, x), special.xlogy(x[0], x[1]), special.xlog1py(x[0], x[1])],
    lambda x: np.sum(np.sin(np.asarray(x)) ** 2 + np.sqrt(np.abs(np.array([x[0], x[1], x[2]])))),
    lambda x: np.linalg.norm([x[0], x[1]]) + np.sum([x[2], 1]),
    lambda x: np.reciprocal(np.full_like(x, 2)) * x,
    lambda x: x[0].real + x[1].item() + x[2].sum() + x[0].ndim + np.isscalar(x[0]) + copy.deepcopy(x)[0],
    lambda x: ((pd.Series(DATA) * x[0] + x * pd.Series(DATA) - x[1] * pd.Series(DATA, [2, 1, 0])) ** 2).sum(),
    lambda x: np.vectorize(lambda value: value**2)(x),
    in_place,
    accumulated,
    rosen,
    *UNARY,
    *SPECIAL,
    *(lambda x, ufunc=ufunc: ufunc(x, x[::-1]) for ufunc in BINARY),
]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: getattr(f, "__name__", None))
def test_values_are_numpys(function):
    with np.errstate(all="ignore"):
        expected = np.array([function(x.copy()) for x in POINTS], dtype=float)
        at_points = infima.jacobian(function, POINTS).value
        on_boxes = infima.jacobian(function, np.vectorize(infima.Interval)(POINTS)).value
    is_defined = np.isfinite(expected)
    assert is_defined.any()
    np.testing.assert_allclose(at_points[is_defined], expected[is_defined], rtol=1e-9, atol=1e-12)
    assert not np.isfinite(at_points[~is_defined]).any()
    for enclosure, value in zip(on_boxes[is_defined], expected[is_defined], strict=True):
        assert value in enclosure + infima.Interval(-1e-9, 1e-9) * max(1, abs(value))


@pytest.mark.parametrize(
    ("function", "least"),
    [
        (lambda x: np.where(x[0] < 1, 5, x[0]), 1),
        (lambda x: np.where(x[0] <= 1, 5, x[0]), 5),
        (lambda x: np.where(x[0] >= 1, x[0], 5), 1),
        (lambda x: np.where(x[0] > 1, x[0], 5), 5),
    ],
)
def test_a_comparison_is_strict_or_not_as_written(function, least):
    result = infima.minimize(function, [(0, 1)], integrality=True)
    assert result.success and least in result.minimum


def test_whole_powers_of_negative_numbers_are_searched():
    result = infima.minimize(lambda x: x[0] ** x[1], [(-2, 2), (1, 4)], integrality=[False, True])
    assert result.success and result.x.tolist() == [-2, 3]
    assert infima.minimize(lambda x: x[0] ** x[1], [(-2, 2), (1, 4)], time_limit=5).minimum.inf <= -8


def test_a_power_law_fits_data_at_zero():
    result = infima.curve_fit(lambda t, a, b: a * t**b, [0, 1, 2, 3], [0, 2, 8, 18], bounds=(0, 5))
    assert result.success and result.minimizers[0].unique
    np.testing.assert_allclose(result.x, [2, 2], atol=1e-5)


def test_nan_as_a_branch_leaves_points_out():
    result = infima.minimize(lambda x: np.where(x[0] >= 1, x[0] ** 2, np.nan), [(-3, 3)])
    assert result.success and 1 in result.minimum


def test_entropy_is_defined_at_zero():
    result = infima.maximize(lambda p: special.xlogy(p[0], p[0]) - p[0], [(0, 1)])
    assert result.success and 0 in result.maximum


def test_a_likelihood_with_gammaln():
    sample = np.array([0.8, 1.9, 2.4, 3.1, 5.6])

    def misfit(p):
        return -np.sum(special.xlogy(p[0] - 1, sample) - sample / p[1] - special.gammaln(p[0]) - p[0] * np.log(p[1]))

    result = infima.minimize(misfit, [(0.1, 50), (0.1, 50)])
    assert result.success and result.x.prod() == pytest.approx(sample.mean(), abs=1e-5)


def test_the_zeros_of_a_matrix_leave_the_variables_apart():
    result = infima.minimize(lambda x: np.sum(np.sin(3 * np.eye(30) @ x) + x**2 / 10), [(-9, 9)] * 30, box_limit=5000)
    assert result.success


def test_the_function_is_called_once_and_may_search_itself():
    calls = []

    def outer(x):
        calls.append(x)
        return (x[0] - infima.minimize(lambda y: (y[0] - 2) ** 2, [(0, 5)]).x[0]) ** 2

    assert infima.minimize(outer, [(0, 5)]).x == pytest.approx(2) and len(calls) == 1
