"""`bayesdiv describe`: how a table is read, each sample's totals, and the commonest species."""

import argparse
from collections import Counter
from collections.abc import Mapping
from typing import Any

from bayesdiv._cli.results import add_output_options, check_output, write_results
from bayesdiv._cli.table_options import add_table_options, load_samples
from bayesdiv._cli.terminal import print_table, print_text

_IN_EACH, _IN_ALL = 3, 10


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    """Add the command and return its parser."""
    parser = subparsers.add_parser(
        "describe",
        help="show how a table is read, and each sample's totals",
        description="Show how a table is read, each sample's totals and coverage, and the "
        "commonest species. Nothing is fitted.",
    )
    add_table_options(parser)
    add_output_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    """Print one row for each sample."""
    check_output(args)
    samples = load_samples(args)
    rows = [
        {"sample": name, **_totals(sample), "commonest": "; ".join((sample.names or ())[:_IN_EACH])}
        for name, sample in samples.items()
    ]
    return write_results(rows, args, lambda: _print(rows, samples))


def _totals(sample: Any) -> dict[str, Any]:
    if not hasattr(sample, "incidence"):
        size, once, twice = sample.sample_size, sample.singletons, sample.doubletons
        return {
            "individuals": size,
            "species": sample.observed_species,
            "singletons": once,
            "doubletons": twice,
            "coverage": _coverage(once, twice, size, size),
        }
    once, twice = (int((sample.incidence == times).sum()) for times in (1, 2))
    return {
        "units": sample.units,
        "individuals": None if sample.presence else int(sample.abundances.sum()),
        "species": sample.observed_species,
        "uniques": once,
        "duplicates": twice,
        "coverage": _coverage(once, twice, sample.units, int(sample.incidence.sum())),
    }


def _coverage(once: int, twice: int, effort: int, total: int) -> float | None:
    """Chao and Jost's estimate (2012), from individuals or from incidences. It needs no SciPy."""
    if not once:
        return 1.0 if total else None
    lone, paired = ((effort - 1) * once, 2 * twice) if twice else ((effort - 1) * (once - 1), 2)
    return 1 - once / total * lone / (lone + paired)


def _print(rows: list[dict[str, Any]], samples: Mapping[str, Any]) -> None:
    print_table(
        {key: value for key, value in row.items() if key != "commonest"}
        | {"coverage": None if row["coverage"] is None else f"{row['coverage']:.3f}"}
        for row in rows
    )
    amounts: Counter[str] = Counter()
    found: Counter[str] = Counter()
    for sample in (sample for sample in samples.values() if sample.names):
        places = (
            sample.incidence.tolist() if hasattr(sample, "incidence") else [1] * len(sample.names)
        )
        values = places if sample.abundances is None else sample.abundances.tolist()
        amounts.update(dict(zip(sample.names, values, strict=True)))
        found.update(dict(zip(sample.names, places, strict=True)))
    if not amounts:
        return
    where, total = "units" if "units" in rows[0] else "samples", amounts.total()
    is_presence = all(row["individuals"] is None for row in rows)
    print_text()
    print_table(
        {"commonest species": name if len(name) <= 60 else f"...{name[-57:]}"}
        | ({} if is_presence else {"individuals": amount})
        | {"share": f"{amount / total:.1%}", where: found[name]}
        for name, amount in amounts.most_common(_IN_ALL)
    )
