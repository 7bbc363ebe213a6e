#!/usr/bin/env python3
"""Runs whichever of IbexOpt, SCIP and MAiNGO are installed, and then infima, on the same models.

IbexOpt is found through IBEXOPT or on the path; the others are the Python packages pyscipopt and
maingopy. The grader checks infima's answers and prints the ratios of this run.
"""
import argparse
import importlib.util
import json
import os
import shutil
import subprocess
import sys

from collection import OUTPUT, PROGRAM, TOOLS, expected, folder


def installed():
    ibexopt = os.environ.get("IBEXOPT") or shutil.which("ibexopt")
    if ibexopt:
        os.environ["IBEXOPT"] = ibexopt
    found = {"ibex": ibexopt, "scip": importlib.util.find_spec("pyscipopt"), "maingo": importlib.util.find_spec("maingopy")}
    return [peer for peer, there in found.items() if there]


def contenders(name, factor):
    """The pairs of model and peer whose recorded time is within `factor` of the model's best."""
    rows = [row for row in map(json.loads, (folder(name) / "peers.jsonl").read_text().splitlines()) if row["solved"]]
    best = {}
    for row in rows:
        best[row["name"]] = min(row["seconds"], best.get(row["name"], row["seconds"]))
    return {(row["name"], row["peer"]) for row in rows if row["seconds"] <= factor * (best[row["name"]] + 1e-3)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--seconds", default="10")
    parser.add_argument("--contenders", type=float, metavar="FACTOR", help="skip a peer on the models where its recorded time is more than this many times the best")
    options = parser.parse_args()
    peers = installed()
    if not peers:
        sys.exit("no peer is installed")
    OUTPUT.mkdir(parents=True, exist_ok=True)
    for name in options.sets:
        wanted = options.contenders and contenders(name, options.contenders)
        rows = OUTPUT / f"{folder(name).name}.jsonl"
        with rows.open("w") as output:
            for peer in peers:
                models = [folder(name) / f"{model}.bch" for model in expected(name) if not wanted or (model, peer) in wanted]
                subprocess.run([sys.executable, "-B", TOOLS / "peers.py", peer, options.seconds, *models], stdout=output, check=True)
        solved = {row["name"] for row in map(json.loads, rows.read_text().splitlines()) if row["solved"]}
        print(f"{name}: {', '.join(peers)} together solved {len(solved)}", flush=True)
        subprocess.run([sys.executable, TOOLS / "grade.py", PROGRAM, folder(name), "--goal", "minimum", "--seconds", options.seconds, "--against", rows])


main()
