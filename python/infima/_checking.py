"""The comparison of a trace with the user's function on plain floats.

Code can treat traced values otherwise than floats without their noticing, as `isinstance(x[0], float)`
does. The trace is then of another function. Trying a few points proves nothing, but finds most such code.
So it is with code that turns NaN into a number, since a traced value is never NaN.
"""

import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from ._native import Number, Recorded
from ._points import Domain, Floats
from ._refusals import refusal

Outputs = Callable[[Any], Any]

# A longer formula is tried at fewer points, which keeps the cost a small part of any search.
_LONG = 50_000
_POINTS_IF_LONG = 3
_MOST_GIVEN = 16
# Some routines, such as an FFT, err in proportion to the largest of their results.
_SHARED_ROUNDING = 1e-13

_NAN_ADVICE = (
    "The proof would leave such points out. Look for fillna, dropna or a sum of pandas, a masked array, and a "
    "comparison or clip of NaN or an infinity. Write np.where on the domain, or narrow the bounds to it"
)


def check(
    recorded: Recorded, outputs: Outputs | None, domain: Domain, given: Floats | None, has_constraints: bool
) -> str | None:
    """Refuses a trace that is not of `outputs`. If the two could not be compared, it returns why.

    `outputs` is None for a function that must not be called again. `given` are the points at which the
    user asks for values, and then it does not matter where else the formula is undefined. Nor does it where
    a constraint is broken: with `has_constraints`, each output after the first has to be at most 0.
    """

    def may_be_feasible(point: Floats) -> bool:
        return not has_constraints or all(least <= 0 for least, _ in recorded.plausible(point.tolist())[1:])

    is_long = len(recorded) > _LONG
    with _quietly():
        points = list(domain.sample()[: _POINTS_IF_LONG if is_long else None])
        if given is None:
            wanted, others = list[Floats](), list[Floats]()
            for point in points:
                (wanted if may_be_feasible(point) else others).append(point)
            wanted += domain.losing_nan(recorded, may_be_feasible)
            points = wanted + others
        else:
            given = given[np.isfinite(given).all(axis=1)]
            wanted = list(given[:: len(given) // (1 if is_long else _MOST_GIVEN) + 1])
            points = wanted + points
        if outputs is None:
            unchecked: str | None = "the function counts or logs its calls"
        else:
            unchecked = _compare(recorded, outputs, domain, points, len(wanted))
        for point in wanted if unchecked else ():
            if cause := recorded.undefined_tested(domain.around(point)):
                raise refusal(
                    f"the function tests for NaN a value that {cause} leaves undefined around x = {_shown(point)}. "
                    + _NAN_ADVICE
                )
    return unchecked and f"{unchecked}, so its formula was not compared with it on floats"


def _compare(recorded: Recorded, outputs: Outputs, domain: Domain, points: list[Floats], wanted: int) -> str | None:
    """Around the first `wanted` points, the formula must also be defined if the function gives numbers."""
    unchecked: str | None = "the function gives no numbers but for traced values"
    for k, point in enumerate(points):
        if (values := _on_floats(outputs, point)) is None:
            continue
        plausible, unchecked = np.array(recorded.plausible(point.tolist())).reshape(-1, 2), None
        if difference := _difference(values, plausible):
            # One that draws random numbers differs from itself, and its trace is of one draw.
            again = _on_floats(outputs, point)
            if again is None or not np.array_equal(values, again, equal_nan=True):
                return "two calls of the function at one point differ"
            raise refusal(
                f"the function does not treat traced values as it treats floats: at x = {_shown(point)}, "
                f"{difference}. Look for a test of a type, for arithmetic in float32 or in small integers, "
                "and for pandas or SciPy code that is given traced values"
            )
        if k < wanted and _are_finite(values) and np.isinf(plausible).any():
            cause = recorded.undefined_output(domain.around(point))
            if cause and _are_finite(_on_floats(outputs, domain.beside(point))):
                raise refusal(
                    f"the function makes numbers of what is undefined: at x = {_shown(point)}, it gives "
                    f"{_shown(values)} on floats, but {cause} has no value there or nearby. {_NAN_ADVICE}"
                )
    return unchecked


def _are_finite(values: Floats | None) -> bool:
    return values is not None and bool(np.isfinite(values).all())


def _on_floats(outputs: Outputs, point: Floats) -> Floats | None:
    """None if it has no floats to give: it may fail outside its domain, or work on traced values only."""
    with suppress(Exception):
        values = np.asarray(outputs(point.copy()))
        if values.dtype == object and not any(isinstance(y, Number) for y in values.flat):
            values = np.array(values.tolist())
        if values.dtype.kind in "biuf":
            return values.astype(float).ravel()
    return None


def _difference(values: Floats, plausible: Floats) -> str | None:
    if len(values) != len(plausible):
        return f"it gives {len(values)} values on floats and {len(plausible)} when traced"
    least, most = plausible.T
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
