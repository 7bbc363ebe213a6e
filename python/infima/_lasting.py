"""Searches that are continued, saved and split, and their pieces."""

import os
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar, Unpack

from numpy.typing import ArrayLike

from . import _native, _outcomes
from ._bounds import Bounds, sides
from ._constraints import Constraints
from ._options import Options
from ._results import Result, Roots
from ._searches import problem_of, unless_stopped
from ._signals import checkpoint_before_termination
from ._tracing import UNLIMITED, call, trace

Path = str | os.PathLike[str]
# A pickled search, with the reason if its function was not checked.
State = bytes | tuple[bytes, str]
Native = TypeVar("Native", _native.Search, _native.RootSearch)


class Piece:
    """Some of the boxes of a search that was split, with all that it takes to work on them.

    It pickles, so it can be sent to any process that has infima, and that needs nothing of the function.
    """

    __module__ = "infima"

    def __init__(self, native: _native.Piece):
        self._native = native

    def run(self, time_limit: float | None = None, **options: Unpack[Options]) -> Self:
        """Works on the boxes, and returns the piece. It can be merged however far it got.

        Of the options it heeds the limits and `threads`. The rest are as they were at the split.
        """
        _, stop = self._native.run({**options, "time_limit": time_limit})
        if stop is not None:
            raise stop
        return self

    @property
    def boxes(self) -> int:
        """The boxes that it has bounded."""
        return self._native.counts()[0]

    @property
    def waiting(self) -> int:
        """The boxes that are still to be bounded."""
        return self._native.counts()[1]

    def save(self, path: Path) -> None:
        """Writes the piece to a file, which is replaced whole or not at all."""
        self._native.save(path)

    @classmethod
    def load(cls, path: Path) -> Self:
        """Reads a piece that was saved."""
        return cls(_native.Piece.load(path))

    def __getstate__(self) -> bytes:
        return self._native.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._native = _native.Piece.from_bytes(state)


class _Lasting(Generic[Native]):
    _native: Native
    _unchecked: str | None

    def save(self, path: Path) -> None:
        """Writes the search to a file, which is replaced whole or not at all."""
        self._native.save(path)

    def load(self, path: Path) -> Self:
        """Takes the state in a saved file or a checkpoint, and returns the search.

        It raises a `ValueError`, and changes nothing, if the file is damaged or another problem's.
        """
        self._native.load(path)
        return self

    def split(self, count: int, time_limit: float | None = None, **options: Unpack[Options]) -> list[Piece]:
        """Deals the waiting boxes out to at most `count` pieces, after a brief run that makes enough.

        There are none if that run ends the search. Give the options that the next `run` will have.
        """
        pieces, stop = self._native.split(max(count, 0), {**options, "time_limit": time_limit})
        if stop is not None:
            raise stop
        return [Piece(piece) for piece in pieces]

    def merge(self, *pieces: Piece) -> Self:
        """Takes in what pieces have found, and returns the search. The next `run` gives the answer.

        That run also does the work of any piece that is missing. A piece that is not from the last
        split, was merged before or comes after another run raises a `ValueError`.
        """
        for piece in pieces:
            self._native.merge(piece._native)
        return self

    def __getstate__(self) -> State:
        stored = self._native.to_bytes()
        return stored if self._unchecked is None else (stored, self._unchecked)

    def _restore(self, kind: type[Native], state: State) -> None:
        stored, self._unchecked = state if isinstance(state, tuple) else (state, None)
        self._native = kind.from_bytes(stored)


class Search(_Lasting[_native.Search]):
    """A search for a minimum that can be continued, saved, pickled and split. The arguments are `minimize`'s.

    >>> import numpy as np
    >>> import infima
    >>> search = infima.Search(lambda x: np.sin(x[0] * x[1]) * x[2] + np.cos(x[1] * x[2]) * x[0], [(-9, 8)] * 3)
    >>> search.run(box_limit=10, goal="minimum").status
    'limit'
    >>> done = [piece.run() for piece in search.split(4, goal="minimum")]
    >>> search.merge(*done).run(goal="minimum").status
    'optimal'
    """

    __module__ = "infima"

    def __init__(
        self,
        fun: Callable[..., Any],
        bounds: Bounds,
        args: Any = (),
        constraints: Constraints = (),
        integrality: ArrayLike | None = None,
    ):
        problem = problem_of(fun, bounds, args, constraints, integrality, None, UNLIMITED)
        self._native, self._unchecked = _native.Search(problem), problem.unchecked

    def run(self, time_limit: float | None = None, **options: Unpack[Options]) -> Result:
        """Goes on from where the last run stopped. The limits count from now."""
        with checkpoint_before_termination(options):
            found, stop = self._native.run({**options, "time_limit": time_limit})
        return unless_stopped(_outcomes.result(found, "minimum", options.get("feas_tol"), self._unchecked), stop)

    def __setstate__(self, state: State) -> None:
        self._restore(_native.Search, state)


class RootSearch(_Lasting[_native.RootSearch]):
    """As `Search`, for the points at which every value of `fun(x, *args)` is zero.

    >>> import numpy as np
    >>> import infima
    >>> search = infima.RootSearch(np.sin, [(-100, 100)])
    >>> search.run(box_limit=3).status, len(search.run().regions)
    ('limit', 63)
    """

    __module__ = "infima"

    def __init__(self, fun: Callable[..., Any], bounds: Bounds, args: Any = ()):
        system, self._unchecked = trace(sides(bounds), lambda x: call(fun, x, args), UNLIMITED)
        self._native = _native.RootSearch(system)

    def run(self, time_limit: float | None = None, **options: Unpack[Options]) -> Roots:
        """Goes on from where the last run stopped. The limits count from now."""
        with checkpoint_before_termination(options):
            found, stop = self._native.run({**options, "time_limit": time_limit})
        return unless_stopped(_outcomes.roots(found, self._unchecked), stop)

    def __setstate__(self, state: State) -> None:
        self._restore(_native.RootSearch, state)
