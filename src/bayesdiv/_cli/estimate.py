"""`bayesdiv estimate`: each sample's richness and entropies, with credible intervals."""

import argparse
from typing import Any

from bayesdiv._cli.fit_options import add_fit_options, add_folder_option, fit_table
from bayesdiv._cli.results import add_output_options, write_results
from bayesdiv._cli.saving import plan_files, save_fits
from bayesdiv._cli.table_options import add_table_options, load_table


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = subparsers.add_parser(
        "estimate",
        usage="%(prog)s (FILE | --example NAME) [options]",
        help="estimate each sample's richness and entropies",
        description="Estimate each sample's number of species, entropies, Hill numbers and "
        "coverage, with credible intervals.",
        epilog="Try: bayesdiv estimate --example spiders",
    )
    add_table_options(parser)
    add_output_options(parser)
    add_fit_options(parser)
    parser.add_argument(
        "--baselines",
        action="store_true",
        help="add Chao1, ACE, the Chao-Jost entropies and other estimators beside the posterior",
    )
    group = parser.add_argument_group("keeping the fits")
    group.add_argument(
        "--save",
        metavar="PATH",
        help="save one sample's fit as this netCDF file; several go to PATH/SAMPLE.nc, or for "
        "fit.nc to fit-SAMPLE.nc",
    )
    add_folder_option(group)
    return parser


def run(args: argparse.Namespace) -> int:
    """Fit, save and print. The results are printed even if saving them fails."""
    table = load_table(args)
    files = None if args.save is None else plan_files(args.save, table, args.file)
    survey = fit_table(args, table, args.output)
    saved = files is None or save_fits(survey, files)

    from bayesdiv._cli.estimate_rows import print_readable, with_baselines

    rows = survey.summary(args.prob, base=args.base)
    if args.baselines:
        rows = with_baselines(
            rows, table, prob=args.prob, q=args.q, base=args.base, seed=survey.seed
        )
    settings = {"prob": args.prob, "model": args.model, "seed": survey.seed}
    tidy = (row | settings for row in rows.to_dict("records"))
    status = write_results(tidy, args, lambda: print_readable(rows, table, args.prob))
    return status if saved else 1
