"""The account of one reading of a table."""

from __future__ import annotations

from dataclasses import dataclass, field

from bayesdiv._tables.covariates import Covariates
from bayesdiv._tables.options import Options


@dataclass
class Reading:
    """The user's options, and what was found, assumed and left out along the way."""

    options: Options
    form: str = ""
    notes: list[str] = field(default_factory=list)
    ignored_columns: list[str] = field(default_factory=list)
    ignored_rows: list[str] = field(default_factory=list)
    dropped_samples: set[str] = field(default_factory=set)
    covariates: Covariates = field(default_factory=Covariates)
