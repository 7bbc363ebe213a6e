#!/usr/bin/env python3
"""What a checkpoint costs: the life of its draft file, from creation to renaming, after a search of some seconds.

The search stands still for that long once in each interval, which is 60 s by default.
"""
import argparse
import pathlib
import tempfile
import time

from launch import answer, model_path, start

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("models", nargs="+", metavar="SET/MODEL")
parser.add_argument("--seconds", type=float, default=60)
options = parser.parse_args()
print("| model | checkpoint | written in | of a minute |\n|---|--:|--:|--:|")
for name in options.models:
    with tempfile.TemporaryDirectory(dir=".") as scratch:
        file, draft = pathlib.Path(scratch, "search"), pathlib.Path(scratch, "search.partial")
        limits = ["--time-limit", options.seconds, "--checkpoint", file, "--checkpoint-every", 1e9]
        process = start(["solve", model_path(name), "--goal", "minimum", *limits])
        absent = time.monotonic()
        while not file.exists() and process.poll() is None:
            now = time.monotonic()
            absent = absent if draft.exists() or file.exists() else now
            time.sleep(0.001)
        cost = time.monotonic() - absent
        answer(process)
        print(f"| `{name}` | {file.stat().st_size / 2**20:.1f} MiB | {cost:.3f} s | {cost / 60:.2%} |", flush=True)
