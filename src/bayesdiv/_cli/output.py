"""Tidy rows on standard output, and messages on standard error."""

import argparse
import csv
import io
import json
import math
import sys
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from bayesdiv._base.text import printable, spreadsheet_safe

Row = Mapping[str, Any]


def add_format_option(parser: argparse.ArgumentParser) -> None:
    """Add `--format`, whose value `write_rows` takes."""
    parser.add_argument(
        "--format",
        choices=_WRITERS,
        type=str.lower,
        default="table",
        help="how to print the results (default: table)",
    )


def say(message: str) -> None:
    """Print one line of plain text on standard error."""
    print(printable(message), file=sys.stderr)


def write_rows(rows: Iterable[Row], form: str) -> None:
    """Print rows, such as a DataFrame's `to_dict("records")`, as a table, CSV or JSON.

    A missing value (None or NaN) is blank, or null in JSON. Infinity is written as "inf".
    """
    plain = [{column: _plain(value) for column, value in row.items()} for row in rows]
    columns = list(dict.fromkeys(column for row in plain for column in row))
    _WRITERS[form](columns, [[row.get(column) for column in columns] for row in plain])


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    if type(value).__name__ == "NAType" or value != value:
        return None
    return value


def _write_csv(columns: Sequence[str], rows: list[list[Any]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # A file of results keeps every name, whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8")
    csv.writer(sys.stdout, lineterminator="\n").writerows(
        [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row]
        for row in [list(columns), *rows]
    )


def _write_json(columns: Sequence[str], rows: list[list[Any]]) -> None:
    records = [
        {
            column: str(cell) if isinstance(cell, float) and math.isinf(cell) else cell
            for column, cell in zip(columns, row, strict=True)
        }
        for row in rows
    ]
    print(json.dumps(records, indent=2, allow_nan=False))


def _write_table(columns: Sequence[str], rows: list[list[Any]]) -> None:
    lines = [[_shown(cell) for cell in row] for row in [list(columns), *rows]]
    widths = [max(map(_width, cells)) for cells in zip(*lines, strict=True)]
    is_text = [any(isinstance(row[j], str) for row in rows) for j in range(len(columns))]
    for line in lines:
        padded = (
            cell + " " * (width - _width(cell)) if left else " " * (width - _width(cell)) + cell
            for cell, width, left in zip(line, widths, is_text, strict=True)
        )
        print("  ".join(padded).rstrip())


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if abs(cell) >= 1000 else f"{cell:.4g}"
    return "" if cell is None else printable(str(cell))


def _width(text: str) -> int:
    """The number of terminal cells that `text` takes."""
    return sum(
        1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
        if not unicodedata.combining(letter)
    )


_WRITERS = {"table": _write_table, "csv": _write_csv, "json": _write_json}
