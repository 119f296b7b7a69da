"""`bayesdiv compare`: whether the data tell the models apart, and which to report."""

import argparse
import math
from typing import Any

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import quoted
from bayesdiv._cli import questions
from bayesdiv._cli.fit_options import MODELS, fit_table
from bayesdiv._cli.output import say
from bayesdiv._cli.questions import Rows, number, percent, span
from bayesdiv._cli.results import write_results
from bayesdiv._cli.table_options import load_samples
from bayesdiv._cli.terminal import print_table, print_text

# A gap between scores decides nothing below 4, or within
# two of its standard errors.
_LEAST_GAP, _ERRORS = 4, 2
# The default model, and the one that it is built on.
_BROADEST = (MODELS[0], "flexible")


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = questions.question_parser(
        subparsers,
        "compare",
        "see whether the data favour one model",
        "Score the models on each sample by how well they predict a species that is left out, "
        "show each one's interval on the number of species, and say which to report. To compare "
        "samples, use contrast.",
        without=("--q", "--base"),
    )
    parser.add_argument(
        "--model",
        action="append",
        dest="models",
        choices=MODELS,
        type=str.lower,
        help="a model to compare; give two or more (default: flexible, dirichlet and lognormal)",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    """Print a row for each sample and model, best first."""
    from bayesdiv._questions.models import check_models, rank_fits

    models, samples = check_models(args.models), load_samples(args)
    surveys: dict[str, Any] = {}
    for model in models:
        say(f"Fitting the {model} model.")
        args.model = model
        surveys[model] = survey = fit_table(args, samples, args.output, quiet=bool(surveys))
        args.seed = survey.seed
    rows = []
    for sample in samples:
        if all(sample in survey for survey in surveys.values()):
            fits = {model: survey[sample] for model, survey in surveys.items()}
            ranked = []
            for model, row in rank_fits(fits, args.prob).to_dict("index").items():
                if row.pop("unreliable"):
                    say(
                        f"Warning: {quoted(sample)}: the {model} model's score is rough, as single "
                        f"species sway its fit (Pareto k = {row['pareto_k']:.2f})."
                    )
                warnings = questions.warnings_of(surveys[str(model)], sample)
                ranked.append({"sample": sample, "model": model, **row, "warnings": warnings})
            rows += judged(questions.with_settings(ranked, args, survey))
    if not rows:
        raise InputError("no sample could be fitted under every model")
    rows = questions.with_totals(rows, args, samples)
    return write_results(rows, args, lambda: questions.print_by_sample(rows, args, samples, _print))


def judged(rows: Rows) -> Rows:
    """Mark the models that are `clearly_worse` than the best, and the one that is `recommended`.

    That is the broadest model unless it is clearly worse, and else the most cautious of the rest.
    """
    rows = [
        row | {"clearly_worse": bool(-row["elpd_diff"] > max(_LEAST_GAP, _ERRORS * row["dse"]))}
        for row in rows
    ]
    tied = {row["model"]: row for row in rows if not row["clearly_worse"]}
    cautious = max(tied, key=lambda model: _high(tied[model]) - tied[model]["richness_low"])
    chosen = next((model for model in _BROADEST if model in tied), cautious)
    return [row | {"recommended": row["model"] == chosen} for row in rows]


def verdict(rows: Rows) -> str:
    """Say what the scores of one sample's `judged` rows show."""
    tied = [row["model"] for row in rows if not row["clearly_worse"]]
    (chosen,) = (row["model"] for row in rows if row["recommended"])
    if len(tied) == 1:
        finding = f"The {chosen} model predicts the species seen clearly best."
    else:
        which = "these models" if len(tied) == len(rows) else _joined(tied)
        finding = (
            f"The data cannot tell {which} apart, so their order means nothing. Where their "
            "richness differs, that comes from what they assume about the unseen species."
        )
    if chosen == MODELS[0]:
        return f"{finding} Report {chosen}, the default, which allows the most shapes of community."
    if chosen in _BROADEST:
        return (
            f"{finding} Report the default model, which `bayesdiv estimate` fits: it includes "
            f"{chosen}, and allows the most shapes of community."
        )
    why = ", whose interval is the most cautious" if len(tied) > 1 else ""
    advice = f"{finding} Of these, report {chosen}{why}."
    if not any(row["model"] == MODELS[0] for row in rows):
        advice += (
            f" But the default model allows more shapes, and was not compared: --model {MODELS[0]} "
            "asks for it."
        )
    return advice


def _print(name: str, rows: Rows) -> None:
    print_table(
        {
            "model": row["model"],
            "richness": "unknown" if row["lower_limit_only"] else number(row["richness"]),
            f"{percent(row['prob'])} interval": span(row["richness_low"], _high(row)),
            "score behind the best": number(-row["elpd_diff"], 1),
            "standard error": number(row["dse"], 1) if row["rank"] else None,
            "clearly worse": "yes" if row["clearly_worse"] else "no",
        }
        for row in rows
    )
    print_text(verdict(rows))


def _high(row: dict[str, Any]) -> float:
    return math.inf if row["lower_limit_only"] else row["richness_high"]


def _joined(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}"
