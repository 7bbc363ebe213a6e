"""Conditions, integers and library code are traced as they run on floats, without help from the check."""

import random
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import squareform

import infima

DATA = {
    "D": np.array([0.7, -1.3, 2.1]),
    "M": np.array([True, False, True]),
    "I": np.array([1, -2, 3]),
    "U8": np.array([200, 3, 100], np.uint8),
}
POINTS = np.vstack([np.random.default_rng(0).uniform(-3, 3, (12, 3)), [[0, 1, -1], [2, 2, 2], [-2, -2, -2]]])


def function_of(code):
    """The last statement is returned."""
    *body, last = code.split("; ")
    scope = {"np": np, "pd": pd, "squareform": squareform, **DATA}
    exec(f"def f(x): {'; '.join([*body, f'return {last}'])}", scope)  # noqa: S102
    return scope["f"]


def traced_values(code):
    """A function that logs its calls is not checked on floats, so this tests the tracing alone."""
    function, calls = function_of(code), []
    values = infima.jacobian(lambda x: calls.append(0) or function(x), POINTS).value
    assert len(calls) == 1
    return values


def float_values(code):
    function = function_of(code)
    return np.array([function(x.copy()) for x in POINTS], dtype=float)


@pytest.mark.parametrize(
    "code",
    [
        "np.concatenate([M, x]) + np.concatenate([M, x])",
        "np.stack([x, M, M]).cumsum(0)",
        "np.exp(np.append(x, True))",
        "y = np.zeros_like(x); y[:] = M; y + y + x",
        "y = x.copy(); y[0] = x[1] > 0; y[0] + y[0]",
        "y = x.copy(); y[0] = np.float32(0.1); y * 3",
        "y = x.copy(); y[0] = np.uint8(200); y @ y",
        "y = np.where(D > 0, x, np.int32(50000)); y @ y",
        "y = x > 0; y[0] = 2; y * x",
        "y = x > 0; y[0] = x[1]; y * 1.0",
        "y = (x > 0) * 1; y[0] = 0.5; y",
        "y = np.where(x > 0, 3, 0); y[:] = y * 0.5; y",
        "y = (x > 0) * 1; y.fill(1.5); y + x",
        "y = np.outer(x > 0, I); np.fill_diagonal(y, 0.5); y",
        "np.reciprocal(np.where(x > 0, 2, 1))",
        "np.sum((x > 0) * U8)",
        "np.prod(x > 0) + np.prod(x > 1)",
        "np.outer(x > 0, M).trace()",
        "y = x.astype(float, copy=False); y[0] = 0; x",
        "y = x.conj(); y[0] = 0; x",
        "y = x[0].copy(); z = y; y += 1; z",
        "squareform(x + 1)",
        "squareform(np.abs(x[:, None] - x), checks=False)",
    ],
)
def test_an_idiom_is_traced_as_it_runs(code):
    np.testing.assert_allclose(traced_values(code), float_values(code), rtol=1e-12)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("(x > 0) * U8 * 2", "wraps around"),
        ("(x > 0) @ U8", "wraps around"),
        ("np.where(x > 0, 2, 1) * 2**62", "wraps around"),
        ("np.linalg.matrix_power(np.outer(x, D) > 0, 2)", "conditions"),
        ("np.frombuffer(x.tobytes())", "no bytes"),
        ("pd.DataFrame({'a': x, 'b': D}).sum(numeric_only=True)", "would drop"),
        ("pd.DataFrame({'a': x, 'b': D}).groupby([0, 0, 1]).sum(numeric_only=True)", "would drop"),
        ("pd.DataFrame({'a': x, 'b': D}).select_dtypes('number')", "would drop"),
        ("pd.DataFrame({'a': x}).round()", "unrounded"),
    ],
)
def test_an_idiom_that_would_be_misread_is_refused(code, words):
    with pytest.raises(TypeError, match=words):
        traced_values(code)


def test_the_libraries_are_left_as_they_were():
    before = pd.DataFrame.select_dtypes, list(sys.meta_path)
    with pytest.raises(TypeError):
        traced_values("pd.DataFrame({'a': x}).select_dtypes('number')")
    assert (pd.DataFrame.select_dtypes, sys.meta_path) == before


def test_a_library_may_first_be_imported_by_the_function():
    script = """if True:
        import infima
        def f(x):
            from scipy.spatial.distance import squareform
            return squareform(x * 2).sum()
        assert 12 in infima.minimize(f, [(1, 2)] * 3).minimum"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


LEAVES = ["x", "(x > 0)", "(x < 1)", "(x[::-1] > D)", *DATA]
FORMS = [
    "({} + {})", "({} - {})", "({} * {})", "({} * 2)", "({} / 4)", "({} + True)", "(-{})", "abs({})", "({} > 0.3)",
    "np.maximum({}, {})", "np.where(x > 0.5, {}, {})", "np.where(M, {}, {})", "np.cumsum({})", "np.roll({}, 1)",
    "np.concatenate([{}, {}])[::2]", "np.stack([{}, {}]).sum(0)", "np.stack([{}, {}])[1]", "np.outer({}, {})[1]",
    "(np.dot({}, {}) * I)", "(np.sum({}) * M)", "np.append(np.diff({}), 1)", "{}.astype(float)",
]  # fmt: skip
STATEMENTS = ["y[0] = {}[1]", "y[:] = {}", "y[M] = 1.5", "y += {}", "y *= {}", "np.putmask(y, M, {})", "pass"]


def expression(rng, depth):
    if depth == 0:
        return rng.choice(LEAVES)
    return rng.choice(FORMS).format(*(expression(rng, rng.randrange(depth)) for _ in range(2)))


def test_random_mixtures_of_dtypes_are_right_or_refused():
    rng, right = random.Random(0), 0
    for _ in range(600):
        statement = rng.choice(STATEMENTS).format(expression(rng, 1))
        code = f"y = {expression(rng, 3)}.copy(); {statement}; y + {expression(rng, 1)}"
        try:
            with np.errstate(all="ignore"):
                expected, values = float_values(code), traced_values(code)
        except (TypeError, ValueError, OverflowError):
            continue
        np.testing.assert_allclose(values, expected, rtol=1e-9, atol=1e-9, err_msg=code)
        right += 1
    assert right > 200


@pytest.mark.parametrize("ufunc", [np.add, np.multiply, np.maximum, np.true_divide, np.floor_divide, np.less])
@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.int64])
@pytest.mark.parametrize("other", [True, 1, 3])
def test_single_integers_get_numpys_dtype(ufunc, dtype, other):
    def function(x):
        y = ufunc((x[0] > 0).astype(dtype), other)
        assert getattr(y, "code", None) in (None, ufunc(dtype(1), other).dtype.char)
        return y

    assert infima.gradient(function, [1.0]).value == ufunc(dtype(1), other)
