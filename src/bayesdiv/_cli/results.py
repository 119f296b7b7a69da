"""Where a command's results go: standard output, and the file that `-o` names."""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import counted
from bayesdiv._cli.formats import EXTENSIONS, Row, cells_of, write_file
from bayesdiv._cli.output import add_format_option, say, write_rows
from bayesdiv._cli.saving import check_writable

_KINDS = f"{', '.join(EXTENSIONS[:-1])} or {EXTENSIONS[-1]}"


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add `--format` and `-o FILE`, which `check_output` and `write_results` read."""
    add_format_option(parser)
    parser.add_argument(
        "-o",
        dest="results_file",
        type=_results_file,
        metavar="FILE",
        help=f"also write the results as tidy rows to this {_KINDS} file",
    )


def check_output(args: argparse.Namespace) -> None:
    """Refuse, before any slow work, a `-o FILE` that cannot be written or is one of the inputs."""
    if (given := getattr(args, "results_file", None)) is not None:
        for source in (args.file, getattr(args, "metadata", None)):
            check_writable(given, [Path(given).expanduser()], source)


def write_results(
    rows: Iterable[Row], args: argparse.Namespace, readable: Callable[[], object] | None = None
) -> int:
    """Write tidy rows to `-o FILE`, print them as `--format` says, and return the exit status.

    `readable` prints the results for people, in place of a plain table of the rows. They are
    printed even if the file then cannot be written, and the status is 1.
    """
    rows, status, message = list(rows), 0, None
    # The file comes first, since the reader of a pipe may close it early.
    if args.results_file is not None:
        path = Path(args.results_file).expanduser()
        try:
            check_output(args)
            write_file(cells_of(rows), path)
            message = f"Wrote {counted(len(rows), 'row')} to {path}."
        except (InputError, OSError) as error:
            status, message = 1, f"bayesdiv: error: cannot write {path}: {error}"
    if args.format == "table" and readable is not None:
        readable()
    else:
        write_rows(rows, args.format)
    if message:
        say(message)
    return status


def _results_file(text: str) -> str:
    if Path(text).suffix.lower() not in EXTENSIONS:
        raise argparse.ArgumentTypeError(f"the name must end in {_KINDS}, as in results.csv")
    return text
