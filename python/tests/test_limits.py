"""Tracing within the memory limit, and signals."""

import signal
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint

import infima

DATA = np.linspace(0, 1, 1000)


def endless(x):
    while True:
        x = np.sum(x[0] * DATA, keepdims=True)


def persistent(x):
    try:
        return endless(x)
    except MemoryError:
        return 0.0


@pytest.mark.parametrize("function", [endless, persistent])
@pytest.mark.parametrize("search", [infima.minimize, infima.roots])
def test_tracing_stops_at_the_memory_limit(search, function):
    with pytest.raises(MemoryError, match="memory_limit"):
        search(function, [(0, 1)], memory_limit=64)


def test_a_sparse_constraint_stays_sparse():
    n = 3000
    ordered = LinearConstraint(sparse.diags([1.0, -1.0], [0, 1], (n - 1, n)), ub=0)
    tracemalloc.start()
    infima.Search(np.sum, [(-1, 1)] * n, constraints=ordered)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < n * n


@pytest.mark.skipif(sys.platform == "win32", reason="needs a timer's signal")
def test_a_signal_reaches_a_loop_of_numpys():
    def stop(*_):
        raise KeyboardInterrupt

    def function(x):
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.01)
        # This one call would fill the memory limit.
        return np.einsum("i,j,k->", np.asarray(x), np.asarray(x), np.asarray(x))

    previous = signal.signal(signal.SIGVTALRM, stop)
    with pytest.raises(KeyboardInterrupt) as raised:
        infima.minimize(function, [(0, 1)] * 1000, memory_limit=512)
    signal.signal(signal.SIGVTALRM, previous)
    assert raised.value.__context__ is None


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGTERM")
def test_sigterm_leaves_a_checkpoint(tmp_path):
    script = """if True:
        import signal, numpy as np, infima
        mixing = np.random.default_rng(3).normal(size=(40, 20))
        infima.minimize(
            lambda x: np.sum(np.sin(mixing @ x + 1)), [(-5, 5)] * 20, time_limit=120, threads=1,
            checkpoint="saved", callback=lambda x: signal.raise_signal(signal.SIGTERM),
        )"""
    ended = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=False)
    assert ended.returncode == -signal.SIGTERM and (tmp_path / "saved").stat().st_size
