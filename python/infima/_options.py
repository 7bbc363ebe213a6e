"""The keyword options that the searches share."""

import os
from typing import Literal, TypedDict


class Options(TypedDict, total=False):
    """Keyword options of every search. None stands for the default.

    goal: "minimizers" (the default) encloses every optimal point, and "minimum" finds only the value
        and one point.
    abs_tol, rel_tol: how wide the enclosure of the optimum may be, 1e-6 each. Meeting either is enough.
    x_tol: the width to which regions are narrowed, 1e-6.
    feas_tol: loosens every constraint by this much. By default they hold exactly.
    box_limit: stops the search after about this many boxes.
    memory_limit: the MiB that tracing, compiled code, threads and waiting boxes may take together, 2048.
    threads: the most threads to use, by default one for each core. With one, a run is deterministic.
    checkpoint: a file in which the search is saved, and from which it resumes if that exists.
    checkpoint_every: the seconds between two checkpoints, 60 or more if they are large.
    """

    goal: Literal["minimizers", "minimum"] | None
    abs_tol: float | None
    rel_tol: float | None
    x_tol: float | None
    feas_tol: float | None
    box_limit: int | None
    memory_limit: float | None
    threads: int | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float | None
