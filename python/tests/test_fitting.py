import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import infima

T = np.linspace(0, 4, 30)
Y = 2.5 * np.exp(-1.3 * T) + 0.5 + np.random.default_rng(1).normal(0, 0.05, T.size)


def decay(t, a, k, c):
    return a * np.exp(-k * t) + c


@pytest.mark.parametrize("form", [list, np.array, lambda data: pd.Series(data, index=range(60, 0, -2))])
@pytest.mark.parametrize("sigma", [None, 0.5, 0.1 + T])
def test_a_fit_agrees_with_scipy(form, sigma):
    local, _ = optimize.curve_fit(decay, T, Y, sigma=sigma)
    result = infima.curve_fit(decay, form(T), form(Y), sigma, bounds=(0, [10, 10, 1]))
    assert result.success and result.x == pytest.approx(local, abs=1e-4)
    assert result.fun == pytest.approx(np.sum(((decay(T, *local) - Y) / (1 if sigma is None else sigma)) ** 2))


def test_a_fit_needs_no_bounds():
    result = infima.curve_fit(decay, T, Y)
    proven = result if result.success else result.within
    assert result.x == pytest.approx(optimize.curve_fit(decay, T, Y)[0], abs=1e-3) and proven.minimum.wid <= 1e-6


def test_it_finds_a_frequency_that_a_local_fit_misses():
    def wave(t, a, w):
        return a * np.sin(w * t)

    assert optimize.curve_fit(wave, T, wave(T, 2, 11))[0] != pytest.approx([2, 11], abs=1)
    assert infima.curve_fit(wave, T, wave(T, 2, 11), bounds=optimize.Bounds(0, 20)).x == pytest.approx([2, 11])


def test_several_predictors():
    y = 2 * T - 3 * Y
    assert infima.curve_fit(lambda x, a, b: a * x[0] + b * x[1], (T, Y), y).x == pytest.approx([2, -3])
    table = pd.DataFrame({"t": T, "y": Y})
    assert infima.curve_fit(lambda x, a, b: a * x.t + b * x["y"], table, y).x == pytest.approx([2, -3])


@pytest.mark.parametrize("count", [{"p0": [0, 0]}, {"bounds": ([-9, -9], 9)}])
def test_a_model_with_any_number_of_parameters(count):
    assert infima.curve_fit(lambda t, *p: np.polyval(p, t), T, 3 * T + 1, **count).x == pytest.approx([3, 1])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"xdata": [], "ydata": []}, "xdata is empty"),
        ({"ydata": [1, np.nan, 3]}, r"ydata\[1\] is nan"),
        ({"ydata": [1, 2, None]}, r"ydata\[2\] is nan"),
        ({"ydata": pd.Series([1, pd.NA, 3], dtype="Int64")}, "ydata"),
        ({"xdata": [np.inf, 2, 3]}, r"xdata\[0\] is inf"),
        ({"xdata": np.ma.array([1, 2, 3], mask=[0, 1, 0])}, "masked"),
        ({"xdata": ["a", "b", "c"]}, "real numbers"),
        ({"xdata": [1j, 2, 3]}, "real numbers"),
        ({"xdata": pd.date_range("2020", periods=3)}, "real numbers"),
        ({"ydata": [1, 2]}, r"shape \(2,\).*gives \(3,\)"),
        ({"ydata": [[1], [2], [3]]}, "shape"),
        ({"sigma": [1, 0, 1]}, "positive"),
        ({"sigma": [1, 1]}, "sigma"),
        ({"sigma": np.eye(3)}, "covariance"),
        ({"bounds": [(0, 1)] * 3}, r"\(lower, upper\)"),
        ({"bounds": ([0, 0], [1, 1])}, "3 variables"),
        ({"model": lambda t, *p: p[0] * t}, "p0"),
        ({"model": lambda t: t}, "one parameter"),
    ],
)
def test_bad_data_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        infima.curve_fit(**{"model": decay, "xdata": [1, 2, 3], "ydata": [3, 2, 1], **arguments})


def test_a_pandas_column_keeps_its_meaning():
    def model(t, a):
        return a * t / t.var()

    column = pd.Series(T)
    assert infima.curve_fit(model, column, Y).x == pytest.approx(optimize.curve_fit(model, column, Y)[0])


@pytest.mark.parametrize("model", [lambda t, a: np.maximum(t, a), lambda t, a: (t[:, None] * a)[:, 0]])
def test_a_model_that_needs_an_array_gets_one(model):
    assert infima.curve_fit(model, pd.Series(T), model(T, 1.5), bounds=(0, 3)).x == pytest.approx([1.5], abs=1e-3)


def test_an_array_cannot_change_what_a_model_means():
    with pytest.raises(TypeError, match="on floats and"):
        infima.curve_fit(lambda t, a: np.maximum(t, a) / t.var(), pd.Series(T), Y, bounds=(0, 3))


def test_a_guess_in_the_place_of_sigma_draws_a_warning():
    with pytest.warns(UserWarning, match="p0=") as caught:
        infima.curve_fit(lambda t, a, b: a * t + b, [1, 2], [3, 5], [1, 2])
    assert caught[0].filename == __file__
    assert infima.curve_fit(lambda t, a, b: a * t + b, [1, 2], [3, 5], sigma=[1, 2]).x == pytest.approx([2, 1])
