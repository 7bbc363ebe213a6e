#!/usr/bin/env python3
"""What each device buys: a Markdown table of runs with that one device switched off.

Only models that the default solves count. The ratio is the geometric mean of the times, each shifted
by 1 ms, with a model that is no longer solved counted at the time limit.
"""
import argparse
import math
import re
import subprocess

from collection import PROGRAM, expected, folder, seconds


def devices():
    """The names that the program lists when it is given an unknown one."""
    refusal = subprocess.run([PROGRAM, "solve", "-", "--without", "?"], capture_output=True, text=True, stdin=subprocess.DEVNULL).stderr
    return re.search(r"propagation(, [a-z-]+)+", refusal)[0].split(", ")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--seconds", type=float, default=1)
    options = parser.parse_args()
    models = [folder(name) / f"{model}.bch" for name in options.sets for model in expected(name)]
    # With a margin, so that noise alone loses no model.
    base = {model: time for model in models if (time := seconds(model, options.seconds / 2))}
    print(f"{len(base)} of {len(models)} models\n\n| without | models lost | time | most slowed |\n|---|---|---|---|")
    for device in devices():
        times = {model: seconds(model, options.seconds, flags=["--without", device]) for model in base}
        ratios = {model: ((time or options.seconds) + 1e-3) / (base[model] + 1e-3) for model, time in times.items()}
        mean, worst = math.exp(sum(map(math.log, ratios.values())) / len(ratios)), max(ratios, key=ratios.get)
        lost, at_least = list(times.values()).count(None), "" if times[worst] else "over "
        print(f"| `{device}` | {lost} | {mean:.2f}× | {worst.stem}, {at_least}{ratios[worst]:.0f}× |", flush=True)


main()
