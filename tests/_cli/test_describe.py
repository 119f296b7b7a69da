"""`describe`, and through it the parts that all commands share."""

import io
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from bayesdiv import __version__
from bayesdiv._cli import describe
from bayesdiv._cli.main import main
from bayesdiv._cli.output import write_rows

HEADER = "sample,individuals,species,singletons,doubletons\n"


@pytest.fixture
def run(capsys, monkeypatch):
    def run(*arguments, text="site,depth,a,b\nA,9,5,1\nB,9,2,\nC,9,0,4\n"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return main(["describe", *arguments]), *capsys.readouterr()

    return run


def test_results_go_to_stdout_and_the_account_to_stderr(run):
    status, out, err = run("-", "--format", "csv")
    assert (status, out) == (0, HEADER + "A,6,2,1,0\nB,2,1,0,1\nC,4,1,0,0\n")
    assert "3 samples, 2 species, 12 individuals. Ignored columns: 'depth'" in err
    assert "Note: Took 1 blank cell as 0." in err


def test_select_and_pool(run):
    _, out, _ = run("-", "--sample", "A", "--sample", "B", "--pool", "--format", "csv")
    assert out == HEADER + "pooled,8,2,1,0\n"


def test_example_comes_with_its_credit(run):
    _, out, err = run("--example", "spiders")
    assert out.splitlines()[1].split() == ["girdled", "168", "26", "12", "4"]
    assert "Sackett" in err


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["absent.csv"],
        ["-", "--layout", "round"],
        ["-", "--sample", "Z"],
        ["-", "--example", "spiders"],
        ["--example", "spiders", "--sheet", "1"],
        ["--example", "unicorns"],
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, arguments):
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("bayesdiv: error: ")


def test_names_stay_text(run):
    text = "site,a,b\n=1+1,5,1\n\x1b[31m[bold]x,0,0\n-3,1,1\n"
    _, out, _ = run("-", "--format", "csv", text=text)
    assert [line.split(",")[0] for line in out.split()[1:]] == ["'=1+1", r"\x1b[31m[bold]x", "-3"]
    _, out, err = run("-", text=text)
    assert "[bold]x" in out
    assert "\x1b" not in out + err
    assert json.loads(run("-", "--format", "json", text=text)[1])[0]["sample"] == "=1+1"


def test_numbers_that_json_lacks(capsys):
    rows = [{"a": np.float64("nan"), "b": np.inf, "c": np.int64(3), "d": -0.5}]
    write_rows(rows, "json")
    assert json.loads(capsys.readouterr().out) == [{"a": None, "b": "inf", "c": 3, "d": -0.5}]
    write_rows(rows, "csv")
    assert capsys.readouterr().out == "a,b,c,d\n,inf,3,-0.5\n"


def test_version_and_usage(capsys):
    assert (main(["--version"]), main([])) == (0, 2)
    assert capsys.readouterr().out == f"bayesdiv {__version__}\n"


def test_ctrl_c(run, monkeypatch):
    def interrupt(args):
        raise KeyboardInterrupt

    monkeypatch.setattr(describe, "load_samples", interrupt)
    assert run("-") == (130, "", "bayesdiv: interrupted\n")


def test_an_ascii_terminal_and_no_heavy_imports():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "bayesdiv", "describe", "-"],
        input="site,a,b\nKöln,5,1\n".encode(),
        capture_output=True,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    assert rb"K\xf6ln" in done.stdout
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert "numpy" in imported
    assert imported.isdisjoint({"pandas", "scipy", "pymc", "arviz", "numba", "nutpie"})


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "bayesdiv", "describe", "--example", "beetles"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr.count(b"\n")) == (141, 1)
