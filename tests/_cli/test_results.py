"""What every command shares: readable tables, and tidy rows in a file."""

import argparse
import json

import numpy as np
import openpyxl
import pytest
from rich.cells import cell_len

from bayesdiv import InputError
from bayesdiv._cli import results
from bayesdiv._cli.terminal import print_table, print_text

NAMES = ["007", "=1+1", "#N/A", "1e3", "SEPT2", "Köln 森", "a\tb\ufffe"]
ROWS = [
    {"sample": name, "n": np.int64(3), "high": np.inf, "low": np.nan, "seed": 2**62 + 1}
    for name in NAMES
]


@pytest.fixture
def parse(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parser = argparse.ArgumentParser()
    results.add_output_options(parser)
    parser.set_defaults(file="counts.csv", metadata="sites.csv")
    return lambda options: parser.parse_args(options.split())


def test_a_workbook_keeps_names_as_text_and_numbers_as_numbers(parse, capsys):
    assert results.write_results(ROWS, parse("-o out.XLSX"), lambda: print("for people")) == 0
    assert capsys.readouterr() == ("for people\n", "Wrote 7 rows to out.XLSX.\n")
    header, *rows = openpyxl.load_workbook("out.XLSX").active.iter_rows()
    assert [cell.value for cell in header] == list(ROWS[0])
    assert [row[0].value for row in rows] == [*NAMES[:-1], r"a\tb\ufffe"]
    assert {row[0].data_type for row in rows} == {"s"}
    assert [cell.value for cell in rows[0][1:]] == [3, "inf", None, str(2**62 + 1)]


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_file_holds_what_would_be_printed(form, parse, capsys, tmp_path):
    results.write_results(ROWS, parse(f"-o out.{form} --format {form}"))
    out = capsys.readouterr().out
    assert (tmp_path / f"out.{form}").read_text(encoding="utf-8") == out
    if form == "json":
        assert [row["sample"] for row in json.loads(out)] == NAMES
    else:
        assert out.splitlines()[2] == f"'=1+1,3,inf,,{2**62 + 1}"


def test_bad_files_are_refused_and_inputs_are_never_replaced(parse, capsys, tmp_path):
    with pytest.raises(SystemExit):
        parse("-o results")
    assert "must end in .csv, .tsv, .json or .xlsx" in capsys.readouterr().err
    with pytest.raises(InputError, match="folder does not exist"):
        results.check_output(parse("-o missing/a.csv"))
    for name in ("counts.csv", "sites.csv"):
        (tmp_path / name).write_text("mine")
        with pytest.raises(InputError, match="being read"):
            results.check_output(parse(f"-o ./{name}"))
        assert results.write_results(ROWS, parse(f"-o {name}")) == 1
        assert (tmp_path / name).read_text() == "mine"
        assert "SEPT2" in capsys.readouterr().out


def test_a_table_sets_numbers_right_and_reads_no_markup(capsys):
    print_table([{"site": "[b]森:cat:", "n": 5, "p": "<0.001"}, {"site": "7", "n": 120, "p": None}])
    assert capsys.readouterr().out.splitlines() == [
        "site          n       p",
        "[b]森:cat:    5  <0.001",
        "7           120",
    ]


def test_long_text_folds_within_100_columns_and_loses_nothing(capsys):
    print_table([{"a": "x" * 150, "b": "y" * 90, "n": "1,234,567.89", "c": "z " * 70}])
    print_text("w " * 80)
    out = capsys.readouterr().out
    assert max(map(cell_len, out.splitlines())) <= 100
    assert [out.count(it) for it in ("x", "y", "z", "w", "1,234,567.89")] == [150, 90, 70, 80, 1]


def test_a_wide_table_goes_on_below(capsys):
    print_table([{"": "oak"} | {f"plot {number}": f"0.{number}" for number in range(10, 40)}])
    blocks = [block.splitlines() for block in capsys.readouterr().out.split("\n\n")]
    assert max(len(line) for block in blocks for line in block) <= 100
    assert {row.split()[0] for _, row in blocks} == {"oak"}
    assert [cell for _, row in blocks for cell in row.split()[1:]] == [
        f"0.{number}" for number in range(10, 40)
    ]
