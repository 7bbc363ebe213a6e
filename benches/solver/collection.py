"""Where the scripts of this folder find the program, the problem sets and the grader."""
import json
import os
import pathlib
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[2]
SHARED = pathlib.Path(os.environ.get("INFIMA_SHARED", ROOT.parent / "shared"))
PROGRAM = os.environ.get("INFIMA", str(ROOT / "target" / "release" / "infima"))
TOOLS = SHARED / "tools"
OUTPUT = ROOT / "target" / "comparison"

if not TOOLS.is_dir():
    sys.exit(f"{SHARED} does not hold the problem collection; set INFIMA_SHARED")


def folder(name):
    """A problem set, by its name in the collection or by its path."""
    return pathlib.Path(name) if pathlib.Path(name, "expected.json").exists() else SHARED / "problems" / name


def expected(name):
    """The known answer of each model of a set."""
    return json.loads((folder(name) / "expected.json").read_text())


def seconds(model, limit, threads=1, flags=()):
    """The time to find a model's minimum, or None if the limit comes first."""
    command = [PROGRAM, "solve", model, "--json", "--goal", "minimum", "--threads", str(threads), "--time-limit", str(limit), *flags]
    answer = json.loads(subprocess.run(command, capture_output=True, text=True).stdout)
    return answer["stats"]["seconds"] if answer["status"] == "optimal" else None
