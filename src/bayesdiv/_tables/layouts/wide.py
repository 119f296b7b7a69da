"""Wide tables: site by species, and species by site."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import counted, listed
from bayesdiv._tables.cells.counts import read_counts
from bayesdiv._tables.cells.frame import Frame
from bayesdiv._tables.cells.grid import NUMBER, TEXT
from bayesdiv._tables.cells.numerals import is_mark, is_tick
from bayesdiv._tables.covariates import Covariates
from bayesdiv._tables.layouts import columns, labels, samples
from bayesdiv._tables.layouts.records import without_totals
from bayesdiv._tables.options import SITE_BY_SPECIES
from bayesdiv._tables.orientation import is_species_name
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.table import Table
from bayesdiv._tables.tallies.sift import tabulate_wide
from bayesdiv._tables.tallies.tally import ONLY_SAMPLE, Tally, numbered
from bayesdiv._tables.vocabulary import WEAK_COUNT, Role, is_total, key_of, role_of

# Beside a column of species, these names may well be samples: 'Forest', 'Plot', 'Abundance'.
_SAMPLE_NAMES = (None, Role.GROUP, Role.SAMPLE, Role.COUNT)
# Beside longer names, these are elements, water quality or diversity indices.
_SYMBOLS = ("N", "P", "K", "S", "H", "T", "Ca", "Mg", "Na", "Fe", "DO", "EC", "TN", "TP", "TOC")
_CONDITIONS = (Role.PLACE, Role.CLUSTERS, Role.SAMPLE, Role.SHARE, Role.COUNT)


def read_wide(frame: Frame, reading: Reading, species: int | None = None) -> Table:
    """Read a matrix of counts. `species` is a column that seems to name species."""
    layout = labels.orientation(frame, reading, species)
    by_site = layout == SITE_BY_SPECIES
    naming = (labels.sample_labels if by_site else labels.species_labels)(frame, reading)
    frame = without_totals(frame, sorted({0, *naming}) if frame.is_text(0) else naming, reading)
    filled = _count_columns(frame, naming, by_site, reading)
    if naming and not by_site:
        frame = _without_conditions(frame, naming[-1], filled, reading)
        reading.species_at = int(frame.body.positions[naming[0]]) if len(naming) == 1 else None
    used = {*naming, *filled}
    reading.ignored_columns += [frame.title(j) for j in frame.columns if j not in used]

    across = [frame.names[j] for j in filled]
    if not any(frame.names):
        across = numbered(len(across)) if len(across) > 1 or by_site else [ONLY_SAMPLE]
    down = numbered(frame.body.height)
    if naming:
        names, group = frame.labels(naming, ":" if by_site else " ")
        down = [names[j] for j in group.tolist()]
    if by_site:
        if not columns.named_samples(frame, reading.options):
            down = _as_replicates(frame, naming, down, reading)
        samples.keep_covariates(frame, filled, down, np.arange(len(down)), reading)
    else:
        places = frame.body.positions[filled].tolist()
        heads = {name: [row.get(j, "") for j in places] for name, row in reading.heads.items()}
        across = _told_apart(across, list(heads.values()))
        reading.covariates = Covariates(across, heads)
    _note_short_rows(frame, filled[-1], reading)
    rows, spots, counts = read_counts(
        frame, filled, reading, lambda row, place: down[row] if by_site else across[place]
    )
    tally = (
        Tally(down, across, rows, spots, counts)
        if by_site
        else Tally(across, down, spots, rows, counts)
    )
    return tabulate_wide(tally, layout, reading, frame.titles(naming))


def _as_replicates(frame: Frame, naming: list[int], down: list[str], reading: Reading) -> list[str]:
    """Number the rows that are named only by their group, such as their habitat."""
    if len(set(down)) == len(down) or any(frame.roles[j] is not Role.GROUP for j in naming):
        return down
    reading.notes.append(
        f"Rows with the same {frame.titles(naming)} were numbered and kept apart. To add them up, "
        "give --sample-column."
    )
    numbers: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(1))
    return [f"{name}:{next(numbers[name])}" for name in down]


def _told_apart(names: list[str], heads: Sequence[Sequence[str]]) -> list[str]:
    """Put before samples of one name the cells of the rows in which they differ."""
    for head in heads:
        joined = [
            f"{cell}:{name}" if cell else name for cell, name in zip(head, names, strict=True)
        ]
        names = joined if len(set(joined)) > len(set(names)) else names
    return names


def _without_conditions(frame: Frame, label: int, filled: list[int], reading: Reading) -> Frame:
    """Set aside the rows of a species-by-site table that describe the sites: depth, habitat."""
    names, group = frame.labels([label], "")
    # In a long table, such rows stand near its ends.
    ends = set(group[:1000].tolist() + group[-1000:].tolist())
    roles = {j: role_of(names[j]) for j in ends if len(names[j]) < 40}
    dropped = np.isin(group, [j for j, role in roles.items() if role in _CONDITIONS])
    species = np.flatnonzero(~dropped)
    for row in np.flatnonzero(dropped).tolist() if species.size else ():
        name = names[group[row]]
        if species[0] < row < species[-1]:
            # Between species, a short name in capitals is a code: CORE is the common redpoll.
            dropped[row] = not (name.isupper() and len(name) <= 4)
            if dropped[row] and "0" in frame.body.row(row):
                _note_by_name("row", name, reading)
    for row in range(min(frame.body.height - 1, 20)):
        name, kinds = names[group[row]], frame.body.kinds(row, filled)
        cells = [frame.body.words[code] for code in frame.body.codes[row, filled]]
        worded = (kinds == TEXT).all() and not any(is_mark(c) or is_tick(c) for c in cells)
        if roles.get(group[row]) is Role.GROUP:
            dropped[row] |= not (kinds == NUMBER).any() or name.lower() in ("block", "replicate")
        dropped[row] |= worded and len(filled) > 1 and not is_species_name(name)
    wanted = set(map(key_of, reading.options.covariates))
    dropped |= np.isin(group, [j for j in roles if key_of(names[j]) in wanted])
    kept = reading.named("keep_rows", names)
    dropped &= ~np.isin(group, [j for j, name in enumerate(names) if name in kept])
    for row in np.flatnonzero(dropped).tolist():
        reading.ignored_rows.append(names[group[row]])
        reading.heads[names[group[row]]] = frame.body.by_position(frame.body.row(row))
    return frame.keep_rows(~dropped)


def _count_columns(
    frame: Frame, naming: Sequence[int], by_site: bool, reading: Reading
) -> list[int]:
    if reading.options.count_column:
        return [frame.find_one(reading.options.count_column, "--count-column")]
    keys = frame.keys
    symbols = set(_SYMBOLS) if 2 * sum(len(key) > 3 for key in keys) > len(keys) else set()
    # x and y are coordinates, unless the species are lettered from a to z.
    if {"x", "y"} <= set(keys) and "w" not in keys:
        symbols |= set("xyXY")
    skipped = {*naming, *([0] if any(frame.names) and labels.first_label(frame) == 0 else [])}
    found, doubtful = [], []
    for column, (name, role) in enumerate(zip(frame.names, frame.roles, strict=True)):
        if by_site:
            is_count = role is None and name not in symbols
        else:
            is_count = role in _SAMPLE_NAMES or (keys[column] == "day" and "night" in keys)
        if (
            keys[column] in WEAK_COUNT
            and frame.body.height > 3
            and columns.is_row_number(frame, column)
        ):
            skipped.add(column)
        if column in skipped or is_total(name) or frame.is_told(column):
            found += [column] * (column not in naming and frame.is_kept(column))
        elif not is_count:
            doubtful.append(column)
        # Text among numbers is a fault to report; a column of nothing but text is a description.
        elif frame.cells_of(NUMBER, column) or not frame.is_text(column) or frame.is_ticked(column):
            found.append(column)
    if any(map(frame.is_numeric, found)):
        # Beside numbers, a column of yes and no describes the rows.
        found = [j for j in found if frame.is_kept(j) or not _is_yes_or_no(frame, j)]
    if not found:
        raise InputError(
            f"none of the columns {frame.titles(frame.columns)} holds counts of individuals: "
            "check --layout, or give --count-column or --keep-column"
        )
    for column in (j for j in doubtful if frame.is_whole(j)):
        inside = found[0] < column < found[-1]
        has_zeros = frame.has_zeros(column) and frame.distinct(column) > 1
        # A species has no slope or altitude of its own, so beside species 'Slope' is a site.
        if not by_site and frame.roles[column] is Role.PLACE and (inside or has_zeros):
            found = sorted([*found, column])
        elif inside and has_zeros and frame.roles[column] is not Role.SHARE:
            _note_by_name("column", frame.title(column), reading)
    return found


def _note_by_name(edge: str, name: str, reading: Reading) -> None:
    reading.notes.append(
        f"The {edge} {listed([name])} was ignored for its name, but stands among the counts. If "
        f"it holds counts, give --keep-{edge}."
    )


def _is_yes_or_no(frame: Frame, column: int) -> bool:
    if frame.cells_of(NUMBER, column) or not frame.cells_of(TEXT, column):
        return False
    return not any(map(is_mark, frame.words(column, TEXT)))


def _note_short_rows(frame: Frame, last: int, reading: Reading) -> None:
    if frame.body.lengths is not None and not reading.certain:
        short = np.flatnonzero(frame.body.lengths < frame.body.positions[last])
        if short.size:
            reading.notes.append(
                f"The header has more cells than {counted(short.size, 'row')}, first row "
                f"{frame.body.lines[short[0]]}: check that the file is complete."
            )
