"""One call of the user's functions on traced values, and the check of what it recorded."""

import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ._arrays import objects, real_array
from ._checking import check
from ._effects import Snapshot
from ._guards import guarded
from ._native import Function, Trace, Traced
from ._points import Domain, Floats
from ._refusals import none_caught

# `np.isscalar` asks for this.
numbers.Real.register(Traced)

Side = tuple[float, float]

# For callers that take no options.
UNLIMITED = {"memory_limit": math.inf}


class Formula(NamedTuple):
    """A traced function, and why it was not compared with the user's on floats, if it was not."""

    function: Function
    unchecked: str | None


def trace(
    bounds: Sequence[Side],
    outputs: Callable[[Any], Any],
    options: Mapping[str, Any],
    *,
    first: Callable[[Any], Any] | None = None,
    integers: Sequence[int] = (),
    points: Floats | None = None,
    has_constraints: bool = False,
) -> Formula:
    """The formula of `outputs`, which takes the variables and returns numbers in any shape.

    It is then compared with `outputs` on floats, at some of `points` too. `first` takes the place of
    `outputs` on the traced values, for a caller that notes more of that call than the numbers.
    """
    recording, before = Trace(bounds, dict(options)), Snapshot(outputs)
    with none_caught(), guarded():
        values = (first or outputs)(real_array(recording.variables()))
    function, recorded = recording.finish(objects(values).ravel().tolist())
    on_floats = None if before.has_counted_a_call() else outputs
    return Formula(function, check(recorded, on_floats, Domain(bounds, integers), points, has_constraints))


def call(function: Callable[..., Any], x: Any, args: Any) -> Any:
    """As in SciPy, the function gets a copy that it may change, and `args` need not be a tuple."""
    return function(x.copy(), *(args if isinstance(args, tuple) else (args,)))


def one_number(value: Any) -> Any:
    values = objects(value)
    if values.size != 1:
        raise ValueError(f"the function must return one number, but returned the shape {values.shape}")
    return values.item()
