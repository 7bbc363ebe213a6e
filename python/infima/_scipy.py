"""infima as a method of `scipy.optimize.minimize`."""

import warnings
from collections.abc import Callable
from typing import Any

from ._options import Options
from ._searches import minimize

_TAKEN = {"bounds", "constraints", "callback", "integrality", "time_limit", "plot", *Options.__annotations__}
_UNNEEDED = {"hess", "hessp"}


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    jac: Any = None,
    tol: float | None = None,
    disp: bool = False,
    **options: Any,
) -> Any:
    """Pass this as `method=` to `scipy.optimize.minimize`, to get the global minimum with a proof.

    `tol` sets `abs_tol` and `rel_tol`, `disp` shows the progress bar, and `options` takes the other
    keywords of `infima.minimize`. Derivatives are not needed. The `OptimizeResult` has the fields of a
    `Result`, but its `status` is SciPy's number, which is 0 for a proven minimum, and `result` is all
    of the `Result`.

    >>> import infima
    >>> from scipy.optimize import minimize
    >>> minimize(lambda x: x[0] ** 4 - 8 * x[0] ** 2 + x[0], [2.0], method=infima.scipy_method).x.round(2)
    array([-2.03])
    """
    from scipy.optimize import OptimizeResult, OptimizeWarning

    # SciPy asks a method to put up with arguments that it does not know.
    if unknown := sorted(options.keys() - _TAKEN - _UNNEEDED):
        warnings.warn(f"infima ignores the options {', '.join(unknown)}", OptimizeWarning, stacklevel=3)
    taken: dict[str, Any] = {"bounds": None, "abs_tol": tol, "rel_tol": tol}
    taken |= {name: options[name] for name in options.keys() & _TAKEN}
    result = minimize(_value_only(fun, jac), args=args, x0=x0, progress=bool(disp), **taken)
    status = ["optimal", "limit", "infeasible", "unbounded", "precision"].index(result.status)
    names = ("x", "fun", "success", "message", "minimum", "minimizers", "within", "unchecked")
    return OptimizeResult({name: getattr(result, name) for name in names}, status=status, nfev=1, result=result)


def _value_only(fun: Any, jac: Any) -> Any:
    """With `jac=True`, SciPy wraps the function in a cache, which would compare traced values."""
    is_wrapped = getattr(jac, "__self__", None) is fun and type(fun).__name__ == "MemoizeJac"
    return (lambda x, *args: fun.fun(x, *args)[0]) if is_wrapped else fun
