"""What the scripts for the manual's pictures share: panels without axes, lines, vertices and labels."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tadpole_gym.drawing.style import GREY, INK

Places = Mapping[int, complex]
"""Where each vertex is drawn, as x + yj."""


def blank_panels(rows: int, columns: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    for axes in panels:
        axes.set_aspect("equal", adjustable="datalim")
        axes.set_axis_off()
        axes.margins(0.1)
    return figure, panels


def draw_line(axes: Axes, points: Sequence[complex], **look: Any) -> None:
    axes.plot([point.real for point in points], [point.imag for point in points], **look)


def draw_vertices(axes: Axes, places: Places, start: int, size: float, faces: Mapping[int, str]) -> None:
    """Draw the vertices, and the start as a square. One without an entry in `faces` is white."""
    for vertex, place in places.items():
        shape = {"marker": "s", "ms": 1.25 * size} if vertex == start else {"marker": "o", "ms": size}
        draw_line(axes, [place], mfc=faces.get(vertex, "white"), mec=INK, mew=0.8, zorder=3, **shape)


def draw_label(axes: Axes, text: str, at: complex, offset: complex = 0j, colour: str = INK) -> None:
    """Write a text at a point, or at an `offset` from it with a line that leads there."""
    arrow = {"arrowstyle": "-", "color": GREY, "shrinkB": 7} if offset else None
    there = at + offset
    axes.annotate(
        text,
        (at.real, at.imag),
        (there.real, there.imag),
        color=colour,
        ha="center",
        va="center",
        arrowprops=arrow,
    )
