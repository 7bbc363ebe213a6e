#!/usr/bin/env python3
"""Writes a problem set again with each variable shifted and rescaled, the variables reordered and
the objective rescaled, and prints the new folder. The changes are exact, so the answers carry over.
It needs the Minibex parser of the larger collection.
"""
import argparse
import json
import random
import sys
from decimal import Decimal, getcontext
from typing import Any

from collection import OUTPUT, TOOLS, Json, expected, folder

sys.dont_write_bytecode = True
sys.path.insert(0, str(TOOLS))
from minibex import Model

getcontext().prec = 60


def text(tree: Any, variables: list[str]) -> str:
    kind, *parts = tree
    if kind in ("num", "var"):
        return parts[0] if kind == "num" else variables[parts[0]]
    if kind == "call":
        return f"{parts[0]}({', '.join(text(part, variables) for part in parts[1:])})"
    if kind == "neg":
        return f"(-{text(parts[0], variables)})"
    return f"({text(parts[0], variables)} {kind} {text(parts[1], variables)})" if parts else kind


def rewritten(model: Model, answer: Json, rng: random.Random) -> tuple[str, Json]:
    """The model in variables y with x = scale·y + shift, and its answer."""
    n = len(model.bounds)
    scales = [Decimal(rng.choice(["0.125", "0.5", "1", "2", "10"])) for _ in range(n)]
    shifts = [Decimal(rng.randint(-300, 300)) / 100 for _ in range(n)]
    order, factor = rng.sample(range(n), n), Decimal(rng.choice(["0.5", "1", "3"]))
    variables = [f"({scales[k]}*y{k} + ({shifts[k]}))" for k in range(n)]

    def bound(tree: Any, k: int) -> str:
        written = text(tree, [])
        return written.strip("()") if "oo" in written else f"({written} - ({shifts[k]}))/{scales[k]}"

    lines = ["variables", *(f"y{k} in [{bound(model.bounds[k][0], k)}, {bound(model.bounds[k][1], k)}];" for k in order)]
    lines += ["minimize", f"{factor}*{text(model.objective, variables)};"]
    if model.constraints:
        lines += ["constraints", *(f"{text(a, variables)} {op} {text(b, variables)};" for a, op, b in model.constraints), "end"]
    answer = {key: value for key, value in answer.items() if key != "best_known_at"}
    if "minimum" in answer:
        answer["minimum"] = [end and str(Decimal(end) * factor) for end in answer["minimum"]]
    for key in {"minimizers", "covers"} & answer.keys():
        answer[key] = [[str((Decimal(point[k]) - shifts[k]) / scales[k]) for k in order] for point in answer[key]]
    return "\n".join(lines) + "\n", answer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng, answers, target = random.Random(options.seed), {}, OUTPUT / f"{options.set}-fresh{options.seed}"
    target.mkdir(parents=True, exist_ok=True)
    for name, answer in expected(options.set).items():
        model = Model((folder(options.set) / f"{name}.bch").read_text(encoding="latin1"))
        written, answers[name] = rewritten(model, answer, rng)
        (target / f"{name}.bch").write_text(written)
    (target / "expected.json").write_text(json.dumps(answers, indent=1))
    print(target)


main()
