"""mothur's `.shared` files: one row for each label and group."""

import numpy as np

from bayesdiv._errors import InputError
from bayesdiv._tables.frame import Frame
from bayesdiv._tables.table import Table
from bayesdiv._tables.tally import Reading, Tally, tabulate
from bayesdiv._tables.vocabulary import key_of
from bayesdiv._text import listed


def is_mothur(frame: Frame) -> bool:
    keys = [key_of(name) for name in frame.names[:3]]
    return len(keys) == 3 and keys[:2] == ["label", "group"] and keys[2].startswith("num")


def read_mothur(frame: Frame, reading: Reading) -> Table:
    """Name the samples by group, or as 'label:group' if there are several labels."""
    labels, groups, sizes = (frame.body.column(j) for j in range(3))
    several = len(set(labels)) > 1
    samples = [f"{a}:{b}" for a, b in zip(labels, groups, strict=True)] if several else groups
    filled = np.count_nonzero(frame.body.codes[:, 3:], axis=1)
    for row, size in enumerate(sizes if not reading.ignored_columns else ()):
        if size != str(filled[row]):
            raise InputError(
                f"{frame.place(row, 2)} says {size}, but the row holds {filled[row]} counts: "
                "the file is damaged or cut short"
            )
    # A label with fewer OTUs has shorter rows, which are not blank cells worth a note.
    rows, otus, counts = frame.counts(
        frame.columns[3:], reading, lambda row, _: samples[row], note_blanks=False
    )
    if several:
        reading.notes.append(
            f"The labels {listed(dict.fromkeys(labels))} sort the same reads into different OTUs. "
            "Each label and group is a sample of its own, named label:group."
        )
    tally = Tally(samples, frame.names[3:], rows, otus, counts)
    by_sample = dict(zip(samples, labels, strict=True)) if several else None
    return tabulate(tally, "a mothur shared table", reading, by_sample)
