"""Whether a function counts or logs its calls.

Such a function is called only once, so it is not compared with its trace. Other changes, such as a cache
that fills or data that is loaded, are no reason to spare it the comparison. No proof rests on this: a
count that is missed costs some more calls, and one that is imagined costs the comparison.
"""

import functools
import gc
import itertools
import sys
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

# These bound the cost where a function reaches much data.
_MOST_OBJECTS = 2000
_MOST_MEMBERS = 200
_MOST_ELEMENTS = 16

_ATOMS = {int, float, complex, bool, str, bytes, type(None), np.float64, np.ufunc}
# What runs inside them runs once, however often the function is called.
_CACHES = (type(functools.cache(abs)), functools.cached_property)
# Their objects keep counts and lists of their own.
_OPAQUE = ("numpy", "pandas", "scipy", "logging", "infima", "threading")
_LIBRARIES = {*_OPAQUE, *sys.stdlib_module_names}

Members = dict[Any, Any]


class Snapshot:
    """What can be reached from an object, as it is now."""

    def __init__(self, root: Any):
        self._states: list[tuple[Any, Members, int]] = []
        waiting, seen = deque([root]), {id(root)}
        while waiting and len(self._states) < _MOST_OBJECTS:
            thing = waiting.popleft()
            members = _members(thing)
            self._states.append((thing, members, _length(thing)))
            for member in members.values():
                if type(member) not in _ATOMS and id(member) not in seen:
                    seen.add(id(member))
                    waiting.append(member)

    def has_counted_a_call(self) -> bool:
        return any(_has_counted(thing, members) or _has_logged(thing, size) for thing, members, size in self._states)


def _has_counted(thing: Any, before: Members) -> bool:
    """Whether one of its members has gone up as a counter does. A table or an array that fills has not."""
    now = _members(thing)
    missing = 0 if type(thing) is Counter or (type(thing) is defaultdict and thing.default_factory is int) else None
    changes = [(before.get(place, missing), new) for place, new in now.items() if before.get(place) is not new]
    if issubclass(type(thing), np.ndarray):
        changes = [(old, new) for old, new in changes if _is_number(old) and _is_number(new) and old != new]
        return len(changes) == 1 and _is_count(*changes[0])
    return any(_is_count(old, new) for old, new in changes)


def _is_count(old: Any, new: Any) -> bool:
    if not (_is_number(old) and _is_number(new)):
        return False
    return bool(new == old + 1 if isinstance(new, float) else new > old)


def _is_number(x: Any) -> bool:
    return type(x) in (int, float, np.int64, np.float64)


def _has_logged(thing: Any, length: int) -> bool:
    """Whether it is a list that has gained one entry, or traced values. One that has gained data has not."""
    gained = min(_length(thing) - length, _MOST_MEMBERS)
    if gained <= 0:
        return False
    entries = list(itertools.islice(reversed(thing), gained))
    return any(map(_is_traced, entries)) or (gained == 1 and not _is_data(entries[0]))


def _is_traced(x: Any) -> bool:
    return _package(type(x).__module__) == "infima"


def _is_data(x: Any) -> bool:
    return x.dtype != object if type(x) is np.ndarray else _package(type(x).__module__) == "pandas"


def _length(thing: Any) -> int:
    return len(thing) if issubclass(type(thing), list | deque) else 0


def _members(thing: Any) -> Members:
    """What it holds, by keys that stay the same when it gains more."""
    kind = type(thing)
    if kind is FunctionType:
        names = () if _package(thing.__module__) in _LIBRARIES else _names(thing.__code__)
        own = [thing.__closure__, thing.__defaults__, thing.__kwdefaults__, thing.__dict__]
        return {**dict(enumerate(own)), **{name: thing.__globals__.get(name) for name in names}}
    if issubclass(kind, ModuleType | type):
        home = thing.__name__ if issubclass(kind, ModuleType) else thing.__module__
        members = {} if _package(home) in _LIBRARIES else dict(vars(thing))
        return {name: member for name, member in members.items() if not name.startswith("__") or name == "__call__"}
    if issubclass(kind, np.ndarray):
        return dict(enumerate(np.asarray(thing).flat[:_MOST_ELEMENTS].tolist()))
    if kind is itertools.count:
        return {0: _next_count(thing)}
    # SciPy's constraints hold the user's functions.
    if kind in _CACHES or (_package(kind.__module__) in _OPAQUE and not kind.__module__.startswith("scipy.optimize")):
        return {}
    # This comes first, since Python makes an object's dict when it is asked for, and then refers to that.
    attributes = _attributes(thing) if kind.__dictoffset__ else {}
    if issubclass(kind, dict):
        entries = list(itertools.islice(dict.items(thing), _MOST_MEMBERS))
        return attributes | {id(key): value for key, value in entries}
    parts = thing if kind in (list, tuple) else gc.get_referents(thing)
    return attributes | dict(enumerate(parts[:_MOST_MEMBERS]))


def _attributes(thing: Any) -> Members:
    """Its dict, and the numbers that its class gives it to begin with, as `calls = 0` does."""
    own = getattr(thing, "__dict__", {})
    inherited = {name: x for kind in type(thing).__mro__[-2::-1] for name, x in vars(kind).items() if _is_number(x)}
    return {"__dict__": own} | {name: own.get(name, x) for name, x in inherited.items()}


def _next_count(count: Any) -> int | None:
    """Only its text tells this without advancing it."""
    digits = repr(count).removeprefix("count(").rstrip(")").partition(",")[0]
    return int(digits) if digits.isdigit() else None


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _package(module: Any) -> str:
    return str(module).partition(".")[0]
