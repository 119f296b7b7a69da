"""Tidy rows on standard output, and messages on standard error."""

import argparse
import io
import sys
from collections.abc import Iterable

from bayesdiv._base.text import printable
from bayesdiv._cli.formats import Row, cells_of, write_text
from bayesdiv._cli.terminal import print_table, wrapped


def add_format_option(parser: argparse._ActionsContainer) -> None:
    """Add `--format`, whose value `write_rows` takes."""
    parser.add_argument(
        "--format",
        choices=("table", "csv", "json"),
        type=str.lower,
        default="table",
        help="how to print the results (default: table)",
    )


def say(message: str) -> None:
    """Print plain text on standard error: wrapped on a terminal, and as one line in a log."""
    text = wrapped(message, sys.stderr, "  ") if sys.stderr.isatty() else printable(message)
    print(text, file=sys.stderr)


def write_rows(rows: Iterable[Row], form: str) -> None:
    """Print rows, such as a DataFrame's `to_dict("records")`, as a table, CSV or JSON."""
    if form == "table":
        print_table(rows)
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # A file of results keeps every name, whatever the locale.
        sys.stdout.reconfigure(encoding="utf-8")
    write_text(cells_of(rows), form, sys.stdout)
