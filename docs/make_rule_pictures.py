"""Draw the pictures of our own theorems: each rule, and the ratio against the bits of advice."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import brentq

from sketching import blank_panels, draw_label, draw_line, draw_vertices
from tadpole_baselines import make
from tadpole_gym.drawing.style import BLUE, GREEN, GREY, INK, ORANGE, VERMILION, save_figure

HERE = Path(__file__).parent


def _path(axes: Axes, points: Sequence[complex], colour: str = INK, to_frontier: bool = True) -> None:
    """Draw a path of visited vertices. Its last edge may lead to the frontier, and is then dashed."""
    walked = points[:-1] if to_frontier else points
    draw_line(axes, walked, color=colour, lw=2)
    faces = dict.fromkeys(range(len(walked)), INK)
    if to_frontier:
        draw_line(axes, points[-2:], color=colour, lw=2, ls="--")
        faces[len(walked)] = ORANGE
    draw_vertices(axes, dict(enumerate(points)), start=-1, size=7, faces=faces)


def _start(axes: Axes, at: complex) -> None:
    draw_vertices(axes, {0: at}, start=0, size=8, faces={0: INK})


def _frame(axes: Axes, title: str, rule: str) -> None:
    """Give a panel the common extent, its title above, and its rule below."""
    axes.update_datalim([(-3.3, -2.4), (3.3, 1.7)])
    axes.margins(0.01)
    axes.set_title(title)
    draw_label(axes, rule, -2.1j)


def one_coin() -> Figure:
    """A step of `golden`, and its toss at the junction."""
    figure, (step, toss) = blank_panels(1, 2, 10, 3.4)

    _frame(step, "A step with floor σ", "advance if b ≤ √5 · L + max(F, σ), and else switch")
    _path(step, [-0.6, 0.3, 1.2, 3], BLUE)
    _path(step, [-0.6, -1.4 + 0.3j, -2.9 + 0.8j], VERMILION)
    draw_label(step, "L", 0.3 + 0.35j, colour=BLUE)
    draw_label(step, "b", 2.1 + 0.35j, colour=BLUE)
    draw_label(step, "F: the shortest\nother arm, in all", -1.7 + 1.25j, colour=VERMILION)
    draw_label(step, "centre", -0.6, -0.3 - 1j)
    draw_label(step, "the searcher", 1.2, 0.3 - 1j)

    _frame(
        toss,
        "The toss, at the junction",
        "from here on, the floor σ is the length of the path from the start",
    )
    _path(toss, [1, 0, -1, -2, -3.1])
    _path(toss, [1, 2.6 + 0.9j], BLUE)
    _path(toss, [1, 2.6 - 0.9j], GREEN)
    draw_line(toss, [-2, 1], color=VERMILION, lw=9, alpha=0.3, zorder=0)
    _start(toss, -2)
    draw_label(toss, "σ", -0.5 + 0.4j, colour=VERMILION)
    draw_label(toss, "heads", 1.6 + 0.85j, colour=BLUE)
    draw_label(toss, "tails", 1.6 - 0.85j, colour=GREEN)
    draw_label(toss, "start", -2, -1j)
    draw_label(toss, "junction", 1, -0.7 - 1j)
    return figure


def bans() -> Figure:
    """The rule for one bit."""
    figure, (axes,) = blank_panels(1, 1, 5, 3.2)
    _frame(axes, "One bit: ban a heavy edge", "ban it if w > δ + A, where A is all other known weight")
    _path(axes, [-0.8, -1.6, -2.3, -3.1])
    _path(axes, [-0.8, 0.6 - 1j])
    _path(axes, [-0.8, 0.2 + 0.5j, 1.1 + 0.8j, 3.1 + 0.8j], BLUE)
    _start(axes, -2.3)
    draw_label(axes, "δ", 0.05 + 0.9j, colour=BLUE)
    draw_label(axes, "w", 2.1 + 1.15j, colour=BLUE)
    draw_label(axes, "then go on\nat the sibling", 0.6 - 1j, 1.5 + 0.1j)
    draw_label(axes, "the bit says which\narm comes first", -0.8, -1 - 1.05j)
    return figure


def colours() -> Figure:
    """The rule for two bits."""
    figure, (axes,) = blank_panels(1, 1, 5, 3.2)
    _frame(
        axes,
        "Two bits: the colour changes after each record",
        "searcher i blocks an edge with w > ρ + (2/3) A,\nunless its colour is i and w ≤ κ δ",
    )
    weights = [4, 3, 6, 7, 10, 2, 40]
    points = [complex(x, 0.3) for x in (-3.1, -2.3, -1.5, -0.7, 0.1, 0.9, 1.7, 3.1)]
    records = 0
    for index, (u, v) in enumerate(pairwise(points)):
        is_last = index == len(weights) - 1
        colour = (BLUE, VERMILION)[records % 2]
        draw_line(axes, [u, v], color=colour, lw=3, ls="--" if is_last else "-")
        draw_label(axes, str(records % 2), (u + v) / 2 - 0.45j, colour=colour)

        is_record = all(weights[index] > 1.25 * before for before in weights[:index])
        draw_label(axes, f"{weights[index]}{'*' if is_record else ''}", (u + v) / 2 + 0.4j)
        if is_record:
            records += 1
    faces = dict.fromkeys(range(len(weights)), INK) | {len(weights): ORANGE}
    draw_vertices(axes, dict(enumerate(points)), start=0, size=7, faces=faces)
    draw_label(axes, "weights, with * for a record", 1.25j)
    draw_label(axes, "colours", -0.7j)
    return figure


def checks() -> Figure:
    """The rule for three bits or more."""
    figure, (axes,) = blank_panels(1, 1, 5, 3.2)
    _frame(
        axes, "More bits: check a steep edge", "steep: w > q x.   The check goes on while q (x + z + u) < w"
    )
    _path(axes, [-2.8, -1.9 + 0.8j, -0.7 + 1j, 2.8 + 0.5j], BLUE)
    _path(axes, [-2.8, -2 - 0.7j, -0.9 - 1j, 0.4 - 1j], VERMILION)
    draw_line(axes, [0.4 - 1j, 2 - 0.7j, 2.8 + 0.5j], color=GREY, ls=":", zorder=0)
    _start(axes, -2.8)
    draw_label(axes, "hub", -2.15)
    draw_label(axes, "x", -1.95 + 1.2j, colour=BLUE)
    draw_label(axes, "w", 1.1 + 1.15j, colour=BLUE)
    draw_label(axes, "z", -2.05 - 1.1j, colour=VERMILION)
    draw_label(axes, "u", -0.25 - 1.35j, colour=VERMILION)
    return figure


def lower_bound(bits: int) -> float:
    """The ε of Theorem 4(b) in few-bits.md: no searcher with so many bits can promise less than 1 + ε."""
    codes = 2**bits

    def excess(epsilon: float) -> float:
        growth = 3 + 4 * epsilon
        return float(epsilon * (growth ** (codes - 1) + 1) - 1)

    return float(brentq(excess, 0, 1, xtol=1e-30))


def ratio_against_bits() -> Figure:
    """The bounds on what advice can promise, as ratios and as their distance from 1."""
    bits = [0, 1, 2, 3, 4, 5]
    upper = [1.0] + [(make("advice", bits=count).bound or 0) - 1 for count in bits[1:]]
    lower = [1.0] + [lower_bound(count) for count in bits[1:]]
    of_the_paper = (make("advice-2bit").bound or 0) - 1

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    linear, logarithmic = figure.subplots(1, 2)
    for axes, offset in ((linear, 1), (logarithmic, 0)):
        highs = [offset + epsilon for epsilon in upper]
        lows = [offset + epsilon for epsilon in lower]
        axes.fill_between(bits, lows, highs, color=GREY, alpha=0.2, lw=0, label="open")
        axes.plot(bits, highs, "o-", color=BLUE, ms=4, label="upper bound")
        axes.plot(bits, lows, "s--", color=VERMILION, ms=4, label="lower bound")
        axes.set_xlabel("bits of advice")
        axes.spines[["top", "right"]].set_visible(False)
    linear.plot([2], [1 + of_the_paper], "x", color=INK, label="the paper's")
    linear.set_ylabel("worst ratio on tadpoles and cycles")
    linear.legend(frameon=False, loc="upper right")
    logarithmic.set_yscale("log")
    logarithmic.set_ylabel("worst ratio − 1")
    return figure


if __name__ == "__main__":
    pictures = {
        "golden": one_coin(),
        "bans": bans(),
        "colours": colours(),
        "checks": checks(),
        "bits": ratio_against_bits(),
    }
    for name, picture in pictures.items():
        save_figure(picture, HERE / f"{name}.png", dpi=150)
