"""Global minima of NumPy functions, with a proof.

>>> import numpy as np
>>> import infima
>>> r = infima.minimize(lambda x: np.sin(3 * x[0]) + (x[0] - 1) ** 2, [(-5, 5)])
>>> r.success, f"{r.minimum:.4}"
(True, '[-0.7339, -0.7338]')

The function is called once, on traced values, to record its formula, and a few times on floats, to
check that. The proof is of that formula on the real numbers, over the points where it is defined.
"""

from ._arrays import where
from ._derivatives import Gradient, Hessian, Jacobian, gradient, hessian, jacobian
from ._fitting import curve_fit
from ._lasting import Piece, RootSearch, Search
from ._native import VERSION, Interval
from ._observers import Progress
from ._options import Options
from ._results import Candidate, Range, Region, Result, Roots, Violation, Within
from ._scipy import scipy_method
from ._searches import Interrupted, digest, maximize, minimize, roots
from ._searches import range as range

__version__ = VERSION

# `range` is left out, so that `from infima import *` spares the builtin.
__all__ = [
    "Candidate",
    "Gradient",
    "Hessian",
    "Interrupted",
    "Interval",
    "Jacobian",
    "Options",
    "Piece",
    "Progress",
    "Range",
    "Region",
    "Result",
    "RootSearch",
    "Roots",
    "Search",
    "Violation",
    "Within",
    "curve_fit",
    "digest",
    "gradient",
    "hessian",
    "jacobian",
    "maximize",
    "minimize",
    "roots",
    "scipy_method",
    "where",
]
