"""Counts by sample and species, on which every layout ends, and the checks common to all."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import counted, listed
from bayesdiv._samples.counts import Counts, Integers, empty_counts
from bayesdiv._tables.limits import check_limit
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.table import Table

ONLY_SAMPLE = "sample"


@dataclass(frozen=True)
class Tally:
    """Entry j says that `samples[sample[j]]` holds `count[j]` of `species[kind[j]]`.

    Entries with the same names add up. `species` is None for a bare list of counts. Under
    `--presence` the counts may be fractions, since sums of cover are told by their values too.
    """

    samples: Sequence[str]
    species: Sequence[str] | None
    sample: Integers
    kind: Integers
    count: Integers

    def by_sample(self) -> Iterator[tuple[str, Integers]]:
        """Yield each distinct sample name, in order, with the positions of its entries."""
        position = {name: j for j, name in enumerate(dict.fromkeys(self.samples))}
        check_limit("samples", len(position))
        merged = np.array([position[name] for name in self.samples], np.int32)[self.sample]
        ends = np.cumsum(np.bincount(merged, minlength=len(position)))
        # The last piece of the split is empty.
        yield from zip(position, np.split(np.argsort(merged, kind="stable"), ends), strict=False)


def numbered(size: int) -> list[str]:
    """Names for rows or columns that have none."""
    return [str(j + 1) for j in range(size)]


def tabulate(
    tally: Tally, layout: str, reading: Reading, labels: Mapping[str, str] | None = None
) -> Table:
    """Add the entries up into a table."""
    if tally.species is not None:
        check_limit("species", len(set(tally.species)))
    samples, presence = {}, reading.options.presence
    for name, entries in tally.by_sample():
        entries = entries[tally.count[entries] > 0]
        if not entries.size:
            samples[name] = empty_counts()
        elif tally.species is None:
            check_limit("species", entries.size)
            found = tally.count[entries]
            samples[name] = Counts.from_abundances(np.sign(found) if presence else found)
        else:
            totals: Counter[str] = Counter()
            pairs = zip(tally.kind[entries].tolist(), tally.count[entries].tolist(), strict=True)
            for kind, count in pairs:
                totals[tally.species[kind]] += count
            samples[name] = Counts.from_abundances(dict.fromkeys(totals, 1) if presence else totals)
    return conclude(samples, layout, reading, labels)


def conclude(
    samples: Mapping[str, Counts],
    layout: str,
    reading: Reading,
    labels: Mapping[str, str] | None = None,
) -> Table:
    """Describe the samples, and point out what looks doubtful in them."""
    notes = reading.notes
    if dropped := [name for name in samples if name in reading.dropped_samples]:
        samples = {name: samples[name] for name in samples if name not in reading.dropped_samples}
        if not samples:
            raise InputError("every sample has a count of NA, so --na drop leaves nothing")
        notes.append(f"Dropped {counted(len(dropped), 'sample')} with NA: {listed(dropped)}.")
    filled = [counts for counts in samples.values() if counts.observed_species]
    if not filled:
        raise InputError("the table has no individuals: every count is zero or blank")
    if empty := [name for name, counts in samples.items() if not counts.observed_species]:
        notes.append(f"No individuals in {counted(len(empty), 'sample')}: {listed(empty)}.")
    species = set().union(*(counts.names or () for counts in filled))
    notes += _lookalikes("Species", sorted(species)) + _lookalikes("Sample", list(samples))
    notes += _doubts(filled, reading)

    if labels:
        first = next(iter(labels.values()))
        filled = [counts for name, counts in samples.items() if labels[name] == first]
        species = set().union(*(counts.names or () for counts in filled))
    observed = [counts.observed_species for counts in filled]
    check_limit("species", max(observed))
    richness = f"{len(species) or max(observed):,} species"
    if not species and len(filled) > 1:
        richness = f"up to {richness} in each"
    noun = "presence" if reading.options.presence else "individual"
    individuals = counted(sum(counts.sample_size for counts in filled), noun)
    description = (
        f"Read {reading.form} as {layout}: {counted(len(samples), 'sample')}, {richness}, "
        f"{individuals}{' under the first label' if labels else ''}."
    )
    for what, names in (("columns", reading.ignored_columns), ("rows", reading.ignored_rows)):
        if names:
            description += f" Ignored {what}: {listed(dict.fromkeys(names), 30)}."
    return Table(samples, description, notes, _labels=labels, _covariates=reading.covariates)


def _lookalikes(what: str, names: Sequence[str]) -> list[str]:
    spellings = defaultdict(list)
    for name in names:
        key = re.sub(r"[\s_]+|\.$", "", unicodedata.normalize("NFKC", name).casefold())
        spellings[key].append(name)
    groups = [listed(group) for group in spellings.values() if len(group) > 1]
    if not groups:
        return []
    rest = f"; and {len(groups) - 8:,} more" if len(groups) > 8 else ""
    return [
        f"{what} names that differ only in case or spacing were kept apart: "
        f"{'; '.join(groups[:8])}{rest}."
    ]


def _doubts(samples: Sequence[Counts], reading: Reading) -> list[str]:
    """Signs that whole numbers are not counts. Real counts can show them too, so none refuses."""
    values = np.concatenate([counts.times_seen for counts in samples])
    cells = sum(counts.observed_species for counts in samples)
    sizes = [counts.sample_size for counts in samples]
    advice = "If they are not raw counts of individuals, give --presence."
    if values.max() == 1 and reading.options.units:
        return []
    if reading.options.presence:
        return ["Presences are not individuals: fit them as units, from Table.units."]
    if values.max() == 1:
        return [
            "Every count is 0 or 1, which looks like presence and absence. Such samples cannot be "
            "fitted as individuals: give --presence (in Python, use Table.units)."
        ]
    if cells >= 8 and (factor := np.gcd.reduce(values)) > 1:
        return [
            f"Every count is a multiple of {factor}, which looks like rescaled counts or "
            f"percent cover. {advice}"
        ]
    if set(sizes) == {100} or (len(sizes) > 2 and all(97 <= size <= 103 for size in sizes)):
        return [f"Every sample adds up to about 100, which looks like percentages. {advice}"]
    return []
