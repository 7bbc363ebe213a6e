"""Bounds on the variables, in the forms that SciPy takes."""

import math
from collections.abc import Iterable
from typing import Any, Protocol, TypeGuard

import numpy as np

from ._native import Interval
from ._tracing import Side


class Limits(Protocol):
    """SciPy's `Bounds`, and its constraints."""

    lb: Any
    ub: Any


Bounds = Limits | Iterable[Iterable[float | None] | Interval]


def has_limits(given: object) -> TypeGuard[Limits]:
    return hasattr(given, "lb") and hasattr(given, "ub")


def sides(bounds: Bounds | None, count: int | None = None) -> list[Side]:
    """The bounds of each variable. `count` is their number, if something else tells it."""
    if bounds is None and count is not None:
        return broadcast(None, None, count)
    if has_limits(bounds):
        return broadcast(bounds.lb, bounds.ub, count)
    if not isinstance(bounds, Iterable):
        raise TypeError(f"bounds must hold a (min, max) pair for each variable, but is {bounds!r}")
    pairs = [_side(pair) for pair in bounds]
    if not pairs:
        raise ValueError("bounds is empty: it must hold a (min, max) pair for each variable")
    return pairs if count is None else broadcast([pair[0] for pair in pairs], [pair[1] for pair in pairs], count)


def broadcast(lower: Any, upper: Any, count: int | None) -> list[Side]:
    """The pairs of two arrays. A single number in either stands for all variables."""
    shape = max(np.size(lower), np.size(upper)) if count is None else count
    try:
        lower, upper = (np.broadcast_to(np.asarray(ends, dtype=object), shape) for ends in (lower, upper))
    except ValueError:
        shapes = f"{np.shape(lower)} and {np.shape(upper)}"
        raise ValueError(f"the bounds have the shapes {shapes}, but there are {shape} variables") from None
    return [_side(pair) for pair in zip(lower, upper, strict=True)]


def _side(pair: Any) -> Side:
    if isinstance(pair, Interval):
        return pair.inf, pair.sup
    try:
        lower, upper = pair
        return -math.inf if lower is None else float(lower), math.inf if upper is None else float(upper)
    except (TypeError, ValueError):
        raise ValueError(f"each bound must be a pair, as in [(0, 1), (None, 5)], but one is {pair!r}") from None
