"""Rows and columns of a matrix that are sums of the others, or that have no name."""

from collections.abc import Sequence

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import quoted
from bayesdiv._samples.counts import Integers
from bayesdiv._tables.options import SITE_BY_SPECIES
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.tally import Tally
from bayesdiv._tables.vocabulary import WEAK_COUNT, is_total, key_of


def without_sums(tally: Tally, layout: str, reading: Reading) -> Tally:
    """Drop the samples and species that are totals, by their name or by their values."""
    edges = ("row", "column") if layout == SITE_BY_SPECIES else ("column", "row")
    samples, species = tally.samples, tally.species or ()
    sample, kind, count = tally.sample, tally.kind, tally.count
    samples, sample, kept = _trim(samples, sample, kind, count, edges[0], reading)
    kind, count = kind[kept], count[kept]
    species, kind, kept = _trim(species, kind, sample, count, edges[1], reading)
    return Tally(samples, species, sample[kept], kind, count[kept])


def _trim(
    names: Sequence[str],
    own: Integers,
    other: Integers,
    count: Integers,
    edge: str,
    reading: Reading,
) -> tuple[list[str], Integers, np.ndarray]:
    """Return the names that stay, the entries' new places among them, and which entries stay."""
    ignored = reading.ignored_rows if edge == "row" else reading.ignored_columns
    unwanted = reading.options.ignore_rows if edge == "row" else reading.options.ignore_columns
    stays = np.array([not (name in unwanted or is_total(name)) for name in names], bool)
    for end in dict.fromkeys((len(names) - 1, 0)):
        name = names[end]
        vague = key_of(name) in {"", "all", "tot", "pooled", *WEAK_COUNT}
        if not stays[end] or not _is_sum(end, own, other, count * stays[own], vague):
            continue
        if vague:
            stays[end] = False
        else:
            reading.notes.append(
                f"The {edge} {quoted(name)} is the sum of the others. If it is a total, leave it "
                f"out with --ignore-{edge}."
            )
    ignored += [names[j] or "(unnamed sum)" for j in np.flatnonzero(~stays).tolist()]
    for place in (j for j, name in enumerate(names) if not name and stays[j]):
        if (own == place).any():
            raise InputError(
                f"{edge} {place + 1} of the counts has no name: name it, or remove it if it is "
                "a total"
            )
        stays[place] = False
    kept = stays[own]
    return (
        [names[j] for j in np.flatnonzero(stays).tolist()],
        (np.cumsum(stays) - 1)[own[kept]],
        kept,
    )


def _is_sum(place: int, own: Integers, other: Integers, count: Integers, vague: bool) -> bool:
    inside = own == place
    total = count[inside].sum()
    if not total or abs(2 * total - count.sum()) > 1e-6:
        return False
    if (abs(np.bincount(other, weights=np.where(inside, count, -count))) > 1e-6).any():
        return False
    # Two small counts add up to a third by chance.
    return len(np.unique(own[count > 0])) >= (3 if vague and inside.sum() > 1 else 4)
