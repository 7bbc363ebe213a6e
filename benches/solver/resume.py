#!/usr/bin/env python3
"""Kills each search at random moments until it ends, and compares it with one that is left alone.

A run lives for up to a fifth of the undisturbed time, and writes checkpoints ten times as often. The
boxes are those of the final answer, which leave out the work between a run's last checkpoint and its death.
"""
import argparse
import pathlib
import random
import subprocess
import sys
import tempfile
import time

from launch import agree, answer, model_path, start

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("models", nargs="+", metavar="SET/MODEL")
parser.add_argument("--roots", action="store_true", help="find the roots in place of the minimum")
options = parser.parse_args()
rng, all_agree = random.Random(1), True
print("| model | boxes | kills | boxes over those | same answer |\n|---|--:|--:|--:|---|")
for name in options.models:
    arguments: list[object] = ["roots"] if options.roots else ["solve", "--goal", "minimum"]
    arguments, began = [*arguments, model_path(name)], time.monotonic()
    plain = answer(start(arguments))
    longest, kills = max(0.2, (time.monotonic() - began) / 5), 0
    with tempfile.TemporaryDirectory() as scratch:
        arguments += ["--checkpoint", pathlib.Path(scratch, "search"), "--checkpoint-every", longest / 10]
        while True:
            process = start(arguments)
            try:
                process.communicate(timeout=rng.uniform(0, longest))
                break
            except subprocess.TimeoutExpired:
                process.kill()
                process.communicate()
                kills += 1
        found = answer(process)
    boxes, is_same = plain["stats"]["boxes"], agree(found, plain)
    all_agree &= is_same
    print(f"| `{name}` | {boxes:,} | {kills} | {found['stats']['boxes'] / boxes:.2f} | {'yes' if is_same else 'NO'} |", flush=True)
sys.exit(not all_agree)
