"""SciPy's arguments mean here what they mean there."""

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import infima


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2


@pytest.mark.parametrize(
    "bounds",
    [[(2, None), (None, 2)], np.array([[2, 9], [0, 2]]), Bounds([2, -np.inf], [np.inf, 2]), [infima.Interval(2)] * 2],
)
def test_bounds(bounds):
    assert infima.minimize(bowl, bounds).x.tolist() == [2, 2]


@pytest.mark.parametrize(("bounds", "x"), [(Bounds(0, 2), [1, 2]), (None, [1, 2.5])])
def test_x0_tells_the_number_of_variables(bounds, x):
    assert infima.minimize(bowl, bounds, x0=[0, 0]).x == pytest.approx(x)


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "ineq", "fun": lambda x: x[0] - 2 * x[1] + 2},
        {"type": "EQ", "fun": lambda x, a, b: a * x[0] + x[1] - b, "args": [2, 1]},
        [{"type": "ineq", "fun": lambda x: np.array([0.5 - x[0], 2 - x[1]])}, {"type": "ineq", "fun": lambda x: x}],
        LinearConstraint([[1, 1], [1, 0]], [-np.inf, 2], [3, np.inf]),
        LinearConstraint([1, -1], 1, 1),
        NonlinearConstraint(lambda x: x @ x, 1, 4),
        NonlinearConstraint(lambda x: x @ x, 9, 9),
        (NonlinearConstraint(lambda x: [x[0] ** 2, x[1]], -np.inf, [0.25, 9]), LinearConstraint([0, 1], ub=1)),
    ],
)
def test_constraints_agree_with_slsqp(constraints):
    local = optimize.minimize(bowl, [0.4, 0.9], method="SLSQP", constraints=constraints, tol=1e-12)
    proven = infima.minimize(bowl, [(-5, 5)] * 2, constraints=constraints)
    assert proven.success and proven.fun == pytest.approx(local.fun, abs=1e-5) and proven.fun > 0.01
    assert proven.x == pytest.approx(local.x, abs=1e-3)


@pytest.mark.parametrize("constraint", [LinearConstraint(sparse.eye_array(2), ub=[9, 2]), Bounds(0, [9, 2])])
def test_sparse_matrices_and_bounds_are_constraints(constraint):
    assert 0.25 in infima.minimize(bowl, [(-5, 5)] * 2, constraints=constraint).minimum


def test_a_function_that_changes_x_does_not_change_the_constraints():
    def shifting(x):
        x += 10
        return x[0]

    result = infima.minimize(shifting, [(-5, 5)], constraints={"type": "ineq", "fun": lambda x: x[0] - 1})
    assert 11 in result.minimum


@pytest.mark.parametrize(("integrality", "count"), [([False, True], 2), (True, 2), ([1, 0], 1)])
def test_integrality(integrality, count):
    assert len(infima.minimize(bowl, [(-5, 5)] * 2, integrality=integrality).minimizers) == count


@pytest.mark.parametrize("args", [(3,), 3])
def test_args(args):
    assert infima.minimize(lambda x, a: (x - a) ** 2, [(0, 5)], args).x == pytest.approx(3)


def test_x0_is_tried():
    result = infima.minimize(lambda x: np.cos(x[0]), [(-99, 99)], x0=[21 * np.pi], goal="minimum")
    assert result.x == pytest.approx(21 * np.pi)


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"bounds": (0, 1)}, ValueError, "pair"),
        ({"bounds": []}, ValueError, "empty"),
        ({"bounds": None}, TypeError, "pair"),
        ({"bounds": [(0, 1), (3, 2)]}, ValueError, r"x\[1\].*reversed"),
        ({"bounds": [(0, 1), (np.nan, 2)]}, ValueError, "NaN"),
        ({"fun": lambda x: x}, ValueError, "one number"),
        ({"x0": [0, 0, 0]}, ValueError, "3 variables"),
        ({"x0": [0, np.nan]}, ValueError, "x0"),
        ({"integrality": [1, 2]}, ValueError, "integrality"),
        ({"integrality": [1, 1, 1]}, ValueError, "integrality"),
        ({"constraints": {"type": "le", "fun": sum}}, ValueError, "ineq"),
        ({"constraints": sum}, TypeError, "NonlinearConstraint"),
        ({"constraints": LinearConstraint([1, 1, 1], 0)}, ValueError, "columns"),
        ({"constraints": NonlinearConstraint(sum, [0, 0], 1)}, ValueError, "lb and ub"),
        ({"constraints": NonlinearConstraint(sum, np.nan, 1)}, ValueError, "limits"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"abs_tol": "small"}, ValueError, "abs_tol"),
        ({"threads": 0}, ValueError, "threads"),
        ({"goal": "best"}, ValueError, "minimizers"),
        ({"maxiter": 5}, TypeError, "maxiter"),
        ({"callback": 5}, TypeError, "callback"),
    ],
)
def test_bad_arguments_are_named(arguments, error, words):
    with pytest.raises(error, match=words):
        infima.minimize(**{"fun": bowl, "bounds": [(0, 1)] * 2, **arguments})


def wells(x, tilt):
    return x[0] ** 4 - 8 * x[0] ** 2 + tilt * x[0]


def test_scipys_minimize_takes_it_as_a_method():
    result = optimize.minimize(wells, [2.0], (1,), infima.scipy_method, bounds=[(-5, 5)], tol=1e-10)
    assert isinstance(result, optimize.OptimizeResult) and result.success and result.status == 0
    assert result["x"][0] < 0 and result.minimum.wid < 2e-9 and "minimum" in repr(result)


def test_the_method_takes_constraints_options_and_a_joint_gradient():
    result = optimize.minimize(
        lambda x: (wells(x, 1), 4 * x**3 - 16 * x + 1),
        [-2.0],
        jac=True,
        method=infima.scipy_method,
        constraints={"type": "ineq", "fun": lambda x: x},
        options={"integrality": True},
    )
    assert result.x.tolist() == [2]


def test_the_method_warns_of_unknown_options():
    with pytest.warns(optimize.OptimizeWarning, match="maxiter"):
        assert optimize.minimize(bowl, [0, 0], method=infima.scipy_method, options={"maxiter": 9}).success
