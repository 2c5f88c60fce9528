"""A walk on a map, where arrows have no room: how often it crosses each edge, and its long ways back."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from tadpole_gym.drawing.scene import Scene
from tadpole_gym.drawing.style import GREY

LONG = 8
"""A way back is long if it has at least so many edges."""
_CROSSINGS = (("#8FBEDD", 0.6), ("#3F88B8", 1.0), ("#14507D", 1.6), ("#2A2560", 2.3), ("#000000", 3.1))
_BAND = "#FFB347", 5.5  # these are colours and widths


def long_ways_back(walk: Sequence[int]) -> list[list[int]]:
    """The longest stretches of a walk that reach no new vertex, if they have at least LONG edges."""
    seen, ways = set[int](), list[list[int]]()
    for vertex in walk:
        if vertex in seen:
            ways[-1].append(vertex)
        else:
            seen.add(vertex)
            ways.append([vertex])
    return [way for way in ways if len(way) > LONG]


def draw_walk_on_map(axes: Axes, scene: Scene, at: Mapping[int, complex]) -> None:
    def lines(paths: Sequence[Sequence[int]], colour: str, width: float, depth: float) -> None:
        points = [[(at[vertex].real, at[vertex].imag) for vertex in path] for path in paths]
        axes.add_collection(
            LineCollection(
                points, colors=colour, linewidths=width, capstyle="round", joinstyle="round", zorder=depth
            )
        )

    ways = long_ways_back(scene.walk)
    lines(ways, *_BAND, 0.5)
    crossings = Counter((min(pair), max(pair)) for pair in pairwise(scene.walk))
    for times, look in enumerate(_CROSSINGS, 1):
        lines([edge for edge, count in crossings.items() if min(count, len(_CROSSINGS)) == times], *look, 3)
    if scene.cost:
        length = sum(scene.weight(*edge) for way in ways for edge in pairwise(way))
        text = f"long ways back: {len(ways):,}, with {length / scene.cost:.1%} of the cost"
        axes.text(0.5, 0.99, text, transform=axes.transAxes, ha="center", va="top", size=10)


def key() -> list[Line2D]:
    labels = ("crossed once", "twice", "3 times", "4 times", "5 or more")
    looks = [
        ("not crossed", (GREY, 0.3)),
        *zip(labels, _CROSSINGS, strict=True),
        (f"way back, {LONG}+ edges", _BAND),
    ]
    return [Line2D([], [], color=colour, lw=width, label=label) for label, (colour, width) in looks]
