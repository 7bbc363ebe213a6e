"""Results as a terminal and a notebook show them."""

import html
import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ._native import Interval

Row = tuple[str, str]

MOST_LISTED = 8
_WIDTH = 100


class Printed:
    """Shows a message over a table of two columns."""

    message: str

    def _rows(self) -> Iterator[Row]:
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = list(self._rows())
        indent = max(len(label) for label, _ in rows)
        table = (f"{label:>{indent}}: {text}" for label, text in rows)
        return "\n".join([textwrap.fill(self.message, _WIDTH, break_on_hyphens=False), *table])

    def _repr_html_(self) -> str:
        cell = "<td style='text-align: left'><code>{}</code></td>".format
        rows = (f"<tr><th>{html.escape(label)}</th>{cell(html.escape(text))}</tr>" for label, text in self._rows())
        return f"<p>{html.escape(self.message)}</p><table>{''.join(rows)}</table>"


def listed(texts: Iterable[str], count: int, separator: str) -> str:
    """The first few of `count` texts."""
    shown = [text for _, text in zip(range(MOST_LISTED), texts, strict=False)]
    return separator.join(shown + [f"... ({count:,} in all)"] * (count > MOST_LISTED))


def point(x: Any) -> str:
    return f"[{listed((f'{value + 0.0:.10g}' for value in x), len(x), ', ')}]"


def enclosure(x: Interval) -> str:
    """Rounded outward, to the digits that show its width, or to ten."""
    has_width = 0 < x.wid < math.inf
    digits = math.ceil(math.log10(x.mag / x.wid)) + 2 if has_width else 10
    return f"{x:.{min(max(digits, 6), 10)}}"


def outer_box(sides: Sequence[Interval]) -> str:
    return listed(map(enclosure, sides), len(sides), " x ")


def exact_box(sides: Sequence[Interval]) -> str:
    """For a box of which something is proven, and which therefore must not be rounded outward."""
    return listed((f"[{side.inf!r}, {side.sup!r}]" for side in sides), len(sides), " x ")


def counted(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def work(boxes: int, seconds: float) -> Row:
    time = f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.1f} s"
    return "work", f"{counted(boxes, 'box', 'boxes')} in {time}"
