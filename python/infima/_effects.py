"""Whether a call changed anything that the function can reach, such as a count of its calls.

Such a function is called only once, so it is not compared with its trace. No proof rests on this: a
change that is missed costs some more calls, and one that is imagined costs the comparison.
"""

import gc
import itertools
import operator
import sys
from collections import deque
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# These bound the cost where a function reaches much data.
_MOST_OBJECTS = 2000
_MOST_CHILDREN = 200
_MOST_ELEMENTS = 1000

_ATOMS = {int, float, complex, bool, str, bytes, type(None), np.float64, np.ufunc}
# Their objects fill caches as they are read.
_CACHING = ("numpy", "pandas", "scipy", "logging", "infima", "threading")
_LIBRARIES = {*_CACHING, *sys.stdlib_module_names}


class Snapshot:
    """What can be reached from some objects, as it is now."""

    def __init__(self, root: Any):
        self._states: list[tuple[Any, list[Any], Any]] = []
        waiting, seen = deque([root]), {id(root)}
        while waiting and len(self._states) < _MOST_OBJECTS:
            thing = waiting.popleft()
            children = _children(thing)
            self._states.append((thing, children, _contents(thing)))
            for child in children[:_MOST_CHILDREN]:
                if type(child) not in _ATOMS and id(child) not in seen:
                    seen.add(id(child))
                    waiting.append(child)

    def has_changed(self) -> bool:
        for thing, before, contents in self._states:
            now = _children(thing)
            if len(now) != len(before) or not all(map(operator.is_, now, before)) or _contents(thing) != contents:
                return True
        return False


def _children(thing: Any) -> list[Any]:
    kind = type(thing)
    if kind is FunctionType:
        names = () if _package(thing.__module__) in _LIBRARIES else _names(thing.__code__)
        own = [thing.__closure__, thing.__defaults__, thing.__kwdefaults__, thing.__dict__]
        return [*own, *map(thing.__globals__.get, names)]
    if issubclass(kind, ModuleType | type):
        home = thing.__name__ if issubclass(kind, ModuleType) else thing.__module__
        members = {} if _package(home) in _LIBRARIES else dict(vars(thing))
        return [member for name, member in members.items() if not name.startswith("__") or name == "__call__"]
    # SciPy's constraints hold the user's functions.
    if _package(kind.__module__) in _CACHING and not kind.__module__.startswith("scipy.optimize"):
        return []
    if kind.__dictoffset__:
        # Python makes an object's dict when it is first asked for, and that must not pass for a change.
        getattr(thing, "__dict__", None)
    return gc.get_referents(thing)


def _contents(thing: Any) -> Any:
    """The state that is not made of Python objects."""
    if issubclass(type(thing), np.ndarray):
        return np.asarray(thing).flat[:: thing.size // _MOST_ELEMENTS + 1].tobytes()
    return repr(thing) if type(thing) is itertools.count else None


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _package(module: Any) -> str:
    return str(module).partition(".")[0]
