"""Code in pandas and SciPy that misreads arrays of objects without asking an element anything.

pandas takes such a column for text, and drops or skips it. It also takes a traced value for one that is
never NaN. SciPy's `squareform` copies its bytes, which corrupts the counts of references. Nothing tells a
traced value of these, so these few functions are wrapped for as long as some thread traces. On anything
but traced values, a wrapper changes nothing.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any, NamedTuple

import numpy as np

from ._native import Traced
from ._refusals import refusal

Function = Callable[..., Any]


class _Guard(NamedTuple):
    """What in a module holds a function, its name, and what is called in its place, with the original first."""

    # None for the module itself.
    holder: str | None
    name: str
    replacement: Function


def _holds_traced(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype == object and Traced in map(type, values.flat)


def _picks_columns(original: Function, table: Any, *arguments: Any, **options: Any) -> Any:
    if any(_holds_traced(block.values) for block in getattr(table, "_mgr", table).blocks):
        raise refusal(
            "pandas takes a column of traced values for one that is not numeric, and would drop it: "
            "name the columns, in place of numeric_only, select_dtypes or describe"
        )
    return original(table, *arguments, **options)


def _rounds(original: Function, block: Any, *arguments: Any, **options: Any) -> Any:
    if _holds_traced(block.values):
        raise refusal("pandas would leave a column of traced values unrounded: write np.rint")
    return original(block, *arguments, **options)


def _tests_for_nan(original: Function, values: Any, *arguments: Any, **options: Any) -> Any:
    is_of_objects = isinstance(values, np.ndarray) and values.dtype == object
    for value in values.flat if is_of_objects else [values]:
        if type(value) is Traced:
            value.note_nan_test()
    return original(values, *arguments, **options)


def _fills_square(original: Function, square: Any, vector: Any) -> None:
    if square.dtype == object:
        rows, columns = np.triu_indices(len(square), 1)
        square[rows, columns] = square[columns, rows] = vector
    else:
        original(square, vector)


def _fills_vector(original: Function, square: Any, vector: Any) -> None:
    if square.dtype == object:
        vector[:] = square[np.triu_indices(len(square), 1)]
    else:
        original(square, vector)


# By their modules. One that a version of a library lacks is left out.
_GUARDS = {
    "pandas.core.dtypes.missing": [_Guard(None, "_isna", _tests_for_nan), _Guard(None, "_isna_array", _tests_for_nan)],
    "pandas.core.frame": [_Guard("DataFrame", "select_dtypes", _picks_columns)],
    "pandas.core.internals.blocks": [_Guard("Block", "round", _rounds)],
    "pandas.core.internals.managers": [
        _Guard("BaseBlockManager", "get_numeric_data", _picks_columns),
        _Guard("BaseBlockManager", "get_bool_data", _picks_columns),
        _Guard("SingleBlockManager", "get_numeric_data", _picks_columns),
    ],
    "scipy.spatial.distance": [
        _Guard("_distance_wrap", "to_squareform_from_vector_wrap", _fills_square),
        _Guard("_distance_wrap", "to_vector_from_squareform_wrap", _fills_vector),
    ],
}


class _Wrappers:
    """The wrappers that are in place. It is also a finder, for modules that the traced function imports."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._traces = 0
        self._originals: list[tuple[Any, str, Function]] = []

    def enter(self) -> None:
        with self._lock:
            self._traces += 1
            if self._traces == 1:
                sys.meta_path.insert(0, self)
                for name in _GUARDS:
                    self._wrap(name)

    def leave(self) -> None:
        with self._lock:
            self._traces -= 1
            if self._traces == 0:
                sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not self]
                while self._originals:
                    setattr(*self._originals.pop())

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name in _GUARDS else None
        if spec is not None and spec.loader is not None:
            execute = spec.loader.exec_module

            def execute_and_wrap(module: Any) -> None:
                execute(module)
                with self._lock:
                    if self._traces:
                        self._wrap(name)

            spec.loader.exec_module = execute_and_wrap  # type: ignore[method-assign]
        return spec

    def _wrap(self, module: str) -> None:
        for holder_name, name, guard in _GUARDS[module]:
            home = sys.modules.get(module)
            holder = home if holder_name is None else getattr(home, holder_name, None)
            if holder is not None and name in vars(holder):
                self._originals.append((holder, name, vars(holder)[name]))
                setattr(holder, name, _wrapped(vars(holder)[name], guard))


def _wrapped(original: Function, guard: Function) -> Function:
    return wraps(original)(lambda *arguments, **options: guard(original, *arguments, **options))


_wrappers = _Wrappers()


@contextmanager
def guarded() -> Iterator[None]:
    _wrappers.enter()
    try:
        yield
    finally:
        _wrappers.leave()
