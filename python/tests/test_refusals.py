"""What a formula cannot express raises, and never takes one branch."""

import math
from decimal import Decimal

import numpy as np
import pytest
from scipy import special

import infima

BOX = [(-1, 2)] * 3
DATA = np.array([1.0, 2.0, 3.0])


def stored(x, where):
    floats = np.zeros(3)
    floats[where] = x[where]
    return floats


def added_in_place(x):
    floats = np.zeros(3)
    floats += x
    return floats


def masked(x):
    x[x < 0] = 0
    return x


def caught(x):
    try:
        return math.log(x[0])
    except (TypeError, ValueError):
        return 1e10


def minimize(function):
    return infima.minimize(lambda x: np.sum(function(x)), BOX)


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda x: x[1] if x[0] > 0 else 0, "infima.where"),
        (lambda x: 1 if x[0] == 0 else 0, "infima.where"),
        (lambda x: 1 if x[:1] else 0, "infima.where"),
        (lambda x: 0 < x[0] < 1, "&"),
        (lambda x: x[0] or 1, "&"),
        (lambda x: max(x[0], 0), "np.maximum"),
        (lambda x: min(x), "np.minimum"),
        (lambda x: np.max([x[0], x[1]]), "np.stack"),
        (lambda x: np.maximum(np.asarray(x), 0), "np.asarray"),
        (lambda x: float(x[0]), "float"),
        (lambda x: math.sin(x[0]), "np.sin"),
        (lambda x: np.asarray(x, dtype=float), "dtype=float"),
        (lambda x: int(x[0]), "np.trunc"),
        (lambda x: stored(x, 0), "np.zeros_like"),
        (lambda x: stored(x, slice(None)), "np.zeros_like"),
        (added_in_place, "y = y \\+ z"),
        (lambda x: np.add.at(np.zeros(3), [0], x[0]), "np.zeros_like"),
        (lambda x: x[x > 0], "infima.where"),
        (masked, "infima.where"),
        (lambda x: (x > 0) + (x > 1), "1.0"),
        (lambda x: (x > 0) * (x > 1) + (x < 1), "1.0"),
        (lambda x: np.where(x, 1, 2), "x != 0"),
        (lambda x: np.logical_and(x, x), "x != 0"),
        (lambda x: np.nan_to_num(np.sqrt(x)), "np.where"),
        (lambda x: np.full_like(x > 0, x[0]), "like x"),
        (lambda x: special.j0(x), "j0"),
        (caught, "np.sin"),
    ],
)
def test_a_refusal_says_what_to_write(function, advice):
    with pytest.raises(TypeError, match=advice):
        minimize(function)


BY_VALUE = [np.sort, np.argsort, np.argmax, np.median, np.unique, np.nonzero, np.count_nonzero]
BY_NAN = [np.isnan, np.isfinite, np.nansum, np.nanmax, np.nanmean, np.signbit]


@pytest.mark.parametrize("array", [lambda x: x, np.asarray], ids=["traced", "plain"])
@pytest.mark.parametrize(
    "function",
    [
        *BY_VALUE,
        *BY_NAN,
        sorted,
        lambda x: 1 in x,
        lambda x: x[0] in [0, 1],
        lambda x: x[0] in {0, 1},
        lambda x: np.isin(x, [0, 1]),
        lambda x: np.array_equal(x, DATA),
        lambda x: np.fmax(x, 0),
        lambda x: np.searchsorted(DATA, x),
        lambda x: np.interp(x, DATA, DATA),
        lambda x: np.piecewise(DATA, [DATA < x[0]], [0, 1]),
        lambda x: np.select([x > 0], [x]),
        lambda x: np.linalg.solve(np.diag(x), DATA),
        lambda x: np.sum(DATA, where=x > 0),
        lambda x: np.sum(x, dtype=int),
        lambda x: x.astype(int),
        lambda x: x.astype(bool),
        lambda x: x.astype(np.float32),
        lambda x: x[0] == Decimal(1),
        lambda x: x[0] == 1j,
        lambda x: x[0] * np.complex128(1j),
        lambda x: x * 1j,
        lambda x: pow(x[0], 2, 3),
        lambda x: x[0] * np.ma.array(DATA, mask=[0, 1, 0]).T + x[1] / np.ma.array(DATA),
        lambda x: np.frompyfunc(math.sin, 1, 1)(x),
        lambda x: np.array([None]),
    ],
)
def test_nothing_is_decided_by_a_traced_value(function, array):
    with pytest.raises(TypeError):
        minimize(lambda x: function(array(x)))


@pytest.mark.parametrize("function", [lambda x: DATA[x > 0], lambda x: DATA[x[0]]])
def test_data_cannot_be_picked_by_a_traced_value(function):
    with pytest.raises(IndexError):
        minimize(function)


@pytest.mark.parametrize("function", [lambda x: x * np.nan, lambda x: np.where(x > 0, x, np.inf), lambda x: np.nan])
def test_a_constant_must_be_real(function):
    with pytest.raises(ValueError, match="not a real number"):
        minimize(function)


def test_a_value_from_another_call_is_refused():
    kept = []
    minimize(lambda x: kept.append(x[0]) or x)
    for function in (lambda x: x + kept[0], lambda x: kept[0]):
        with pytest.raises(ValueError, match="another call"):
            minimize(function)


def test_the_functions_own_exception_comes_through():
    error = ZeroDivisionError("mine")

    def failing(x):
        raise error

    with pytest.raises(ZeroDivisionError) as raised:
        minimize(failing)
    assert raised.value is error and raised.traceback[-1].name == "failing"
    assert minimize(np.square).success
