"""`bayesdiv report`: the whole analysis of a table as one HTML page."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from bayesdiv._base.files import replacing
from bayesdiv._cli import report_effects
from bayesdiv._cli.fit_options import add_fit_options, fit_keywords, fit_table
from bayesdiv._cli.output import say
from bayesdiv._cli.saving import check_writable
from bayesdiv._cli.table_options import add_table_options, load_grouped
from bayesdiv._cli.totals import add_total_options


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = subparsers.add_parser(
        "report",
        usage="%(prog)s (FILE | --example NAME) -o PAGE [options]",
        help="write the results, pictures and methods as one HTML page",
        description="Write one self-contained page: a summary in plain words, the estimates, "
        "curves, comparisons, overlap, a sampling plan, the diagnostics and the methods.",
        epilog="Try: bayesdiv report --example spiders -o report.html",
    )
    parser.add_argument("-o", "--output", required=True, metavar="PAGE", help="the file to write")
    parser.add_argument(
        "--formula",
        action="append",
        default=[],
        help='regress the table\'s samples as `regress` does, such as "hill1 ~ habitat + depth"; '
        "may be repeated (default: on the groups of --group-by)",
    )
    parser.add_argument(
        "--brief",
        action="store_true",
        help="leave out overlap and the default group effects, which take further fits",
    )
    add_table_options(parser)
    add_total_options(parser)
    add_fit_options(parser)
    return parser


def run(args: argparse.Namespace) -> None:
    """Fit the table and write its page."""
    formulas = report_effects.parse_formulas(args.formula) if args.formula else []
    samples, table = load_grouped(args, report_effects.columns_of(formulas))
    path = Path(args.output).expanduser()
    for source in (args.file, args.metadata):
        check_writable(args.output, [path], source)
    data = report_effects.covariates(args, samples, formulas) if formulas else None
    survey = fit_table(args, table)

    from bayesdiv._report.overlap import overlap
    from bayesdiv._report.page import Step, render

    options = {"model": args.model, "seed": survey.seed} | fit_keywords(args)
    del options["q"]
    workers = {"workers": args.workers, "client": args.scheduler}
    further: list[Step] = []
    has_groups = args.group_by and len(table) > 1 and not (args.brief or args.presence)
    if formulas or (has_groups and report_effects.are_counts(samples)):
        given = args, samples, formulas, data, options | workers
        further.append(("Group effects", partial(report_effects.effects_section, *given)))
    if len(survey) > 1 and not args.brief:
        further.append(("Overlap", partial(overlap, options=options, workers=workers)))
    source = args.example or ("standard input" if args.file == "-" else Path(args.file).name)
    page = render(source, table, survey, prob=args.prob, base=args.base, further=further)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    say(f"Wrote {path}.")
