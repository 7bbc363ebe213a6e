"""The words for how a search ended, and for what to try next."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ._printing import counted, listed

Found = Mapping[str, Any]

_STOPS = {
    "time": "the time ran out",
    "boxes": "the search used all its boxes",
    "memory": "the search used all its memory",
    "cancelled": "the search was interrupted",
}
_LARGER = {"time": "a longer time_limit", "boxes": "a larger box_limit", "memory": "a larger memory_limit"}
# Other solvers accept a violation up to about a tenth of this.
_TINY_VIOLATION = 1e-5


def of_optimum(found: Found, optimum: str, feas_tol: float | None) -> str:
    """`optimum` is "minimum" or "maximum"."""
    sentences = [*_verdict(found, optimum), *_open_ends(found, optimum), *_advice(found)]
    if feas_tol:
        sentences.append(f"All this is of the problem with each constraint loosened by {feas_tol:g}.")
    return " ".join(sentences)


def of_roots(found: Found, status: str) -> str:
    proven = counted(sum(region["unique"] for region in found["regions"]), "root", "roots")
    if status == "complete":
        return f"It is proven that there {'is' if len(found['regions']) == 1 else 'are'} exactly {proven}."
    stop = f", as {_STOPS[found['limit']]}" if found["limit"] else ""
    return (
        f"{proven} proven, and there may be more{stop}. Every root lies in a region. One that is not unique "
        "may hold none, a multiple root, a root on a bound, or many."
    )


def _verdict(found: Found, optimum: str) -> Iterator[str]:
    match found["status"]:
        case "optimal":
            yield f"The global {optimum} is proven to the tolerance."
            if found["limit"]:
                yield f"While the regions were being narrowed, {_STOPS[found['limit']]}."
            elif not all(region["narrow"] for region in found["regions"]):
                yield "A region stays wider than x_tol where the function is flat, or nearly so."
        case "infeasible":
            yield "It is proven that no point is defined and feasible."
            if least := found["least_violation"]:
                yield f"The least violation found is {least['amount']:.1e}, in constraint {least['constraint']}."
        case "unbounded" if found["obstacle"] == "diverges":
            yield f"It is proven that there is no {optimum}."
        case "unbounded":
            yield f"No finite bound on the {optimum} can be proven."
        case "precision" if found["candidate"]:
            yield "No feasible point could be proven near the candidate. The bounds hold."
        case "precision" if found["obstacle"]:
            yield f"The {optimum} cannot be proven on all of the box. The bounds hold."
        case "precision":
            yield "Doubles cannot reach the tolerance. The bounds hold."
        case _:
            yield f"{_STOPS[found['limit'] or 'cancelled'].capitalize()}. The bounds hold."


def _open_ends(found: Found, optimum: str) -> Iterator[str]:
    places = _places(found["open_ends"])
    match found["obstacle"]:
        case "diverges":
            yield f"The function {'falls below' if optimum == 'minimum' else 'rises above'} every number as {places}."
        case "runs-off":
            yield f"The best point runs off toward infinity, so the {optimum} may not be attained."
            yield f"The bound stays open as {places}."
        case "unproven":
            yield f"No better point was found, but none could be ruled out as {places}."
    if found["within"]:
        yield f"The {optimum} over within.box is proven to the tolerance."


def _places(ends: Sequence[tuple[int, float]]) -> str:
    by_variable: dict[int, list[str]] = {}
    for variable, place in ends:
        by_variable.setdefault(variable, []).append(f"{place + 0.0:g}")
    return listed((f"x[{k}] -> {' or '.join(places)}" for k, places in by_variable.items()), len(by_variable), ", ")


def _advice(found: Found) -> Iterator[str]:
    match found["status"]:
        case "infeasible" if (least := found["least_violation"]) and least["amount"] <= _TINY_VIOLATION:
            exponent = math.ceil(math.log10(max(2 * least["amount"], 1e-15)))
            yield f"So little may come from rounded data. To accept it, as other solvers do, try feas_tol=1e{exponent}."
        case "unbounded" | "precision" if found["obstacle"]:
            yield "Try bounds that keep away from there."
        case "unbounded":
            yield "Try finite bounds that leave out any pole."
        case "precision" if found["candidate"]:
            yield "Try feas_tol=1e-8, or leave out constraints that the others imply."
        case "precision":
            yield "Try a larger abs_tol or rel_tol."
        case "limit" if found["limit"] in _LARGER:
            yield f"Try {_LARGER[found['limit']]}, tighter bounds, or a larger abs_tol or rel_tol."
