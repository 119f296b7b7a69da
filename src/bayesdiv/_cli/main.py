"""Parse the command line, run one command, and turn failures into exit statuses."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from typing import Any

from bayesdiv._base.errors import InputError
from bayesdiv._cli.output import say
from bayesdiv._version import __version__

# Modules of this package. `add_parser(subparsers)` returns the command's parser, and `run(args)`
# its exit status, or None for 0. Heavy imports go inside `run`, so that help answers at once.
COMMANDS = [
    "describe",
    "estimate",
    "compare",
    "contrast",
    "plan",
    "curves",
    "regress",
    "overlap",
    "report",
]


def main(argv: Sequence[str] | None = None) -> int:
    """Run `bayesdiv` and return its exit status: 2 for bad input, 130 after Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _run(argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        say("bayesdiv: interrupted")
        return 130
    except BrokenPipeError:
        # Python flushes once more on exit, which must not meet the closed pipe again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        say(f"bayesdiv: error: {error}")
        return 2
    return status


def _run(argv: Sequence[str] | None) -> int:
    # An abbreviated option would stop working once a later release adds a similar one.
    strict: Any = partial(argparse.ArgumentParser, allow_abbrev=False)
    parser = strict(
        prog="bayesdiv",
        description="Species richness and entropies from counts, with credible intervals.",
    )
    parser.add_argument("--version", action="version", version=f"bayesdiv {__version__}")
    subparsers = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=strict
    )
    for name in COMMANDS:
        command = import_module(f"bayesdiv._cli.{name}")
        command.add_parser(subparsers).set_defaults(run=command.run)
    try:
        args = parser.parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    return args.run(args) or 0
