"""Figures of results, sized for a paper's column and a half."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter, ScalarFormatter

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

_LANDMARKS = (1.0, (1 + math.sqrt(3)) / 2, 2.0)


def _looks() -> Iterator[dict[str, Any]]:
    """Colour, dashes and marker all differ, so that a print in grey can be read."""
    colours = cycle([BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK])
    dashes, markers = cycle(["-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1))]), cycle("osD^vPX*")
    return (
        {"color": c, "ls": d, "marker": m, "ms": 4, "lw": 1.5}
        for c, d, m in zip(colours, dashes, markers, strict=False)
    )


def _axes(x: str, y: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel=x, ylabel=y)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def _save(figure: Figure, lines: list[Any], names: Sequence[str], path: PathLike) -> None:
    figure.legend(
        lines,
        [literal(name) for name in names],
        loc="outside right upper",
        frameon=False,
        fontsize=9,
        handlelength=3,
    )
    save_figure(figure, path)


def save_distributions(ratios: Mapping[str, np.ndarray], path: PathLike) -> None:
    """For each policy, the share of graphs on which its ratio is at least x. A marker shows its worst."""
    figure, axes = _axes("ratio to the optimal tour", "share of graphs with at least this ratio")
    lines = []
    for values, look in zip(ratios.values(), _looks(), strict=False):
        levels, counts = np.unique(np.round(values, 4), return_counts=True)
        shares = counts[::-1].cumsum()[::-1] / len(values)
        floor = 0.7 / len(values)
        x, y = [*levels, levels[-1]], [*shares, floor]
        lines += axes.plot(x, y, drawstyle="steps-pre", markevery=[len(x) - 1], **look)
    axes.set_yscale("log")
    worst = max(float(values.max()) for values in ratios.values())
    if worst > 2.5:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
    for ratio in _LANDMARKS:
        axes.axvline(ratio, color=GREY, lw=0.8, zorder=0)
    further = [tick for tick in (3, 5, 10, 30, 100, 1e3, 1e4, 1e6, 1e9) if tick <= worst]
    ticks = [*(_LANDMARKS if worst < 12 else _LANDMARKS[::2]), *further]
    axes.set_xticks(ticks, [f"{tick:.4g}" for tick in ticks])
    _save(figure, lines, list(ratios), path)


def save_adversary_curves(curves: Curves, path: PathLike) -> None:
    """Each policy's ratio against `TadpoleAdversary(k)`, beside the least that the adversary forces."""
    figure, axes = _axes("k", "ratio against Theorem 1's adversary")
    lines = [
        axes.plot(*zip(*curve, strict=True), **look)[0]
        for curve, look in zip(curves.values(), _looks(), strict=False)
    ]
    ks = sorted({k for curve in curves.values() for k, _ in curve})
    fine = np.geomspace(ks[0], ks[-1])
    lines += axes.plot(fine, 2 - 7 / (2 * fine + 3), color=GREY, lw=4, alpha=0.5, zorder=0)
    for ratio in _LANDMARKS:
        axes.axhline(ratio, color=GREY, lw=0.8, zorder=0)
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter(ScalarFormatter())
    if max(ratio for curve in curves.values() for _, ratio in curve) > 3:
        axes.set_yscale("log", base=2)
        axes.yaxis.set_major_formatter("{x:g}")
    _save(figure, lines, [*curves, "2 \N{MINUS SIGN} 7/(2k+3)"], path)


def save_learning_curve(curves: Curves, greedy: float, path: PathLike) -> None:
    """The mean ratio on the validation graphs as training goes on, beside greedy's."""
    figure, axes = _axes("training steps", "mean ratio on the validation graphs")
    lines = [
        axes.plot(*zip(*curve, strict=True), **look)[0]
        for curve, look in zip(curves.values(), _looks(), strict=False)
    ]
    lines.append(axes.axhline(greedy, color=GREY, lw=2.5, zorder=0))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    _save(figure, lines, [*curves, "greedy"], path)
