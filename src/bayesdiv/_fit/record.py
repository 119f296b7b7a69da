"""What a fit keeps beside its draws."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, eq=False)
class Record:
    """How a fit went. Entropies of an order below `open_orders` have only a lower limit."""

    seed: int
    tune: int
    warnings: list[str]
    open_orders: float
    diagnostics: pd.DataFrame
