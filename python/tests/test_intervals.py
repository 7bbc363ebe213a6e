import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import optimize, special

import infima
from infima import Interval


def test_a_float_is_a_double_and_a_string_is_a_decimal():
    tenth = Interval("0.1")
    assert Interval(0.1).wid == 0 and Fraction(tenth.inf) < Fraction(1, 10) < Fraction(tenth.sup)
    assert Interval("[1, 2]") == Interval(1, 2) and len({Interval(0.0), Interval(-0.0)}) == 1


@pytest.mark.parametrize("arguments", [(2, 1), (math.nan,), (math.inf,), ("one",)])
def test_what_is_no_interval(arguments):
    with pytest.raises(ValueError):
        Interval(*arguments)


def test_arithmetic_rounds_outward():
    third = 1 / Interval(3)
    assert Fraction(third.inf) < Fraction(1, 3) < Fraction(third.sup)
    assert Interval(-1, 2) ** 2 == Interval(0, 4) and np.sqrt(Interval(-1, 4)) == Interval(0, 2)
    assert np.log(Interval(-2, -1)).is_empty and -8 in Interval(-2) ** Interval(2.5, 3.5)
    assert math.erf(0.5) in special.erf(Interval(0, 1))
    assert np.maximum(np.arange(2) * Interval(-1, 1), 0).tolist() == [Interval(0), Interval(0, 1)]


def test_sets():
    x = Interval(1, 3)
    assert (x.inf, x.sup, x.mid, x.wid, x.mig, (-x).mag) == (1, 3, 2, 2, 1, 3)
    assert Interval(2, 3) in x and 4 not in x and x.hull(5) == Interval(1, 5) and x.intersection(4).is_empty


@pytest.mark.parametrize("use", [float, math.sin, lambda x: x < 1, lambda x: np.less(x, 1), np.logical_not])
def test_an_interval_has_no_value_and_no_order(use):
    with pytest.raises(TypeError):
        use(Interval(0, 2))


def test_text_rounds_outward_or_reads_back():
    x = Interval(1 / 3, 2 / 3)
    assert f"{x:.3}" == "[0.333, 0.667]" and x in Interval(str(x)) and eval(repr(x)) == x


def test_an_interval_in_a_function_is_an_unknown_constant():
    result = infima.minimize(lambda x: x[0] ** 2 + Interval(1, 2), [(-1, 1)])
    assert Interval(1, 2) in result.minimum and not result.success


def test_derivatives_at_points():
    points = np.random.default_rng(2).normal(size=(70, 4))
    batch, one = infima.hessian(optimize.rosen, points), infima.hessian(optimize.rosen, points[5])
    np.testing.assert_allclose(batch.gradient, [optimize.rosen_der(x) for x in points])
    np.testing.assert_allclose(batch.hessian, [optimize.rosen_hess(x) for x in points])
    assert one.value == batch.value[5] and one.regularity == "smooth" and (one.hessian == batch.hessian[5]).all()
    assert infima.gradient(optimize.rosen, points[:0]).gradient.shape == (0, 4)


def test_derivatives_on_boxes_hold_those_at_points():
    boxes = [[Interval(a, a + 0.1), Interval(1, 1.1), 2] for a in (-1, 0.5)]
    batch = infima.hessian(optimize.rosen, boxes)
    for box, hessian in zip(boxes, batch.hessian, strict=True):
        inside = optimize.rosen_hess(np.array([box[0].mid, 1.03, 2]))
        single = infima.hessian(optimize.rosen, box).hessian
        assert all(x in a and x in b and a.wid < 400 for x, a, b in zip(inside.flat, hessian.flat, single.flat))


def test_shapes_of_a_jacobian():
    result = infima.jacobian(lambda x, a: a * np.outer(x, x), np.ones((5, 3)), args=2)
    assert result.value.shape == (5, 3, 3) and result.jacobian[0, 0, 1].tolist() == [2, 2, 0]
    assert infima.hessian(np.sin, 0.0).gradient == 1


@pytest.mark.parametrize(("function", "regularity"), [(np.abs, "lipschitz"), (np.sign, "defined"), (np.log, "partial")])
def test_regularity(function, regularity):
    assert infima.gradient(function, Interval(-1, 1)).regularity == regularity


@pytest.mark.parametrize("x", [[], np.zeros((2, 2, 2)), [1j]])
def test_what_is_no_point(x):
    with pytest.raises((TypeError, ValueError)):
        infima.gradient(np.sum, x)
