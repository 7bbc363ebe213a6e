"""What the searches prove."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from . import _printing
from ._native import Interval
from ._printing import Printed, Row
from ._stored import Stored

Box = tuple[Interval, ...]
Point = NDArray[np.float64]
Direction = Literal["minimum", "maximum"]
Limit = Literal["time", "boxes", "memory", "cancelled"]


@dataclass(frozen=True, eq=False)
class Bounded(Stored):
    """Has an enclosure of an optimum, under the name of the one that was sought."""

    direction: Direction
    optimum: Interval

    @property
    def minimum(self) -> Interval:
        """Holds the infimum. It is empty if no point is defined and feasible."""
        self._require("minimum")
        return self.optimum

    @property
    def maximum(self) -> Interval:
        """Holds the supremum. It is empty if no point is defined and feasible."""
        self._require("maximum")
        return self.optimum

    @property
    def fun(self) -> float:
        """The value at the best point, rounded toward the worse. It is infinite if there is none."""
        worst = math.inf if self.direction == "minimum" else -math.inf
        attained = self.optimum.sup if self.direction == "minimum" else self.optimum.inf
        return worst if self.optimum.is_empty else attained

    def _require(self, direction: Direction) -> None:
        if direction != self.direction:
            raise AttributeError(f"this search was for the {self.direction}, not the {direction}")


@dataclass(frozen=True)
class Region(Stored):
    """A box that may hold optimal points, or roots.

    `unique` is a proof that it holds exactly one local optimizer, which is global if there is no other
    region, or exactly one root. `narrow` says that each side is within `x_tol`, or as near as doubles go.
    """

    box: Box
    unique: bool
    narrow: bool

    @property
    def x(self) -> Point:
        """The middle of the box."""
        return np.array([side.mid for side in self.box])


@dataclass(frozen=True, eq=False)
class Candidate(Stored):
    """A point that breaks no constraint by more than 1e-8, where no feasible one could be proven."""

    x: Point
    fun: float
    violation: float


@dataclass(frozen=True, eq=False)
class Violation(Stored):
    """A point of an infeasible problem, and the most by which it breaks a constraint, without `feas_tol`.

    `constraint` counts from 0 through the values of all constraints. An equality counts once, and any
    other value once for each finite limit.
    """

    x: Point
    amount: float
    constraint: int


@dataclass(frozen=True, eq=False)
class Within(Bounded):
    """A box around the best point, over which `minimum` or `maximum` is proven to the tolerance."""

    box: Box


@dataclass(frozen=True, eq=False, repr=False)
class Result(Printed, Bounded):
    """What a search for an optimum proved. `minimum` and `minimizers` hold whatever the status.

    x: the best point, or None if none is proven feasible. With equalities it is the middle of
        `best_box`, which is proven to hold a feasible point.
    candidate: a nearly feasible point that is better than any proven one.
    within: where an infinite bound or a singularity keeps the gap open, a box over which it is closed.
    limit: what stopped the search, if anything did.
    svg: the picture of the search, if `plot` asked for it.
    certified: the enclosure of the optimum that the file `certificate` proves, if one was written.
    digest: that of the problem which this file is about. See `infima.digest`.
    least_violation: of an infeasible problem, the point that was found to be nearest to feasible.
    unchecked: why the traced formula was not compared with the function on floats, or None if it was.
    """

    status: Literal["optimal", "infeasible", "limit", "precision", "unbounded"]
    message: str
    x: Point | None
    best_box: Box | None
    regions: tuple[Region, ...]
    candidate: Candidate | None
    within: Within | None
    limit: Limit | None
    boxes: int
    seconds: float
    svg: str | None
    certified: Interval | None = None
    digest: str | None = None
    least_violation: Violation | None = None
    unchecked: str | None = None

    @property
    def success(self) -> bool:
        """Whether the global optimum is proven to the tolerance."""
        return self.status == "optimal"

    @property
    def minimizers(self) -> tuple[Region, ...]:
        """Regions that together hold every global minimizer. With `goal="minimum"` there are none."""
        self._require("minimum")
        return self.regions

    @property
    def maximizers(self) -> tuple[Region, ...]:
        """Regions that together hold every global maximizer. With `goal="minimum"` there are none."""
        self._require("maximum")
        return self.regions

    def _rows(self) -> Iterator[Row]:
        yield "status", self.status
        yield self.direction, _printing.enclosure(self.optimum)
        if self.x is not None:
            yield "x", _printing.point(self.x)
        if self.candidate:
            yield "candidate", f"{_printing.point(self.candidate.x)}, with the value {self.candidate.fun:.10g}"
        if self.least_violation:
            yield "least_violation.x", _printing.point(self.least_violation.x)
        if self.within:
            yield "within.box", _printing.exact_box(self.within.box)
            yield f"within.{self.direction}", _printing.enclosure(self.within.optimum)
        yield from _region_rows(self.regions)
        yield from _unchecked_rows(self.unchecked)
        yield _printing.work(self.boxes, self.seconds)

    def _repr_html_(self) -> str:
        return super()._repr_html_() + (self.svg or "")


@dataclass(frozen=True, eq=False, repr=False)
class Range(Printed, Stored):
    """`enclosure` holds every value of a function. `lowest` and `highest` are the searches for its ends."""

    enclosure: Interval
    lowest: Result
    highest: Result

    @property
    def success(self) -> bool:
        """Whether both ends are proven to the tolerance."""
        return self.lowest.success and self.highest.success

    @property
    def unchecked(self) -> str | None:
        """As a `Result`'s."""
        return self.lowest.unchecked

    @property
    def message(self) -> str:  # type: ignore[override]
        unproven = (end.message for end in (self.lowest, self.highest) if not end.success)
        return next(unproven, "Both ends of the range are proven to the tolerance.")

    def _rows(self) -> Iterator[Row]:
        yield "enclosure", f"{self.enclosure:.9}"
        for label, end in (("lowest.x", self.lowest), ("highest.x", self.highest)):
            if end.x is not None:
                yield label, _printing.point(end.x)
        yield from _unchecked_rows(self.unchecked)
        yield _printing.work(self.lowest.boxes + self.highest.boxes, self.lowest.seconds + self.highest.seconds)


@dataclass(frozen=True, eq=False, repr=False)
class Roots(Printed, Stored):
    """Regions that together hold every root, whatever the status. `unchecked` is as a `Result`'s."""

    status: Literal["complete", "undecided", "limit"]
    message: str
    regions: tuple[Region, ...]
    limit: Limit | None
    boxes: int
    seconds: float
    unchecked: str | None = None

    @property
    def success(self) -> bool:
        """Whether each region holds exactly one root, so that their number is proven."""
        return self.status == "complete"

    def _rows(self) -> Iterator[Row]:
        yield "status", self.status
        yield from _region_rows(self.regions)
        yield from _unchecked_rows(self.unchecked)
        yield _printing.work(self.boxes, self.seconds)


def _unchecked_rows(reason: str | None) -> Iterator[Row]:
    if reason:
        yield "unchecked", reason


def _region_rows(regions: Sequence[Region]) -> Iterator[Row]:
    for number, region in enumerate(regions[: _printing.MOST_LISTED], 1):
        remarks = ["unique"] * region.unique + ["not narrow"] * (not region.narrow)
        yield f"region {number}", ", ".join([_printing.outer_box(region.box), *remarks])
    if len(regions) > _printing.MOST_LISTED:
        yield "...", f"{len(regions):,} regions in all"
