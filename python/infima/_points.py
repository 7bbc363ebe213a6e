"""The points at which a trace is compared with the user's function."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ._native import Recorded

Floats = NDArray[np.float64]

# How far from the origin most points lie, if the bounds allow. Wide bounds say little of the scale.
_NEAR = 3.0
# The relative radius of the region around a point. It only has to tell a region from a pole or an edge.
_RADIUS = 1e-6
# These bound the search for undefined values: its boxes, the steps of the formula in all, and its finds.
_MOST_BOXES = 64
_MOST_STEPS = 200_000
_MOST_FOUND = 3


class Domain:
    """The bounds, and which variables are whole."""

    def __init__(self, bounds: Sequence[tuple[float, float]], integers: Sequence[int]):
        self._lower, self._upper = np.array(bounds, dtype=float).T
        self._whole = list(integers)
        self._center = np.clip(0.0, self._lower, self._upper)
        # The bounds, with numbers in place of the infinite ones.
        self._first = np.where(np.isfinite(self._lower), self._lower, self._center - 10 * _NEAR)
        self._last = np.where(np.isfinite(self._upper), self._upper, self._center + 10 * _NEAR)

    def sample(self) -> Floats:
        """Points inside, on faces and at whole numbers. They are the same on each call."""
        center, first, last = self._center, self._first, self._last
        # Fractions of quadratic growth, which have no pattern that a function is likely to share.
        shares = (np.arange(1.0, 8 * center.size + 1) ** 2 * (math.sqrt(5) - 1) / 2 % 1).reshape(8, -1)
        least, most = np.maximum(self._lower, center - _NEAR), np.minimum(self._upper, center + _NEAR)
        near = least + (most - least) * shares
        wide = first * (1 - shares) + last * shares
        corner = np.where(shares[1] < 0.5, first, last)
        points = [wide[0], corner, np.rint(near[2]), near[3], first, last, center, np.rint(wide[4]), near[5]]
        return self._admitted(np.vstack(points))

    def around(self, point: Floats) -> list[list[float]]:
        """The sides of a small region around the point."""
        radius = _RADIUS * (np.abs(point) + np.minimum(self._last - self._first, 1))
        sides = [np.maximum(point - radius, self._lower), np.minimum(point + radius, self._upper)]
        return list(np.transpose(sides).tolist())

    def beside(self, point: Floats) -> Floats:
        """Another point of that region, as far as the bounds and the whole variables allow one."""
        least, most = np.transpose(self.around(point))
        return self._admitted(least * 0.382 + most * 0.618)

    def losing_nan(self, recorded: Recorded, counts: Callable[[Floats], bool]) -> Iterator[Floats]:
        """Points around which the formula is undefined, in regions that may be too small for a sample.

        It bisects the boxes in which a value that the code tests or compares may be NaN. It yields only
        points for which `counts` is true.
        """
        waiting, found = deque([(np.column_stack([self._first, self._last]), 0)]), 0
        for _ in range(min(_MOST_BOXES, _MOST_STEPS // (len(recorded) + 1))):
            if not waiting or found == _MOST_FOUND:
                return
            box, depth = waiting.popleft()
            if not (variables := sorted(recorded.variables_of_lost_nan(box.tolist()))):
                continue
            middle = np.clip(box[:, 0] / 2 + box[:, 1] / 2, *box.T)
            point = self._admitted(middle.copy())
            region = self.around(point)
            if (recorded.undefined_tested(region) or recorded.undefined_output(region)) and counts(point):
                found += 1
                yield point
            axis, left, right = variables[depth % len(variables)], box.copy(), box.copy()
            left[axis, 1] = right[axis, 0] = middle[axis]
            waiting.extend([(left, depth + 1), (right, depth + 1)])

    def _admitted(self, points: Floats) -> Floats:
        """Moves the points into the bounds and to whole numbers, in place."""
        lower, upper, whole = self._lower.copy(), self._upper.copy(), self._whole
        points[..., whole] = np.rint(points[..., whole])
        lower[whole], upper[whole] = np.ceil(lower[whole]), np.floor(upper[whole])
        # Bounds that hold no whole number must still hold the point.
        return np.clip(np.clip(points, lower, upper), self._lower, self._upper, out=points)
