"""Plots of results: performance profiles, tails, ratios against size or the adversary, learning curves.

Where a function takes `left_out`, those are the names of the policies that have no curve.
"""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from tadpole_gym.comparing.panels import SMALL_FONT_SIZE, Style, add_legend, line_styles, stacked_panels
from tadpole_gym.comparing.ratio_axis import RatioAxis
from tadpole_gym.drawing.style import GREY, save_figure
from tadpole_gym.files.atomic import PathLike

Curves = Mapping[str, Sequence[tuple[float, float]]]
"""The points (x, y) of each curve, by its name."""

_LANDMARKS = {1.0: "optimal", (1 + math.sqrt(3)) / 2: "2 bits of advice", 2.0: "greedy's bound"}
"""The ratios that are marked in plots on tadpoles."""
_LANDMARK_LINE: Style = {"color": GREY, "linewidth": 0.8, "zorder": 0}
_LANDMARK_TEXT: Style = {"color": "#555555", "size": SMALL_FONT_SIZE}
_REFERENCE_LINE: Style = {"color": GREY, "linewidth": 2.5, "zorder": 0}
_BAND: Style = {"alpha": 0.18, "linewidth": 0}


class Profile(NamedTuple):
    """For each level of an axis, the share of a policy's plays within that ratio, and its 95% interval."""

    share: np.ndarray
    low: np.ndarray
    high: np.ndarray


class SizeCurve(NamedTuple):
    """For each number of vertices, a policy's mean ratio, the 95% interval of that, and its worst ratio."""

    n: np.ndarray
    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    worst: np.ndarray


def save(figure: Figure, path: PathLike) -> None:
    """Save a figure at the resolution of print."""
    save_figure(figure, path, dpi=300)


def profiles(
    by_policy: Mapping[str, Profile], axis: RatioAxis, ratio_label: str, left_out: Sequence[str]
) -> Figure:
    """Plot each policy's share of graphs within a ratio, with its interval as a band."""
    figure, (axes,) = stacked_panels(ratio_label, "share of graphs within it")
    levels = axis.levels()
    lines = []
    for index, (profile, style) in enumerate(zip(by_policy.values(), line_styles(), strict=False)):
        first_marker = 40 * index // len(by_policy)  # so that the curves' markers take turns
        lines += axes.plot(levels, profile.share, markevery=(first_marker, 40), **style)
        axes.fill_between(levels, profile.low, profile.high, color=style["color"], **_BAND)

    bottom, _ = axes.get_ylim()
    axes.set_ylim(top=1.0 + 0.04 * (1.0 - bottom))
    axis.apply(axes)
    add_legend(figure, lines, list(by_policy), left_out)
    return figure


def tails(
    plays: Mapping[str, np.ndarray], ratio_label: str, left_out: Sequence[str], with_landmarks: bool
) -> Figure:
    """Plot each policy's share of graphs on which its ratio is at least x. A marker shows its worst."""
    figure, (axes,) = stacked_panels(ratio_label, "share of graphs at or above")
    axis = RatioAxis.covering(plays, linear_to=2.0 if with_landmarks else 1.1)
    lines = []
    for ratios, style in zip(plays.values(), line_styles(), strict=False):
        levels, counts = np.unique(np.round(ratios, 4), return_counts=True)
        shares_at_or_above = counts[::-1].cumsum()[::-1] / ratios.size
        # At its worst ratio, the curve drops to below the share of one play.
        x = [*levels, levels[-1]]
        y = [*shares_at_or_above, 0.7 / ratios.size]
        lines += axes.plot(x, y, drawstyle="steps-pre", markevery=[len(x) - 1], **style)

    axes.set_yscale("log")
    axis.apply(axes)
    if with_landmarks and axis.bend < 3:
        _mark_landmarks_on_x(axes)
    add_legend(figure, lines, list(plays), left_out)
    return figure


def against_size(
    curves: Mapping[str, SizeCurve],
    greedys_bound: Sequence[tuple[int, float]],
    exact: bool,
    left_out: Sequence[str],
) -> Figure:
    """Plot ratios against n: above, each policy's worst and greedy's bound; below, its mean in a band."""
    at_most = "" if exact else ", at most"
    figure, (worst_axes, mean_axes) = stacked_panels(
        "vertices", f"highest seen{at_most}", f"mean ratio{at_most}"
    )
    lines = []
    for curve, style in zip(curves.values(), line_styles(), strict=False):
        style["markevery"] = 1 + len(curve.n) // 13
        lines += mean_axes.plot(curve.n, curve.mean, **style)
        low = np.maximum(curve.low, 1.0)
        has_interval = np.isfinite(curve.high).tolist()
        mean_axes.fill_between(curve.n, low, curve.high, has_interval, color=style["color"], **_BAND)
        worst_axes.plot(curve.n, curve.worst, **style)

    sizes, bounds = zip(*greedys_bound, strict=True)
    marker = "_" if len(sizes) == 1 else ""  # one point makes no line
    lines += worst_axes.plot(sizes, bounds, marker=marker, **_REFERENCE_LINE)

    for axes in (worst_axes, mean_axes):
        _use_log_y_above(axes, 2 * bounds[-1])
    _scale_x_for_sizes(mean_axes, sizes)
    add_legend(figure, lines, [*curves, "greedy's proven bound"], left_out)
    return figure


