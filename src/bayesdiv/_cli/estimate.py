"""`bayesdiv estimate`: each sample's richness and entropies, with credible intervals."""

import argparse
from functools import partial
from typing import Any

from bayesdiv._cli import questions
from bayesdiv._cli.fit_options import fit_table
from bayesdiv._cli.results import write_results
from bayesdiv._cli.saving import plan_files, save_fits
from bayesdiv._cli.table_options import load_samples


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = questions.question_parser(
        subparsers,
        "estimate",
        "estimate each sample's richness and entropies",
        "Estimate each sample's number of species, entropies, Hill numbers and coverage, with "
        "credible intervals. For plots, traps or visits to one community, add --units.",
    )
    parser.epilog = "Try: bayesdiv estimate --example bci-plots --units"
    parser.add_argument(
        "--baselines",
        action="store_true",
        help="add the classical estimators beside the posterior: Chao1, ACE and others, or for "
        "units Chao2, ICE and the jackknife",
    )
    parser.add_argument(
        "--save",
        metavar="PATH",
        help="save one sample's fit as this netCDF file; several go to PATH/SAMPLE.nc, or for "
        "fit.nc to fit-SAMPLE.nc",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    """Fit, save and print. The results are printed even if saving them fails."""
    samples = load_samples(args)
    files = None if args.save is None else plan_files(args.save, samples, args.file)
    survey = fit_table(args, samples, args.output)
    saved = files is None or save_fits(survey, files)

    from bayesdiv._cli.estimate_rows import print_estimates, with_baselines, with_weights

    summary = survey.summary(args.prob, base=args.base)
    if args.baselines:
        summary = with_baselines(
            summary, samples, prob=args.prob, q=args.q, base=args.base, seed=survey.seed
        )
    rows = questions.with_settings(summary.to_dict("records"), args, survey)
    rows = with_weights(questions.with_totals(rows, args, samples), survey)
    notes = questions.incidence_note(samples)
    if args.baselines and (args.total_units or args.total_individuals):
        notes.append("The baselines know nothing of the total: they are for an endless community.")
    readable = partial(questions.print_by_sample, rows, args, samples, print_estimates, notes)
    status = write_results(rows, args, readable)
    return status if saved else 1
