"""Callbacks, threads, Ctrl-C, and the floating-point settings."""

import ctypes
import ctypes.util
import platform
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import infima

MIXING = np.random.default_rng(3).normal(size=(40, 20))
BOX = [(-5, 5)] * 20
# Only a test that is failing ever waits so long.
LIMITS = {"time_limit": 120, "threads": 1}


def hopeless(x):
    return np.sum(np.sin(MIXING @ x + 1))


def stop():
    raise StopIteration


def test_each_kind_of_callback_sees_the_best_point_and_can_stop():
    seen = []
    for callback in (
        lambda intermediate_result: seen.append(intermediate_result.x) or stop(),
        lambda xk: seen.append(xk) or True,
        lambda x, convergence: seen.append(x) or convergence < 1,
    ):
        result = infima.minimize(hopeless, BOX, callback=callback, **LIMITS)
        assert result.limit == "cancelled" and result.fun <= hopeless(seen.pop()) + 1e-9 and not seen


def test_progress_holds_proven_bounds_and_their_point():
    seen = []
    result = infima.maximize(np.sin, [(0, 3)], callback=lambda intermediate_result: seen.append(intermediate_result))
    assert 1 in seen[-1].maximum and seen[-1].x == result.x and seen[-1].fun == result.fun


def test_a_callbacks_exception_comes_through():
    with pytest.raises(ZeroDivisionError):
        infima.minimize(hopeless, BOX, callback=lambda x: 1 / 0, **LIMITS)


def test_the_progress_bar(capsys):
    infima.minimize(np.sin, [(0, 5)])
    assert capsys.readouterr().err == ""
    infima.minimize(np.sin, [(0, 5)], progress=True)
    assert "#" * 20 in capsys.readouterr().err


def test_ctrl_c_leaves_the_bounds():
    searching = threading.Event()

    def press():
        searching.wait()
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press).start()
    with pytest.raises(KeyboardInterrupt) as raised:
        infima.minimize(hopeless, BOX, callback=lambda x: searching.set(), **LIMITS)
    signal.signal(signal.SIGINT, previous)
    result = raised.value.result
    assert result.limit == "cancelled" and result.minimum.inf >= -40.001 and result.x is not None
    assert "minimum" in str(raised.value)


def test_other_threads_run_and_search_during_a_search():
    searching, done = threading.Event(), threading.Event()

    def callback(x):
        searching.set()
        return done.is_set()

    with ThreadPoolExecutor(4) as pool:
        long = pool.submit(infima.minimize, hopeless, BOX, callback=callback, **LIMITS)
        searching.wait()
        short = list(pool.map(lambda a: infima.minimize(lambda x: (x - a) ** 2, [(0, 9)]).x[0], range(9)))
        done.set()
    assert short == pytest.approx(range(9)) and long.result().limit == "cancelled"


@pytest.mark.skipif((platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="needs its FE_UPWARD")
@pytest.mark.parametrize(
    "use",
    [
        lambda x: x / 3,
        lambda x: x.wid,
        lambda x: infima.Interval("0.1"),
        lambda x: infima.gradient(np.sin, x),
        lambda x: infima.minimize(np.sin, [x]),
    ],
)
def test_nothing_is_claimed_under_another_rounding_mode(use):
    library, x = ctypes.CDLL(ctypes.util.find_library("m")), infima.Interval(0, 1)
    library.fesetround(0x800)
    try:
        with pytest.raises(RuntimeError, match="rounding mode"):
            use(x)
    finally:
        library.fesetround(0)
