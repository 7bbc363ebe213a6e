#!/usr/bin/env python3
"""Times infima beside SciPy's global optimizers, each with its defaults and on one thread.

A run finds the minimum if the value at its point is near the least one known. A run that reaches the
limit is stopped, and counts with the time that it took. infima's time includes the tracing.
"""

import argparse
import signal
import statistics
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from problems import Problem, load
from scipy import optimize

import infima

# Of the least value or of 1, whichever is larger. It is a hundred times infima's own tolerance, since
# SciPy's defaults do not aim at that.
NEAR = 1e-4

Solver = Callable[[Problem, int, float], Any]


class Run(NamedTuple):
    seconds: float
    is_found: bool
    claims_success: bool


def stopped(method: Callable[[Problem, int], Any]) -> Solver:
    """SciPy's optimizers take no time limit, so an alarm ends them."""

    def ring(*_: object) -> None:
        raise TimeoutError

    def solve(problem: Problem, seed: int, limit: float) -> Any:
        signal.signal(signal.SIGALRM, ring)
        # It rings again, in case the first exception is swallowed.
        signal.setitimer(signal.ITIMER_REAL, limit, 0.1)
        try:
            return method(problem, seed)
        except TimeoutError:
            return None
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)

    return solve


SOLVERS: dict[str, Solver] = {
    "infima": lambda p, _, limit: infima.minimize(p.function, p.bounds, time_limit=limit, threads=1),
    "differential_evolution": stopped(lambda p, seed: optimize.differential_evolution(p.function, p.bounds, rng=seed)),
    "dual_annealing": stopped(lambda p, seed: optimize.dual_annealing(p.function, p.bounds, rng=seed)),
    "shgo": stopped(lambda p, _: optimize.shgo(p.function, p.bounds)),
}


def run(solver: Solver, problem: Problem, seed: int, limit: float) -> Run:
    start = time.process_time()
    result = solver(problem, seed, limit)
    seconds = time.process_time() - start
    if result is None or result.x is None:
        return Run(seconds, is_found=False, claims_success=False)
    scale = max(1, abs(problem.least))
    if isinstance(result, infima.Result) and result.minimum.inf > problem.least + 1e-9 * scale:
        raise SystemExit(f"WRONG: {problem.name} reaches {problem.least}, but infima proved {result.minimum}")
    return Run(seconds, bool(problem.function(result.x) <= problem.least + NEAR * scale), bool(result.success))


def compare(set_name: str, seeds: int, limit: float) -> dict[str, list[Run]]:
    runs: dict[str, list[Run]] = {name: [] for name in SOLVERS}
    print(f"\n{set_name:20}", *(f"{name:>24}" for name in SOLVERS))
    for problem in load(set_name):
        for seed in range(seeds):
            for name, solver in SOLVERS.items():
                runs[name].append(run(solver, problem, seed, limit))
            cells = (f"{1000 * r[-1].seconds:.1f} ms {'found' if r[-1].is_found else 'MISSED':>6}" for r in runs.values())
            print(f"{problem.name:20}", *(f"{cell:>24}" for cell in cells), flush=True)
    return runs


def mean_time(runs: list[Run]) -> float:
    return statistics.geometric_mean(run.seconds for run in runs)


def summarize(set_name: str, runs: dict[str, list[Run]]) -> None:
    for name, own in runs.items():
        found, missed = sum(r.is_found for r in own), sum(r.claims_success and not r.is_found for r in own)
        proven = sum(r.claims_success for r in own) if name == "infima" else ""
        times = f"{1000 * mean_time(own):.1f} ms | {mean_time(own) / mean_time(runs['infima']):.1f}×"
        print(f"| {set_name} | `{name}` | {found} of {len(own)} | {proven} | {missed} | {times} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="*", default=["coupled", "nist"])
    parser.add_argument("--seconds", type=float, default=5, help="the limit of each run")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    sets = {name: compare(name, options.seeds, options.seconds) for name in options.sets}
    print("\n| Set | Optimizer | Finds the minimum | Proves it | Misses, with `success` | Time | Over infima's |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for name, runs in sets.items():
        summarize(name, runs)
    if len(sets) > 1:
        summarize("all", {name: [run for runs in sets.values() for run in runs[name]] for name in SOLVERS})


if __name__ == "__main__":
    main()
