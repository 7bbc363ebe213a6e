#!/usr/bin/env python3
"""How `infima roots` scales with the length of a tridiagonal system, and with a second thread."""
import argparse
import json
import os
import pathlib
import subprocess
import tempfile
from typing import Any

PROGRAM = os.environ.get("INFIMA", str(pathlib.Path(__file__).resolve().parents[2] / "target" / "release" / "infima"))

# The bounds, and equation i in its variable x and that one's neighbours. Each system has one root.
TRIDIAGONAL = {
    "cubic": ("[-10, 7]", "{x}^3 + 3*{x} - {before} - {after} = 1 + sin(i)"),
    "boundary value": ("[-30, 100]", "2*{x} - {before} - {after} + ({x} + i*h + 1)^3*h^2/2 = 0"),
    "Bratu": ("[-1, 2]", "{before} - 2*{x} + {after} + h^2*exp({x}) = 0"),
    "Broyden": ("[-2, 0.5]", "(3 - 2*{x})*{x} - {before} - 2*{after} + 1 = 0"),
}


def tridiagonal(name: str, n: int) -> str:
    bounds, equation = TRIDIAGONAL[name]
    runs = [("1:1", "0", "x(i+1)"), (f"2:{n - 1}", "x(i-1)", "x(i+1)"), (f"{n}:{n}", "x(i-1)", "0")]
    loops = [f"for i={run}; {equation.format(x='x(i)', before=before, after=after)}; end;" for run, before, after in runs]
    return f"constants h = 1/{n + 1}; variables x[{n}] in {bounds}; constraints {' '.join(loops)} end"


def search(model: pathlib.Path, threads: int, limit: float) -> tuple[dict[str, Any], float]:
    """The answer, and the peak memory in MiB as Linux counts it."""
    command = [PROGRAM, "roots", str(model), "--json", "--threads", str(threads), "--time-limit", str(limit)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        return json.load(process.stdout), os.wait4(process.pid, 0)[2].ru_maxrss / 1024


def scaling(sizes: list[int], limit: float) -> None:
    print("| system | equations | status | roots | boxes | time | memory |\n|---|--:|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        model = pathlib.Path(scratch, "system.bch")
        for name in TRIDIAGONAL:
            for n in sizes:
                model.write_text(tridiagonal(name, n))
                answer, memory = search(model, 1, limit)
                stats = answer["stats"]
                cells = [name, n, answer["status"], answer["proven"], stats["boxes"], f"{stats['seconds']:.3f} s", f"{memory:.0f} MiB"]
                print("|", " | ".join(map(str, cells)), "|", flush=True)


def two_threads(models: list[pathlib.Path], repeats: int, limit: float) -> None:
    print("| system | status | one thread | two over one |\n|---|---|--:|--:|")
    for model in models:
        runs = [[search(model, threads, limit)[0] for threads in (1, 2)] for _ in range(repeats)]
        one, two = (min(run[k]["stats"]["seconds"] for run in runs) for k in (0, 1))
        print(f"| `{model.stem}` | {runs[0][0]['status']} | {one:.1f} s | {one / two:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", type=pathlib.Path, help="time these on one and two threads; without any, the scaling")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 3000, 10000])
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    if options.models:
        two_threads(options.models, options.repeats, options.seconds)
    else:
        scaling(options.sizes, options.seconds)


if __name__ == "__main__":
    main()
