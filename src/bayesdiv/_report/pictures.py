"""The report's pictures, as addresses that hold the image itself."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from matplotlib import style
from matplotlib.figure import Figure

from bayesdiv import plots
from bayesdiv._base.libraries import quietly
from bayesdiv.plots._sites import forest_height

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit

# The browser sets the text, as it has fonts for every script. The salt makes the page repeatable.
_STYLE = {"svg.fonttype": "none", "svg.hashsalt": "bayesdiv"}


class Picture(NamedTuple):
    address: str
    caption: str


def of_fit(fit: Fit, prob: float) -> list[Picture]:
    """The pictures of one sample."""
    captions: dict[Callable[..., Any], str] = {
        plots.rank_abundance: "Each species' share of the community, commonest first. The band "
        "reaches the bottom at ranks that may not exist.",
        plots.richness: "How probable each number of species is.",
        plots.profile: "Diversity as common species get more weight. Order 0 is richness.",
        plots.accumulation: "The species that a sample of each size is expected to show.",
        plots.clusters: "A check of the model: the observed numbers should mostly lie in the bars.",
    }
    return [_draw(partial(plot, fit, prob=prob), text, 3.6) for plot, text in captions.items()]


def of_survey(fits: Mapping[str, Fit], prob: float, base: float | None) -> list[Picture]:
    """The pictures that set the samples side by side."""
    forest, height = partial(plots.forest, fits, prob=prob, base=base), forest_height(len(fits)) + 0.3
    return [
        _draw(partial(forest, quantity), f"{name} of each sample's community.", height)
        for quantity, name in (("richness", "The richness"), ("shannon", "The Shannon entropy"))
    ]


def _draw(plot: Callable[..., Any], caption: str, height: float) -> Picture:
    image = io.BytesIO()
    with quietly(), style.context(["default", _STYLE]):
        figure = Figure(figsize=(5.4, height), layout="constrained")
        plot(ax=figure.subplots())
        figure.savefig(
            image, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    encoded = base64.b64encode(image.getvalue()).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", caption)
