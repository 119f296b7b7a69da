"""The options with which every command names, reads and narrows its table."""

from __future__ import annotations

import argparse
import dataclasses
import sys
from typing import TYPE_CHECKING

from bayesdiv._base.errors import InputError
from bayesdiv._cli.output import say
from bayesdiv._samples.examples import CREDITS, example
from bayesdiv._tables.options import LAYOUTS, NA_RULES, Options

if TYPE_CHECKING:
    from bayesdiv._tables.table import Table


def add_table_options(parser: argparse.ArgumentParser) -> None:
    """Add FILE, `--example` and the options that `load_table` reads."""
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="a table of counts, or - for standard input"
    )
    parser.add_argument(
        "--example", metavar="NAME", help=f"bundled counts instead of FILE: {', '.join(CREDITS)}"
    )
    add = parser.add_argument_group(
        "reading the table",
        "Needed only where the file alone cannot tell. A COLUMN is a name, or a position from 1.",
    ).add_argument
    add("--layout", help=", ".join(LAYOUTS))
    add(
        "--sample-column",
        action="append",
        metavar="COLUMN",
        help="the column that names the samples; repeat it to combine columns",
    )
    add("--species-column", metavar="COLUMN", help="the column that names the species")
    add("--count-column", metavar="COLUMN", help="the column with the numbers of individuals")
    add(
        "--ignore-column",
        action="append",
        dest="ignore_columns",
        metavar="COLUMN",
        help="leave a column out; may be repeated",
    )
    add(
        "--ignore-row",
        action="append",
        dest="ignore_rows",
        metavar="NAME",
        help="leave out the rows of this species or sample; may be repeated",
    )
    add("--sheet", help="a workbook's sheet, by name or position from 1")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the columns have names")
    add(
        "--na",
        choices=NA_RULES,
        help="for a count of NA: stop (the default), take it as zero, or drop its sample",
    )
    add("--decimal", metavar="MARK", help="the decimal mark: point or comma")
    add("--delimiter", metavar="MARK", help="what separates the cells: a character, tab or space")
    add("--encoding", help="the encoding of a text file that is not Unicode, such as cp1250")
    add = parser.add_argument_group("choosing samples").add_argument
    add(
        "--sample",
        action="append",
        dest="samples",
        metavar="NAME",
        help="use only this sample, or those matching a pattern such as 'north*'; may be repeated",
    )
    add("--pool", action="store_true", help="add the samples up into one")


def load_table(args: argparse.Namespace) -> Table:
    """Read the table that `args` names, and say on standard error how it was read."""
    if (args.file is None) == (args.example is None):
        raise InputError("give either a FILE (- for standard input) or --example NAME")
    given = {
        field.name: value
        for field in dataclasses.fields(Options)
        if field.name != "pool" and (value := getattr(args, field.name)) is not None
    }
    if args.example is not None and given:
        raise InputError("the options for reading a table apply to a FILE, not to --example")
    options = Options.checked(**given, pool=args.pool and not args.samples)

    from bayesdiv._tables.reader import read
    from bayesdiv._tables.table import Table

    if args.example is not None:
        table = Table(example(args.example), f"{CREDITS[args.example]}.")
    else:
        table = read(sys.stdin.buffer if args.file == "-" else args.file, options)
    if args.samples:
        table = table.select(args.samples)
    if args.pool:
        table = table.pool()
    say(table.description)
    for note in table.notes:
        say(f"Note: {note}")
    return table
