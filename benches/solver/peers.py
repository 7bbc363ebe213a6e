#!/usr/bin/env python3
"""Runs whichever of IbexOpt, SCIP and MAiNGO are installed, and then infima, on the same models.

IbexOpt is found through IBEXOPT or on the path; the others are the Python packages pyscipopt and
maingopy. It needs the larger collection, whose tools translate each model for each peer. Its
grader checks infima's answers and prints the ratios of this run.
"""
import argparse
import importlib.util
import json
import math
import os
import pathlib
import shutil
import subprocess
import sys

from collection import OUTPUT, PROGRAM, SHARED, TOOLS, Json, models


def installed() -> list[str]:
    ibexopt = os.environ.get("IBEXOPT") or shutil.which("ibexopt")
    if ibexopt:
        os.environ["IBEXOPT"] = ibexopt
    found = {"ibex": ibexopt, "scip": importlib.util.find_spec("pyscipopt"), "maingo": importlib.util.find_spec("maingopy")}
    return [peer for peer, there in found.items() if there]


def solved_rows(path: pathlib.Path) -> list[Json]:
    return [row for row in map(json.loads, path.read_text().splitlines()) if row["solved"]]


def contenders(place: pathlib.Path, factor: float) -> set[tuple[str, str]]:
    """The pairs of model and peer whose recorded time is within `factor` of the model's best."""
    rows = solved_rows(place / "peers.jsonl")
    best: dict[str, float] = {}
    for row in rows:
        best[row["name"]] = min(row["seconds"], best.get(row["name"], math.inf))
    return {(row["name"], row["peer"]) for row in rows if row["seconds"] <= factor * (best[row["name"]] + 1e-3)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--seconds", default="10")
    parser.add_argument("--contenders", type=float, metavar="FACTOR", help="skip a peer on the models where its recorded time is more than this many times the best")
    options = parser.parse_args()
    peers = installed()
    if not TOOLS.is_dir():
        sys.exit(f"{SHARED} does not hold the collection; set INFIMA_SHARED, or use solve.py --peers")
    if not peers:
        sys.exit("no peer is installed")
    OUTPUT.mkdir(parents=True, exist_ok=True)
    for name in options.sets:
        place, rows = SHARED / "problems" / name, OUTPUT / f"{name}.jsonl"
        wanted = options.contenders and contenders(place, options.contenders)
        with rows.open("w") as output:
            for peer in peers:
                chosen = [model for model in models(str(place)) if not wanted or (model.stem, peer) in wanted]
                subprocess.run([sys.executable, "-B", TOOLS / "peers.py", peer, options.seconds, *chosen], stdout=output, check=True)
        solved = {row["name"] for row in solved_rows(rows)}
        print(f"{name}: {', '.join(peers)} together solved {len(solved)}", flush=True)
        grading = [PROGRAM, place, "--goal", "minimum", "--seconds", options.seconds, "--against", rows]
        subprocess.run([sys.executable, TOOLS / "grade.py", *grading], check=False)


main()
