"""The searches for an optimum, a range and roots."""

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import Any, TypeVar, Unpack

from numpy.typing import ArrayLike

from . import _native, _outcomes
from ._bounds import Bounds, sides
from ._constraints import Constraints
from ._observers import Callback, Observer
from ._options import Options
from ._problem import Problem, starting_point, traced_problem
from ._results import Direction, Range, Result, Roots
from ._signals import checkpoint_before_termination
from ._tracing import call, trace

FilePath = str | os.PathLike[str]
Found = TypeVar("Found", Result, Range, Roots)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` holds what it had proven.

    At a prompt or in a notebook, that is `sys.last_value.result`.
    """

    __module__ = "infima"

    def __init__(self, result: Result | Range | Roots):
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"this exception's .result holds what was proven so far:\n{self.result}"


def minimize(
    fun: Callable[..., Any],
    bounds: Bounds | None,
    args: Any = (),
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    x0: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    plot: bool = False,
    certificate: FilePath | None = None,
    **options: Unpack[Options],
) -> Result:
    """Finds the global minimum of `fun(x, *args)`, and every point that attains it, with a proof.

    >>> import infima
    >>> r = infima.minimize(lambda x: (x[0] ** 2 - 1) ** 2, [(-5, 5)])
    >>> r.success, 0 in r.minimum, len(r.minimizers)
    (True, True, 2)

    Parameters
    ----------
    fun
        A NumPy function of a one-dimensional array. One call on traced values records its formula, so it
        cannot branch on them: write `np.where` in place of `if`. Points where it is undefined are left out.
    bounds
        A `(min, max)` pair or an `Interval` for each variable, with None for no limit, or SciPy's `Bounds`.
    args
        Further arguments of `fun`.
    constraints
        One or more of SciPy's `LinearConstraint`, `NonlinearConstraint` and dicts, in which "ineq"
        means `fun(x) >= 0`. They hold exactly, unless `feas_tol` loosens them.
    integrality
        For each variable, whether it must be whole.
    time_limit
        The seconds after which the search stops, with valid bounds.
    x0
        A point to try first. None is needed.
    callback
        Called some ten times a second, as `callback(intermediate_result)` with a `Progress` if that
        is its parameter's name, and otherwise as `callback(x)` or `callback(x, convergence)`. It stops
        the search by raising `StopIteration` or by returning True.
    progress
        Whether to show a progress bar on standard error.
    plot
        Whether to draw the search, as the result's `svg`.
    certificate
        A file for a proof that the program `infima-check` verifies. If none can be made, a
        `RuntimeWarning` says why, and the result's `certified` is None.
    **options
        Tolerances, limits and threads: see `Options`.

    Raises
    ------
    TypeError
        If `fun` does what a formula cannot, such as `if x[0] > 0` or `math.sin(x[0])`, or gives
        other values on plain floats, on which it is tried at a few points.
    MemoryError
        If its formula does not fit in `memory_limit`.
    Interrupted
        On Ctrl-C. It is a `KeyboardInterrupt` that holds the result so far.
    """
    file = certificate_file(certificate)
    problem = problem_of(fun, bounds, args, constraints, integrality, x0, options)
    return optimize(problem, "minimum", {**options, "time_limit": time_limit}, callback, progress, plot, file)


def maximize(
    fun: Callable[..., Any],
    bounds: Bounds | None,
    args: Any = (),
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    time_limit: float | None = None,
    *,
    x0: ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    plot: bool = False,
    certificate: FilePath | None = None,
    **options: Unpack[Options],
) -> Result:
    """As `minimize`, for the global maximum. The result has `maximum` and `maximizers`.

    >>> import infima
    >>> 0.25 in infima.maximize(lambda x: x[0] * (1 - x[0]), [(0, 1)]).maximum
    True
    """
    file = certificate_file(certificate)
    problem = problem_of(fun, bounds, args, constraints, integrality, x0, options)
    return optimize(problem, "maximum", {**options, "time_limit": time_limit}, callback, progress, plot, file)


def range(
    fun: Callable[..., Any],
    bounds: Bounds,
    args: Any = (),
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    time_limit: float | None = None,
    **options: Unpack[Options],
) -> Range:
    """Encloses all values of `fun`, tightly at both ends. The arguments are those of `minimize`.

    >>> import infima
    >>> values = infima.range(lambda x: x[0] * (1 - x[0]), [(0, 1)]).enclosure
    >>> infima.Interval(0, 0.25) in values and values.wid < 0.25001
    True
    """
    problem = problem_of(fun, bounds, args, constraints, integrality, None, options)
    with checkpoint_before_termination(options):
        found, stop = _native.range(problem, {"goal": "minimum", **options, "time_limit": time_limit})
    values, lowest, highest = found
    context = options.get("feas_tol"), problem.unchecked
    ends = _outcomes.result(lowest, "minimum", *context), _outcomes.result(highest, "maximum", *context)
    return unless_stopped(Range(values, *ends), stop)


def roots(
    fun: Callable[..., Any],
    bounds: Bounds,
    args: Any = (),
    time_limit: float | None = None,
    **options: Unpack[Options],
) -> Roots:
    """Finds every point within the bounds at which `fun(x, *args)`, with a value for each variable, is zero.

    >>> import infima
    >>> r = infima.roots(lambda x: [x[0] ** 2 + x[1] ** 2 - 1, x[0] - x[1]], [(-2, 2)] * 2)
    >>> r.success, len(r.regions)
    (True, 2)
    """
    system, unchecked = trace(sides(bounds), lambda x: call(fun, x, args), options)
    with checkpoint_before_termination(options):
        found, stop = _native.roots(system, {**options, "time_limit": time_limit})
    return unless_stopped(_outcomes.roots(found, unchecked), stop)


def digest(
    fun: Callable[..., Any],
    bounds: Bounds,
    args: Any = (),
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    *,
    maximize: bool = False,
    **options: Unpack[Options],
) -> str:
    """The digest that a certificate of this problem has, found without a search.

    A certificate is about your problem if `infima-check` prints this digest for it. The arguments are
    those of `minimize`. Of the options, only `feas_tol` changes the problem.

    >>> import infima
    >>> infima.digest(sum, [(0, 1)]) == infima.digest(sum, [(0, 2)])
    False
    """
    problem = problem_of(fun, bounds, args, constraints, integrality, None, options)
    found, stop = _native.digest(problem, dict(options), maximize)
    if stop is not None:
        raise stop
    return found


def certificate_file(path: FilePath | None) -> _native.CertificateFile | None:
    """Call it before the tracing, so that a function which is refused leaves no older certificate."""
    return None if path is None else _native.CertificateFile(path)


def optimize(
    problem: Problem,
    direction: Direction,
    options: Mapping[str, Any],
    callback: Callback | None,
    progress: bool,
    plot: bool,
    file: _native.CertificateFile | None,
    stacklevel: int = 3,
) -> Result:
    """`stacklevel` leads a warning from here to the user's code."""
    with closing(Observer(direction, options, callback, progress)) as observer, checkpoint_before_termination(options):
        listener = observer if callback is not None or progress else None
        found, stop = _native.optimize(problem, dict(options), listener, direction == "maximum", bool(plot), file)
    if found["uncertified"] and stop is None:
        warnings.warn(f"no certificate: {found['uncertified']}", RuntimeWarning, stacklevel=stacklevel)
    return unless_stopped(_outcomes.result(found, direction, options.get("feas_tol"), problem.unchecked), stop)


def problem_of(
    fun: Callable[..., Any],
    bounds: Bounds | None,
    args: Any,
    constraints: Constraints,
    integrality: ArrayLike | None,
    x0: ArrayLike | None,
    options: Mapping[str, Any],
) -> Problem:
    guess = starting_point("x0", x0)
    box = sides(bounds, len(guess) if guess else None)
    return traced_problem(lambda x: call(fun, x, args), box, constraints, integrality, guess, options)


def unless_stopped(result: Found, stop: BaseException | None) -> Found:
    """`stop` is what a signal handler or the callback raised during the search."""
    if isinstance(stop, KeyboardInterrupt):
        raise Interrupted(result) from None
    if stop is not None:
        raise stop
    return result
