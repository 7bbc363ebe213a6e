import pathlib
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import infima


def camel(x):
    a, b = x
    return 4 * a**2 - 2.1 * a**4 + a**6 / 3 + a * b - 4 * b**2 + 4 * b**4


def weibull(x):
    scaled = np.array([1.0, 2.0, 4.0]) / x[1]
    return np.sum(scaled ** x[0] - np.log(x[0] / x[1]) - (x[0] - 1) * np.log(scaled))


def degenerate(**options):
    touching = {"type": "eq", "fun": lambda x: (x[0] ** 2 - 2) ** 2 * np.exp(x[0]) + np.sin(x[0] ** 2 - 2) ** 2}
    return infima.minimize(lambda x: x[0], [(0, 3)], constraints=touching, **options)


def one_of_each():
    return [
        infima.minimize(camel, [(-3, 3), (-2, 2)]),
        infima.minimize(weibull, [(0, None)] * 2),
        degenerate(),
        infima.maximize(np.log, [(-2, -1)]),
        infima.range(np.sin, [(0, 3)]),
        infima.roots(np.sin, [(1, 7)]),
        infima.hessian(camel, [infima.Interval(0, 1), 1]),
        infima.jacobian(np.exp, [0.0]),
    ]


def test_a_proven_minimum():
    result = infima.minimize(camel, [(-3, 3), (-2, 2)])
    assert result.success and result.status == "optimal" and result.fun == result.minimum.sup
    assert result.fun == pytest.approx(camel(result.x)) and result.minimum.inf == pytest.approx(-1.0316284535)
    assert [region.x.round(4).tolist() for region in result.minimizers] == [[-0.0898, 0.7127], [0.0898, -0.7127]]
    assert not hasattr(result, "maximum") and result.svg is None


def test_a_maximum_has_its_own_names():
    result = infima.maximize(lambda x: -camel(x), [(-3, 3), (-2, 2)])
    assert result.fun == result.maximum.inf > 1 and len(result.maximizers) == 2 and not hasattr(result, "minimum")


@pytest.mark.parametrize(
    ("search", "status", "words"),
    [
        (lambda: infima.minimize(np.log, [(-2, -1)]), "infeasible", "no point"),
        (lambda: infima.minimize(np.log, [(0, 1)]), "unbounded", "x[0] -> 0"),
        (lambda: infima.minimize(camel, [(-3, 3)] * 2, box_limit=1), "limit", "box_limit"),
        (lambda: infima.minimize(camel, [(-3, 3)] * 2, time_limit=0), "limit", "time_limit"),
        (lambda: infima.minimize(np.exp, [(1, 2)], abs_tol=0, rel_tol=0), "precision", "abs_tol"),
        (degenerate, "precision", "feas_tol"),
    ],
)
def test_only_a_proven_optimum_is_a_success(search, status, words):
    result = search()
    assert not result.success and result.status == status and words in result.message
    assert status in repr(result) and status in result._repr_html_()


def test_an_unproven_point_is_only_a_candidate():
    result = degenerate()
    assert result.x is None and result.fun == np.inf and result.candidate.x == pytest.approx(2**0.5, abs=1e-3)
    loosened = degenerate(feas_tol=1e-8)
    assert loosened.success and "loosened" in loosened.message


def test_an_open_outside_leaves_a_proven_inside():
    result = infima.minimize(weibull, [(0, None)] * 2)
    assert not result.success and result.within.minimum.wid < 1e-5 and "within.box" in repr(result)
    assert all(x in side for x, side in zip(result.x, result.within.box, strict=True))


def test_range():
    result = infima.range(np.sin, [(0, 3)])
    assert result.success and infima.Interval(0, 1) in result.enclosure and result.enclosure.wid < 1.00001
    assert "enclosure" in repr(result) and not infima.range(np.tan, [(1, 2)]).success


def test_roots():
    result = infima.roots(lambda x, a: np.sin(a * x), [(1, 100)], args=(2,))
    assert result.success and len(result.regions) == 63 and np.pi / 2 == pytest.approx(result.regions[0].x)
    assert "exactly 63 roots" in repr(result) and len(repr(result).splitlines()) < 15
    assert infima.roots(np.square, [(-1, 2)]).status == "undecided"
    assert infima.roots(np.sin, [(1, 100)], box_limit=2).status == "limit"


@pytest.mark.parametrize("search", [infima.minimize, infima.maximize])
@pytest.mark.parametrize("variables", [1, 2, 3])
def test_the_picture(search, variables):
    result = search(lambda x: np.sum(np.sin(3 * x) + x / 5), [(0, 5)] * variables, plot=True)
    assert ElementTree.fromstring(result.svg).tag.endswith("svg") and result.direction in result.svg
    assert result.svg in result._repr_html_()


def test_results_pickle():
    for result in one_of_each():
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("version", [1, 2])
def test_each_format_is_still_read(version):
    stored = pickle.loads(pathlib.Path(__file__).with_name(f"format-{version}.pickle").read_bytes())
    for old, new in zip(stored, one_of_each(), strict=True):
        assert type(old) is type(new) and vars(old).keys() == vars(new).keys() and repr(old)
    assert stored[0].minimizers[1].x == pytest.approx([0.0898, -0.7127], abs=1e-4) and stored[3].maximum.is_empty


def test_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("infima._stored.FORMAT", 99)
        data = pickle.dumps(infima.gradient(np.sin, 0.0))
    with pytest.raises(pickle.UnpicklingError, match="format 99"):
        pickle.loads(data)
