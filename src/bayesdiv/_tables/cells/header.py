"""Find the header, and set aside titles, comments and footers."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import counted, quoted
from bayesdiv._tables.cells.frame import Frame
from bayesdiv._tables.cells.grid import BLANK, NUMBER, TEXT, Grid
from bayesdiv._tables.options import INCIDENCE_FREQ, INDIVIDUALS, LONG
from bayesdiv._tables.orientation import is_species_name
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.vocabulary import WEAK_COUNT, Role, key_of, role_of

# Titles and footers are looked for this far from the ends, and column types are judged on as many.
_REACH = 60
_HEADINGS = (Role.SPECIES, Role.SAMPLE, Role.COUNT, Role.TIMES_SEEN, Role.CLUSTERS)
_NOT_A_NUMBER = r"#(DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|#{3,}$)|[-+]?inf(inity)?$"
_NO_COMMENT = re.compile(rf"{_NOT_A_NUMBER}|#(OTU|ASV|Sample|Feature)[ _]?ID$", re.I)
_BAD_COUNT = re.compile(rf"{_NOT_A_NUMBER}|(about |approx\.? |ca?\. ?|[~<>] ?)\d|\d+[+?*]$", re.I)
_UNIT = re.compile(r"[-–—]|[(\[].*[)\]]|[ckm]?m|[km]?g|°C?|%|n|ind\.?|units?", re.I)


def frame_of(grid: Grid, reading: Reading) -> Frame:
    """Split a grid into its header and its rows of data."""
    grid = _without_comments(grid, reading)
    top = _Top(grid)
    start = 0
    while start < min(grid.height - 1, _REACH) and top.is_title(start, reading.options.header):
        start += 1
    _note_skipped(grid, np.arange(start), "above the table", reading)
    header = reading.options.header
    if header is None:
        header = top.is_header(start, reading)
    if header and start == grid.height - 1:
        raise InputError(f"the table has no counts: nothing follows {_shown(grid, start)}")
    body = grid.keep_rows(slice(start + header, None))
    names = grid.row(start) if header else [""] * grid.width
    if header:
        names[0] = names[0].lstrip("# ") or names[0]
        if start and top.filled[start - 1] > 1:
            names = _told_apart(names, grid.row(start - 1))
        repeated = ~np.any(body.codes != grid.codes[start], axis=1)
        if repeated.any() and not repeated.all() and (grid.width > 1 or role_of(names[0])):
            _note_skipped(body, np.flatnonzero(repeated), "repeating the header", reading)
            body = body.keep_rows(~repeated)
        if body.height > 1 and _is_units(body.row(0)):
            _note_skipped(body, np.arange(1), "of units", reading)
            body = body.keep_rows(slice(1, None))
    body = _without_footer(body, reading)
    if header and grid.lengths is not None:
        names = _aligned(names, int(grid.lengths[start]), body)
    elif body.lengths is not None and body.codes[:, body.lengths[0] :].any():
        _aligned(names, int(body.lengths[0]), body)
    filled = np.count_nonzero(body.codes, axis=0)
    return Frame(names, body).keep_columns([j for j, name in enumerate(names) if name or filled[j]])


def _told_apart(names: list[str], above: list[str]) -> list[str]:
    """Put the groups from a row above before names that repeat, as in 'north:rep1'."""
    groups: Iterator[str] = accumulate(above, lambda left, cell: cell or left)
    times = Counter(names)
    return [
        f"{group}:{name}" if group and name and times[name] > 1 else name
        for group, name in zip(groups, names, strict=True)
    ]


def _is_units(row: list[str]) -> bool:
    """Whether a row holds units, and no name of a species or a sample."""
    return all(_UNIT.fullmatch(cell) for cell in row if cell) and not (
        row[0].isalpha() and not row[0].lower().startswith("unit")
    )


def _shown(grid: Grid, row: int) -> str:
    return f"row {grid.lines[row]} ({quoted(' '.join(filter(None, grid.row(row)[:20])))})"


def _note_skipped(grid: Grid, rows: np.ndarray, what: str, reading: Reading) -> None:
    if rows.size:
        shown = ", ".join(_shown(grid, row) for row in rows[:3]) + ", ..." * (rows.size > 3)
        reading.notes.append(f"Skipped {counted(rows.size, 'row')} {what}: {shown}.")


def _without_comments(grid: Grid, reading: Reading) -> Grid:
    """Drop rows that begin with '#', except a header such as '#OTU ID' and names such as '#3'."""
    marked = np.array([word[:1] == "#" and not _NO_COMMENT.match(word) for word in grid.words])
    comment = (marked & (grid.word_kinds == TEXT))[grid.codes[:, 0]]
    if not comment.any():
        return grid
    filled = np.count_nonzero(grid.codes, axis=1)
    for row in np.flatnonzero(comment):
        first = grid.words[grid.codes[row, 0]]
        numbered = re.match(r"#\w*\d\w*$", first) and (filled[row] > 1 or grid.width == 1)
        comment[row] = not (numbered or (first == "#" and filled[row] > 1))
    if comment.all():
        raise InputError("the table is empty: every row is a comment")
    first_row = int(comment.argmin())
    if first_row and filled[first_row - 1] >= filled[first_row : first_row + _REACH].max():
        above = grid.row(first_row - 1)
        top = _Top(grid.keep_rows(~comment))
        if top.headings(0) == 0 and not top.names_numbers(0):
            comment[first_row - 1] = grid.width == 1 and role_of(above[0]) not in _HEADINGS
    _note_skipped(grid, np.flatnonzero(comment), "of comments", reading)
    return grid.keep_rows(~comment)


class _Top:
    """The first rows of a grid, among which the header is."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid.keep_rows(slice(3 * _REACH))
        self.kinds = self.grid.kinds()
        self.filled = (self.kinds != BLANK).sum(axis=1)
        lower = self.kinds[len(self.kinds) // 2 :]
        self.numeric = (lower == NUMBER).sum(axis=0) >= np.maximum((lower == TEXT).sum(axis=0), 1)

    def headings(self, row: int) -> int:
        """The number of cells that are familiar column names."""
        cells = self.grid.row(row)[:200]
        return sum(role_of(cell) in _HEADINGS or key_of(cell) in WEAK_COUNT for cell in cells)

    def names_numbers(self, row: int) -> bool:
        """Whether a row has text above most of the columns of numbers."""
        kinds = self.kinds[row, self.numeric]
        return bool((kinds == TEXT).sum() >= max((kinds == NUMBER).sum(), 1))

    def is_title(self, row: int, has_header: bool | None) -> bool:
        filled, below = self.filled[row], self.filled[row + 1 : row + _REACH]
        cells = [cell for cell in self.grid.row(row) if cell]
        gap = self.grid.lines[row + 1] > self.grid.lines[row] + 1
        header_follows = self.names_numbers(row + 1) or self.headings(row + 1) > 0
        if filled <= 2 and cells[0].endswith(":") and self.headings(row) != filled:
            return True
        if below.max() == 1:
            if self.kinds[row].max() != TEXT or self.headings(row) >= min(filled, 2):
                return False
            more_text = self.names_numbers(row + 1) and self.numeric.any()
            return bool(filled > 1 or more_text or self._heading_within(row, 5))
        if filled == 1:
            # R writes a named vector under a header of one cell.
            one_short = below.max() == 2 and not header_follows and len(cells[0].split()) == 1
            values = has_header or self.kinds[row + 1, -1] == NUMBER
            return not (one_short and values and self.grid.width == 2)
        if self.headings(row) >= 2 and self.headings(row) >= self.headings(row + 1):
            return False
        if header_follows and self.filled[row + 1] > 1:
            if self.headings(row) > self.headings(row + 1) and filled >= self.filled[row + 1]:
                return False
            is_data = (self.kinds[row, self.numeric] == NUMBER).any()
            repeats = len(set(cells)) < len(cells) or filled < self.filled[row + 1]
            if self.headings(row + 1) > self.headings(row) or gap or (repeats and not is_data):
                return True
        short = 2 * filled < below.max() and (self.kinds[row] == NUMBER).sum() <= 1
        return bool(short or (not self.headings(row) and self._heading_within(row, 20)))

    def _heading_within(self, row: int, reach: int) -> bool:
        """Whether an unmistakable header comes soon after a row."""
        last = min(row + reach, len(self.kinds) - 1)
        return any(
            self.headings(later) >= min(2, self.filled[later + 1 :].max())
            and (self.kinds[later] != NUMBER).all()
            for later in range(row + 1, last)
        )

    def is_header(self, row: int, reading: Reading) -> bool:
        cells, kinds = self.grid.row(row), self.kinds[row]
        if (kinds != TEXT).all():
            return bool(kinds[0] == BLANK and (self.kinds[row + 1 :, 0] != BLANK).any()) or (
                self._is_one_short(row)
            )
        over_numbers = [cells[j] for j in np.flatnonzero(self.numeric & (kinds == TEXT)).tolist()]
        if over_numbers and all(map(_BAD_COUNT.match, over_numbers)) and not self.headings(row):
            return False
        if len(self.kinds) == row + 1:
            return bool((kinds != NUMBER).all())
        if over_numbers or self.headings(row) or not cells[0]:
            return True
        options = reading.options
        named = {options.species_column, options.count_column, *options.sample_column}
        if self._is_one_short(row) or any(c in named and not c.isdecimal() for c in cells):
            return True
        if role_of(cells[0]) not in (None, Role.TOTAL, Role.GROUP) or re.search(r"[\\/]", cells[0]):
            return True
        below = self.grid.column(0)[row + 1 :]
        numbers = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == NUMBER]
        same_stem = re.sub(r"\d+", "", cells[0]) in {re.sub(r"\d+", "", cell) for cell in below}
        if same_stem or is_species_name(cells[0]) or len(set(numbers)) < len(numbers):
            return False
        whole = [int(number) for number in numbers if number.isdecimal()]
        years = bool(whole) and all(1900 <= number <= 2100 for number in whole)
        if len(whole) > 1 and (years or all(b == a + 1 for a, b in pairwise(whole))):
            return True
        if (
            len(numbers) == 1
            or 0 in whole
            or (options.layout in (LONG, INCIDENCE_FREQ) and numbers)
        ):
            return False
        raise InputError(
            f"cannot tell whether {_shown(self.grid, row)} names the columns: give --header or "
            "--no-header"
            + f", and --layout {INDIVIDUALS} for one row per individual"
            * (not self.numeric.any())
        )

    def _is_one_short(self, row: int) -> bool:
        lengths = self.grid.lengths
        return lengths is not None and _has_row_names(
            int(lengths[row]), self.grid.keep_rows(slice(row + 1, None))
        )


