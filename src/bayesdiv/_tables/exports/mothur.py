"""mothur's `.shared` files: one row for each label and group."""

import re

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import listed, quoted
from bayesdiv._tables.cells.frame import Frame
from bayesdiv._tables.cells.grid import NUMBER
from bayesdiv._tables.cells.numerals import parse_count
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.table import Table
from bayesdiv._tables.tally import Tally, tabulate
from bayesdiv._tables.vocabulary import key_of

_KEYS = ("label", "group", "numotus")


def _keys(frame: Frame) -> list[str]:
    return [re.sub("^num(asv|phylo).*", "numotus", key_of(name)) for name in frame.names]


def is_mothur(frame: Frame) -> bool:
    return set(_KEYS) <= set(_keys(frame))


def read_mothur(frame: Frame, reading: Reading) -> Table:
    """Name the samples by group, or as 'label:group' if there are several labels."""
    fixed = list(map(_keys(frame).index, _KEYS))
    labels, groups, sizes = map(frame.body.column, fixed)
    several = len(set(labels)) > 1
    samples = [f"{a}:{b}" for a, b in zip(labels, groups, strict=True)] if several else groups
    others = [j for j in frame.columns if j not in fixed]
    otus = [j for j in others if frame.roles[j] is None or frame.cells_of(NUMBER, j)]
    filled = np.count_nonzero(frame.body.codes[:, otus], axis=1)
    for row, size in enumerate(sizes if not reading.ignored_columns else ()):
        if parse_count(size, ".") != filled[row]:
            raise InputError(
                f"{frame.place(row, fixed[2])} says {quoted(size)}, but the row holds "
                f"{filled[row]} counts: the file is damaged or cut short"
            )
    reading.ignored_columns += map(frame.title, sorted(set(others).difference(otus)))
    # A label with fewer OTUs has shorter rows, which are not blank cells worth a note.
    rows, places, counts = frame.counts(
        otus, reading, lambda row, _: samples[row], note_blanks=False
    )
    if several:
        reading.notes.append(
            f"The labels {listed(dict.fromkeys(labels))} sort the same reads into different OTUs. "
            "Each label and group is a sample of its own, named label:group."
        )
    tally = Tally(samples, [frame.title(j) for j in otus], rows, places, counts)
    by_sample = dict(zip(samples, labels, strict=True)) if several else None
    return tabulate(tally, "a mothur shared table", reading, by_sample)
