"""`compare`, `contrast` and `plan` print what the library returns."""

import io
import json
import subprocess
import sys

import pandas as pd
import pytest

import bayesdiv as bd
from bayesdiv._cli.main import main

SAMPLES = {"wood": [30, 9, 5, 3, 2, 1, 1], "road": [9, 8, 7, 4, 2, 2, 1], "pond": [1] * 7}
FIT = {"seed": 1, "draws": 100, "progress": False}


@pytest.fixture
def run(tmp_path, capsys):
    table = pd.DataFrame(SAMPLES | {"bare": [0] * 7}, pd.Index(list("abcdefg"), name="species"))
    table.to_csv(tmp_path / "survey.csv")

    def run(command, options):
        arguments = [command, str(tmp_path / "survey.csv"), "--seed=1", "--draws=100"]
        assert main([*arguments, "--workers=1", *options.split()]) == 0
        return capsys.readouterr()

    return run


def test_compare_ranks_the_chosen_models(run):
    out, err = run("compare", "--sample wood --model lognormal --model dirichlet --format json")
    rows = pd.DataFrame(json.loads(out)).set_index("model")
    table = bd.compare_models(SAMPLES["wood"], ["lognormal", "dirichlet"], **FIT)
    for column in ("rank", "weight", "dse", "richness_high"):
        assert rows[column].to_dict() == table[column].to_dict()
    assert "Fitting the dirichlet model." in err


def test_contrast_keeps_the_order_of_two_chosen_samples(run):
    options = "--sample road --sample wood --model dirichlet --size smallest --evenness"
    rows = pd.read_csv(io.StringIO(run("contrast", f"{options} --format csv").out), index_col=2)
    fits = [bd.fit(SAMPLES[name], "dirichlet", **FIT) for name in ("road", "wood")]
    table = bd.contrast(*fits, size=33, evenness=True)
    assert set(rows["sample_a"]) == {"road"}
    pd.testing.assert_frame_equal(rows[table.columns], table)


def test_contrast_gives_all_pairs_and_hides_what_is_unknown(run):
    out, err = run("contrast", "--model dirichlet")
    lines = [line.split() for line in out.splitlines() if " richness " in line]
    assert [line[:2] for line in lines] == [["wood", "road"], ["wood", "pond"], ["road", "pond"]]
    assert lines[1][3:5] == ["species", "unknown:"]
    assert "'pond': All species are singletons" in err
    assert "Not fitted: 'bare'" in err


def test_plan_answers_the_questions_asked(run):
    out = run("plan", "--sample wood --model dirichlet --more 1e3 --share 0.8 --format json").out
    fit = bd.fit(SAMPLES["wood"], "dirichlet", **FIT)
    assert [(row["quantity"], row["given"], float(row["high"])) for row in json.loads(out)] == [
        ("new_species", 1000, bd.new_species(fit, 1000)["high"].item()),
        ("effort_for_share", 0.8, bd.effort(fit, share=0.8)["high"].item()),
    ]


def test_plan_has_default_questions_and_says_at_least(run):
    _, *lines = run("plan", "--sample pond --model dirichlet").out.splitlines()
    assert [line.split()[2] for line in lines] == ["7", "0.99", "0.9"]
    assert ["at least" in line for line in lines] == [False, True, True]


def test_errors_come_before_any_sampler_is_imported():
    errors = {
        "compare --example spiders --model flexible": "two models or more",
        "compare --example spiders --base 2": "reports no entropies",
        "contrast --example beetles": "two samples or more",
        "contrast --example spiders --size 10 --coverage 0.9": "not both",
        "contrast --example spiders --size many": "invalid level",
        "plan --example spiders --share 90": "between 0 and 1",
        "plan --example spiders --more 1.5": "whole number",
    }
    script = (
        "import sys; from bayesdiv._cli.main import main\n"
        "print({main(line.split()) for line in sys.argv[1:]}, "
        "{'arviz', 'pymc', 'nutpie', 'numba'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script, *errors], capture_output=True, text=True)
    assert done.stdout == "{2} set()\n"
    for message in errors.values():
        assert message in done.stderr
