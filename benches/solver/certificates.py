#!/usr/bin/env python3
"""Writes and checks a certificate for every model of some sets, and prints counts, sizes and times.

A model counts if solving, writing and checking together fit in --seconds. It needs infima-check, which is
found through INFIMA_CHECK or else built by `cargo build --release --manifest-path checker/Cargo.toml`.
The exit code is 1 if a certificate is refused, or proves what contradicts a known answer.
"""
import argparse
import json
import os
import pathlib
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from collection import ROOT, Json, contradicts, expected, mean_ratio, models, solve

CHECKER = os.environ.get("INFIMA_CHECK", str(ROOT / "checker" / "target" / "release" / "infima-check"))


@dataclass
class Row:
    name: str
    verdict: str
    solving: float = 0
    writing: float = 0
    checking: float = 0
    leaves: int = 0
    size: int = 0

    def __str__(self) -> str:
        times = "".join(f"{seconds:9.3f} s" for seconds in (self.solving, self.writing, self.checking))
        return f"{self.name:28}{times}{self.leaves:10} leaves{self.size:12} B  {self.verdict}"


def certify(model: pathlib.Path, known: Json, limit: float) -> Row:
    with tempfile.TemporaryDirectory() as scratch:
        path = os.path.join(scratch, "certificate")
        answer = solve(model, limit, flags=["--certificate", path])
        written = answer.get("certificate") or {"error": "the model was not read", "seconds": 0}
        solving = answer.get("stats", {}).get("seconds", 0) - written["seconds"]
        if "error" in written:
            return Row(model.stem, written["error"][:70], solving, written["seconds"])
        start = time.perf_counter()
        done = subprocess.run([CHECKER, path, "--json"], capture_output=True, text=True, check=False)
        checking = time.perf_counter() - start
    if done.returncode != 0:
        verdict = f"REFUSED {done.stdout.strip()}"
    elif contradicts(json.loads(done.stdout), known):
        verdict = f"WRONG {done.stdout.strip()}"
    else:
        verdict = "verified" if solving + written["seconds"] + checking <= limit else "verified too late"
    return Row(model.stem, verdict, solving, written["seconds"], checking, written["leaves"], written["bytes"])


def summary(name: str, rows: list[Row]) -> str:
    good = [row for row in rows if row.verdict == "verified"]
    counts = f"{name}: {len(good)} of {len(rows)} verified"
    if not good:
        return counts
    sizes = [row.size / 1000 for row in good]
    writing = mean_ratio((row.writing, row.solving) for row in good)
    checking = mean_ratio((row.checking, row.solving) for row in good)
    slowest = max(row.solving + row.writing + row.checking for row in good)
    return (
        f"{counts}; median {statistics.median(sizes):.1f} kB, largest {max(sizes):.0f} kB; "
        f"writing {writing:.1f} and checking {checking:.1f} times solving; slowest {slowest:.2f} s in all"
    )


def run(name: str, limit: float, only: str, jobs: int) -> bool:
    """Prints a set's rows, and returns whether any shows a fault."""
    known, rows = expected(name), []
    chosen = [model for model in models(name) if re.search(only, model.stem)]
    with ThreadPoolExecutor(jobs) as pool:
        for row in pool.map(lambda model: certify(model, known.get(model.stem, {}), limit), chosen):
            print(row, flush=True)
            rows.append(row)
    print(summary(name, rows), flush=True)
    return any(row.verdict.startswith(("REFUSED", "WRONG")) for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--seconds", type=float, default=60, help="the limit for each model")
    parser.add_argument("--only", default="", metavar="REGEX", help="the models to take")
    parser.add_argument("--jobs", type=int, default=1, help="how many models run at once")
    options = parser.parse_args()
    print(f"{'':28}{'solving':>11}{'writing':>11}{'checking':>11}")
    sys.exit(sum(run(name, options.seconds, options.only, options.jobs) for name in options.sets) > 0)


main()
