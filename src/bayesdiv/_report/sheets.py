"""The page's tables, each with one number of decimals down a column, and its CSV file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesdiv._base.text import spreadsheet_safe
from bayesdiv._report.parts import address

_LIMITS = ["estimate", "low", "high"]


class Cell(NamedTuple):
    """A value, and its interval or a remark under it."""

    value: str
    under: str = ""

    def __str__(self) -> str:
        return f"{self.value} {self.under}".strip()


class Sheet(NamedTuple):
    """`columns` maps each heading to its cells by row. A row that a column lacks is blank."""

    caption: str
    corner: str
    rows: Sequence[Any]
    columns: Mapping[str, Mapping[Any, Cell]]
    file: str
    address: str


def sheet(
    caption: str,
    columns: Mapping[str, Mapping[Any, Cell]],
    file: str,
    data: pd.DataFrame,
    corner: str = "Sample",
) -> Sheet:
    """A table whose `data` download unrounded as `file`.csv."""
    rows = list(dict.fromkeys(row for cells in columns.values() for row in cells))
    return download(caption, file, data)._replace(corner=corner, rows=rows, columns=columns)


def download(caption: str, file: str, data: pd.DataFrame) -> Sheet:
    """A table that is too long to show, and is only a file."""
    tidy = data.reset_index(drop=data.index.names == [None]).astype(object)
    tidy = tidy.map(lambda cell: spreadsheet_safe(cell) if isinstance(cell, str) else cell)
    content = tidy.to_csv(index=False, lineterminator="\n").encode()
    return Sheet(caption, "", [], {}, f"{file}.csv", address("text/csv", content))


def intervals(table: pd.DataFrame, places: int | None = None) -> dict[Any, Cell]:
    """Write each row's estimate and interval, or its lower limit where that is all it has."""
    places = decimals(table) if places is None else places
    cells = {}
    for name, row in table.to_dict("index").items():
        estimate, low, high = (_number(row[column], places) for column in _LIMITS)
        if row.get("lower_limit_only"):
            cells[name] = Cell(f"at least {low}" if math.isfinite(row["low"]) else "out of reach")
        else:
            cells[name] = Cell(estimate, f"({low} to {high})")
    return cells


def numbers(values: Mapping[Any, Any] | pd.Series, places: int = 0) -> dict[Any, Cell]:
    return {name: Cell(_number(value, places)) for name, value in values.items()}


def words(values: Iterable[tuple[Any, str]]) -> dict[Any, Cell]:
    return {name: Cell(text) for name, text in values}


def chances(values: pd.Series) -> dict[Any, Cell]:
    """Probabilities, which the draws can never show to be exactly 0 or 1."""
    return {
        name: Cell("<0.001" if p < 0.001 else ">0.999" if p > 0.999 else _number(p, 3))
        for name, p in values.items()
    }


def decimals(table: pd.DataFrame) -> int:
    """Enough decimals to show the width of most intervals to two digits, and of all to one."""
    widths = (table["high"] - table["low"]).to_numpy(float)
    widths = widths[np.isfinite(widths) & (widths > 0)]
    if not widths.size:
        return 0 if (table["estimate"] % 1 == 0).all() else 2
    return int(np.clip(-np.floor(np.log10(min(np.median(widths) / 10, widths.min()))), 0, 6))


def rows_of(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    return pd.DataFrame(table.xs(quantity, level="quantity"))


def _number(value: float, places: int) -> str:
    return "" if value != value else f"{value:z,.{places}f}".replace("-", "−").replace("inf", "∞")
