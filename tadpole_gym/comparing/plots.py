"""Drawing results, at the width of one column of a paper."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter

from tadpole_gym.comparing.ratio_axis import RatioAxis
from tadpole_gym.drawing.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    literal,
    save_figure,
)
from tadpole_gym.files.atomic import PathLike

Curves = Mapping[str, Sequence[tuple[float, float]]]
Arrays = Mapping[str, np.ndarray]

_WIDTH, _POINTS = 3.3, 8
"""Inches, and the size of the letters."""
_LANDMARKS = {1.0: "optimal", (1 + math.sqrt(3)) / 2: "2 bits of advice", 2.0: "greedy's bound"}
_NOTE: dict[str, Any] = {"color": "#555555", "size": _POINTS - 1}
_LEVEL: dict[str, Any] = {"color": GREY, "lw": 2.5, "zorder": 0}
_BAND: dict[str, Any] = {"alpha": 0.18, "lw": 0}


def _looks() -> Iterator[dict[str, Any]]:
    """Colour, dashes and marker all differ, so that a print in grey can be read.

    Later lines are thinner and have smaller, hollow markers, so that equal curves do not hide each other.
    """
    colours = cycle([BLUE, VERMILION, GREEN, INK, PURPLE, ORANGE, SKY])
    dashes, markers = cycle(["-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1))]), cycle("osD^vPX*")
    for at, colour, dash, marker in zip(count(), colours, dashes, markers):
        size = 0.8**at
        yield {
            "color": colour,
            "ls": dash,
            "marker": marker,
            "mfc": "none",
            "mew": 0.8,
            "ms": 3 + 2.5 * size,
            "lw": 0.9 + 0.6 * size,
        }


def _panels(x: str, *ys: str) -> tuple[Figure, list[Axes]]:
    """One above the other, with the last the tallest."""
    shares = [0.6] * (len(ys) - 1) + [1.0]
    figure = Figure(figsize=(_WIDTH, 0.4 + 1.9 * sum(shares)), layout="constrained")
    panels = list(figure.subplots(len(ys), sharex=True, squeeze=False, height_ratios=shares)[:, 0])
    for axes, y in zip(panels, ys, strict=True):
        axes.set_ylabel(y, size=_POINTS)
        axes.tick_params(which="both", labelsize=_POINTS - 1)
        axes.spines[["top", "right"]].set_visible(False)
    panels[-1].set_xlabel(x, size=_POINTS)
    figure.align_ylabels()
    return figure, panels


def _with_key(
    figure: Figure, lines: Sequence[Any], names: Sequence[str], left_out: Sequence[str] = ()
) -> Figure:
    """The key goes below, and the figure grows by its height. It also names the policies with no curve."""
    lines = [*lines, *(Line2D([], [], ls="") for _ in left_out)]
    names = [*names, *(f"{name}: not shown, cannot play these" for name in left_out)]
    longest, wrapped = max(map(len, names)), [textwrap.fill(name, 44) for name in names]
    columns = 3 if longest < 11 else 2 if longest < 22 else 1
    figure.legend(
        lines,
        list(map(literal, wrapped)),
        loc="outside lower center",
        ncols=columns,
        columnspacing=1.0,
        frameon=False,
        fontsize=_POINTS - 1,
        handlelength=2.8,
    )
    height = math.ceil(sum(name.count("\n") + 1 for name in wrapped) / columns)
    figure.set_figheight(figure.get_figheight() + 0.1 + 0.15 * height)
    return figure


def _lines(axes: Axes, curves: Curves) -> dict[str, Any]:
    return {
        name: axes.plot(*zip(*curve, strict=True), markevery=1 + len(curve) // 17, **look)[0]
        for (name, curve), look in zip(curves.items(), _looks(), strict=False)
        if curve
    }


def _log_above(axes: Axes, limit: float) -> None:
    """A log scale for the ratios, if they pass the limit."""
    if axes.dataLim.ymax > limit:
        axes.set_yscale("log", base=2 if axes.dataLim.ymax < 64 else 10)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(NullFormatter())


def save(figure: Figure, path: PathLike) -> None:
    save_figure(figure, path, dpi=300)


def profiles(shares: Arrays, axis: RatioAxis, ratio: str, left_out: Sequence[str]) -> Figure:
    """For each policy and level: the share of graphs within that ratio, and the two ends of its band."""
    figure, (axes,) = _panels(ratio, "share of graphs within it")
    lines, levels = [], axis.levels()
    for at, (own, look) in enumerate(zip(shares.values(), _looks(), strict=False)):
        lines += axes.plot(levels, own[:, 0], markevery=(40 * at // len(shares), 40), **look)
        axes.fill_between(levels, own[:, 1], own[:, 2], color=look["color"], **_BAND)
    axes.set_ylim(top=1.0 + 0.04 * (1.0 - axes.get_ylim()[0]))
    axis.apply(axes)
    return _with_key(figure, lines, list(shares), left_out)


def tails(plays: Arrays, ratio: str, landmarks: bool, left_out: Sequence[str]) -> Figure:
    """For each policy, the share of graphs on which its ratio is at least x. A marker shows its worst.

    The `landmarks` are the bounds on tadpoles.
    """
    figure, (axes,) = _panels(ratio, "share of graphs at or above")
    lines, axis = [], RatioAxis.covering(plays, usual=2.0 if landmarks else 1.1)
    for values, look in zip(plays.values(), _looks(), strict=False):
        levels, counts = np.unique(np.round(values, 4), return_counts=True)
        shares = counts[::-1].cumsum()[::-1] / values.size
        x, y = [*levels, levels[-1]], [*shares, 0.7 / values.size]
        lines += axes.plot(x, y, drawstyle="steps-pre", markevery=[len(x) - 1], **look)
    axes.set_yscale("log")
    axis.apply(axes)
    for level, name in _LANDMARKS.items() if landmarks and axis.bend < 3 else ():
        axes.axvline(level, color=GREY, lw=0.8, zorder=0)
        place = axes.get_xaxis_transform()
        axes.text(level, 1.01, textwrap.fill(name, 9), transform=place, ha="center", va="bottom", **_NOTE)
    return _with_key(figure, lines, list(plays), left_out)


def against_size(
    curves: Arrays, bound: Sequence[tuple[int, float]], exact: bool, left_out: Sequence[str]
) -> Figure:
    """The worst ratio below greedy's bound, and the mean in its band, from rows as `figures.by_size` has."""
    at_most = "" if exact else ", at most"
    figure, (worst, mean) = _panels("vertices", f"highest seen{at_most}", f"mean ratio{at_most}")
    lines, sizes = [], [n for n, _ in bound]
    for own, look in zip(curves.values(), _looks(), strict=False):
        look["markevery"] = 1 + len(own) // 13
        n, middle, low, high, highest = own.T
        lines += mean.plot(n, middle, **look)
        mean.fill_between(n, np.maximum(low, 1.0), high, np.isfinite(high), color=look["color"], **_BAND)
        worst.plot(n, highest, **look)
    lines += worst.plot(*zip(*bound, strict=True), marker="_" if len(bound) == 1 else "", **_LEVEL)
    for axes in (worst, mean):
        _log_above(axes, 2 * bound[-1][1])
    if sizes[-1] > 4 * sizes[0]:
        mean.set_xscale("log")
        mean.xaxis.set_major_locator(LogLocator(base=2, numticks=8))
        mean.xaxis.set_major_formatter("{x:,.0f}")
        mean.minorticks_off()
    else:
        mean.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    return _with_key(figure, lines, [*curves, "greedy's proven bound"], left_out)


