"""Solves models through Pyomo, with the `infima` that is on the PATH."""

import contextlib
import io
import math
import pathlib
import re
import unittest

import pyomo.environ as pyo
from pyomo.opt import TerminationCondition

MANUAL = pathlib.Path(__file__).parents[2] / "docs" / "ampl.md"


def solve(model, **options):
    model.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    result = pyo.SolverFactory("asl:infima").solve(model, options=options, load_solutions=False)
    model.solutions.load_from(result)
    return result.solver


class ThroughPyomo(unittest.TestCase):
    def test_the_example_of_the_manual(self):
        printed = io.StringIO()
        with contextlib.redirect_stdout(printed):
            exec(re.search(r"```python\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)[1], {})  # noqa: S102
        condition, x, bound = printed.getvalue().split()
        self.assertEqual(condition, "optimal")
        self.assertAlmostEqual(float(x), 10, places=5)
        self.assertTrue(0 <= 10 * math.sin(10) - float(bound) + 1e-14 < 1e-5)

    def test_a_maximum_with_a_range_a_shared_expression_and_a_choice(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var([1, 2], bounds=(-3, 3), initialize=-1)
        m.square = pyo.Expression(expr=m.x[1] ** 2 + m.x[2] ** 2)
        m.ring = pyo.Constraint(expr=(1, m.square, 2))
        bonus = pyo.Expr_if(m.x[1] <= 0, 5, 0)
        m.gain = pyo.Objective(expr=bonus + m.square - m.x[1] + m.x[2], sense=pyo.maximize)
        self.assertEqual(solve(m, rel_tol=1e-8, abs_tol=0).id, 0)
        self.assertAlmostEqual(m.x[1].value, -1, places=3)
        self.assertAlmostEqual(m.x[2].value, 1, places=3)
        self.assertTrue(9 <= m.bestbound[m.gain] < 9 + 1e-6)

    def test_equalities_and_integers(self):
        m = pyo.ConcreteModel()
        m.n = pyo.Var(domain=pyo.Integers, bounds=(0, 10))
        m.open = pyo.Var(domain=pyo.Binary)
        m.x = pyo.Var()
        m.area = pyo.Constraint(expr=m.x**2 * m.n == 7)
        m.gate = pyo.Constraint(expr=m.n <= 2 + 8 * m.open)
        m.cost = pyo.Objective(expr=(m.x + 1) ** 2 + m.n / 10 + m.open / 10)
        self.assertEqual(solve(m).id, 0)
        self.assertEqual((m.n.value, m.open.value), (4, 1))
        self.assertAlmostEqual(m.x.value, -math.sqrt(7 / 4), places=9)

    def test_a_candidate_has_its_own_code(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(bounds=(1, 2))
        m.touch = pyo.Constraint(expr=pyo.sin(m.x) == 1)
        m.cost = pyo.Objective(expr=m.x)
        self.assertEqual(solve(m).id, 100)
        self.assertAlmostEqual(m.x.value, math.pi / 2, places=3)

    def test_infeasible(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var()
        m.never = pyo.Constraint(expr=pyo.sin(m.x) >= 2)
        m.cost = pyo.Objective(expr=m.x)
        result = pyo.SolverFactory("asl:infima").solve(m, load_solutions=False)
        self.assertEqual(result.solver.termination_condition, TerminationCondition.infeasible)

    def test_a_limit_gives_a_point_and_a_bound(self):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(12), bounds=(-50, 50))
        waves = (pyo.sin(sum(math.cos(i * j) * m.x[j] for j in m.x) * m.x[i]) for i in m.x)
        m.cost = pyo.Objective(expr=sum(waves) + pyo.cos(m.x[0]) * m.x[1])
        self.assertEqual(solve(m, box_limit=10).id, 404)
        self.assertLess(m.bestbound[m.cost], pyo.value(m.cost))


if __name__ == "__main__":
    unittest.main()
