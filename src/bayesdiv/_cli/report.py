"""`bayesdiv report`: the whole analysis of a table as one HTML page."""

import argparse
from pathlib import Path
from typing import Any

from bayesdiv._base.files import replacing
from bayesdiv._cli.fit_options import add_fit_options, fit_table
from bayesdiv._cli.output import say
from bayesdiv._cli.saving import check_writable
from bayesdiv._cli.table_options import add_table_options, load_samples
from bayesdiv._cli.totals import add_total_options


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = subparsers.add_parser(
        "report",
        usage="%(prog)s (FILE | --example NAME) -o PAGE [options]",
        help="write the results, pictures and methods as one HTML page",
        description="Write one self-contained page: how the table was read, the results, their "
        "warnings and pictures, the diagnostics, and a methods paragraph.",
        epilog="Try: bayesdiv report --example spiders -o report.html",
    )
    parser.add_argument("-o", "--output", required=True, metavar="PAGE", help="the file to write")
    add_table_options(parser)
    add_total_options(parser)
    add_fit_options(parser)
    return parser


def run(args: argparse.Namespace) -> None:
    """Fit the table and write its page."""
    table, path = load_samples(args), Path(args.output).expanduser()
    for source in (args.file, args.metadata):
        check_writable(args.output, [path], source)
    survey = fit_table(args, table)

    from bayesdiv._report.page import render

    source = args.example or ("standard input" if args.file == "-" else Path(args.file).name)
    page = render(source, table, survey, prob=args.prob, base=args.base)
    with replacing(path) as partial:
        partial.write_text(page, encoding="utf-8")
    say(f"Wrote {path}.")
