"""Derivatives at points, on boxes, and on batches of either."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import objects
from ._native import Interval
from ._stored import Stored
from ._tracing import UNLIMITED, call, one_number, trace


@dataclass(frozen=True, eq=False)
class Gradient(Stored):
    """A value and its first derivatives: floats at a point, and on a box `Interval`s that hold them.

    `regularity` says what is proven of the function there: "smooth", "lipschitz", "continuous",
    "defined", "partial" or "nowhere". For a batch, each field has one more axis in front.
    `unchecked` is as a `Result`'s.
    """

    value: Any
    gradient: Any
    regularity: Any
    unchecked: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class Hessian(Gradient):
    """A `Gradient`, and the second derivatives."""

    hessian: Any


@dataclass(frozen=True, eq=False)
class Jacobian(Stored):
    """As a `Gradient`, with an entry or a row for each output of the function."""

    value: Any
    jacobian: Any
    regularity: Any
    unchecked: str | None = field(default=None, kw_only=True)


def gradient(fun: Callable[..., Any], x: Any, args: Any = ()) -> Gradient:
    """The value and the gradient of `fun(x, *args)`, which is traced as for `minimize`.

    `x` is a point, or a box if it holds an `Interval`. Two-dimensional, it is a batch with one in each
    row. If it is a single number or `Interval`, `fun` gets a single number too.

    >>> import infima
    >>> infima.gradient(lambda x: x[0] ** 2 * x[1], [3, 2]).gradient
    array([12.,  9.])
    >>> infima.gradient(lambda x: x**2, infima.Interval(1, 2)).gradient
    Interval(2.0, 4.0)
    """
    value, first, _, regularity, unchecked = _differentiate(fun, x, args, is_scalar=True, with_hessian=False)
    return Gradient(value, first, regularity, unchecked=unchecked)


def hessian(fun: Callable[..., Any], x: Any, args: Any = ()) -> Hessian:
    """As `gradient`, with the second derivatives.

    >>> import infima
    >>> infima.hessian(lambda x: x[0] ** 2 * x[1], [3, 2]).hessian.tolist()
    [[4.0, 6.0], [6.0, 0.0]]
    """
    value, first, second, regularity, unchecked = _differentiate(fun, x, args, is_scalar=True, with_hessian=True)
    return Hessian(value, first, regularity, second, unchecked=unchecked)


def jacobian(fun: Callable[..., Any], x: Any, args: Any = ()) -> Jacobian:
    """As `gradient`, for a function that returns several numbers.

    >>> import infima
    >>> infima.jacobian(lambda x: [x[0] * x[1], x[0] - x[1]], [3, 2]).jacobian.tolist()
    [[2.0, 3.0], [1.0, -1.0]]
    """
    value, first, _, regularity, unchecked = _differentiate(fun, x, args, is_scalar=False, with_hessian=False)
    return Jacobian(value, first, regularity, unchecked=unchecked)


def _differentiate(
    fun: Callable[..., Any], x: Any, args: Any, is_scalar: bool, with_hessian: bool
) -> tuple[Any, Any, Any, Any, str | None]:
    """The values, the first and second derivatives, the regularities, and why there was no check on floats."""
    inputs = _inputs(x)
    batch, variables = inputs.shape[:-1], inputs.shape[-1:]
    n, outputs = math.prod(variables), list[int]()

    def values(point: Any) -> Any:
        returned = call(fun, point if variables else point[0], args)
        return one_number(returned) if is_scalar else returned

    def first(traced: Any) -> Any:
        returned = values(traced)
        outputs.extend(() if is_scalar else objects(returned).shape)
        return returned

    points = _middles(inputs).reshape(-1, n)
    function, unchecked = trace([(-math.inf, math.inf)] * n, values, UNLIMITED, first=first, points=points)
    entries: NDArray[Any]
    if inputs.dtype == object:
        intervals, regularities = function.on_boxes(inputs.ravel().tolist(), with_hessian)
        entries = np.fromiter(intervals, dtype=object, count=len(intervals))
    else:
        doubles, regularities = function.at_points(inputs.ravel(), with_hessian)
        entries = np.frombuffer(doubles)
    rows, shape = entries.reshape(len(regularities), 1 + n + with_hessian * n * n), (*batch, *outputs)
    return (
        _shaped(rows[:, 0], shape),
        _shaped(rows[:, 1 : 1 + n], (*shape, *variables)),
        _shaped(rows[:, 1 + n :], (*shape, *variables, *variables)) if with_hessian else None,
        _shaped(np.array(regularities, dtype=object), shape),
        unchecked,
    )


def _inputs(x: Any) -> NDArray[Any]:
    """An array of doubles, or of objects if an interval is among them."""
    inputs = np.asarray(x)
    if inputs.ndim > 2 or inputs.shape[-1:] == (0,):
        raise ValueError(f"x must be a point or a box, or have one in each row, but has the shape {inputs.shape}")
    if inputs.dtype != object:
        return inputs.astype(float, casting="same_kind")
    return inputs if any(isinstance(side, Interval) for side in inputs.flat) else inputs.astype(float)


def _middles(inputs: NDArray[Any]) -> NDArray[np.float64]:
    if inputs.dtype != object:
        return inputs
    return np.array([side.mid if isinstance(side, Interval) else side for side in inputs.flat], dtype=float)


def _shaped(entries: NDArray[Any], shape: tuple[int, ...]) -> Any:
    return entries.reshape(shape) if shape else entries.item()
