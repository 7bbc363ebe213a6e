"""The sets `coupled` and `nist`, written as a NumPy user would write them.

The formulas are here. The bounds, the coefficients and the data are read from the Minibex models. The
data of `nist` are those of NIST's Statistical Reference Datasets for nonlinear regression.
"""

import json
import pathlib
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy import arctan, cos, exp, pi, sin

FOLDER = pathlib.Path(__file__).resolve().parents[1] / "problems"

Function = Callable[[Any], Any]


class Problem(NamedTuple):
    name: str
    function: Function
    bounds: list[tuple[float, float]]
    least: float
    """The least value known."""


def load(set_name: str) -> Iterator[Problem]:
    """The problems of a set, each checked against the value at its known minimizer."""
    answers = json.loads((FOLDER / set_name / "expected.json").read_text())
    for path in sorted((FOLDER / set_name).glob("*.bch")):
        head, objective = path.read_text().split("\nminimize\n")
        bounds = [(float(lower), float(upper)) for lower, upper in re.findall(r"in \[(.*), (.*)\]", head)]
        name, answer = path.stem, answers[path.stem]
        function = regression(name, objective) if set_name == "nist" else coupled(name, objective, len(bounds))
        least, points = float(answer["minimum"][1]), answer.get("minimizers") or answer["best_known_at"]
        np.testing.assert_allclose(function(np.array(points[0], dtype=float)), least, 1e-7, 1e-9, err_msg=name)
        yield Problem(name, function, bounds, least)


def table(lines: list[str]) -> Any:
    """The numbers of each line, but for exponents. A minus sign counts only if brackets hold it."""
    number = r"\d[\d.]*(?:e[-+]?\d+)?"
    found = (re.findall(rf"\((-{number})\)|(?<![\w.^])({number})", line) for line in lines)
    return np.array([[float(negative or plain) for negative, plain in numbers] for numbers in found])


def rational(t: Any, b: Any, degree: int) -> Any:
    powers = t[:, None] ** np.arange(degree + 1)
    return powers @ b[: degree + 1] / (1 + powers[:, 1:] @ b[degree + 1 :])


def enso(t: Any, b: Any) -> Any:
    cycles = [(12, b[1], b[2]), (b[3], b[4], b[5]), (b[6], b[7], b[8])]
    return b[0] + sum(c * cos(2 * pi * t / period) + s * sin(2 * pi * t / period) for period, c, s in cycles)


def gauss(t: Any, b: Any) -> Any:
    peaks = (height * exp(-((t - centre) ** 2) / width**2) for height, centre, width in (b[2:5], b[5:]))
    return b[0] * exp(-b[1] * t) + sum(peaks)


# A name without its number stands for the whole family.
MODELS: dict[str, Callable[[Any, Any], Any]] = {
    "bennett5": lambda t, b: b[0] * (b[1] + t) ** (-1 / b[2]),
    "boxbod": lambda t, b: b[0] * (1 - exp(-b[1] * t)),
    "chwirut": lambda t, b: exp(-b[0] * t) / (b[1] + b[2] * t),
    "damped-sine": lambda t, b: b[0] * exp(-b[1] * t) * sin(b[2] * t + b[3]),
    "danwood": lambda t, b: b[0] * t ** b[1],
    "eckerle4": lambda t, b: b[0] / b[1] * exp(-0.5 * ((t - b[2]) / b[1]) ** 2),
    "enso": enso,
    "gauss": gauss,
    "hahn1": lambda t, b: rational(t, b, 3),
    "kirby2": lambda t, b: rational(t, b, 2),
    "lanczos": lambda t, b: b[0] * exp(-b[1] * t) + b[2] * exp(-b[3] * t) + b[4] * exp(-b[5] * t),
    "mgh09": lambda t, b: b[0] * (t**2 + t * b[1]) / (t**2 + t * b[2] + b[3]),
    "mgh10": lambda t, b: b[0] * exp(b[1] / (t + b[2])),
    "mgh17": lambda t, b: b[0] + b[1] * exp(-t * b[3]) + b[2] * exp(-t * b[4]),
    "misra1a": lambda t, b: b[0] * (1 - exp(-b[1] * t)),
    "misra1b": lambda t, b: b[0] * (1 - (1 + b[1] * t / 2) ** -2),
    "misra1c": lambda t, b: b[0] * (1 - (1 + 2 * b[1] * t) ** -0.5),
    "misra1d": lambda t, b: b[0] * b[1] * t / (1 + b[1] * t),
    "nelson": lambda t, b: b[0] - b[1] * t[0] * exp(-b[2] * t[1]),
    "rat42": lambda t, b: b[0] / (1 + exp(b[1] - b[2] * t)),
    "rat43": lambda t, b: b[0] / (1 + exp(b[1] - b[2] * t)) ** (1 / b[3]),
    "roszman1": lambda t, b: b[0] - b[1] * t - arctan(b[2] / (t - b[3])) / pi,
    "thurber": lambda t, b: rational(t, b, 3),
}


def family(name: str) -> str:
    return name.rstrip("0123456789")


