"""The dtypes that arrays of traced values would have on plain floats.

An array of objects has no dtype but its elements', and they need not agree. NumPy would convert them all
to one, and whether that is bool, an integer or a float decides what `+` or an assignment does. So each
traced value carries its dtype, and this module converts as NumPy would.
"""

import math
import numbers
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._native import Elementwise, Traced

DType = np.dtype[Any]
REAL, TRUTH = np.dtype(np.float64), np.dtype(np.bool_)

_truncated = Elementwise("trunc", np.trunc)
_unequal = Elementwise("not_equal", np.not_equal)
# Asking the descriptor itself is several times as fast as asking the value.
_code: Callable[[Traced], str] = vars(Traced)["code"].__get__
_REAL_CODE = REAL.char


def dtype_of(values: NDArray[np.object_]) -> DType:
    """The dtype of an array with these elements."""
    # One float decides it, and most arrays begin with one.
    return REAL if values.size and is_traced_real(values.item(0)) else _common(_types(values))


def is_traced_real(x: Any) -> bool:
    return type(x) is Traced and _code(x) == _REAL_CODE


def is_traced_as(values: NDArray[np.object_], dtype: DType) -> bool:
    """Whether all elements are traced values of this dtype."""
    return _types(values) == {dtype.char}


def uniform(values: NDArray[np.object_]) -> NDArray[np.object_]:
    """The array with all elements in one dtype. It is the same array if they were."""
    types = _types(values)
    if types == {_REAL_CODE}:
        return values
    dtype = _common(types)
    if all(kind in (dtype.char, dtype.type) or not _is_scalar(kind) for kind in types):
        return values
    return np.asarray(converted(values, dtype))


def converted(values: Any, dtype: DType, is_whole: bool = False) -> Any:
    """A new array of the values as an array of `dtype` would hold them. `is_whole` spares rounding them."""
    convert = _converter(REAL if dtype.kind not in "biu" else dtype, is_whole)
    if not isinstance(values, np.ndarray):
        return convert(values)
    return np.fromiter(map(convert, values.flat), object, values.size).reshape(values.shape)


def is_discrete(values: Any) -> bool:
    """Whether it is, or nests, traced conditions or integers."""
    if isinstance(values, Traced):
        return _code(values) != _REAL_CODE
    if isinstance(values, (list, tuple)):
        return any(map(is_discrete, values))
    return isinstance(values, np.ndarray) and values.dtype == object and dtype_of(values) != REAL


def result_dtype(function: Callable[..., Any], arguments: Any, options: dict[str, Any]) -> DType | None:
    """The dtype that NumPy gives for plain arguments of the same dtypes and shapes, if it gives one."""
    if any(callable(x) and not isinstance(x, type) for x in (*arguments, *options.values())):
        return None
    try:
        with np.errstate(all="ignore"):
            result = function(*_stand_in(arguments), **{name: _stand_in(x) for name, x in options.items()})
    except (ArithmeticError, TypeError, ValueError):
        return None
    return result.dtype if isinstance(result, np.ndarray | np.generic) and result.dtype.kind in "biuf" else None


def scalar_dtype(function: Callable[..., Any], *arguments: Traced | int) -> DType | None:
    """As `result_dtype`, for single numbers. It remembers, since a loop over data asks for each row."""
    return _scalar_dtype(function, *[_code(x) if isinstance(x, Traced) else x for x in arguments])


@lru_cache(maxsize=256, typed=True)
def _scalar_dtype(function: Callable[..., Any], *arguments: str | int) -> DType | None:
    return result_dtype(function, [np.dtype(x).type(1) if isinstance(x, str) else x for x in arguments], {})


def _stand_in(x: Any) -> Any:
    if isinstance(x, Traced):
        return np.dtype(x.code).type(1)
    if type(x) in (list, tuple):
        return type(x)(map(_stand_in, x))
    if isinstance(x, np.ndarray) and x.dtype == object:
        return np.ones(x.shape, dtype_of(x))
    return x


def _types(values: NDArray[np.object_]) -> set[Any]:
    """The letters of the traced elements' dtypes, and the types of the other elements."""
    elements = np.asarray(values).ravel().tolist()
    types: set[Any] = set(map(type, elements))
    if Traced in types:
        types.remove(Traced)
        types.update(map(_code, [x for x in elements if type(x) is Traced] if types else elements))
    return types


def _is_scalar(kind: Any) -> bool:
    return isinstance(kind, str) or issubclass(kind, numbers.Real | np.bool_)


def _common(types: set[Any]) -> DType:
    # Python's ints alone are what `zeros_like` puts in an array of objects.
    if REAL.char in types or types <= {int}:
        return REAL
    if not all(isinstance(kind, str) or issubclass(kind, int | np.integer | np.bool_) for kind in types):
        return REAL
    dtype = np.result_type(*types)
    return dtype if dtype.kind in "biu" else REAL


def _limits(dtype: DType) -> tuple[float, float]:
    """The least and the most that an integer type holds, rounded inward."""
    info = np.iinfo(dtype)
    return float(info.min), float(math.floor(math.nextafter(info.max + 1, 0)))


@cache
def _converter(dtype: DType, is_whole: bool) -> Callable[[Any], Any]:
    limits, wanted = _limits(dtype) if dtype.kind in "iu" else None, dtype.char

    def convert(x: Any) -> Any:
        if not isinstance(x, Traced):
            return dtype.type(x) if isinstance(x, numbers.Real | np.bool_) else x
        if (code := _code(x)) == wanted:
            return x
        if wanted == TRUTH.char:
            return _unequal(x, 0.0)
        if limits and code == _REAL_CODE and not is_whole:
            x = _truncated(x)
        return x.retyped(wanted, None if code == TRUTH.char else limits)

    return convert
