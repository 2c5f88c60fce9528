"""The parts that all plots share: panels at the width of a paper's column, line styles and the legend."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from itertools import count, cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tadpole_gym.drawing.style import BLUE, GREEN, INK, ORANGE, PURPLE, SKY, VERMILION, literal

Style = dict[str, Any]
"""Keyword arguments for Matplotlib."""

WIDTH_IN_INCHES = 3.3
FONT_SIZE = 8
SMALL_FONT_SIZE = 7

_DOTTED = (0, (1, 1))  # Matplotlib's (offset, (dash, gap, ...)), in line widths
_DASH_DOT_DOT = (0, (5, 1, 1, 1, 1, 1))
_SHRINKAGE = 0.8  # from each curve's extra line width and marker size to the next one's

_MAIN_PANEL_INCHES = 1.9  # the height of the last panel
_UPPER_PANEL_SHARE = 0.6  # of that height, for each panel above it
_X_LABEL_INCHES = 0.4

_LEGEND_PADDING_INCHES = 0.1
_LEGEND_LINE_INCHES = 0.15
_LEGEND_LETTERS = 44  # in a line across the whole figure
_THIRD_WIDTH_LETTERS = 11  # shorter labels fit in three columns
_HALF_WIDTH_LETTERS = 22  # shorter labels fit in two


def line_styles() -> Iterator[Style]:
    """A style for each curve. Colour, dashes and marker all differ, so that a print in grey can be read.

    Later lines are thinner and have smaller, hollow markers, so that equal curves do not hide each other.
    """
    colours = cycle([BLUE, VERMILION, GREEN, INK, PURPLE, ORANGE, SKY])
    dashes = cycle(["-", "--", "-.", _DOTTED, _DASH_DOT_DOT])
    markers = cycle("osD^vPX*")  # each character is the code of a Matplotlib marker
    for index, colour, dash, marker in zip(count(), colours, dashes, markers):
        scale = _SHRINKAGE**index
        yield {
            "color": colour,
            "linestyle": dash,
            "linewidth": 0.9 + 0.6 * scale,  # in points: 1.5 for the first curve, and never below 0.9
            "marker": marker,
            "markerfacecolor": "none",
            "markeredgewidth": 0.8,
            "markersize": 3 + 2.5 * scale,  # in points: 5.5 for the first curve, and never below 3
        }


def stacked_panels(x_label: str, *y_labels: str) -> tuple[Figure, list[Axes]]:
    """A figure with a panel for each y label, one above the other. The last is the tallest."""
    heights = [_UPPER_PANEL_SHARE] * (len(y_labels) - 1) + [1.0]
    figure = Figure(
        figsize=(WIDTH_IN_INCHES, _X_LABEL_INCHES + _MAIN_PANEL_INCHES * sum(heights)), layout="constrained"
    )
    grid = figure.subplots(len(y_labels), sharex=True, squeeze=False, height_ratios=heights)
    panels = list(grid[:, 0])

    for axes, y_label in zip(panels, y_labels, strict=True):
        axes.set_ylabel(y_label, size=FONT_SIZE)
        axes.tick_params(which="both", labelsize=SMALL_FONT_SIZE)
        axes.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel(x_label, size=FONT_SIZE)
    figure.align_ylabels()
    return figure, panels


def add_legend(
    figure: Figure, lines: Sequence[Line2D], names: Sequence[str], left_out: Sequence[str] = ()
) -> None:
    """Put a legend below the figure, which grows by its height. It also names the policies with no curve."""
    blanks = [Line2D([], [], linestyle="") for _ in left_out]
    labels = [*names, *(f"{name}: not shown, cannot play these" for name in left_out)]
    wrapped = [textwrap.fill(label, _LEGEND_LETTERS) for label in labels]
    columns = _legend_columns(labels)
    figure.legend(
        [*lines, *blanks],
        [literal(label) for label in wrapped],
        loc="outside lower center",
        ncols=columns,
        columnspacing=1.0,
        frameon=False,
        fontsize=SMALL_FONT_SIZE,
        handlelength=2.8,
    )

    lines_of_text = sum(label.count("\n") + 1 for label in wrapped)
    lines_per_column = math.ceil(lines_of_text / columns)
    figure.set_figheight(
        figure.get_figheight() + _LEGEND_PADDING_INCHES + _LEGEND_LINE_INCHES * lines_per_column
    )


def _legend_columns(labels: Sequence[str]) -> int:
    longest = max(map(len, labels))
    if longest < _THIRD_WIDTH_LETTERS:
        return 3
    if longest < _HALF_WIDTH_LETTERS:
        return 2
    return 1