def against_adversary(curves: Curves, left_out: Sequence[str]) -> Figure:
    """Plot each policy's ratio against `TadpoleAdversary(k)`, beside the least that the adversary forces."""
    figure, (axes,) = stacked_panels("k", "ratio against the adversary")
    lines = _draw_curves(axes, curves)

    played_ks = [k for curve in curves.values() for k, _ in curve]
    ks = np.geomspace(min(played_ks), max(played_ks))
    (forced,) = axes.plot(ks, 2 - 7 / (2 * ks + 3), alpha=0.6, **_REFERENCE_LINE)
    _mark_landmarks_on_y(axes)

    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    _use_log_y_above(axes, 3)

    names = [*lines, "2 \N{MINUS SIGN} 7/(2k+3), forced without advice"]
    without_curve = [name for name in curves if name not in lines]
    add_legend(figure, [*lines.values(), forced], names, [*left_out, *without_curve])
    return figure


def save_curves(
    curves: Curves,
    level: tuple[str, float],
    path: PathLike,
    x: str = "training steps",
    y: str = "mean validation ratio",
    *,
    spans: Mapping[str, tuple[np.ndarray, np.ndarray]] | None = None,
    log_x: bool = False,
) -> None:
    """Plot curves beside a horizontal line, and save the figure. By default they are learning curves.

    Args:
        curves: The points of each curve, by its name.
        level: The name and the height of the horizontal line.
        path: The file to write.
        x: The label of the x axis.
        y: The label of the y axis.
        spans: The lower and the upper edge of a band around a curve, by the curve's name.
        log_x: Whether the x axis is logarithmic.
    """
    figure, (axes,) = stacked_panels(x, y)
    lines = _draw_curves(axes, curves)
    for name, (low, high) in (spans or {}).items():
        line = lines[name]
        axes.fill_between(line.get_xdata(), low, high, color=line.get_color(), **_BAND)
    level_name, level_height = level
    level_line = axes.axhline(level_height, **_REFERENCE_LINE)

    if log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    elif axes.get_xlim()[1] >= 1000:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    add_legend(figure, [*lines.values(), level_line], [*curves, level_name])
    save(figure, path)


def _draw_curves(axes: Axes, curves: Curves) -> dict[str, Line2D]:
    """Draw the curves that have points, and return their lines. An empty curve still uses up its style."""
    lines = {}
    for (name, curve), style in zip(curves.items(), line_styles(), strict=False):
        if curve:
            x, y = zip(*curve, strict=True)
            (lines[name],) = axes.plot(x, y, markevery=1 + len(curve) // 17, **style)
    return lines


def _mark_landmarks_on_x(axes: Axes) -> None:
    for ratio, name in _LANDMARKS.items():
        axes.axvline(ratio, **_LANDMARK_LINE)
        label = textwrap.fill(name, 9)
        transform = axes.get_xaxis_transform()
        axes.text(ratio, 1.01, label, transform=transform, ha="center", va="bottom", **_LANDMARK_TEXT)


def _mark_landmarks_on_y(axes: Axes) -> None:
    for ratio, name in _LANDMARKS.items():
        axes.axhline(ratio, **_LANDMARK_LINE)
        if axes.dataLim.ymax < 8:  # on a longer axis the labels would collide
            label = textwrap.fill(name, 9)
            transform = axes.get_yaxis_transform()
            axes.text(1.01, ratio, label, transform=transform, va="center", **_LANDMARK_TEXT)


def _use_log_y_above(axes: Axes, limit: float) -> None:
    """Make the y axis logarithmic if some value passes `limit`."""
    highest = axes.dataLim.ymax
    if highest > limit:
        axes.set_yscale("log", base=2 if highest < 64 else 10)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())


def _scale_x_for_sizes(axes: Axes, sizes: Sequence[int]) -> None:
    """Give the x axis whole ticks, and make it logarithmic if the ascending `sizes` are far apart."""
    if sizes[-1] > 4 * sizes[0]:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(base=2, numticks=8))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.minorticks_off()
    else:
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
