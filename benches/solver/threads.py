#!/usr/bin/env python3
"""The speed of two threads over one: a Markdown table of the least times of runs that take turns."""
import argparse
import math

from collection import folder, solve, time_of

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("models", nargs="+", metavar="SET/MODEL")
parser.add_argument("--repeats", type=int, default=3)
options = parser.parse_args()
print("| model | one thread | two over one |\n|---|--:|--:|")
for name, model in (path.split("/") for path in options.models):
    path = folder(name) / f"{model}.bch"
    runs = [[time_of(solve(path, 600, threads)) or math.inf for threads in (1, 2)] for _ in range(options.repeats)]
    one, two = map(min, zip(*runs))
    print(f"| `{model}` | {one:.1f} s | {one / two:.2f} |", flush=True)
