"""SciPy's constraints, as values that are to be zero or at most zero."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ._arrays import objects
from ._bounds import Limits, has_limits
from ._tracing import call

Constraint = Limits | Mapping[str, Any]
Constraints = Constraint | Iterable[Constraint] | None


class Row(NamedTuple):
    value: Any
    is_equality: bool


def listed(constraints: Constraints) -> list[Any]:
    if isinstance(constraints, Iterable) and not isinstance(constraints, Mapping):
        return list(constraints)
    return [] if constraints is None else [constraints]


def rows(constraints: list[Any], x: Any) -> Iterator[Row]:
    for constraint in constraints:
        for value, lower, upper in _limited(*_parts(constraint, x)):
            if lower == upper:
                yield Row(value - upper, is_equality=True)
                continue
            if lower > -np.inf:
                yield Row(lower - value, is_equality=False)
            if upper < np.inf:
                yield Row(value - upper, is_equality=False)


def _parts(constraint: Any, x: Any) -> tuple[Any, Any, Any]:
    """Its values, and their lower and upper limits."""
    if isinstance(constraint, Mapping):
        kind = str(constraint.get("type")).lower()
        if kind not in ("eq", "ineq") or "fun" not in constraint:
            raise ValueError(f"a constraint needs a 'fun', and 'eq' or 'ineq' as its 'type': {constraint!r}")
        values = call(constraint["fun"], x, tuple(constraint.get("args", ())))
        return values, 0.0, 0.0 if kind == "eq" else np.inf
    if not has_limits(constraint):
        raise TypeError(f"a constraint must be a LinearConstraint, a NonlinearConstraint or a dict, not {constraint!r}")
    if hasattr(constraint, "A"):
        return _products(constraint.A, x), constraint.lb, constraint.ub
    # SciPy's `Bounds` is a constraint on the variables themselves.
    return call(constraint.fun, x, ()) if hasattr(constraint, "fun") else x, constraint.lb, constraint.ub


def _products(matrix: Any, x: Any) -> list[Any]:
    is_sparse = hasattr(matrix, "tocsr")
    matrix = matrix.reshape(-1, matrix.shape[-1]) if is_sparse else np.atleast_2d(np.asarray(matrix, dtype=float))
    if matrix.shape[1] != x.size:
        raise ValueError(f"a LinearConstraint has {matrix.shape[1]} columns, but there are {x.size} variables")
    variables = np.asarray(x)
    if not is_sparse:
        return [row[row != 0] @ variables[row != 0] for row in matrix]
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    factors, columns = matrix.data.astype(float), matrix.indices
    return [factors[start:end] @ variables[columns[start:end]] for start, end in pairwise(matrix.indptr)]


def _limited(values: Any, lower: Any, upper: Any) -> Iterator[tuple[Any, float, float]]:
    values = objects(values).ravel()
    try:
        lower, upper = (np.broadcast_to(np.ravel(ends).astype(float), values.shape) for ends in (lower, upper))
    except ValueError:
        raise ValueError(f"a constraint has {values.size} values, which do not match its lb and ub") from None
    if not np.all((lower < np.inf) & (upper > -np.inf)):
        raise ValueError(f"a constraint's limits must admit a number, but lb is {lower} and ub is {upper}")
    return zip(values, lower.tolist(), upper.tolist(), strict=True)
