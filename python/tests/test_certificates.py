"""Certificates from Python. They are also checked, if INFIMA_CHECK names the checker."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

import infima


def assert_certified(result: infima.Result, path: Path, value: float) -> None:
    assert result.certified is not None and value in result.certified and result.certified.wid < 1e-5
    assert path.read_text().startswith("infima-certificate 1\n")
    if checker := os.environ.get("INFIMA_CHECK"):
        lower, upper = json.loads(subprocess.check_output([checker, path, "--json"]))[result.direction]
        assert lower <= value <= upper


def test_each_search_for_an_optimum_writes_one(tmp_path: Path) -> None:
    path = tmp_path / "proof"
    circle = {"type": "eq", "fun": lambda x: x @ x - 2}
    assert_certified(infima.minimize(np.sum, [(-2, 2)] * 2, constraints=circle, certificate=path), path, -2)
    assert_certified(infima.maximize(lambda x: x[0] * (1 - x[0]), [(0, 1)], certificate=str(path)), path, 0.25)
    assert_certified(infima.curve_fit(lambda t, a: a * t, [1, 1], [1, 3], bounds=(0, 9), certificate=path), path, 2)


def test_without_one_the_answer_stands_and_a_warning_says_why(tmp_path: Path) -> None:
    with pytest.warns(RuntimeWarning, match="no certificate: .*cannot bound"):
        result = infima.minimize(lambda x: x[0] * np.log(x[0]), [(0, 1)], certificate=tmp_path / "proof")
    assert result.success and result.certified is None and not list(tmp_path.iterdir())


def test_a_bad_path_is_refused(tmp_path: Path) -> None:
    with pytest.raises(OSError, match="cannot write"):
        infima.minimize(np.sum, [(0, 1)], certificate=tmp_path / "missing" / "proof")


def test_the_digest_ties_a_certificate_to_its_problem(tmp_path: Path) -> None:
    path, problem = tmp_path / "proof", (np.sum, [(-2, 2)] * 2, (), {"type": "ineq", "fun": lambda x: 2 - x @ x})
    lowest, highest = (search(*problem, certificate=path).digest for search in (infima.minimize, infima.maximize))
    assert lowest == infima.digest(*problem) != highest == infima.digest(*problem, maximize=True)
    assert lowest != infima.digest(*problem, feas_tol=1e-6) and infima.minimize(*problem).digest is None
    if checker := os.environ.get("INFIMA_CHECK"):
        subprocess.check_output([checker, path, "--digest", highest])


def test_a_refused_function_leaves_no_older_certificate(tmp_path: Path) -> None:
    assert infima.minimize(np.sum, [(0, 1)], certificate=tmp_path / "proof").certified is not None
    with pytest.raises(TypeError):
        infima.minimize(max, [(0, 1)] * 2, certificate=tmp_path / "proof")
    assert not list(tmp_path.iterdir())
