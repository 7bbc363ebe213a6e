#!/usr/bin/env python3
"""Fits a*exp(-k*t) + c to more and more rows, with `curve_fit` and with the command line.

Each fit has a process and one thread of its own. The time of `curve_fit` is that of the whole call, and
its memory is what the call adds to the peak. The command's time includes reading the model.
"""

import argparse
import json
import os
import pathlib
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

import infima
import numpy as np

PROGRAM = os.environ.get("INFIMA", str(pathlib.Path(__file__).resolve().parents[2] / "target" / "release" / "infima"))
LOWER, UPPER = [0, 0, -5], [10, 5, 5]


class Fit(NamedTuple):
    seconds: float
    least: float
    mebibytes: float = 0


def decay(t: Any, a: Any, k: Any, c: Any) -> Any:
    return a * np.exp(-k * t) + c


def samples(rows: int) -> tuple[Any, Any]:
    """They have few digits, as measured data do."""
    t = np.linspace(0, 4, rows).round(6)
    return t, (decay(t, 2.5, 1.3, 0.5) + np.random.default_rng(0).normal(0, 0.05, rows)).round(6)


def peak_mebibytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def from_python(rows: int) -> Fit:
    t, y = samples(rows)
    before, start = peak_mebibytes(), time.process_time()
    result = infima.curve_fit(decay, t, y, bounds=(LOWER, UPPER), threads=1)
    if not result.success:
        raise RuntimeError(result.message)
    return Fit(time.process_time() - start, result.fun, peak_mebibytes() - before)


def apart(fit: Callable[[int], Fit], rows: int) -> Fit:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(fit, rows).result()


def from_command(rows: int) -> Fit:
    variables = "".join(map("{} in [{}, {}];".format, "akc", LOWER, UPPER))
    squares = "\n+ ".join(f"(a*exp(-k*{t}) + c - ({y}))^2" for t, y in zip(*samples(rows), strict=True))
    with tempfile.NamedTemporaryFile("w", suffix=".bch") as model:
        print(f"variables {variables} minimize {squares};", file=model, flush=True)
        before = children_seconds()
        answer = subprocess.check_output([PROGRAM, "solve", model.name, "--json", "--threads", "1"])
    return Fit(children_seconds() - before, json.loads(answer)["minimum"][1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", nargs="*", type=int, default=[10_000, 30_000, 100_000])
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")
    options = parser.parse_args()
    print("| Rows | `curve_fit` | Command line | Ratio | Memory | Time per row | Memory per row |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for rows in options.rows:
        pairs = [(apart(from_python, rows), apart(from_command, rows)) for _ in range(options.repeats)]
        ours, theirs = (min(fits) for fits in zip(*pairs, strict=True))
        np.testing.assert_allclose(ours.least, theirs.least, rtol=1e-5)
        times = f"{ours.seconds:.2f} s | {theirs.seconds:.2f} s | {ours.seconds / theirs.seconds:.2f}"
        per_row = f"{1e6 * ours.seconds / rows:.0f} µs | {1024 * ours.mebibytes / rows:.1f} KiB"
        print(f"| {rows:,} | {times} | {ours.mebibytes:.0f} MiB | {per_row} |", flush=True)


if __name__ == "__main__":
    main()
