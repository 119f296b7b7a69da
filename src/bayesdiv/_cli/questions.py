"""What `compare`, `contrast` and `plan` share: their parsers' common part, and their output."""

from __future__ import annotations

import argparse
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from bayesdiv._cli.fit_options import add_fit_options
from bayesdiv._cli.output import write_rows
from bayesdiv._cli.results import add_output_options, write_results
from bayesdiv._cli.table_options import add_table_options

if TYPE_CHECKING:
    from bayesdiv._survey.survey import Survey


def question_parser(
    subparsers: Any, name: str, summary: str, description: str, *, entropies: bool
) -> argparse.ArgumentParser:
    """Add a command that fits a table. Without `entropies` it refuses their options."""
    parser = subparsers.add_parser(
        name,
        usage="%(prog)s (FILE | --example NAME) [options]",
        help=summary,
        description=description,
        epilog=f"Try: bayesdiv {name} --example spiders",
        conflict_handler="resolve",
    )
    add_table_options(parser)
    add_output_options(parser)
    add_fit_options(parser)
    if not entropies:
        parser.add_argument("--q", "--base", type=_refuse, default=[], help=argparse.SUPPRESS)
    return parser


def warnings_of(survey: Survey, sample: str) -> str | None:
    """One sample's warnings, for a cell of the results."""
    from bayesdiv._survey.survey import findings

    return " ".join(findings(survey, sample).warnings) or None


def write_answer(
    rows: Iterable[Mapping[Any, Any]],
    args: argparse.Namespace,
    settings: Mapping[str, Any],
    *,
    unknown: Sequence[str],
    note: str,
) -> None:
    """Print rows with their settings, or for people without the `unknown` cells of open rows.

    `note` explains such a row, and may name its columns in braces.
    """
    shown = [dict(row) for row in rows]
    tidy = [{**row, "prob": args.prob, **settings} for row in shown]
    for row in shown:
        for column in [name for name in row if name.startswith("warnings")]:
            del row[column]
        if row.pop("lower_limit_only"):
            row |= dict.fromkeys(unknown) | {"note": note.format_map(row)}
    write_results(tidy, args, lambda: write_rows(shown, "table"))


def _refuse(text: str) -> NoReturn:
    raise argparse.ArgumentTypeError("this command reports no entropies")
