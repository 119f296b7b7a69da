"""The bundled, published counts."""

from __future__ import annotations

import csv
from importlib import resources
from typing import TYPE_CHECKING

from bayesdiv._base.errors import check_choice

if TYPE_CHECKING:
    from bayesdiv._samples.counts import Counts

_TREES = "Trees of Barro Colorado Island, {} (Condit et al. 2002, Science 295:666)"
CREDITS = {
    "spiders": "Spiders of Harvard Forest hemlock plots (Sackett et al. 2011, Ecosphere 2:art74)",
    "beetles": "Beetles of old-growth forest on the Osa Peninsula (Janzen 1973)",
    "bci": _TREES.format("50 plots pooled"),
    "bci-plots": _TREES.format("50 plots of one hectare"),
}

# Times seen: number of species.
_FREQUENCIES = {
    "spiders": {
        "girdled": {1: 12, 2: 4, 4: 1, 6: 2, 8: 1, 9: 1, 15: 2, 17: 1, 22: 1, 46: 1},
        "logged": {1: 14, 2: 4, 3: 4, 4: 3, 5: 1, 7: 3, 8: 2}
        | {10: 1, 13: 1, 15: 1, 16: 1, 22: 1, 88: 1},
    },
    "beetles": {"osa": {1: 84, 2: 10, 3: 4, 4: 3, 5: 5, 6: 1, 7: 2, 8: 1, 14: 1, 42: 1}},
}


def example(name: str) -> dict[str, Counts]:
    """Return a bundled data set as a mapping from sample name to `Counts`.

    - `spiders`: `girdled` and `logged` hemlock plots of Harvard Forest (Sackett et al. 2011).
    - `beetles`: `osa`, old growth in Costa Rica (Janzen 1973).
    - `bci`: `bci`, the pooled trees of Barro Colorado Island (Condit et al. 2002).
    - `bci-plots`: the same trees in their 50 plots.

    >>> example("spiders")["girdled"]
    <Counts: 168 individuals, 26 species, 12 singletons, 4 doubletons>
    """
    # The command line lists the examples in its help, which should not wait for NumPy.
    from bayesdiv._samples.counts import Counts

    check_choice("example", name, CREDITS)
    if name in _FREQUENCIES:
        return {
            sample: Counts.from_frequencies(list(table), list(table.values()))
            for sample, table in _FREQUENCIES[name].items()
        }
    text = resources.files("bayesdiv").joinpath("_samples/data/bci.csv").read_text(encoding="utf-8")
    (_, *plots), *rows = csv.reader(text.splitlines())
    if name == "bci":
        return {"bci": Counts.from_abundances({row[0]: sum(map(int, row[1:])) for row in rows})}
    return {
        plot: Counts.from_abundances({row[0]: int(row[column]) for row in rows})
        for column, plot in enumerate(plots, 1)
    }
