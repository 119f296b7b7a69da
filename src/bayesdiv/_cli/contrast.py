"""`bayesdiv contrast`: differences and ratios between the samples of a table."""

import argparse
from typing import Any

from bayesdiv._base.errors import InputError
from bayesdiv._cli.fit_options import fit_table
from bayesdiv._cli.questions import question_parser, warnings_of, write_answer
from bayesdiv._cli.table_options import load_table

_CONTRASTS = ["difference", "low", "high", "ratio", "ratio_low", "ratio_high", "prob_greater"]


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = question_parser(
        subparsers,
        "contrast",
        "compare the diversity of every pair of samples",
        "Give the difference a - b, the ratio a / b and P(a > b) for every pair of samples, or for "
        "the two chosen by --sample A --sample B.",
        entropies=True,
    )
    group = parser.add_argument_group("what to compare", "By default, the whole communities.")
    group.add_argument(
        "--size",
        type=level,
        metavar="N",
        help="compare samples of this many individuals; 'smallest' takes the smallest sample",
    )
    group.add_argument(
        "--coverage",
        type=level,
        metavar="C",
        help="compare at this coverage, such as 0.95; 'smallest' takes the samples' lowest",
    )
    group.add_argument("--evenness", action="store_true", help="compare evenness too")
    return parser


def level(text: str) -> float | str:
    """Read a size or a coverage. argparse names this function if it fails."""
    return text if text == "smallest" else float(text)


def run(args: argparse.Namespace) -> None:
    """Print a row for each pair and quantity."""
    from bayesdiv._questions.contrasts import contrast
    from bayesdiv._questions.diversity import Standard

    options = {name: getattr(args, name) for name in ("size", "coverage", "q", "base")}
    Standard.checked((), **options)
    table = load_table(args)
    if len(table) < 2:
        raise InputError(f"a contrast needs two samples or more, not {len(table)}")
    survey = fit_table(args, table)
    result = contrast(survey, evenness=args.evenness, prob=args.prob, **options).reset_index()
    rows = (
        row | {f"warnings_{side}": warnings_of(survey, row[f"sample_{side}"]) for side in "ab"}
        for row in result.to_dict("records")
    )
    write_answer(
        rows,
        args,
        {"model": args.model, "seed": survey.seed},
        unknown=["estimate_a", "estimate_b", *_CONTRASTS],
        note="unknown: a sample gives only a lower limit",
    )
