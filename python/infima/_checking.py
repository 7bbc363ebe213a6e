"""The comparison of a trace with the user's function on plain floats.

Code can treat traced values otherwise than floats without their noticing, as `isinstance(x[0], float)`
does. The trace is then of another function. Trying a few points proves nothing, but finds most such code.
"""

import math
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Number, Recorded
from ._refusals import refusal

Floats = NDArray[np.float64]

# A longer formula is tried at fewer points, which keeps the cost a small part of any search.
_LONG = 50_000
_POINTS_IF_LONG = 3
_MOST_GIVEN = 16
# How far from the origin most points lie, if the bounds allow. Wide bounds say little of the scale.
_NEAR = 3.0
# Some routines, such as an FFT, err in proportion to the largest of their results.
_SHARED_ROUNDING = 1e-13


def sample(bounds: Sequence[tuple[float, float]], integers: Sequence[int]) -> Floats:
    """Points within the bounds: inside, on faces and at whole numbers. They are the same on each call."""
    lower, upper = np.array(bounds).T
    center = np.clip(0.0, lower, upper)
    # Fractions of quadratic growth, which have no pattern that a function is likely to share.
    shares = (np.arange(1.0, 8 * center.size + 1) ** 2 * (math.sqrt(5) - 1) / 2 % 1).reshape(8, -1)
    least, most = np.maximum(lower, center - _NEAR), np.minimum(upper, center + _NEAR)
    near = least + (most - least) * shares
    first = np.where(np.isfinite(lower), lower, center - 10 * _NEAR)
    last = np.where(np.isfinite(upper), upper, center + 10 * _NEAR)
    with np.errstate(all="ignore"):
        wide = first * (1 - shares) + last * shares
    corner = np.where(shares[1] < 0.5, first, last)
    points = np.vstack([wide[0], corner, np.rint(near[2]), near[3], first, last, center, np.rint(wide[4]), near[5]])
    whole = list(integers)
    points[:, whole] = np.rint(points[:, whole])
    lower[whole], upper[whole] = np.ceil(lower[whole]), np.floor(upper[whole])
    return np.clip(points, lower, upper, out=points)


def compare(recorded: Recorded, outputs: Callable[[Any], Any], points: Floats, given: Floats | None) -> None:
    """Refuses the trace if `outputs` gives other values at `points`, or at some of the user's own."""
    is_long = len(recorded) > _LONG
    points = points[:_POINTS_IF_LONG] if is_long else points
    if given is not None:
        given = given[np.isfinite(given).all(axis=1)]
        points = np.vstack([given[:: len(given) // (1 if is_long else _MOST_GIVEN) + 1], points])
    with _quietly():
        for point in points:
            values = _on_floats(outputs, point)
            difference = None if values is None else _difference(values, recorded.plausible(point.tolist()))
            if values is None or difference is None:
                continue
            # One that draws random numbers differs from itself, and its trace is of one draw.
            again = _on_floats(outputs, point)
            if again is None or not np.array_equal(values, again, equal_nan=True):
                return
            raise refusal(
                f"the function does not treat traced values as it treats floats: at x = {_shown(point)}, "
                f"{difference}. Look for a test of a type, for arithmetic in float32 or in small integers, "
                "and for pandas or SciPy code that is given traced values"
            )


def _on_floats(outputs: Callable[[Any], Any], point: Floats) -> Floats | None:
    """None if it has no floats to give: it may fail outside its domain, or work on traced values only."""
    with suppress(Exception):
        values = np.asarray(outputs(point.copy()))
        if values.dtype == object and not any(isinstance(y, Number) for y in values.flat):
            values = np.array(values.tolist())
        if values.dtype.kind in "biuf":
            return values.astype(float).ravel()
    return None


def _difference(values: Floats, plausible: list[list[float]]) -> str | None:
    if len(values) != len(plausible):
        return f"it gives {len(values)} values on floats and {len(plausible)} when traced"
    least, most = np.array(plausible).reshape(-1, 2).T
    slack = _SHARED_ROUNDING * np.abs(values[np.isfinite(values)]).max(initial=0)
    agrees = np.isinf(least) | ((least - slack <= values) & (values <= most + slack))
    if agrees.all():
        return None
    k = int(np.argmin(agrees))
    which = "it" if len(values) == 1 else f"its value {k}"
    return f"{which} is {values[k]:.12g} on floats and {(least[k] + most[k]) / 2:.12g} when traced"


def _shown(point: Floats) -> str:
    return np.array2string(point, separator=", ", threshold=50, formatter={"float": lambda x: repr(float(x))})


class _InThisThread:
    """In place of a warning filter's pattern, it matches all that the thread which made it warns of."""

    def __init__(self) -> None:
        self._thread = threading.get_ident()

    def match(self, _message: str) -> bool:
        return threading.get_ident() == self._thread


@contextmanager
def _quietly() -> Iterator[None]:
    """Hides this thread's warnings. `catch_warnings` would hide, and undo, what other threads do."""
    filters: Any = warnings.filters
    ignore = ("ignore", _InThisThread(), Warning, None, 0)
    filters.insert(0, ignore)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        with suppress(ValueError):
            filters.remove(ignore)
