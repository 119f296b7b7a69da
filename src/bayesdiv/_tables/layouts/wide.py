"""Wide tables: site by species, and species by site."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import counted, listed
from bayesdiv._tables.cells.frame import Frame
from bayesdiv._tables.cells.grid import BLANK, NUMBER, TEXT
from bayesdiv._tables.cells.numerals import is_mark
from bayesdiv._tables.covariates import Covariates
from bayesdiv._tables.layouts import columns, samples
from bayesdiv._tables.layouts.records import without_totals
from bayesdiv._tables.layouts.totals import without_sums
from bayesdiv._tables.options import SITE_BY_SPECIES, SPECIES_BY_SITE
from bayesdiv._tables.orientation import (
    FAIR,
    STRONG,
    corner_evidence,
    evidence,
    is_species_name,
    orient,
)
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.table import Table
from bayesdiv._tables.tally import ONLY_SAMPLE, Tally, numbered, tabulate
from bayesdiv._tables.vocabulary import (
    WEAK_COUNT,
    Role,
    is_total,
    key_of,
    role_of,
    shape_of,
    species_rank,
)

# Beside a column of species, these names may well be samples: 'Forest', 'Plot', 'Abundance'.
_SAMPLE_NAMES = (None, Role.GROUP, Role.SAMPLE, Role.COUNT)
# Beside longer names, these are elements, water quality or diversity indices.
_SYMBOLS = ("N", "P", "K", "S", "H", "T", "Ca", "Mg", "Na", "Fe", "DO", "EC", "TN", "TP", "TOC")


def read_wide(frame: Frame, reading: Reading, species: int | None = None) -> Table:
    """Read a matrix of counts. `species` is a column that seems to name species."""
    options = reading.options
    layout = options.layout if options.layout in (SITE_BY_SPECIES, SPECIES_BY_SITE) else None
    if options.layout and not layout:
        layout = SPECIES_BY_SITE
    layout = layout or _orientation(frame, reading, species)
    by_site = layout == SITE_BY_SPECIES
    labels = _sample_labels(frame, reading) if by_site else _species_labels(frame, reading)
    frame = without_totals(frame, sorted({0, *labels}) if frame.is_text(0) else labels, reading)
    conditions: list[tuple[str, list[str]]] = []
    if labels and not by_site:
        frame, conditions = _without_conditions(frame, labels[-1], reading)
    counted_columns = _count_columns(frame, labels, by_site, reading)
    used = {*labels, *counted_columns}
    reading.ignored_columns += [frame.title(j) for j in frame.columns if j not in used]

    across = [frame.names[j] for j in counted_columns]
    if not any(frame.names):
        across = numbered(len(across)) if len(across) > 1 or by_site else [ONLY_SAMPLE]
    down = numbered(frame.body.height)
    if labels:
        names, group = frame.labels(labels, ":" if by_site else " ")
        down = [names[j] for j in group.tolist()]
    if by_site:
        if not (options.sample_column or columns.named_samples(frame, options)):
            down = _as_replicates(frame, labels, down, reading)
        samples.keep_covariates(frame, counted_columns, down, np.arange(len(down)), reading)
    else:
        cells = {name: [row[j] for j in counted_columns] for name, row in conditions}
        reading.covariates = Covariates(across, cells)
    _note_short_rows(frame, counted_columns[-1], reading)
    rows, places, counts = frame.counts(
        counted_columns, reading, lambda row, place: down[row] if by_site else across[place]
    )
    tally = (
        Tally(down, across, rows, places, counts)
        if by_site
        else Tally(across, down, places, rows, counts)
    )
    return tabulate_wide(tally, layout, reading, frame.titles(labels))


def _as_replicates(frame: Frame, labels: list[int], down: list[str], reading: Reading) -> list[str]:
    """Number the rows that are named only by their group, such as their habitat."""
    if len(set(down)) == len(down) or any(frame.roles[j] is not Role.GROUP for j in labels):
        return down
    reading.notes.append(
        f"Rows with the same {frame.titles(labels)} were numbered and kept apart. To add them up, "
        "give --sample-column."
    )
    numbers: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(1))
    return [f"{name}:{next(numbers[name])}" for name in down]


def tabulate_wide(tally: Tally, layout: str, reading: Reading, label: str = "") -> Table:
    """Finish any matrix of counts: drop its sums, and point out repeated names."""
    tally = without_sums(tally, layout, reading)
    for what, names in (("sample", tally.samples), ("species", tally.species or ())):
        if repeated := [name for name, times in Counter(names).items() if times > 1]:
            reading.notes.append(
                f"Added up the counts of repeated {what} names: {listed(repeated)}."
            )
    rows = "sample" if layout == SITE_BY_SPECIES else "species"
    rows += f", named in {label}" if label else ""
    return tabulate(tally, f"{layout.replace('-', ' ')} (each row a {rows})", reading)


def _first_label(frame: Frame) -> int | None:
    """The column that names the rows, whatever they are."""
    text = [j for j in frame.columns[:8] if frame.is_text(j)]
    text = [j for j in text if frame.roles[j] is not Role.DETAIL and not frame.is_ticked(j)]
    if 0 in text:
        return 0
    named = frame.roles[0] in (Role.SERIAL, Role.SAMPLE, Role.SPECIES)
    unnamed = not frame.names[0] and any(frame.names)
    if named or unnamed or _holds_ids(frame):
        return 0
    if text:
        return text[0]
    return 0 if frame.roles[0] is Role.PLACE and frame.is_unique(0) and frame.is_whole(0) else None


def _holds_ids(frame: Frame) -> bool:
    """Whether a first column of numbers, under an unfamiliar name, only numbers the rows."""
    name = frame.names[0]
    if not name or frame.roles[0] is not None or not frame.is_unique(0) or len(frame.names) < 3:
        return False
    if evidence([name]) > 0 or list(map(shape_of, frame.names[1:])).count(shape_of(name)) > 1:
        return False
    cells = frame.body.column(0)
    rising = all(map(str.isdecimal, cells)) and cells == sorted(cells, key=lambda c: (len(c), c))
    return (
        columns.is_row_number(frame, 0) or key_of(name) in WEAK_COUNT or (rising and len(cells) > 5)
    )


def _orientation(frame: Frame, reading: Reading, species: int | None) -> str:
    options = reading.options
    if options.species_column:
        return SPECIES_BY_SITE
    if options.sample_column:
        return SITE_BY_SPECIES
    sites = columns.named_samples(frame, options)
    label = species if species is not None else sites[0] if sites else _first_label(frame)
    others = [j for j in frame.columns if j != label]
    across = [frame.names[j] for j in others if frame.roles[j] in (None, Role.GROUP)]
    if species is not None and len(across) == 1:
        return SPECIES_BY_SITE
    lead = 0 if label is None else corner_evidence(frame.names[label])
    if not lead and any(frame.roles[j] is Role.RANK and frame.is_text(j) for j in others):
        lead = STRONG
    elif not lead and any(frame.roles[j] is Role.PLACE for j in others):
        lead = -FAIR
    down = [] if label is None else frame.body.column(label)
    return orient([name for name in down if not is_total(name)], across, lead)


def _sample_labels(frame: Frame, reading: Reading) -> list[int]:
    options = reading.options
    if options.species_column or options.count_column:
        raise InputError(f"--layout {SITE_BY_SPECIES} takes no --species-column or --count-column")
    return samples.of_rows(frame, _first_label(frame), reading)


def _species_labels(frame: Frame, reading: Reading) -> list[int]:
    if reading.options.sample_column:
        raise InputError(f"--layout {SPECIES_BY_SITE} takes no --sample-column")
    species, first = columns.species_column(frame, reading.options), _first_label(frame)
    if species is not None and not reading.options.species_column and first not in (None, species):
        # In a table of OTUs, the taxonomy to the right of the counts only annotates them.
        between = [j for j in range(1, species) if frame.is_numeric(j) and not frame.roles[j]]
        is_otu = (species_rank(frame.names[species]) or (1,))[0] == 0
        if not is_otu and (between or frame.cells_of(BLANK, species)):
            species = first
    if species is None:
        text = [j for j in frame.columns[:12] if frame.is_text(j) and frame.is_unique(j)]
        species = text[0] if text and first is not None and not frame.is_unique(first) else first
    return [] if species is None else columns.with_genus(frame, species)


def _without_conditions(
    frame: Frame, label: int, reading: Reading
) -> tuple[Frame, list[tuple[str, list[str]]]]:
    """Drop the rows of a species-by-site table that describe the sites: depth, year, habitat."""
    names, group = frame.labels([label], "")
    roles = (Role.PLACE, Role.CLUSTERS, Role.SAMPLE, Role.SHARE)
    dropped = np.array([len(name) < 40 and role_of(name) in roles for name in names])[group]
    # Between species, a short name in capitals is a code: CORE is the common redpoll.
    species = np.flatnonzero(~dropped)
    for row in np.flatnonzero(dropped).tolist() if species.size else ():
        name = names[group[row]]
        dropped[row] = not (species[0] < row < species[-1] and name.isupper() and len(name) <= 4)
    for row in range(min(frame.body.height, 20)):
        name = names[group[row]]
        if not (frame.body.kinds(row) == NUMBER).any() or name.lower() in ("block", "replicate"):
            dropped[row] |= role_of(name) is Role.GROUP
    dropped |= np.isin(names, reading.options.covariates)[group]
    reading.ignored_rows += [names[j] for j in group[dropped]]
    rows = [(names[group[row]], frame.body.row(row)) for row in np.flatnonzero(dropped).tolist()]
    return frame.keep_rows(~dropped), rows


def _count_columns(
    frame: Frame, labels: Sequence[int], by_site: bool, reading: Reading
) -> list[int]:
    if reading.options.count_column:
        return [frame.find_one(reading.options.count_column, "--count-column")]
    keys = [key_of(name) for name in frame.names]
    symbols = set(_SYMBOLS) if 2 * sum(len(key) > 3 for key in keys) > len(keys) else set()
    # x and y are coordinates, unless the species are lettered from a to z.
    if {"x", "y"} <= set(keys) and "w" not in keys:
        symbols |= set("xyXY")
    skipped = {*labels, *([0] if any(frame.names) and _first_label(frame) == 0 else [])}
    found = []
    for column, (name, role) in enumerate(zip(frame.names, frame.roles, strict=True)):
        if by_site:
            is_count = role is None and name not in symbols
        else:
            is_count = role in _SAMPLE_NAMES or (keys[column] == "day" and "night" in keys)
        if column in skipped or not is_count or is_total(name):
            continue
        # Text among numbers is a fault to report; a column of nothing but text is a description.
        if frame.cells_of(NUMBER, column) or not frame.is_text(column) or frame.is_ticked(column):
            found.append(column)
    if any(map(frame.is_numeric, found)):
        # Beside numbers, a column of yes and no describes the rows.
        found = [j for j in found if frame.is_numeric(j) or not _is_yes_or_no(frame, j)]
    if by_site and found:
        _check_strangers(frame, found, reading)
    if not found:
        raise InputError(
            f"none of the columns {frame.titles(frame.columns)} holds counts of individuals: "
            "check --layout, or give --count-column"
        )
    return found


def _is_yes_or_no(frame: Frame, column: int) -> bool:
    words = frame.words(column, TEXT)
    return bool(words) and not any(map(is_mark, words)) and not frame.cells_of(NUMBER, column)


def _check_strangers(frame: Frame, found: list[int], reading: Reading) -> None:
    """Catch measurements with unfamiliar names, by their being named unlike the species."""
    usual = Counter(len(frame.names[j]) for j in found).most_common(1)[0][0]
    alike = {j for j in found if is_species_name(frame.names[j])}
    if len(alike) < len(found) / 2 and evidence([frame.names[j] for j in found]) >= FAIR:
        alike = {j for j in found if len(frame.names[j]) == usual}
    if len(alike) < 0.6 * len(found):
        return
    first, last = min(alike), max(alike)
    strangers = [j for j in found if not first <= j <= last]
    # A measurement has a value at every site; most species do not.
    strangers = [j for j in strangers if not {"0", ""} & set(frame.labels([j], "")[0])]
    strangers = [j for j in strangers if evidence([frame.names[j]]) < FAIR]
    if not strangers:
        return
    doubt = f"{frame.titles(strangers)} is named unlike the species, and is never 0"
    conditions = frame.having(Role.PLACE)
    if conditions and not reading.options.layout:
        raise InputError(
            f"{doubt}: give --ignore-column if it is a measurement, or --layout {SITE_BY_SPECIES} "
            "if it is a species"
        )
    reading.notes.append(f"{doubt}. It was read as a species; if it is none, give --ignore-column.")


def _note_short_rows(frame: Frame, last: int, reading: Reading) -> None:
    if frame.body.lengths is not None:
        short = np.flatnonzero(frame.body.lengths < frame.body.positions[last])
        if short.size:
            reading.notes.append(
                f"The header has more cells than {counted(short.size, 'row')}, first row "
                f"{frame.body.lines[short[0]]}: check that the file is complete."
            )
