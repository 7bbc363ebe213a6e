"""Where the scripts of this folder find the program and the problem sets, and how they time it."""
import json
import math
import os
import pathlib
import subprocess
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

Json = dict[str, Any]

ROOT = pathlib.Path(__file__).resolve().parents[2]
SHARED = pathlib.Path(os.environ.get("INFIMA_SHARED", ROOT.parent / "shared"))
PROGRAM = os.environ.get("INFIMA", str(ROOT / "target" / "release" / "infima"))
TOOLS = SHARED / "tools"
OUTPUT = ROOT / "target" / "comparison"


def folder(name: str) -> pathlib.Path:
    """A problem set: a folder, one of this repository's, or one of the larger collection's."""
    places = [pathlib.Path(name), ROOT / "benches" / "problems" / name, SHARED / "problems" / name]
    for place in places:
        if place.is_dir():
            return place
    sys.exit(f"{name} is not a folder, and not a set in {places[1].parent} or {places[2].parent}")


def models(name: str) -> list[pathlib.Path]:
    return sorted(path for path in folder(name).iterdir() if path.suffix in (".bch", ".nl"))


def expected(name: str) -> dict[str, Json]:
    """The known answers of a set's models, if it has any."""
    answers = folder(name) / "expected.json"
    return json.loads(answers.read_text()) if answers.exists() else {}


def solve(model: pathlib.Path, limit: float, threads: int = 1, flags: Sequence[str] = ()) -> Json:
    """The program's answer for a model's minimum. It is empty if the model is refused."""
    options = ["--json", "--goal", "minimum", "--threads", str(threads), "--time-limit", str(limit), *flags]
    done = subprocess.run([PROGRAM, "solve", model, *options], capture_output=True, text=True, check=False)
    return json.loads(done.stdout or "{}")


def time_of(answer: Json) -> float | None:
    """The time that an answer took, unless the model is left open."""
    return answer["stats"]["seconds"] if answer.get("status") in ("optimal", "infeasible") else None


def contradicts(answer: Json, known: Json) -> bool:
    """Whether the proven bounds and the known bracket, whose ends may be missing, have no common value."""
    key = "maximum" if "maximum" in known else "minimum"
    least, most = known.get(key, (None, None))
    if not answer.get(key):
        return bool(answer) and key in known
    lower, upper = map(Decimal, answer[key])
    return (most is not None and lower > Decimal(most)) or (least is not None and upper < Decimal(least))


def mean_ratio(pairs: Iterable[tuple[float, float]]) -> float:
    """The geometric mean of ratios of times, each time shifted by 1 ms."""
    logarithms = [math.log((a + 1e-3) / (b + 1e-3)) for a, b in pairs]
    return math.exp(sum(logarithms) / len(logarithms))
