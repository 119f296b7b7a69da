"""Axis labels that name a log scale, and break into lines that fit their picture."""

from __future__ import annotations

import functools

from matplotlib.axis import Axis
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from bayesdiv.plots._legends import room


def fit_label(axis: Axis, legend_below: bool) -> None:
    """Finish the label that an axis has."""
    text = axis.label.get_text()
    if text and axis.get_scale() != "linear" and "log scale" not in text:
        text = f"{text[:-1]}, log scale)" if text.endswith(")") else f"{text} (log scale)"
        axis.label.set_text(text)
    # Matplotlib's own wrapping goes by where the label is, which the layout then changes.
    vars(axis.label)["_get_wrapped_text"] = functools.partial(_wrapped, axis, text, legend_below)


def _wrapped(axis: Axis, ours: str, legend_below: bool) -> str:
    ax, text = axis.axes, axis.label.get_text()
    if text != ours or "$" in text or "\n" in text:
        return text
    across, down = room(ax)
    if axis is ax.yaxis and legend_below and (legend := ax.get_legend()):
        down -= legend.get_window_extent().height / ax.figure.dpi + 0.1
    inches = down - 0.6
    if axis is ax.xaxis:
        # A label is centred under the axes, which long names of rows push to the right.
        inches = across - 0.8 - 0.06 * max(0, _longest_name(ax.yaxis) - 6)
    return _lines(text, axis.label.get_fontproperties().copy(), max(round(inches, 1), 0.9))


def _longest_name(axis: Axis) -> int:
    ticks = axis.get_major_locator()
    names = axis.get_major_formatter().format_ticks([*ticks()]) if hasattr(ticks, "locs") else []
    return max(map(len, names), default=0)


@functools.lru_cache(256)
def _lines(text: str, font: FontProperties, inches: float) -> str:
    """Break a label before its unit, and then between words."""

    def fits(line: str) -> bool:
        return text_to_path.get_text_width_height_descent(line, font, False)[0] <= 72 * inches

    if fits(text):
        return text
    lines = []
    for part in text.replace(" (", "\n(", 1).splitlines():
        first, *words = part.split(" ")
        lines.append(first)
        for word in words:
            lines[-1:] = [longer] if fits(longer := f"{lines[-1]} {word}") else [lines[-1], word]
    return "\n".join(lines)
