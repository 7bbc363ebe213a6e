"""NumPy's functions on traced values and on intervals.

Their arrays are arrays of objects, so slicing, broadcasting and the like are NumPy's own. Whatever
depends on a value has to ask an element for a bool or a float, and the element refuses. This module
adds what NumPy could only do by asking, such as `maximum` and `where`.
"""

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._dtypes import (
    REAL,
    TRUTH,
    DType,
    converted,
    dtype_of,
    is_discrete,
    is_traced_as,
    is_traced_real,
    result_dtype,
    scalar_dtype,
    uniform,
)
from ._native import Elementwise, Number, Traced
from ._refusals import refusal

_NO_MASK = (
    "a traced value cannot be an index or a mask, since it stands for every point at once. "
    "Write infima.where(condition, a, b) or np.where"
)
_NO_ROOM = (
    "an array of floats cannot hold a traced value. In place of y += z write y = y + z, "
    "or make y with np.zeros_like(x) of the variables x"
)
_IN_PLACE = (np.copyto, np.fill_diagonal, np.place, np.put, np.put_along_axis, np.putmask)
_LIKE = (np.empty_like, np.zeros_like, np.ones_like, np.full_like)


class RealArray(np.ndarray):
    """An array of traced values or intervals, among which may be plain numbers. All are of one dtype."""

    # Makes `data.dot(x)` one of these too.
    __array_priority__ = 1.0

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, *inputs, **options)

    def __array_function__(self, *call: Any) -> Any:
        return apply_function(*call)

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(_untraced(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        if self.dtype == object and self.size and not (is_traced_real(value) and is_traced_real(self.item(0))):
            dtype = dtype_of(_plain(self).flat[:1])
            value = converted(value if isinstance(value, Number | float) else objects(value), dtype)
            value = value[()] if isinstance(value, np.ndarray) else value
        super().__setitem__(_untraced(index), value)

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        """A cast that changes no value gives numbers as they are. The elements refuse any other."""
        dtype, own = np.dtype(dtype), dtype_of(self)
        if self.dtype != object or not (dtype == REAL or (dtype.kind in "biu" and np.can_cast(own, dtype))):
            return super().astype(dtype, *arguments, **options)
        if dtype == own and not options.get("copy", True):
            return self
        return _restored(converted(objects(self if dtype == TRUTH else self * 1.0), dtype, is_whole=True))

    def conj(self) -> Any:
        """An array of floats is its own conjugate, and no copy."""
        return self

    conjugate = conj

    def dot(self, b: Any, out: Any = None) -> Any:
        return np.dot(self, b, out)

    def fill(self, value: Any) -> None:
        self[...] = value

    def put(self, *arguments: Any, **options: Any) -> None:
        with _keeping_dtypes(self):
            super().put(*arguments, **options)

    def trace(self, offset: Any = 0, axis1: Any = 0, axis2: Any = 1, dtype: Any = None, out: Any = None) -> Any:
        return np.sum(self.diagonal(offset, axis1, axis2), -1, dtype, out)

    def tobytes(self, *_: Any, **__: Any) -> bytes:
        raise refusal("traced values have no bytes, since each stands for every point at once")


_ARRAYS = (np.ndarray, RealArray)
_SCALARS = (Number, float, int)


def real_array(values: Any) -> RealArray:
    return _numbers(values).view(RealArray)


def objects(values: Any) -> NDArray[np.object_]:
    """The values as a plain array of objects, which is a view if they are such an array already."""
    if isinstance(values, np.ndarray) and type(values) not in (np.ndarray, RealArray, np.memmap):
        raise refusal(f"a {type(values).__name__} would lose its meaning beside traced values: use a plain array")
    return np.asarray(values, dtype=object)


def _numbers(values: Any) -> NDArray[np.object_]:
    """As `objects`, and in one dtype. Those of an array of plain numbers are so already."""
    is_plain = isinstance(values, np.ndarray) and values.dtype != object
    return objects(values) if is_plain or isinstance(values, _SCALARS) else uniform(objects(values))


def where(condition: Any, a: Any, b: Any) -> Any:
    """`a` where the condition holds, and `b` elsewhere: the `if` of a traced function.

    Only the branch that is taken has to be defined, and NaN as a branch leaves its points out. On
    plain numbers it is `np.where`, so the function still runs on those.

    >>> from infima import minimize, where
    >>> 0 in minimize(lambda x: where(x[0] > 1, x[0] - 1, (1 - x[0]) ** 2), [(-3, 3)]).minimum
    True
    """
    if isinstance(condition, Traced) and _are_scalars(a, b):
        return _on_scalars(_choose, np.where, (condition, a, b), (a, b), is_whole=True)
    if _holds_objects(condition):
        chosen = _choice(objects(condition), objects(a), objects(b))
    elif _holds_objects(a) or _holds_objects(b):
        chosen = np.where(np.asarray(condition), objects(a), objects(b))[()]
    else:
        return np.where(np.asarray(condition), a, b)[()]
    return _restored(_typed(chosen, result_dtype(np.where, (True, a, b), {}), is_whole=True))


def apply_ufunc(ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    # A loop over data comes here for each row, so single numbers skip the arrays.
    if method == "__call__" and not options and not _takes_objects(ufunc) and _are_scalars(*inputs):
        return _on_scalars(_elementwise(ufunc), ufunc, inputs, inputs, is_whole=ufunc is not np.reciprocal)
    outputs = options.get("out", ())
    targets = inputs[:1] if method == "at" else outputs
    with _keeping_dtypes(*targets, is_whole=True) if targets else nullcontext():
        result = _apply_to_arrays(ufunc, method, inputs, dict(options))
    if outputs and result is not NotImplemented:
        return outputs[0] if len(outputs) == 1 else outputs
    if any(map(_is_real, inputs)) or not is_discrete(inputs):
        return _restored(result)
    dtype = result_dtype(getattr(ufunc, method), inputs, options)
    return _restored(_typed(result, dtype, is_whole=ufunc is not np.reciprocal))


def _on_scalars(operation: Callable[..., Any], original: Any, inputs: Any, numbers: Any, is_whole: bool) -> Any:
    """The operation's result, in the dtype that NumPy's `original` gives. `numbers` decide that dtype."""
    result = operation(*inputs)
    dtype = None if any(map(_is_real, numbers)) else scalar_dtype(original, *inputs)
    return result if dtype is None else converted(result, dtype, is_whole)


def _apply_to_arrays(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> Any:
    outputs = options.get("out", ())
    if any(map(_has_own_ufuncs, inputs)):
        return NotImplemented
    _untraced(options.get("where"))
    if outputs:
        options["out"] = tuple(map(_plain, outputs))
    if not any(map(_holds_objects, inputs)):
        return getattr(ufunc, method)(*map(_plain, inputs), **options)
    if not all(isinstance(y, np.ndarray) and y.dtype == object for y in (inputs[:1] if method == "at" else outputs)):
        raise refusal(_NO_ROOM)
    _check_type(ufunc, options.pop("dtype", None))
    has_indices = method in ("at", "reduceat")
    operands = [_untraced(x) if has_indices and k == 1 else _numbers(x) for k, x in enumerate(inputs)]
    is_reduction = method in ("reduce", "accumulate", "reduceat")
    if is_reduction and ufunc in _BEFORE_REDUCING and not (ufunc is np.add and dtype_of(operands[0]) == REAL):
        operands[0] = objects(_BEFORE_REDUCING[ufunc](operands[0]))
    # Intervals overflow and divide by zero as a matter of course.
    with np.errstate(all="ignore"):
        return getattr(_on_objects(ufunc), method)(*operands, **options)


def apply_function(function: Any, types: Collection[type], arguments: Any, options: Any) -> Any:
    if not all(issubclass(kind, np.ndarray | Number) for kind in types):
        return NotImplemented
    if function is np.nan_to_num:
        raise refusal("nan_to_num cannot see where a traced value is undefined: write np.where on its domain")
    if function in _LIKE and arguments and _are_conditions(arguments[0]) and "dtype" not in options:
        raise refusal("an array like one of conditions would make truth values of numbers: make it like x")
    if function is np.where and len(arguments) == 3:
        return where(*arguments)
    if function is np.linalg.norm:
        return _norm(*arguments, **options)
    if function is np.sinc:
        return _sinc(*arguments, **options)
    dtype = result_dtype(function, arguments, options) if is_discrete(arguments) else None
    with _keeping_dtypes(*arguments[: function in _IN_PLACE], options.get("out")):
        result = np.empty(0).__array_function__(function, [np.ndarray], arguments, options)
    return _restored(_typed(result, dtype))


def attribute(number: Number, name: str) -> Any:
    """A method by which a ufunc works on a plain array of objects, or an attribute of NumPy's scalars."""
    ufunc = vars(np).get(name)
    if isinstance(ufunc, np.ufunc):
        return partial(_elementwise(ufunc), number)
    if isinstance(number, Traced) and hasattr(np.float64, name):
        found = getattr(real_array(number), name)
        if callable(found):
            return lambda *arguments, **options: _scalar(found(*arguments, **options))
        return _scalar(found)
    raise AttributeError(f"{type(number).__name__!r} object has no attribute {name!r}")


def rounded(number: Number, digits: int) -> Any:
    scale = 10.0 ** abs(digits)
    rint = _elementwise(np.rint)
    return rint(number * scale) / scale if digits >= 0 else rint(number / scale) * scale


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = real_array(x) * 1.0
    is_of_matrices = np.size(axis) == 2 if axis is not None else np.ndim(x) != 1
    if ord is None or ord == ("fro" if is_of_matrices else 2):
        return np.sqrt(np.sum(x * x, axis, keepdims=keepdims))
    if is_of_matrices:
        raise refusal("of the norms of a matrix, only Frobenius's can be traced")
    if ord in (np.inf, -np.inf):
        return (np.max if ord > 0 else np.min)(abs(x), axis, keepdims=keepdims)
    if ord == 0:
        return np.sum(x != 0, axis, keepdims=keepdims)
    return np.sum(abs(x) ** ord, axis, keepdims=keepdims) ** (1 / ord)


def _sinc(x: Any) -> Any:
    return where(x == 0, 1.0, np.sin(np.pi * x) / (np.pi * x))


@cache
def _elementwise(ufunc: np.ufunc) -> Callable[..., Any]:
    name = ufunc.__name__
    if name == "clip":
        lower, upper = _elementwise(np.maximum), _elementwise(np.minimum)
        return lambda x, least, most: upper(lower(x, least), most)
    if not any(getattr(sys.modules.get(home), name, None) is ufunc for home in ("numpy", "scipy.special")):
        raise refusal(f"the ufunc {name} is not NumPy's or scipy.special's, so its formula is unknown")
    return Elementwise(name, ufunc)


@cache
def _takes_objects(ufunc: np.ufunc) -> bool:
    """`matmul` and its kin need only the elements' operators, and `np.vectorize` only calls Python."""
    return bool(ufunc.signature) or all(set(types) <= set("O->") for types in ufunc.types)


@cache
def _on_objects(ufunc: np.ufunc) -> Any:
    if _takes_objects(ufunc):
        return ufunc
    return np.frompyfunc(_elementwise(ufunc), ufunc.nin, 1, identity=ufunc.identity)


_choose = Elementwise("where", lambda condition, a, b: a if condition else b)
_choice = np.frompyfunc(_choose, 3, 1)
_as_number = np.frompyfunc(lambda x: x * 1.0 if _is_truth(x) else x, 1, 1)
_as_truth = np.frompyfunc(lambda x: x if _is_truth(x) else x != 0, 1, 1)
# `sum` counts truth values, where + would join them, and `any` and `all` take numbers.
_BEFORE_REDUCING: dict[np.ufunc, Any] = {
    np.add: _as_number,
    **dict.fromkeys([np.logical_and, np.logical_or, np.logical_xor], _as_truth),
}


def _is_truth(x: Any) -> bool:
    return x.is_condition if isinstance(x, Traced) else isinstance(x, bool | np.bool_)


def _is_real(x: Any) -> bool:
    """Whether it is a single number that makes a float of any arithmetic."""
    return is_traced_real(x) if type(x) is Traced else isinstance(x, (Number, float))


def _are_scalars(*operands: Any) -> bool:
    return all(map(isinstance, operands, repeat(_SCALARS)))


def _typed(result: Any, dtype: DType | None, is_whole: bool = False) -> Any:
    """The result in the dtype that NumPy would give it. One that has it stays what it is, perhaps a view."""
    if dtype is None or not (isinstance(result, Traced) or (type(result) in _ARRAYS and result.dtype == object)):
        return result
    return result if dtype_of(objects(result)) == dtype else converted(result, dtype, is_whole)


@contextmanager
def _keeping_dtypes(*targets: Any, is_whole: bool = False) -> Iterator[None]:
    """Converts what the block writes into these arrays to the dtypes that they had."""
    arrays = [(_plain(x), dtype_of(x)) for x in targets if type(x) in _ARRAYS and x.dtype == object]
    yield
    for array, dtype in arrays:
        if not is_traced_as(array, dtype):
            array[...] = converted(array, dtype, is_whole)


def _scalar(x: Any) -> Any:
    """NumPy's scalars give scalars, which `+=` replaces, and not arrays, which it changes."""
    return x[()] if isinstance(x, np.ndarray) and x.ndim == 0 else x


def _are_conditions(values: Any) -> bool:
    return np.size(objects(values)) > 0 and all(map(_is_truth, objects(values).flat))


def _check_type(ufunc: np.ufunc, dtype: Any) -> None:
    exact = np.bool_ if ufunc in (np.logical_and, np.logical_or) else np.float64
    if dtype is not None and np.dtype(dtype) not in (np.dtype(object), np.dtype(exact)):
        raise refusal(f"{ufunc.__name__} of a traced value cannot give {np.dtype(dtype)}")


def _has_own_ufuncs(x: Any) -> bool:
    """Whether it is something like a pandas column, which has to align itself."""
    handler = getattr(type(x), "__array_ufunc__", np.ndarray.__array_ufunc__)
    return handler is not np.ndarray.__array_ufunc__ and not isinstance(x, (RealArray, Number))


def _holds_objects(x: Any) -> bool:
    return isinstance(x, Number) or np.asarray(x).dtype == object


def _untraced(index: Any) -> Any:
    for part in index if isinstance(index, tuple) else (index,):
        if isinstance(part, Traced) or (isinstance(part, RealArray) and part.dtype == object):
            raise refusal(_NO_MASK)
    return index


def _plain(x: Any) -> Any:
    return x.view(np.ndarray) if isinstance(x, RealArray) else x


def _restored(result: Any) -> Any:
    """The result, with each array of objects in it as a `RealArray`."""
    if type(result) in (tuple, list):
        return type(result)(map(_restored, result))
    if type(result) in _ARRAYS:
        return uniform(result).view(RealArray) if result.dtype == object else result.view(np.ndarray)
    return result
