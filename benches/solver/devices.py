#!/usr/bin/env python3
"""What each device buys: a Markdown table of runs with that one device switched off.

Only models that the default solves count. The ratio is the geometric mean of the times, each shifted
by 1 ms, with a model that is no longer solved counted at the time limit.
"""
import argparse
import re
import subprocess

from collection import PROGRAM, mean_ratio, models, solve, time_of


def devices() -> list[str]:
    """The names that the program lists when it is given an unknown one."""
    command = [PROGRAM, "solve", "-", "--without", "?"]
    refusal = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, check=False).stderr
    return re.findall(r"propagation(?:, [a-z-]+)+", refusal)[0].split(", ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--only", nargs="+", metavar="DEVICE")
    options = parser.parse_args()
    paths = [model for name in options.sets for model in models(name)]
    # With a margin, so that noise alone loses no model.
    base = {model: time for model in paths if (time := time_of(solve(model, options.seconds / 2)))}
    print(f"{len(base)} of {len(paths)} models\n\n| without | models lost | time | most slowed |\n|---|---|---|---|")
    for device in options.only or devices():
        times = {model: time_of(solve(model, options.seconds, flags=["--without", device])) for model in base}
        pairs = {model: (time or options.seconds, base[model]) for model, time in times.items()}
        slowest, worst = max((mean_ratio([pair]), model) for model, pair in pairs.items())
        lost, at_least = list(times.values()).count(None), "" if times[worst] else "over "
        print(f"| `{device}` | {lost} | {mean_ratio(pairs.values()):.2f}× | {worst.stem}, {at_least}{slowest:.0f}× |", flush=True)


main()