def _has_row_names(length: int, body: Grid) -> bool:
    """Whether every row has one cell more than the header, as R writes them."""
    assert body.lengths is not None
    return bool(body.height and (body.lengths == length + 1).all() and body.codes[:, length].any())


def _aligned(names: list[str], length: int, body: Grid) -> list[str]:
    """Put the names over their columns, and refuse rows that overrun them."""
    if any(names) and _has_row_names(length, body):
        return ["", *names[:-1]]
    overrun = body.codes[:, length:].any(axis=1)
    if overrun.any():
        raise InputError(
            f"{_shown(body, int(overrun.argmax()))} has more cells than the {length} of the first "
            "row: put quotes around names and numbers that hold the delimiter, or give --delimiter"
        )
    return names


def _without_footer(body: Grid, reading: Reading) -> Grid:
    """Drop closing remarks: single cells of prose under the last row."""
    end = body.height
    filled = np.count_nonzero(body.codes[-_REACH:], axis=1)
    while end > max(1, body.height - _REACH) and filled[end - 1 - body.height] == 1:
        text = "".join(body.row(end - 1))
        if is_species_name(text) and ":" not in text:
            break
        after_gap = body.lines[end - 1] > body.lines[end - 2] + 1
        prose = ": " in text or (len(text.split()) > 3 and (filled.max() > 1 or after_gap))
        if not prose:
            break
        end -= 1
    if end == 1 and filled.max() == 1:
        return body
    _note_skipped(body, np.arange(end, body.height), "under the table", reading)
    return body.keep_rows(slice(end))
