"""`bayesdiv plan`: what more sampling would find, and how much a target takes."""

import argparse
from typing import Any

from bayesdiv._cli.fit_options import fit_table
from bayesdiv._cli.questions import question_parser, warnings_of, write_answer
from bayesdiv._cli.table_options import load_table

_COLUMNS = ("estimate", "low", "high", "unit", "lower_limit_only")


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = question_parser(
        subparsers,
        "plan",
        "predict what more sampling would find",
        "Predict the new species in a further sample, and estimate how many more individuals it "
        "takes to reach a coverage or a share of the species.",
        entropies=False,
    )
    group = parser.add_argument_group(
        "the questions",
        "Each may be repeated. The default is as many individuals again, --coverage 0.99 and "
        "--share 0.9.",
    )
    for name, metavar, text in (
        ("--more", "N", "how many new species will this many more individuals hold?"),
        ("--coverage", "C", "how many more individuals give this coverage?"),
        ("--share", "S", "how many more individuals find this share of the species?"),
    ):
        group.add_argument(name, type=float, action="append", metavar=metavar, help=text)
    return parser


def run(args: argparse.Namespace) -> None:
    """Print a row for each sample and question."""
    from bayesdiv._questions.planning import check_more, check_targets, effort, new_species

    more, targets = check_more(args.more), check_targets(args.coverage, args.share)
    levels = {"coverage": args.coverage, "share": args.share}
    if not more and not targets:
        levels = {"coverage": 0.99, "share": 0.9}
    survey = fit_table(args, load_table(args))
    rows = []
    for sample, fit in survey.items():
        answers: list[tuple[str, Any, Any]] = []
        if more or not targets:
            table = new_species(fit, args.more, prob=args.prob).to_dict("index")
            answers += [("new_species", size, row) for size, row in table.items()]
        if targets or not more:
            efforts: Any = effort(fit, prob=args.prob, **levels).to_dict("index")
            answers += [(f"effort_for_{kind}", at, row) for (kind, at), row in efforts.items()]
        rows += [
            {"sample": sample, "quantity": quantity, "given": given}
            | {column: row[column] for column in _COLUMNS}
            | {"warnings": warnings_of(survey, sample)}
            for quantity, given, row in answers
        ]
    write_answer(
        rows,
        args,
        {"model": args.model, "seed": survey.seed},
        unknown=["estimate", "high"],
        note="at least {low:,.0f}",
    )
