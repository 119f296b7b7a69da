"""`bayesdiv describe`: how a table is read, and each sample's totals."""

import argparse
from typing import Any

from bayesdiv._cli.output import add_format_option, write_rows
from bayesdiv._cli.table_options import add_table_options, load_table


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = subparsers.add_parser(
        "describe",
        help="show how a table is read, and each sample's totals",
        description="Show how a table is read, and each sample's totals. Nothing is fitted.",
    )
    add_table_options(parser)
    add_format_option(parser)
    return parser


def run(args: argparse.Namespace) -> None:
    """Print one row for each sample."""
    rows = (
        {
            "sample": name,
            "individuals": counts.sample_size,
            "species": counts.observed_species,
            "singletons": counts.singletons,
            "doubletons": counts.doubletons,
        }
        for name, counts in load_table(args).items()
    )
    write_rows(rows, args.format)
