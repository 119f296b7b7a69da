"""Tidy rows as CSV, JSON or a workbook, with every name kept as text."""

import csv
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TextIO

from bayesdiv._base.files import replacing
from bayesdiv._base.text import printable, spreadsheet_safe

Row = Mapping[Any, Any]
# The columns' names, and then the rows.
Cells = list[list[Any]]

EXTENSIONS = (".csv", ".tsv", ".json", ".xlsx")
_ROWS_IN_A_SHEET = 2**20
_DIGITS_IN_A_CELL = 15


def cells_of(rows: Iterable[Row]) -> Cells:
    """Lay rows out under the names of all their columns. A missing value becomes None."""
    rows = list(rows)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    body = ([_plain(row.get(column)) for column in columns] for row in rows)
    return [list(map(str, columns)), *body]


def write_text(cells: Cells, form: str, stream: TextIO) -> None:
    """Write "csv", "tsv" or "json". A missing value is blank or null, and infinity is "inf"."""
    if form == "json":
        records = [dict(zip(cells[0], map(_finite, row), strict=True)) for row in cells[1:]]
        print(json.dumps(records, indent=2, allow_nan=False), file=stream)
        return
    csv.writer(stream, delimiter="\t" if form == "tsv" else ",", lineterminator="\n").writerows(
        [spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row] for row in cells
    )


def write_file(cells: Cells, path: Path) -> None:
    """Write a file of the kind that its extension names, whole or not at all."""
    form = path.suffix.lower()[1:]
    with replacing(path) as partial:
        if form == "xlsx":
            _write_workbook(cells, partial)
        else:
            with partial.open("w", encoding="utf-8", newline="") as stream:
                write_text(cells, form, stream)


def _write_workbook(cells: Cells, path: Path) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if len(cells) > _ROWS_IN_A_SHEET:
        raise OSError(f"a sheet cannot hold {len(cells):,} rows; write a .csv file instead")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("results")
    sheet.freeze_panes = "A2"
    for place, column in enumerate(zip(*cells[:100], strict=True), 1):
        longest = max(len(cell) for cell in column if isinstance(cell, str))
        sheet.column_dimensions[get_column_letter(place)].width = min(max(longest + 2, 11), 40)

    def kept(value: Any) -> Any:
        if isinstance(value, int) and abs(value) >= 10**_DIGITS_IN_A_CELL:
            value = str(value)
        if not isinstance(value := _finite(value), str):
            return value
        cell = WriteOnlyCell(sheet, printable(value))
        # Else "=1+1" would be a formula, and "#N/A" an error.
        cell.data_type, cell.number_format = "s", "@" if len(value) < 256 else "General"
        return cell

    for row in cells:
        sheet.append([kept(value) for value in row])
    book.save(path)


def _plain(value: Any) -> Any:
    value = value.item() if hasattr(value, "item") else value
    if type(value).__name__ == "NAType" or value != value:
        return None
    return value


def _finite(value: Any) -> Any:
    return str(value) if isinstance(value, float) and math.isinf(value) else value
