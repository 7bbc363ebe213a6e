"""An objective with its bounds and constraints, traced."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._constraints import Constraints, listed, rows
from ._native import Function
from ._tracing import Side, one_number, trace


class Problem(NamedTuple):
    """The function gives the objective, and then the constraints."""

    function: Function
    equalities: list[int]
    integers: list[int]
    guess: list[float] | None
    unchecked: str | None


def traced_problem(
    objective: Callable[[Any], Any],
    sides: Sequence[Side],
    constraints: Constraints,
    integrality: ArrayLike | None,
    guess: list[float] | None,
    options: Mapping[str, Any],
) -> Problem:
    integers, each, equalities = _integers(integrality, len(sides)), listed(constraints), list[int]()

    def outputs(x: Any) -> list[Any]:
        return [one_number(objective(x)), *(row.value for row in rows(each, x))]

    def first(x: Any) -> list[Any]:
        value, limited = one_number(objective(x)), list(rows(each, x))
        equalities.extend(k for k, row in enumerate(limited) if row.is_equality)
        return [value, *(row.value for row in limited)]

    function, unchecked = trace(sides, outputs, options, first=first, integers=integers, has_constraints=bool(each))
    return Problem(function, equalities, integers, guess, unchecked)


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
