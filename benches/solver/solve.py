#!/usr/bin/env python3
"""Times infima on every model of some sets, and checks its bounds against the known answers.

With --peers it also runs IbexOpt, found through IBEXOPT or on the path, on each Minibex model, and
SCIP, from the package pyscipopt, on each .nl model. It needs nothing outside this repository.
"""
import argparse
import os
import pathlib
import re
import subprocess
import sys
import tempfile

from collection import contradicts, expected, mean_ratio, models, solve, time_of

TOLERANCE = 1e-6


def ibexopt(model: pathlib.Path, limit: float) -> float | None:
    flags = [f"--rel-eps-f={TOLERANCE}", f"--abs-eps-f={TOLERANCE}", f"--timeout={limit}", "--output=result.cov"]
    with tempfile.TemporaryDirectory() as scratch:
        command = [os.environ.get("IBEXOPT", "ibexopt"), *flags, str(model.resolve())]
        try:
            report = subprocess.run(command, capture_output=True, text=True, cwd=scratch, timeout=2 * limit + 5, check=False).stdout
        except subprocess.TimeoutExpired:
            return None
    is_solved = "optimization successful" in report or "infeasible problem" in report
    return float(re.findall(r"cpu time used:\s*(\S+)s", report)[0]) if is_solved else None


def scip(model: pathlib.Path, limit: float) -> float | None:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    for name, value in [("time", limit), ("gap", TOLERANCE), ("absgap", TOLERANCE)]:
        solver.setParam(f"limits/{name}", value)
    solver.optimize()
    return solver.getSolvingTime() if solver.getStatus() in ("optimal", "gaplimit", "infeasible") else None


def run(name: str, limit: float, threads: int, with_peers: bool) -> int:
    """Prints a set's times, and returns the number of wrong answers."""
    known, paths, solved, wrong, pairs = expected(name), models(name), 0, 0, []
    for model in paths:
        answer = solve(model, limit, threads)
        time, is_wrong = time_of(answer), contradicts(answer, known.get(model.stem, {}))
        theirs = (scip if model.suffix == ".nl" else ibexopt)(model, limit) if with_peers else None
        solved, wrong = solved + (time is not None), wrong + is_wrong
        if theirs is not None:
            pairs.append((theirs, time or limit))
        verdict = "WRONG" if is_wrong else answer.get("status", "refused")
        print(f"{model.stem:28}{verdict:12}", *(f"{t:10.4f} s" if t else " " * 12 for t in (time, theirs)), flush=True)
    comparison = f"; the peer solved {len(pairs)}, and took {mean_ratio(pairs):.1f} times as long" if pairs else ""
    print(f"{name}: {solved} of {len(paths)} solved, {wrong} wrong{comparison}")
    return wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--peers", action="store_true")
    options = parser.parse_args()
    sys.exit(sum(run(name, options.seconds, options.threads, options.peers) for name in options.sets) > 0)


main()
