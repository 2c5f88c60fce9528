"""Figures of results, legible at the width of one column."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, ScalarFormatter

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

_LANDMARKS = {1.0: "optimal", (1 + math.sqrt(3)) / 2: "2 bits of advice", 2.0: "greedy's bound"}
_NOTE: dict[str, Any] = {"color": "#666666", "size": 8}


def _looks() -> Iterator[dict[str, Any]]:
    """Colour, dashes and marker all differ, so that a print in grey can be read.

    Later lines are thinner and have smaller, hollow markers, so that equal curves do not hide each other.
    """
    colours = cycle([BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK])
    dashes, markers = cycle(["-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1))]), cycle("osD^vPX*")
    for at, colour, dash, marker in zip(count(), colours, dashes, markers):
        size = 0.8**at
        yield {
            "color": colour,
            "ls": dash,
            "marker": marker,
            "mfc": "none",
            "ms": 3 + 5 * size,
            "lw": 0.7 + 1.6 * size,
        }


def _axes(x: str, y: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(4.4, 3.6), layout="constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _save(figure: Figure, lines: list[Any], names: Sequence[str], path: PathLike) -> None:
    figure.legend(
        lines,
        [literal(name) for name in names],
        loc="outside lower center",
        ncols=3 if max(map(len, names)) < 15 else 2 if max(map(len, names)) < 24 else 1,
        columnspacing=1.0,
        frameon=False,
        fontsize=8.5,
        handlelength=2.6,
    )
    save_figure(figure, path)


def save_distributions(ratios: Mapping[str, np.ndarray], path: PathLike, landmarks: bool = True) -> None:
    """For each policy, the share of graphs on which its ratio is at least x. A marker shows its worst.

    The `landmarks` are the bounds on tadpoles. A worst case far beyond the others' is only in the legend.
    """
    figure, axes = _axes("ratio to the optimal tour", "share of graphs at or above")
    lines, worsts = [], [float(values.max()) for values in ratios.values()]
    for values, look in zip(ratios.values(), _looks(), strict=False):
        levels, counts = np.unique(np.round(values, 4), return_counts=True)
        shares = counts[::-1].cumsum()[::-1] / len(values)
        floor = 0.7 / len(values)
        x, y = [*levels, levels[-1]], [*shares, floor]
        lines += axes.plot(x, y, drawstyle="steps-pre", markevery=[len(x) - 1], **look)
    axes.set_yscale("log")
    usual = max(2.0 if landmarks else 1.1, sorted(worsts)[(len(worsts) - 1) // 2])
    end = max(usual, *(worst for worst in worsts if worst - 1 <= 1.5 * (usual - 1)))
    axes.set_xlim(1 - 0.08 * (end - 1), end + 0.06 * (end - 1))
    for ratio, name in _LANDMARKS.items() if landmarks and end < 5 else ():
        axes.axvline(ratio, color=GREY, lw=0.8, zorder=0)
        axes.text(ratio, 1.01, name, transform=axes.get_xaxis_transform(), ha="center", va="bottom", **_NOTE)
    names = [name + f" (to {worst:.3g})" * (worst > end) for name, worst in zip(ratios, worsts, strict=True)]
    _save(figure, lines, names, path)


def save_adversary_curves(curves: Curves, path: PathLike) -> None:
    """Each policy's ratio against `TadpoleAdversary(k)`, beside the least that the adversary forces."""
    figure, axes = _axes("k", "ratio against the adversary")
    lines = [
        axes.plot(*zip(*curve, strict=True), **look)[0]
        for curve, look in zip(curves.values(), _looks(), strict=False)
    ]
    ks = sorted({k for curve in curves.values() for k, _ in curve})
    fine = np.geomspace(ks[0], ks[-1])
    lines += axes.plot(fine, 2 - 7 / (2 * fine + 3), color=GREY, lw=4, alpha=0.5, zorder=0)
    for ratio, name in _LANDMARKS.items():
        axes.axhline(ratio, color=GREY, lw=0.8, zorder=0)
        axes.text(
            1.01, ratio, textwrap.fill(name, 9), transform=axes.get_yaxis_transform(), va="center", **_NOTE
        )
    axes.set_title("Advice knows the graph beforehand, so it escapes this bound", **_NOTE)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    if max(ratio for curve in curves.values() for _, ratio in curve) > 3:
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:g}")
    _save(figure, lines, [*curves, "2 \N{MINUS SIGN} 7/(2k+3)"], path)


def save_curves(
    curves: Curves,
    level: tuple[str, float],
    path: PathLike,
    x: str = "training steps",
    y: str = "mean validation ratio",
) -> None:
    """Curves beside a named level: by default, learning curves."""
    figure, axes = _axes(x, y)
    lines = [
        axes.plot(*zip(*curve, strict=True), **look)[0]
        for curve, look in zip(curves.values(), _looks(), strict=False)
    ]
    lines.append(axes.axhline(level[1], color=GREY, lw=2.5, zorder=0))
    if axes.get_xlim()[1] >= 1000:
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    _save(figure, lines, [*curves, level[0]], path)
