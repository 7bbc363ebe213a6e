"""Powers at the edges of their domain, derivatives at guards, and how nearly feasible a problem is."""

import math
import operator
import pickle

import numpy as np
import pytest

import infima
from infima import Interval


@pytest.mark.parametrize("power", [operator.pow, np.power, np.float_power])
def test_a_variable_exponent_has_negative_bases_and_zero_to_the_zero(power):
    def function(x):
        return power(x[0], x[1])

    assert -8 in infima.minimize(function, [(-2, 1), (1, 3)], integrality=[False, True]).minimum
    assert 1 in infima.maximize(function, [(0, 0), (0, 2)]).maximum
    rng = np.random.default_rng(0)
    for _ in range(40):
        lower = rng.integers(-3, 2, 2)
        upper = lower + rng.integers(0, 4, 2)
        grid = [(a, b) for a in range(lower[0], upper[0] + 1) for b in range(lower[1], upper[1] + 1)]
        values = [float(a) ** b for a, b in grid if a or b >= 0]
        result = infima.minimize(function, list(zip(lower, upper, strict=True)), integrality=True)
        assert result.fun == pytest.approx(min(values, default=math.inf), abs=1e-6)


def test_the_power_of_math_is_refused():
    with pytest.raises(TypeError, match="cannot become a float"):
        infima.minimize(lambda x: math.pow(x[0], x[1]), [(-2, 1), (1, 3)])


@pytest.mark.parametrize("side", [Interval(0), Interval(-0.1, 0.1), Interval(0, 0.1)])
@pytest.mark.parametrize(
    ("function", "slope", "curvature"),
    [
        (lambda x: np.linalg.norm(x) ** 2, 0, 2),
        (lambda x: np.where(x[0] == 0, 1, np.sin(x[0]) / x[0]), 0, -1 / 3),
        (lambda x: np.where(x[0] != 0, np.expm1(x[0]) / x[0], 1), 1 / 2, 1 / 3),
        (lambda x: np.where(abs(x[0]) > 0, np.expm1(x[0]) / x[0], 1), 1 / 2, 1 / 3),
        (lambda x: np.sinc(x[0]), 0, -(np.pi**2) / 3),
    ],
)
def test_an_enclosure_at_a_guard_holds_the_true_derivative(function, slope, curvature, side):
    enclosed = infima.hessian(function, [side, side])
    assert slope in enclosed.gradient[0] and curvature in enclosed.hessian[0, 0]


def test_an_infeasible_result_says_how_nearly_feasible_it_is():
    def search(margin, **options):
        constraints = {"type": "ineq", "fun": lambda x: [x[0] + 5, x[0] - 1 - margin]}
        return infima.minimize(np.sum, [(0, 1)], constraints=constraints, **options)

    near, far = search(2e-9), search(0.5)
    least = pickle.loads(pickle.dumps(near)).least_violation
    assert near.status == "infeasible" and least.constraint == 1 and least.x == pytest.approx([1])
    assert least.amount == pytest.approx(2e-9, rel=0.1) and "feas_tol=1e-8" in near.message
    assert search(2e-9, feas_tol=1e-8).success and search(-0.5).least_violation is None
    assert far.least_violation.amount == pytest.approx(0.5) and "feas_tol" not in far.message
