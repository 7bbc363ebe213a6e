"""The errors of operations that a formula cannot express.

A function that catches one would go on in its `except` branch, and that branch alone would be traced.
So a refusal is noted as it is made, and fails the trace whatever becomes of it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_noted: ContextVar[list[TypeError]] = ContextVar("refusals")


def refusal(message: str) -> TypeError:
    error = TypeError(message)
    _noted.get([]).append(error)
    return error


@contextmanager
def none_caught() -> Iterator[None]:
    """Raises the first refusal of a block that ends as if there had been none."""
    noted: list[TypeError] = []
    token = _noted.set(noted)
    try:
        yield
    except SystemError:
        # Some of NumPy's loops go on after an element has raised, and Python then raises this.
        if not noted:
            raise
    finally:
        _noted.reset(token)
    if noted:
        noted[0].add_note("The function caught this error, which would have made it another function.")
        raise noted[0]
