"""Results, from the dictionaries that the native searches return."""

from typing import Literal

import numpy as np

from . import _messages
from ._messages import Found
from ._results import Candidate, Direction, Region, Result, Roots, Violation, Within

_AS_THEY_ARE = ("optimum", "status", "limit", "boxes", "seconds", "svg", "certified", "digest")


def result(found: Found, direction: Direction, feas_tol: float | None, unchecked: str | None) -> Result:
    x, best_box, candidate, within = (found[key] for key in ("x", "best_box", "candidate", "within"))
    least = found["least_violation"]
    return Result(
        direction=direction,
        message=_messages.of_optimum(found, direction, feas_tol),
        x=x and np.array(x),
        best_box=best_box and tuple(best_box),
        regions=_regions(found),
        candidate=candidate and Candidate(np.array(candidate["point"]), candidate["value"], candidate["violation"]),
        within=within and Within(direction, within["optimum"], tuple(within["sides"])),
        least_violation=least and Violation(np.array(least["point"]), least["amount"], least["constraint"]),
        unchecked=unchecked,
        **{key: found[key] for key in _AS_THEY_ARE},
    )


def roots(found: Found, unchecked: str | None) -> Roots:
    regions = _regions(found)
    status: Literal["complete", "undecided", "limit"] = (
        "limit" if found["limit"] else "complete" if all(region.unique for region in regions) else "undecided"
    )
    message = _messages.of_roots(found, status)
    return Roots(status, message, regions, found["limit"], found["boxes"], found["seconds"], unchecked)


def _regions(found: Found) -> tuple[Region, ...]:
    return tuple(Region(tuple(region["sides"]), region["unique"], region["narrow"]) for region in found["regions"])
