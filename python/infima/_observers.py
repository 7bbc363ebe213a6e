"""What follows a search as it runs: the user's callback, and the progress bar."""

import inspect
import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._native import Interval
from ._results import Bounded, Direction, Point

Callback = Callable[..., Any]

_DEFAULT_TOLERANCE = 1e-6
_BAR_CELLS = 20


@dataclass(frozen=True, eq=False)
class Progress(Bounded):
    """The state of a search, as a callback's `intermediate_result`.

    `x` is the best point so far and `fun` its value. `minimum`, or `maximum`, is already proven.
    `convergence` is the tolerance over its width, so the gap is closed from 1 on.
    """

    x: Point
    convergence: float
    boxes: int
    waiting: int
    seconds: float


class Observer:
    """Is called some ten times a second, and returns whether the search is to stop."""

    def __init__(self, direction: Direction, options: Mapping[str, Any], callback: Callback | None, has_bar: bool):
        self._direction: Direction = direction
        self._options = options
        self._callback = None if callback is None else _by_signature(callback)
        self._bar = _Bar() if has_bar else None

    def __call__(self, optimum: Interval, x: list[float] | None, boxes: int, waiting: int, seconds: float) -> bool:
        convergence = self._convergence(optimum)
        if self._bar:
            self._bar.draw(convergence, f"{seconds:.1f} s  {optimum:.7}  {boxes:,} boxes")
        if self._callback is None or x is None:
            return False
        progress = Progress(self._direction, optimum, np.array(x), convergence, boxes, waiting, seconds)
        try:
            answer = self._callback(progress)
        except StopIteration:
            return True
        return isinstance(answer, bool | np.bool_) and bool(answer)

    def close(self) -> None:
        if self._bar:
            self._bar.close()

    def _convergence(self, optimum: Interval) -> float:
        given = (self._options.get(name) for name in ("abs_tol", "rel_tol"))
        absolute, relative = (_DEFAULT_TOLERANCE if tolerance is None else tolerance for tolerance in given)
        return max(absolute, relative * optimum.mig) / optimum.wid if optimum.wid > 0 else math.inf


def _by_signature(callback: Callback) -> Callable[[Progress], Any]:
    """SciPy tells its kinds of callback apart by their parameters."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, but is {callback!r}")
    try:
        parameters = inspect.signature(callback).parameters
    except ValueError:
        return lambda progress: callback(progress.x)
    if list(parameters) == ["intermediate_result"]:
        return lambda progress: callback(intermediate_result=progress)
    required = [p for p in parameters.values() if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
    if "convergence" in parameters or len(required) == 2:
        return lambda progress: callback(progress.x, progress.convergence)
    return lambda progress: callback(progress.x)


class _Bar:
    """Shows how many of the digits that the gap lacked at first have been gained."""

    def __init__(self) -> None:
        self._most_lacking = 0.0
        self._width = 0

    def draw(self, convergence: float, text: str) -> None:
        share = 1.0 if convergence >= 1 else 0.0
        if 0 < convergence < 1:
            lacking = -math.log(convergence)
            self._most_lacking = max(self._most_lacking, lacking)
            share = 1 - lacking / self._most_lacking
        line = f"[{'#' * int(share * _BAR_CELLS):{_BAR_CELLS}}] {text}"
        self._width = max(self._width, len(line))
        print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._width:
            print(file=sys.stderr)
