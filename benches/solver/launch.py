"""Starts the program, alone or on ranks of Open MPI that never leave this machine."""
import json
import os
import pathlib
import subprocess
from collections.abc import Sequence

from collection import PROGRAM, Json, folder

# Messages go through shared memory, and the launcher's own through the loopback interface.
LOCAL = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_osc": "sm",
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "PRTE_MCA_oob_tcp_if_include": "lo",
    "PMIX_MCA_ptl_base_if_include": "lo",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}
MPIRUN = ["mpirun", "--host", "localhost", "--oversubscribe", "--bind-to", "none"]


def model_path(name: str) -> pathlib.Path:
    """The file of SET/MODEL."""
    collection, model = name.rsplit("/", 1)
    return next(path for path in folder(collection).glob(f"{model}.*") if path.suffix in (".bch", ".nl"))


def start(arguments: Sequence[object], ranks: int | None = None) -> subprocess.Popen[str]:
    """Each rank has one thread, unless the arguments give it more."""
    words = [*map(str, arguments), "--json"]
    words += [] if "--threads" in words else ["--threads", "1"]
    launcher = [*MPIRUN, "-n", str(ranks)] if ranks else []
    pipes = subprocess.DEVNULL, subprocess.PIPE
    return subprocess.Popen(
        [*launcher, PROGRAM, *words], stdin=pipes[0], stdout=pipes[1], stderr=pipes[1], text=True, env=os.environ | LOCAL
    )


def answer(process: subprocess.Popen[str], patience: float = 900) -> Json:
    """It fails unless exactly one answer is printed in time."""
    try:
        output, complaints = process.communicate(timeout=patience)
    except subprocess.TimeoutExpired:
        process.terminate()
        raise
    if not output:
        raise RuntimeError(f"{process.args!r} gave no answer: {complaints}")
    return dict(json.loads(output))


def agree(found: Json, plain: Json) -> bool:
    """Whether two finished searches have the same status, overlapping bounds and the same regions."""

    def overlap(a: list[float], b: list[float]) -> bool:
        return float(a[0]) <= float(b[1]) and float(b[0]) <= float(a[1])

    def are_among(regions: list[Json], others: list[Json]) -> bool:
        return all(any(all(map(overlap, region["box"], other["box"])) for other in others) for region in regions)

    bounds = [(found[key], plain[key]) for key in ("minimum", "maximum") if plain.get(key)]
    lists = [(found[key], plain[key]) for key in ("minimizers", "maximizers", "roots") if plain.get(key)]
    return (
        (found["status"], found["limit"]) == (plain["status"], None)
        and all(overlap(*pair) for pair in bounds)
        and all(len(own) == len(known) and are_among(known, own) for own, known in lists)
    )
