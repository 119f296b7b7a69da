"""What every section of the page is made from, and what it gives back."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from bayesdiv._fit.result import Fit
    from bayesdiv._survey.survey import Survey

# The most samples that get curves, a plan and pictures; that get all five pictures; whose pairs
# are contrasted; and that the summary tells of one by one. They bound the page's cost and length.
MOST_DETAILED, MOST_PICTURED, MOST_PAIRED, MOST_TOLD = 60, 12, 10, 4
NAMES = {"richness": "richness", "hill1": "Shannon diversity", "hill2": "Simpson diversity"}


@dataclass(frozen=True)
class Study:
    """A fitted table. `first` holds the fits that get more than a row, loaded once."""

    samples: Mapping[str, Any]
    survey: Survey
    first: dict[str, Fit]
    summary: pd.DataFrame
    prob: float
    base: float | None

    @property
    def fits(self) -> Mapping[str, Fit]:
        return self.first if len(self.first) == len(self.survey) else self.survey

    @property
    def percent(self) -> str:
        return f"{100 * self.prob:g}%"


@dataclass
class Section:
    """`blocks` are paragraphs, `Warned`s, `Sheet`s, lists of `Picture`s, and sections.

    `findings` go into the page's summary, and `method` into its methods.
    """

    blocks: list[Any]
    findings: list[str] = field(default_factory=list)
    method: str = ""
    title: str = ""


class Warned(str):
    """A paragraph that stands out."""


def address(kind: str, content: bytes) -> str:
    """An address that holds the file itself."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def joined(items: list[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def only_first(shown: int, total: int, what: str) -> list[str]:
    """The paragraph, if one is needed, that says which samples were left out."""
    if shown >= total:
        return []
    return [f"{what} the first {shown} of the {total:,} samples. Choose others with --sample."]
