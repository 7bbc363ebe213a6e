"""SIGTERM, by which a scheduler ends a job."""

import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any


@contextmanager
def checkpoint_before_termination(options: Mapping[str, Any]) -> Iterator[None]:
    """Lets a search in this block stop and write its checkpoint, before SIGTERM ends the process.

    A handler of the program's own is left alone: it stops the search by raising.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if options.get("checkpoint") is None or not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    is_terminated = False

    def stop(number: int, _frame: Any) -> None:
        nonlocal is_terminated
        is_terminated = True
        raise SystemExit(128 + number)

    signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if is_terminated:
            signal.raise_signal(signal.SIGTERM)
