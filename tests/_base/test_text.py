from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pytest

from bayesdiv._base.text import listed, printable, spreadsheet_safe


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "＝1"])
def test_formulas_become_text(name):
    assert spreadsheet_safe(name) == f"'{name}"


@pytest.mark.parametrize("name", ["oak", "Köln", "-3", "-0.5e-3", "a=b", "[red]x", "'=1"])
def test_ordinary_names_are_unchanged(name):
    assert spreadsheet_safe(name) == printable(name) == name


def test_control_characters_are_spelled_out():
    assert printable("\x1b[2Ja\r\n\x9b\u202e") == r"\x1b[2Ja\r\n\x9b\u202e"


def test_long_lists_are_cut():
    assert listed("abcd", 2) == "'a', 'b' and 2 more"


def test_every_printable_character_is_valid_in_xml():
    everything = printable("".join(map(chr, range(0x110000))))
    assert ElementTree.fromstring(f"<a>{escape(everything)}</a>").text == everything
    assert printable("\ufffe\ufdd0\U0010ffff\ufffd") == r"\ufffe\ufdd0\U0010ffff" + "\ufffd"
