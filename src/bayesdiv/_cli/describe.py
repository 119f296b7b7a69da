"""`bayesdiv describe`: how a table is read, and each sample's totals."""

import argparse
from typing import Any

from bayesdiv._cli.results import add_output_options, check_output, write_results
from bayesdiv._cli.table_options import add_table_options, load_samples


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = subparsers.add_parser(
        "describe",
        help="show how a table is read, and each sample's totals",
        description="Show how a table is read, and each sample's totals. Nothing is fitted.",
    )
    add_table_options(parser)
    add_output_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    """Print one row for each sample."""
    check_output(args)
    samples = load_samples(args)

    from bayesdiv._samples.units import Units

    rows = [
        {"sample": name, **(_of_units if isinstance(sample, Units) else _of_counts)(sample)}
        for name, sample in samples.items()
    ]
    return write_results(rows, args)


def _of_counts(counts: Any) -> dict[str, Any]:
    return {
        "individuals": counts.sample_size,
        "species": counts.observed_species,
        "singletons": counts.singletons,
        "doubletons": counts.doubletons,
    }


def _of_units(units: Any) -> dict[str, Any]:
    return {
        "units": units.units,
        "individuals": None if units.presence else int(units.abundances.sum()),
        "species": units.observed_species,
        "uniques": int((units.incidence == 1).sum()),
        "duplicates": int((units.incidence == 2).sum()),
    }
