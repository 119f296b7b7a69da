"""`bayesdiv compare`: which model describes each sample best."""

import argparse
from typing import Any

from bayesdiv._base.errors import InputError
from bayesdiv._cli.fit_options import MODELS, fit_table
from bayesdiv._cli.output import say
from bayesdiv._cli.questions import question_parser, warnings_of, write_answer
from bayesdiv._cli.table_options import load_table


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = question_parser(
        subparsers,
        "compare",
        "rank the models on each sample",
        "Rank the models on each sample by leaving out one species at a time (PSIS-LOO), and show "
        "each model's interval on the number of species. To compare samples, use contrast.",
        entropies=False,
    )
    parser.add_argument(
        "--model",
        action="append",
        dest="models",
        choices=MODELS,
        type=str.lower,
        help="a model to compare; give two or more (default: all)",
    )
    return parser


def run(args: argparse.Namespace) -> None:
    """Print a row for each sample and model, best first."""
    from bayesdiv._questions.models import check_models, rank_fits

    models, table = check_models(args.models), load_table(args)
    surveys = {}
    for model in models:
        say(f"Fitting the {model} model.")
        args.model = model
        surveys[model] = fit_table(args, table)
        args.seed = surveys[model].seed
    rows = []
    for sample in table:
        if all(sample in survey for survey in surveys.values()):
            fits = {model: survey[sample] for model, survey in surveys.items()}
            for model, row in rank_fits(fits, args.prob).to_dict("index").items():
                if row.pop("unreliable"):
                    say(
                        f"Warning: {sample!r}: the {model} model's score is rough, as single "
                        f"species sway its fit (Pareto k = {row['pareto_k']:.2f})."
                    )
                warnings = warnings_of(surveys[str(model)], sample)
                rows.append({"sample": sample, "model": model, **row, "warnings": warnings})
    if not rows:
        raise InputError("no sample could be fitted under every model")
    write_answer(
        rows,
        args,
        {"seed": args.seed},
        unknown=["richness", "richness_high"],
        note="at least {richness_low:,.0f} species",
    )
