import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

import pandas as pd
import pytest

import bayesdiv as bd
from bayesdiv._cli.main import main

MARKUP = '<script>alert("x")</script>'
SAMPLES = {MARKUP: [30, 9, 5, 3, 2, 1, 1], "pond": [1] * 7, "bare": [0] * 7}


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text.append(data)


@pytest.fixture
def table(tmp_path):
    pd.DataFrame(SAMPLES, pd.Index(list("abcdefg"), name="species")).to_csv(tmp_path / "a&b.csv")
    return tmp_path / "a&b.csv"


def test_the_page_is_whole_self_contained_and_escaped(table, tmp_path):
    path = tmp_path / "report.html"
    assert main(["report", str(table), "-o", str(path), "--seed=7", "--draws=100"]) == 0
    page = Page(path.read_text(encoding="utf-8"))
    assert not page.tags & {"script", "link", "iframe"}
    assert MARKUP in page.text
    pictures = [address for address in page.addresses if not address.startswith("#")]
    assert len(pictures) == 2 + 2 * 5
    drawn = [
        ElementTree.fromstring(base64.b64decode(address.removeprefix("data:image/svg+xml;base64,")))
        for address in pictures
    ]
    assert MARKUP in drawn[0].itertext()
    row = bd.fit(SAMPLES[MARKUP], seed=7, draws=100, progress=False).summary().loc["richness"]
    for words in (
        "Diversity of a&b.csv",
        "as species by site",
        f"{row.estimate:.0f} ({row.low:.0f} to {row.high:.0f})",
        "All species are singletons",
        "at least",
        "the sample is empty",
        "R-hat",
        f"bayesdiv {bd.__version__}",
        "(seed 7)",
    ):
        assert words in "".join(page.text)


@pytest.mark.parametrize("output", ["a&b.csv", "missing/report.html", "."])
def test_a_page_that_cannot_be_written_is_refused_and_the_table_kept(table, output, capsys):
    content = table.read_bytes()
    assert main(["report", str(table), "-o", str(table.parent / output)]) == 2
    assert table.parent.name in capsys.readouterr().err
    assert table.read_bytes() == content
