#!/usr/bin/env python3
"""Checks that random models have the same answer on 1, 2, 3 and 8 ranks, also when jobs are stopped or die.

It needs a build with `--features mpi`.
"""
import argparse
import os
import pathlib
import random
import signal
import tempfile
import time

from collection import Json
from launch import agree, answer, start

RANKS = 1, 2, 3, 8
# Each with the number of coupled variables at which it takes some tenths of a second.
KINDS = {"coupled": 7, "mirrored": 7, "separated": 6, "integers": 7, "inequality": 5, "equality": 5, "chain": 5, "roots": 5}


def waves(rng: random.Random, names: list[str]) -> str:
    def term(own: str) -> str:
        mixed = " ".join(f"{rng.uniform(-1, 1):+.2f}*{name}" for name in names)
        return f"sin(2*{own} {mixed}) + ({own} {rng.uniform(-2, 2):+.2f})^2/40"

    return " + ".join(map(term, names))


def random_model(rng: random.Random, kind: str, size: int) -> str:
    x = [f"x{k}" for k in range(2 * size if kind in ("separated", "chain") else size)]
    objective, constraints = waves(rng, x), []
    if kind == "mirrored":
        objective = waves(rng, ["(x0^2/3)", *x[1:]])
    elif kind == "separated":
        objective = f"{waves(rng, x[:size])} + {waves(rng, x[size:])}"
    elif kind == "chain":
        objective = " + ".join(waves(rng, x[k : k + 2]) for k in range(len(x) - 1))
    elif kind == "integers":
        constraints = [f"integer({name})" for name in rng.sample(x, 2)]
    elif kind in ("inequality", "equality"):
        constraints = [f"x0^2 + x1^2 + x2*x3 {'=' if kind == 'equality' else '>='} {rng.uniform(5, 20):.2f}"]
    elif kind == "roots":
        constraints = [f"sin({rng.uniform(1, 1.5):.2f}*{x[k]} + {x[k - 1]}) = {x[k - 2]}/9" for k in range(size)]
    parts = ["variables", *(f"{name} in [-5, 5];" for name in x)]
    parts += [] if kind == "roots" else [f"{rng.choice(['minimize', 'maximize'])} {objective};"]
    return " ".join(parts + (["constraints", *(f"{c};" for c in constraints), "end"] if constraints else []))


def check(holds: bool, what: str, *answers: Json) -> None:
    if not holds:
        raise SystemExit(f"{what}: {answers}")


def same_on_all(seed: int, model: pathlib.Path) -> bool:
    """Returns whether the model was long enough to be shared."""
    rng, kind = random.Random(seed), list(KINDS)[seed % len(KINDS)]
    model.write_text(random_model(rng, kind, KINDS[kind]))
    arguments = ["roots", model] if kind == "roots" else ["solve", model, "--goal", rng.choice(["minimum", "minimizers"])]
    plain = answer(start(arguments))
    check(plain["status"] in ("optimal", "complete"), f"seed {seed} is not solved", plain)
    found = [answer(start([*arguments, "--threads", 1 + (ranks == 3)], ranks), 120) for ranks in RANKS]
    check(all(agree(each, plain) for each in found), f"seed {seed} has different answers", plain, *found)
    messages = [each["stats"]["messages"] for each in found]
    print(f"seed {seed}, {kind}: {plain['stats']['boxes']} boxes, messages {messages}", flush=True)
    return all(messages[1:])


def children(parent: int) -> list[int]:
    tasks = pathlib.Path(f"/proc/{parent}/task").iterdir()
    return [int(child) for task in tasks for child in (task / "children").read_text().split()]


def resumes_on_other_ranks(model: pathlib.Path) -> None:
    """One job meets a limit, one loses a rank, one is told to end, and the last finishes."""
    model.write_text(random_model(random.Random(0), "inequality", 7))
    plain, file = answer(start(["solve", model])), model.with_suffix(".ckpt")
    arguments = ["solve", model, "--checkpoint", file, "--checkpoint-every", 0.01]
    stopped = answer(start([*arguments, "--box-limit", plain["stats"]["boxes"] // 10], 3), 120)
    check(stopped["limit"] == "boxes" and stopped["stats"]["messages"] > 0, "the limit did not hold", stopped)
    for ranks, sign in (2, signal.SIGKILL), (3, signal.SIGTERM):
        versions, job = {file.stat().st_mtime_ns}, start(arguments, ranks)
        while len(versions) < 4 and job.poll() is None:
            versions.add(file.stat().st_mtime_ns)
            time.sleep(0.001)
        for rank in children(job.pid)[-1 if sign == signal.SIGKILL else 0 :]:
            os.kill(rank, sign)
        if sign == signal.SIGKILL:
            job.communicate(timeout=120)
            check(job.returncode != 0, "the job outlived a rank")
        else:
            stopped = answer(job, 120)
            check(stopped["limit"] == "cancelled", "SIGTERM did not stop the job", stopped)
    found = answer(start(arguments, 8), 120)
    ratio = found["stats"]["boxes"] / plain["stats"]["boxes"]
    check(agree(found, plain) and ratio <= 1.5, "the resumed job differs", plain, found)
    print(f"resumed on 3, 2, 3 and 8 ranks, with {ratio:.2f} times the boxes")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--models", type=int, default=16)
options = parser.parse_args()
with tempfile.TemporaryDirectory() as scratch:
    shared = sum(same_on_all(seed, pathlib.Path(scratch, "model.bch")) for seed in range(options.models))
    check(2 * shared > options.models, f"only {shared} models were shared, so the check shows little")
    resumes_on_other_ranks(pathlib.Path(scratch, "long.bch"))
