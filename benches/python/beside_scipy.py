#!/usr/bin/env python3
"""Times infima beside SciPy's global optimizers, each with its defaults and on one thread.

A run finds the minimum if the value at its point is near the least one known. A run that reaches the
limit is stopped, and counts with the time that it took. infima's time includes the tracing. It runs
twice: for the minimum and one point, which is what the others seek, and for all minimizers.
"""

import argparse
import signal
import time
import warnings
from collections.abc import Callable
from statistics import geometric_mean
from typing import Any, NamedTuple

import infima
import numpy as np
from problems import Problem, load
from scipy import optimize

# Of the least value or of 1, whichever is larger. It is a hundred times infima's own tolerance, since
# SciPy's defaults do not aim at that.
NEAR = 1e-4

Solver = Callable[[Problem, int, float], Any]


class Run(NamedTuple):
    seconds: float
    is_found: bool
    claims_success: bool

    def __str__(self) -> str:
        return f"{1000 * self.seconds:.1f} ms {'found' if self.is_found else 'MISSED':>6}"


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
    "infima": lambda p, _, limit: infima.minimize(p.function, p.bounds, time_limit=limit, threads=1, goal="minimum"),
    "infima, minimizers": lambda p, _, limit: infima.minimize(p.function, p.bounds, time_limit=limit, threads=1),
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
            print(f"{problem.name:20}", *(f"{own[-1]!s:>24}" for own in runs.values()), flush=True)
    return runs


def mean_ratio(pairs: list[tuple[Run, Run]]) -> str:
    return f"{geometric_mean(theirs.seconds / ours.seconds for theirs, ours in pairs):.2f}×" if pairs else ""


def summarize(set_name: str, runs: dict[str, list[Run]]) -> None:
    for name, own in runs.items():
        pairs = list(zip(own, runs["infima"], strict=True))
        found = [pair for pair in pairs if pair[0].is_found]
        proven = f", and proves {sum(run.claims_success for run in own)}" if name.startswith("infima") else ""
        misleading = sum(run.claims_success and not run.is_found for run in own)
        mean = f"{1000 * geometric_mean(run.seconds for run in own):.1f} ms"
        cells = f"{len(found)} of {len(own)}{proven}", misleading, mean, mean_ratio(pairs), mean_ratio(found)
        print(f"| {set_name} | `{name}`", *cells, sep=" | ", end=" |\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="*", default=["coupled", "nist"])
    parser.add_argument("--seconds", type=float, default=3, help="the limit of each run")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    sets = {name: compare(name, options.seeds, options.seconds) for name in options.sets}
    print("\n| Set | Optimizer | Finds the minimum | Misses, with `success` | Time | Over infima's | Where it finds it |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for name, runs in sets.items():
        summarize(name, runs)
    if len(sets) > 1:
        summarize("all", {name: [run for runs in sets.values() for run in runs[name]] for name in SOLVERS})


if __name__ == "__main__":
    main()