def against_adversary(curves: Curves, left_out: Sequence[str]) -> Figure:
    """Each policy's ratio against `TadpoleAdversary(k)`, beside the least that the adversary forces."""
    figure, (axes,) = _panels("k", "ratio against the adversary")
    lines = _lines(axes, curves)
    ks = sorted({k for curve in curves.values() for k, _ in curve})
    fine = np.geomspace(ks[0], ks[-1])
    forced = axes.plot(fine, 2 - 7 / (2 * fine + 3), alpha=0.6, **_LEVEL)
    for ratio, name in _LANDMARKS.items():
        axes.axhline(ratio, color=GREY, lw=0.8, zorder=0)
        if axes.dataLim.ymax < 8:  # on a longer axis the labels would collide
            place = axes.get_yaxis_transform()
            axes.text(1.01, ratio, textwrap.fill(name, 9), transform=place, va="center", **_NOTE)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    _log_above(axes, 3)
    return _with_key(
        figure,
        [*lines.values(), *forced],
        [*lines, "2 \N{MINUS SIGN} 7/(2k+3), forced without advice"],
        [*left_out, *(name for name in curves if name not in lines)],
    )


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
    """Curves beside a named level: by default, learning curves. `spans` are the two edges of their bands."""
    figure, (axes,) = _panels(x, y)
    drawn = _lines(axes, curves)
    for name, (low, high) in (spans or {}).items():
        axes.fill_between(drawn[name].get_xdata(), low, high, color=drawn[name].get_color(), **_BAND)
    lines = [*drawn.values(), axes.axhline(level[1], **_LEVEL)]
    if log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    elif axes.get_xlim()[1] >= 1000:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    save(_with_key(figure, lines, [*curves, level[0]]), path)
