"""Tables and sentences for people to read, within 100 columns."""

import io
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable
from typing import Any, TextIO

from bayesdiv._base.text import printable
from bayesdiv._cli.formats import Row, cells_of

_WIDEST, _NARROWEST = 100, 60
_GAP = 2
# Columns of numbers stay whole, and those of words fold down to this width.
_FOLDED = 10
_NUMBER = re.compile(r"([<>] ?)?[-+]?[\d,]*\.?\d+(e[-+]?\d+)?%?|-?inf|unknown|undefined|never|")


def print_text(text: str = "") -> None:
    """Print a heading or a paragraph on standard output, or with no text an empty line."""
    print(wrapped(text, sys.stdout))


def print_table(rows: Iterable[Row]) -> None:
    """Print rows under their columns' names. Long text folds, and nothing is cut off.

    Floats get four digits and missing values none. Numbers are set right, also those in strings.
    """
    from rich.cells import cell_len
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    header, *body = ([_shown(cell) for cell in row] for row in cells_of(rows))
    if not body:
        return
    table = Table(box=None, padding=(0, _GAP, 0, 0), pad_edge=False)
    columns = list(zip(*body, strict=True))
    least = natural = _GAP * (len(header) - 1)
    for place, (name, cells) in enumerate(zip(header, columns, strict=True)):
        is_number = place > 0 and all(map(_NUMBER.fullmatch, cells))
        width = max(map(cell_len, [name, *cells]))
        whole = is_number or width <= _FOLDED
        table.add_column(
            Text(name), justify="right" if is_number else "left", overflow="fold", no_wrap=whole
        )
        natural, least = natural + width, least + (width if whole else _FOLDED + _GAP)
    width = max(_width(sys.stdout), least)
    # Where nothing folds, a column is laid out as one cell, which is many times quicker.
    for row in body if natural > width else [["\n".join(cells) for cells in columns]]:
        table.add_row(*map(Text, row))
    Console(file=(page := io.StringIO()), width=width, color_system=None, **_PLAIN).print(table)
    print("\n".join(line.rstrip() for line in page.getvalue().splitlines()))


_PLAIN: dict[str, Any] = {"force_jupyter": False, "force_terminal": False, "legacy_windows": False}


def probability(value: float) -> str:
    """Write a probability that was counted from draws, which cannot show that it is 0 or 1.

    >>> [probability(value) for value in (0, 0.004, 0.5, 0.9962, 1)]
    ['<0.001', '0.004', '0.50', '0.996', '>0.999']
    """
    if not 0.001 <= value <= 0.999:
        return "<0.001" if value < 0.5 else ">0.999" if value > 0.5 else "unknown"
    return f"{value:.2f}" if 0.01 <= value <= 0.99 else f"{value:.3f}"


def wrapped(text: str, stream: TextIO, indent: str = "") -> str:
    """Break plain text between words, so that an option or a path can still be copied."""
    return textwrap.fill(
        printable(text),
        _width(stream),
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _width(stream: TextIO) -> int:
    columns = shutil.get_terminal_size().columns if stream.isatty() else _WIDEST
    return min(max(columns, _NARROWEST), _WIDEST)


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if abs(cell) >= 1000 else f"{cell:.4g}"
    return "" if cell is None else printable(str(cell))
