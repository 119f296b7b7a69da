"""Records: each row names a species, and holds a count or stands for one individual."""

from collections.abc import Sequence

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import counted, listed, quoted
from bayesdiv._tables.cells.frame import Frame
from bayesdiv._tables.cells.grid import MISSING
from bayesdiv._tables.cells.numerals import RAW_COUNTS
from bayesdiv._tables.layouts import columns, samples
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.table import Table
from bayesdiv._tables.tally import ONLY_SAMPLE, Tally, tabulate
from bayesdiv._tables.vocabulary import Role, is_total, key_of, role_of, words

_COUNTED_UNITS = words("individuals reads dnasequencereads sequencereads specimens stems count")


def read_records(frame: Frame, species: int, count: int | None, reading: Reading) -> Table:
    """Add up the rows of each sample and species. Without `count`, each row counts once."""
    names = columns.with_genus(frame, species)
    if count is not None and not reading.options.presence:
        _check_units(frame, count)
    frame = without_totals(frame, [species], reading)
    groups = samples.of_records(frame, names, count, reading)
    frame = without_totals(frame, groups, reading)
    used = {*names, *groups, count}
    reading.ignored_columns += [frame.title(j) for j in frame.columns if j not in used]
    if rivals := [j for j in frame.having(Role.SPECIES) if j not in used]:
        rivals = [j for j in rivals if frame.distinct(j) != frame.distinct(*names)]
    if rivals and not reading.options.species_column:
        reading.notes.append(
            f"{frame.titles(rivals)} would give other species: choose with --species-column."
        )

    # A sample whose records are all skipped was still surveyed.
    surveyed, sample = frame.labels(groups, ":")
    surveyed = [name or ONLY_SAMPLE for name in surveyed]
    samples.keep_covariates(
        frame, {*names, species if count is None else count}, surveyed, sample, reading
    )
    kept = _complete_records(frame, species, count, groups, reading)
    real = np.isin(np.arange(len(surveyed)), sample[kept | frame.body.codes[:, groups].any(axis=1)])
    surveyed = [name for name, is_real in zip(surveyed, real, strict=True) if is_real]
    frame, sample = frame.keep_rows(kept), (np.cumsum(real) - 1)[sample[kept]]
    labels, kind = frame.labels(names, " ")
    rows, counts = np.arange(frame.body.height), np.ones(frame.body.height, np.int64)
    if count is not None:
        rows, _, counts = frame.counts([count], reading, lambda row, _: surveyed[sample[row]])
        if reading.options.presence:
            rows, counts = _with_listed(frame, names, groups, count, rows), np.ones_like(sample)
            counts = counts[rows]
        elif repeats := frame.body.height - frame.distinct(*names, *groups):
            reading.notes.append(f"Added up {counted(repeats, 'repeated record')}.")
    codes = np.unique(frame.body.codes[:, species])
    if odd := [frame.body.words[c] for c in codes[frame.body.word_kinds[codes] == MISSING]]:
        reading.notes.append(
            f"{listed(odd)} was counted as a species. If it is none, give --ignore-row."
        )

    roles = [f"species in {frame.titles(names)}"]
    roles += [f"counts in {frame.titles([count])}"] if count is not None else []
    roles += [f"samples in {frame.titles(groups)}"] if groups else []
    layout = "long records" if groups else "species and their counts"
    if count is None and not reading.options.presence:
        layout = "one row per individual"
    layout = f"{layout} ({', '.join(roles)})"
    return tabulate(Tally(surveyed, labels, sample[rows], kind[rows], counts), layout, reading)


def _with_listed(
    frame: Frame, names: list[int], groups: list[int], count: int, rows: np.ndarray
) -> np.ndarray:
    """Add the records without an amount, unless every species is listed for every sample."""
    if frame.distinct(*names, *groups) == frame.distinct(*names) * frame.distinct(*groups):
        return rows
    return np.union1d(rows, np.flatnonzero(frame.body.codes[:, count] == 0))


def without_totals(frame: Frame, labels: Sequence[int], reading: Reading) -> Frame:
    """Drop the rows that are named as totals, or that the user asked to ignore."""
    unwanted = reading.options.ignore_rows
    kept = np.ones(frame.body.height, bool)
    for column in labels:
        names, group = frame.labels([column], "")
        dropped = np.array([name in unwanted or is_total(name) for name in names])
        reading.ignored_rows += [names[j] for j in np.flatnonzero(dropped)]
        kept &= ~dropped[group]
    return frame.keep_rows(kept)


def _check_units(frame: Frame, count: int) -> None:
    """Darwin Core's organismQuantity is a count only if its type says so."""
    keys = [key_of(name).removeprefix("dwc") for name in frame.names]
    if keys[count] == "organismquantity" and "organismquantitytype" in keys:
        for unit in frame.labels([keys.index("organismquantitytype")], "")[0]:
            known = key_of(unit) in _COUNTED_UNITS or key_of(unit) == "individual"
            if unit and not known and role_of(unit) is not Role.COUNT:
                raise InputError(f"organismQuantity is measured in {quoted(unit)}: {RAW_COUNTS}")


def _complete_records(
    frame: Frame, species: int, count: int | None, groups: Sequence[int], reading: Reading
) -> np.ndarray:
    """Skip absences and records with a blank species or count, and say how many."""
    codes = frame.body.codes
    faults = {"a blank species": codes[:, species] == 0}
    for column, name in enumerate(frame.names):
        if key_of(name).removeprefix("dwc") == "occurrencestatus":
            states, state = frame.labels([column], "")
            faults["the status 'absent'"] = np.array([s.lower() == "absent" for s in states])[state]
    if count is not None and not reading.options.presence:
        faults["a blank count"] = codes[:, count] == 0
    if groups and not reading.options.pool:
        faults["a blank sample"] = ~codes[:, groups].any(axis=1)
    kept = np.ones(frame.body.height, bool)
    for fault, rows in faults.items():
        if not (hit := np.flatnonzero(rows & kept)).size:
            continue
        if fault == "a blank sample" and reading.options.na != "drop":
            raise InputError(
                f"{frame.place(hit[0], groups[0])} is blank, so the record has no sample: fill in "
                "every row, or give --na drop to skip such records, or --pool for one sample"
            )
        reading.notes.append(
            f"Skipped {counted(hit.size, 'record')} with {fault}, "
            f"the first in row {frame.body.lines[hit[0]]}."
        )
        kept &= ~rows
    return kept