def regression(name: str, objective: str) -> Function:
    """The sum of squares. The data are the numbers that differ from one residual to the next."""
    model, numbers = MODELS.get(name) or MODELS[family(name)], table(objective.splitlines())
    columns = numbers[:, np.ptp(numbers, axis=0) > 0].T
    t, y = (columns[:2], np.log(columns[-1])) if name == "nelson" else (columns[0], columns[-1])
    return lambda b: np.sum((model(t, b) - y) ** 2)


def coupled(name: str, objective: str, n: int) -> Function:
    match family(name):
        case "damped-sine":
            return regression(name, objective)
        case "boxqp" | "quartic":
            return polynomial(objective, n)
        case "hartmann" | "shekel" | "tanh":
            return {"hartmann": hartmann, "shekel": shekel, "tanh": network}[family(name)](objective.splitlines())
        case kind if kind in MIXED:
            (matrix, centre), outer = mixing(objective, n), MIXED[kind]
            return lambda x: outer(matrix @ (x - centre))
        case kind:
            return PLAIN[kind]


def polynomial(objective: str, n: int) -> Function:
    terms = re.findall(r"\(([-\d.]+)\)((?:\*x\d+)+)", objective)
    linear, quadratic, cubic = tensors = [np.zeros((n,) * degree) for degree in (1, 2, 3)]
    for coefficient, factors in terms:
        places = tuple(int(k) - 1 for k in factors.split("*x")[1:])
        tensors[len(places) - 1][places] += float(coefficient)
    if not cubic.any():
        return lambda x: x @ quadratic @ x + linear @ x
    return lambda x: np.sum(x**4) + x @ (cubic @ x + quadratic) @ x + linear @ x


def hartmann(lines: list[str]) -> Function:
    numbers = table(lines)
    depths, scales, centres = numbers[:, 0], numbers[:, 1::2], numbers[:, 2::2]
    return lambda x: -depths @ exp(-np.sum(scales * (x - centres) ** 2, axis=1))


def shekel(lines: list[str]) -> Function:
    numbers = table(lines)
    centres, widths = numbers[:, 1:-1], numbers[:, -1]
    return lambda x: -np.sum(1 / (np.sum((x - centres) ** 2, axis=1) + widths))


def network(lines: list[str]) -> Function:
    numbers = table([re.sub(r"tanh\((\S+)", r"tanh((\1)", line) for line in lines[:-1]])
    outer, biases, weights, decay = numbers[:, 0], numbers[:, 1], numbers[:, 2:], table(lines[-1:]).item()
    return lambda x: outer @ np.tanh(weights @ x + biases) + decay * (x @ x)


def mixing(objective: str, n: int) -> tuple[Any, Any]:
    """The matrix, in whose rows the diagonal is largest, and the point that it takes to zero."""
    terms = np.array(re.findall(r"\(([-\d.]+)\)\*\(x\d+-\(([-\d.]+)\)\)", objective), dtype=float)
    rows = np.unique(terms[:, 0].reshape(-1, n), axis=0)
    return rows[np.argsort(rows.argmax(axis=1))], terms[:n, 1]


MIXED: dict[str, Function] = {
    "mixed-ackley": lambda z: 20 + np.e - 20 * exp(-0.2 * np.sqrt(np.mean(z**2))) - exp(np.mean(cos(2 * pi * z))),
    "mixed-griewank": lambda z: 1 + z @ z / 40 - np.prod(cos(z / np.sqrt(np.arange(1, z.size + 1)))),
    "mixed-rastrigin": lambda z: np.sum(z**2 + 10 - 10 * cos(2 * pi * z)),
    "mixed-rosenbrock": lambda z: np.sum(100 * (z[1:] + 1 - (z[:-1] + 1) ** 2) ** 2 + z[:-1] ** 2),
}


def branin(point: Any) -> Any:
    x, y = point
    return (y - 5.1 * x**2 / (4 * pi**2) + 5 * x / pi - 6) ** 2 + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10


def brown_dennis(x: Any) -> Any:
    t = np.arange(1, 21) / 5
    return np.sum(((x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * sin(t) - cos(t)) ** 2) ** 2)


def colville(x: Any) -> Any:
    a, b, c, d = x
    valleys = 100 * (a**2 - b) ** 2 + (a - 1) ** 2 + (c - 1) ** 2 + 90 * (c**2 - d) ** 2
    return valleys + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2) + 19.8 * (b - 1) * (d - 1)


def goldstein_price(point: Any) -> Any:
    x, y = point
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    return first * (30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2))


def shubert(x: Any) -> Any:
    k = np.arange(1, 6)
    return np.prod(cos(np.outer(x, k + 1) + k) @ k)


def trefethen(point: Any) -> Any:
    x, y = point
    waves = exp(sin(50 * x)) + sin(60 * exp(y)) + sin(70 * sin(x)) + sin(sin(80 * y)) - sin(10 * (x + y))
    return waves + (x**2 + y**2) / 4


PLAIN: dict[str, Function] = {
    "branin": branin,
    "brown-dennis": brown_dennis,
    "colville": colville,
    "goldstein-price": goldstein_price,
    "shubert": shubert,
    "trefethen": trefethen,
    "trid": lambda x: np.sum((x - 1) ** 2) - x[1:] @ x[:-1],
}
