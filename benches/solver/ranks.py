#!/usr/bin/env python3
"""The speed of several ranks of one thread over one, and their messages. It needs a build with `--features mpi`.

The times are the least of runs that take turns. They leave out the start of MPI, but for one column.
The boxes are over those of one rank. The messages are those between rank 0 and one other.
"""
import argparse
import sys
import time

from collection import Json
from launch import agree, answer, model_path, start


def timed(name: str, ranks: int) -> Json:
    began = time.monotonic()
    found = answer(start(["solve", model_path(name), "--goal", "minimum", "--box-limit", options.boxes], ranks))
    return found | {"wall": time.monotonic() - began}


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("models", nargs="+", metavar="SET/MODEL")
parser.add_argument("--ranks", type=int, default=2)
parser.add_argument("--repeats", type=int, default=3)
parser.add_argument("--boxes", type=int, default=2**63, help="where a search is stopped, if it is too long")
options = parser.parse_args()
print("| model | one rank | speed | with the start | boxes | messages a second | kB each | µs each | bytes a box |")
print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
for name in options.models:
    runs = [[timed(name, ranks) for ranks in (1, options.ranks)] for _ in range(options.repeats)]
    if not all(agree(many, one) or one["limit"] for one, many in runs):
        sys.exit(f"{name}: the answers differ")
    one, many = (min(own, key=lambda run: run["stats"]["seconds"]) for own in zip(*runs))
    alone, stats = one["stats"], many["stats"]
    messages = max(stats["messages"], 1)
    cells = [
        f"{alone['seconds']:.1f} s",
        f"{alone['seconds'] / stats['seconds']:.2f}",
        f"{one['wall'] / many['wall']:.2f}",
        f"{stats['boxes'] / alone['boxes']:.2f}",
        f"{messages / stats['seconds'] / (options.ranks - 1):.0f}",
        f"{stats['message_bytes'] / messages / 1e3:.0f}",
        f"{stats['message_seconds'] / messages * 1e6:.0f}",
        f"{stats['message_bytes'] / stats['boxes']:.1f}",
    ]
    print(f"| `{name}` | {' | '.join(cells)} |", flush=True)
