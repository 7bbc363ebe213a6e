"""One call of the user's functions, on traced values."""

import numbers
from collections.abc import Callable, Sequence
from typing import Any

from ._arrays import RealArray, objects, real_array
from ._native import Function, Trace, Traced
from ._refusals import none_caught

# `np.isscalar` asks for this.
numbers.Real.register(Traced)

Side = tuple[float, float]


def trace(bounds: Sequence[Side], outputs: Callable[[RealArray], Any]) -> Function:
    """The formula of `outputs`, which takes the variables and returns numbers in any shape."""
    recording = Trace(bounds)
    with none_caught():
        values = outputs(real_array(recording.variables()))
    return recording.function(objects(values).ravel().tolist())


def call(function: Callable[..., Any], x: Any, args: Any) -> Any:
    """As in SciPy, the function gets a copy that it may change, and `args` need not be a tuple."""
    return function(x.copy(), *(args if isinstance(args, tuple) else (args,)))


def one_number(value: Any) -> Any:
    values = objects(value)
    if values.size != 1:
        raise ValueError(f"the function must return one number, but returned the shape {values.shape}")
    return values.item()
