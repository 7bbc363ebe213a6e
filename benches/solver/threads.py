#!/usr/bin/env python3
"""The speed of two threads over one: a Markdown table of the least times of runs that take turns."""
import argparse

from collection import folder, seconds

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("models", nargs="+", metavar="SET/MODEL")
parser.add_argument("--repeats", type=int, default=3)
options = parser.parse_args()
print("| model | one thread | two over one |\n|---|--:|--:|")
for name, model in (path.split("/") for path in options.models):
    runs = [[seconds(folder(name) / f"{model}.bch", 600, threads) for threads in (1, 2)] for _ in range(options.repeats)]
    one, two = map(min, zip(*runs))
    print(f"| `{model}` | {one:.1f} s | {one / two:.2f} |", flush=True)
