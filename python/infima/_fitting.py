"""Least squares, with the arguments of SciPy's `curve_fit`."""

import inspect
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, ParamSpec, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import RealArray, real_array
from ._bounds import Limits, broadcast, has_limits
from ._constraints import Constraints, listed
from ._observers import Callback
from ._options import Options
from ._problem import Problem, starting_point, traced_problem
from ._results import Result
from ._searches import FilePath, certificate_file, optimize
from ._tracing import Side

Data = NDArray[np.float64]
Arguments = ParamSpec("Arguments")


def _warning_of_guesses(fit: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Only a wrapper can tell whether an argument came by its position."""

    @wraps(fit)
    def checked(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        if len(arguments) > 3 and options.get("p0") is None and _may_be_guess(arguments[3], arguments[0]):
            warnings.warn(
                "the fourth argument of infima.curve_fit is sigma, where SciPy's is p0, and this one has a "
                "number for each parameter: write p0= or sigma=",
                stacklevel=2,
            )
        return fit(*arguments, **options)

    return checked


@_warning_of_guesses
def curve_fit(
    model: Callable[..., Any],
    xdata: ArrayLike,
    ydata: ArrayLike,
    sigma: ArrayLike | None = None,
    bounds: Limits | tuple[Any, Any] = (-np.inf, np.inf),
    *,
    p0: ArrayLike | None = None,
    constraints: Constraints = (),
    integrality: ArrayLike | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    plot: bool = False,
    certificate: FilePath | None = None,
    **options: Unpack[Options],
) -> Result:
    """Finds the parameters with the least sum of `((model(xdata, *parameters) - ydata) / sigma) ** 2`.

    The result's `x` holds the parameters, and its `minimum` that sum.

    >>> import numpy as np
    >>> import infima
    >>> r = infima.curve_fit(lambda t, a, k: a * np.exp(-k * t), [0, 1, 2], [4.1, 1.9, 1.1], bounds=(0, 10))
    >>> r.success, r.x.round(2).tolist()
    (True, [4.07, 0.71])

    Parameters
    ----------
    model
        A NumPy function of `xdata` and then of each parameter. It is traced as for `minimize`.
    xdata, ydata
        Lists, arrays or pandas columns of finite numbers. `xdata` may have a row for each predictor.
        As in SciPy, the model gets a list or an array as an array of floats, and a pandas `xdata` as it is.
    sigma
        The standard deviation of each of `ydata`, or one for all. SciPy has `p0` in this position, so
        there is a warning if it comes by position and has a number for each parameter.
    bounds
        `(lower, upper)`, each one number or one for each parameter, or SciPy's `Bounds`.
    p0
        Parameters to try first. None are needed, unless only they tell how many the model takes.

    The other arguments are those of `minimize`.
    """
    file, each = certificate_file(certificate), listed(constraints)
    predictors, observed = _finite("xdata", xdata), _finite("ydata", ydata)
    guess = starting_point("p0", p0)
    sides = _sides(bounds, len(guess) if guess else _parameter_count(model))
    deviations = None if sigma is None else _deviations(sigma, observed)
    # As in SciPy, only lists and arrays are converted: `t.var()` of a pandas column is not that of an array.
    passed = predictors if isinstance(xdata, list | tuple | np.ndarray) else xdata

    def sum_of_squares(parameters: Any, beside_traced: Any) -> Any:
        if isinstance(parameters, RealArray):
            predicted: Any = real_array(model(beside_traced, *parameters))
        else:
            predicted = np.asarray(model(passed, *parameters))
        if predicted.shape not in ((), observed.shape):
            raise ValueError(
                f"ydata has the shape {observed.shape}, but the model gives {predicted.shape} "
                f"for xdata of the shape {predictors.shape}"
            )
        residuals = predicted - observed
        return np.sum(np.square(residuals if deviations is None else residuals / deviations))

    def traced_with(data: Any) -> Problem:
        return traced_problem(lambda x: sum_of_squares(x, data), sides, each, integrality, guess, options)

    is_column = passed is not predictors and not hasattr(passed, "columns")
    problem = _either(traced_with, passed, predictors) if is_column else traced_with(passed)
    return optimize(problem, "minimum", {**options, "time_limit": time_limit}, callback, progress, plot, file, 4)


def _either(traced_with: Callable[[Any], Problem], column: Any, array: Data) -> Problem:
    """Less can be traced of a column than of an array: not `np.maximum(t, a)`, for one. So the array is
    tried next. Either trace is compared with what the model gives for the column."""
    with suppress(TypeError, ValueError, LookupError, AttributeError, NotImplementedError):
        return traced_with(column)
    return traced_with(array)


def _finite(name: str, data: Any) -> Data:
    if isinstance(data, np.ndarray) and np.any(getattr(data, "mask", False)):
        raise ValueError(f"{name} has masked values: leave those rows out")
    try:
        given = np.atleast_1d(np.asarray(data))
        values = given.astype(float, casting="unsafe" if given.dtype == object else "same_kind")
    except (TypeError, ValueError) as cause:
        raise ValueError(f"{name} must be an array of real numbers: {cause}") from None
    if values.size == 0:
        raise ValueError(f"{name} is empty")
    faults = np.argwhere(~np.isfinite(values)).tolist()
    if faults:
        raise ValueError(f"{name}{faults[0]} is {values[tuple(faults[0])]}: leave out the rows that are not finite")
    return values


def _deviations(sigma: ArrayLike, observed: Data) -> Data:
    deviations = _finite("sigma", sigma)
    if deviations.shape not in ((1,), observed.shape):
        raise ValueError(
            f"sigma must be one number or have the shape {observed.shape} of ydata, but has {deviations.shape}. "
            "A covariance matrix is not taken, and a guess is given as p0="
        )
    if deviations.min() <= 0:
        raise ValueError(f"sigma must be positive, but holds {deviations.min()}")
    return deviations


def _parameter_count(model: Callable[..., Any]) -> int | None:
    """How many arguments it takes after the first, if its signature tells."""
    try:
        kinds = [parameter.kind for parameter in inspect.signature(model).parameters.values()]
    except ValueError:
        return None
    if inspect.Parameter.VAR_POSITIONAL in kinds:
        return None
    count = sum(kind <= inspect.Parameter.POSITIONAL_OR_KEYWORD for kind in kinds) - 1
    if count < 1:
        raise ValueError("the model must take xdata, and then at least one parameter")
    return count


def _may_be_guess(sigma: Any, model: Any) -> bool:
    return sigma is not None and np.ndim(sigma) <= 1 and np.size(sigma) == _parameter_count(model)


def _sides(bounds: Any, count: int | None) -> list[Side]:
    try:
        lower, upper = (bounds.lb, bounds.ub) if has_limits(bounds) else bounds
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be (lower, upper), as for SciPy's curve_fit, but is {bounds!r}") from None
    if count is None and np.ndim(lower) == np.ndim(upper) == 0:
        raise ValueError("the model's signature does not tell its number of parameters: give p0, or bounds for each")
    return broadcast(lower, upper, count)
