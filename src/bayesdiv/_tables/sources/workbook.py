"""Workbooks: xlsx through openpyxl, and xls, xlsb and ods through calamine."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import listed, quoted
from bayesdiv._tables.cells.grid import NUMBER, Grid, cell_text, grid_of
from bayesdiv._tables.limits import check_limit
from bayesdiv._tables.orientation import FAIR, evidence
from bayesdiv._tables.reading import Reading
from bayesdiv._tables.sources.files import ZIP
from bayesdiv._tables.vocabulary import Role, role_of

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")
Rows = Callable[[], Iterator[Sequence[Any]]]


def read_workbook(data: bytes, reading: Reading) -> Grid:
    """Return the sheet that the user names, or the only one that holds counts of species."""
    with _opened(data) as sheets:
        name, grid = _choose(sheets, reading)
    reading.form = f"sheet {quoted(name)}"
    return grid


def read_sheets(data: bytes) -> dict[str, Grid]:
    """Every sheet that holds something."""
    with _opened(data) as sheets:
        return {name: grid for name in sheets if (grid := _grid(sheets[name]))}


@contextmanager
def _opened(data: bytes) -> Iterator[dict[str, Rows]]:
    is_xlsx = (
        data.startswith(ZIP) and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    )
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it drops; only values matter here.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield _xlsx_sheets(data) if is_xlsx else _other_sheets(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each layer of a damaged workbook raises its own kind.
        raise InputError(f"the workbook is damaged or has a password: {error}") from error


def _xlsx_sheets(data: bytes) -> dict[str, Rows]:
    import openpyxl

    values, formulas = (
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
        for data_only in (True, False)
    )

    def rows(name: str) -> Iterator[Sequence[Any]]:
        for book in (values, formulas):
            # The size that a sheet declares is often wrong, and would cut the table short.
            book[name].reset_dimensions()
        for row, written in zip(values[name].rows, formulas[name].values, strict=True):
            yield [_value(cell, text) for cell, text in zip(row, written, strict=True)]

    return {sheet.title: partial(rows, sheet.title) for sheet in values.worksheets}


def _value(cell: Any, written: Any) -> Any:
    if cell.value is None:
        # A formula that was never calculated must not pass for a blank cell, which is 0.
        return None if cell.data_type == "str" else written
    return cell.value


def _other_sheets(data: bytes) -> dict[str, Rows]:
    try:
        from python_calamine import CalamineWorkbook
    except ImportError:
        raise InputError(
            "xls, xlsb and ods workbooks need a further package: pip install python-calamine, "
            "or save the sheet as xlsx or CSV"
        ) from None
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(name: str) -> Iterator[Sequence[Any]]:
        return iter(book.get_sheet_by_name(name).to_python(skip_empty_area=False))

    return {name: partial(rows, name) for name in book.sheet_names}


def _grid(rows: Rows) -> Grid | None:
    def numbered() -> Iterator[tuple[int, list[str]]]:
        for line, row in enumerate(rows(), 1):
            check_limit("rows", line)
            yield line, list(map(cell_text, row))

    return grid_of(numbered()) if any(any(map(cell_text, row)) for row in rows()) else None


def _choose(sheets: dict[str, Rows], reading: Reading) -> tuple[str, Grid]:
    names = list(sheets)
    if (wanted := reading.options.sheet) is not None:
        names = (
            [name for name in names if name == wanted]
            or [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
            or [name for place, name in enumerate(names, 1) if str(place) == wanted]
        )[:1]
        if not names:
            raise InputError(
                f"--sheet: there is no sheet {quoted(wanted)}; the sheets are {listed(sheets, 30)}"
            )
    grids = {name: grid for name in names if (grid := _grid(sheets[name]))}
    if not grids:
        raise InputError("the table is empty")
    chosen = list(grids)
    if len(grids) > 1:
        numbers = {name: np.sum(grid.kinds() == NUMBER) for name, grid in grids.items()}
        chosen = [name for name in grids if _names_species(grids[name])]
        chosen = chosen or [name for name in grids if numbers[name]]
        if len(chosen) != 1 or numbers[chosen[0]] < max(numbers.values()):
            raise InputError(f"choose one of the sheets {listed(grids, 30)} with --sheet")
        reading.notes.append(
            f"The other sheets ({listed(name for name in grids if name not in chosen)}) seem to "
            "hold no counts of species. To read one, give --sheet."
        )
    return chosen[0], grids[chosen[0]]


def _names_species(grid: Grid) -> bool:
    top = [grid.row(row) for row in range(min(grid.height, 10))]
    edges = [*(row for row in top if sum(map(bool, row)) > 2), grid.column(0)[1:]]
    return any(role_of(cell) is Role.SPECIES for row in top for cell in row) or (
        bool((grid.kinds() == NUMBER).any()) and any(evidence(edge) >= FAIR for edge in edges)
    )
