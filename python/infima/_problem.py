"""An objective with its bounds and constraints, traced."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import RealArray
from ._constraints import Constraints, rows
from ._native import Function
from ._tracing import Side, one_number, trace


class Problem(NamedTuple):
    """The function gives the objective, and then the constraints."""

    function: Function
    equalities: list[int]
    integers: list[int]
    guess: list[float] | None


def traced_problem(
    objective: Callable[[RealArray], Any],
    sides: Sequence[Side],
    constraints: Constraints,
    integrality: ArrayLike | None,
    guess: list[float] | None,
) -> Problem:
    integers, equalities = _integers(integrality, len(sides)), list[int]()

    def outputs(x: RealArray) -> list[Any]:
        value, limited = one_number(objective(x)), list(rows(constraints, x))
        equalities.extend(k for k, row in enumerate(limited) if row.is_equality)
        return [value, *(row.value for row in limited)]

    return Problem(trace(sides, outputs), equalities, integers, guess)


def starting_point(name: str, point: ArrayLike | None) -> list[float] | None:
    if point is None:
        return None
    values = np.atleast_1d(np.asarray(point, dtype=float))
    if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
        raise ValueError(f"{name} must be a finite number for each variable, but is {point!r}")
    return list(values.tolist())


def _integers(integrality: ArrayLike | None, count: int) -> list[int]:
    if integrality is None:
        return []
    flags = np.asarray(integrality)
    # `milp` also knows 2 and 3, for semi-continuous variables, which must not pass for true.
    if flags.shape not in ((), (1,), (count,)) or not ((flags == 0) | (flags == 1)).all():
        raise ValueError(f"integrality must be true or false for each of {count} variables, but is {integrality!r}")
    return list(np.flatnonzero(np.broadcast_to(flags, count)).tolist())
