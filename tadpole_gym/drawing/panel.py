"""Draws one scene on one Matplotlib panel. Shape says all that colour does.

Positions are complex numbers in the layout's units. Lengths with the suffix `_pt` are in points.
"""

import textwrap
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap

from tadpole_gym.drawing.layout import positions
from tadpole_gym.drawing.scene import FRONTIER, UNKNOWN, VISITED, Scene, short_number
from tadpole_gym.drawing.style import BLUE, GREY, INK, ORANGE, VERMILION, literal
from tadpole_gym.drawing.walk_on_map import draw_walk_on_map

Edge = tuple[int, int]


class Marker(NamedTuple):
    """How a vertex is marked."""

    shape: str
    face: str
    rim: str
    rim_width: float = 0.7


STATUS_MARKERS = {
    VISITED: Marker("o", BLUE, BLUE),
    FRONTIER: Marker("D", ORANGE, INK),
    UNKNOWN: Marker("o", "white", GREY),
}
START_MARKER = Marker("s", "none", INK, 1.3)
SEARCHER_MARKER = Marker("o", "none", VERMILION, 2.5)
TIME_COLOURS = LinearSegmentedColormap.from_list("time", ["#F2C200", VERMILION, "#4B0C6B"])
"""From a walk's first step, at 0, to its last, at 1."""

_LANES = 4  # the walk gets an arrow for each crossing of an edge, up to this many
_LANE_PT = 4.5
_ROOMY_PT = 21.0  # with so much between neighbours, every label fits
_CROWDED_PT = 7.0  # with less, there is no room for arrows, and the edges show the walk
_SMALLEST_DOT_PT = 3.0  # a smaller one is not drawn


class _Text(NamedTuple):
    text: str
    size_pt: float
    colour: str


class _Arrow(NamedTuple):
    tail: complex
    vector: complex
    time: float


class Panel:
    """A scene on axes that are `width` inches wide, in a figure that is `height` inches high."""

    def __init__(self, axes: Axes, scene: Scene, width: float, height: float) -> None:
        self.scene = scene
        self._axes = axes
        self._at = positions(scene)
        self._unit_pt = self._fit_axes(width, height)  # the length of one unit of the layout

        is_large_map = scene.general and len(self._at) > 100
        least_dot_pt = 0.0 if is_large_map else _SMALLEST_DOT_PT
        self._dot_pt = float(np.clip(0.55 * self._unit_pt, least_dot_pt, 17.0))

        self._steps_over: dict[frozenset[int], list[int]] = defaultdict(list)
        for step, edge in enumerate(pairwise(scene.walk)):
            self._steps_over[frozenset(edge)].append(step)

        self._edges = _oriented_edges(scene)
        if len(self._edges) > max(3 * len(self._at), 40):  # all of them would hide the walk
            self._edges = [edge for edge in self._edges if self._is_walked(edge)]

        self.is_crowded = self._unit_pt < _CROWDED_PT and len(self._edges) > 100
        """Whether there is no room for arrows, so that the walk is drawn as on a map."""

    def draw(self) -> None:
        """Draw the edges, the walk and the vertices, with the labels that there is room for."""
        self._draw_edges(known=False)
        self._draw_edges(known=True)
        self._label_edges()
        if self.is_crowded:
            draw_walk_on_map(self._axes, self.scene, self._at)
        else:
            self._draw_walk()
        self._draw_vertices()
        if self._unit_pt >= _ROOMY_PT:
            self._label_vertices()

    def statuses_shown(self) -> set[str]:
        """The statuses of vertices that the legend must explain."""
        if not self.scene.walk:
            return set()
        statuses = set(self.scene.status.values())
        return statuses if self._dot_pt >= _SMALLEST_DOT_PT else statuses & {FRONTIER}

    def _fit_axes(self, width: float, height: float) -> float:
        """Set the axes' limits so that the scene fills them. Returns the points in a unit of the layout."""
        points = np.array(list(self._at.values()))
        low = complex(points.real.min(), points.imag.min())
        high = complex(points.real.max(), points.imag.max())
        span = high - low
        middle = (low + high) / 2

        width_pt = 72 * width
        height_pt = 72 * height * self._axes.get_position().height
        unit_pt = min((width_pt - 70) / max(span.real, 1), (height_pt - 55) / max(span.imag, 1), 90.0)

        half_width = width_pt / unit_pt / 2
        half_height = height_pt / unit_pt / 2
        self._axes.set_xlim(middle.real - half_width, middle.real + half_width)
        self._axes.set_ylim(middle.imag - half_height, middle.imag + half_height)
        self._axes.set_axis_off()
        return unit_pt

    def _is_walked(self, edge: Edge) -> bool:
        return frozenset(edge) in self._steps_over

    def _length_pt(self, u: int, v: int) -> float:
        return abs(self._at[v] - self._at[u]) * self._unit_pt

    def _middle(self, u: int, v: int) -> complex:
        return (self._at[u] + self._at[v]) / 2

    def _to_the_left(self, u: int, v: int, distance_pt: float) -> complex:
        """The shift by this distance to the left of the edge from u to v."""
        along = self._at[v] - self._at[u]
        return 1j * along / (abs(along) or 1.0) * distance_pt / self._unit_pt

    def _write(self, where: complex, label: _Text) -> None:
        self._axes.text(
            where.real,
            where.imag,
            literal(label.text),
            size=label.size_pt,
            color=label.colour,
            ha="center",
            va="center",
            zorder=6,
        )

    def _write_beside(self, u: int, v: int, gap_pt: float, label: _Text) -> None:
        """Write to the left of an edge, or to its right if the gap is negative."""
        one_point = self._to_the_left(u, v, np.sign(gap_pt))
        # Beside a steep edge, the text's own width must clear it too.
        half_text_pt = 0.28 * label.size_pt * len(label.text) * abs(one_point.real) * self._unit_pt
        self._write(self._middle(u, v) + one_point * (abs(gap_pt) + half_text_pt), label)

    def _has_equal_weights(self) -> bool:
        weights = self.scene.weights.values()
        return min(weights) == (max(weights) or 1.0)

    def _line_widths(self, edges: list[Edge]) -> float | list[float]:
        """On a tadpole, a heavier edge is wider."""
        scene = self.scene
        if scene.general and self._unit_pt < _CROWDED_PT:
            return 0.3
        if scene.general or self._has_equal_weights():
            return [1.3] * len(edges)
        heaviest = max(scene.weights.values()) or 1.0
        return [0.7 + 3 * scene.weight(u, v) / heaviest for u, v in edges]

    def _draw_edges(self, known: bool) -> None:
        """Draw the edges that the searcher knows as solid lines, or those that it does not as dashes."""
        edges = [edge for edge in self._edges if self.scene.is_known(*edge) == known]
        shows_walk_on_map = self.is_crowded and bool(self.scene.walk)
        if shows_walk_on_map:
            edges = [edge for edge in edges if not self._is_walked(edge)]

        at = self._at
        lines = LineCollection(
            [[(at[u].real, at[u].imag), (at[v].real, at[v].imag)] for u, v in edges],
            colors=INK if known and not shows_walk_on_map else GREY,
            linewidths=self._line_widths(edges),
            linestyles=["solid" if known else (0, (1.5, 1.0))],
        )
        self._axes.add_collection(lines)

    def _edges_to_label(self) -> list[Edge]:
        """Those with room for a weight. A tadpole without room labels its frontier and its heaviest edge."""
        scene = self.scene
        if scene.general:
            if len(self._edges) > 60:
                return []
            return [edge for edge in self._edges if self._length_pt(*edge) > 36]
        if self._unit_pt >= _ROOMY_PT:
            return self._edges

        heaviest = None
        if not self._has_equal_weights():
            heaviest = max(self._edges, key=lambda edge: scene.weight(*edge))
        return [
            (u, v)
            for u, v in self._edges
            if (u, v) == heaviest or {scene.status[u], scene.status[v]} == {VISITED, FRONTIER}
        ]

    def _label_edges(self) -> None:
        scene = self.scene
        for u, v in self._edges_to_label():
            weight = scene.weight(u, v)
            digits = 3 if self._unit_pt >= 45 or weight >= 100 else 2
            colour = INK if scene.is_known(u, v) else GREY

            gap_pt = 7 + 0.3 * self._dot_pt
            middle = self._middle(u, v)
            if not scene.general and middle.real > 0 and middle.imag < -0.5:
                gap_pt = -gap_pt - 9  # a trough of the tail has room only below
            self._write_beside(u, v, gap_pt, _Text(short_number(weight, digits), 8, colour))

    def _draw_walk(self) -> None:
        """An arrow for each crossing, light if early and dark if late, and numbered where there is room."""
        arrows = []
        for u, v in self._edges:
            steps = self._steps_over.get(frozenset((u, v)), [])
            arrows += [self._arrow(u, v, step, lane) for lane, step in enumerate(steps[:_LANES])]
            self._label_steps(u, v, steps)
        if not arrows:
            return

        tails, vectors, times = np.array(arrows).T
        self._axes.quiver(
            tails.real,
            tails.imag,
            vectors.real,
            vectors.imag,
            color=TIME_COLOURS(times.real),
            angles="xy",
            scale_units="xy",
            scale=1,
            units="inches",
            width=0.017,
            headwidth=4,
            headlength=4.5,
            headaxislength=4,
            zorder=3,
        )

    def _arrow(self, u: int, v: int, step: int, lane: int) -> _Arrow:
        """The arrow for a step over the edge u-v. It lies to the edge's right, and stops before the dots."""
        walk = self.scene.walk
        lane_pt = np.clip(self._unit_pt / 4, 3.0, _LANE_PT)
        shift = -self._to_the_left(u, v, (1.2 + lane) * lane_pt)

        tail = self._at[walk[step]]
        head = self._at[walk[step + 1]]
        share_under_dot = (self._dot_pt / 2 + 2) / (self._length_pt(u, v) or 1.0)
        trim = (head - tail) * min(0.3, share_under_dot)

        last_step = max(len(walk) - 2, 1)
        return _Arrow(tail + trim + shift, head - tail - 2 * trim, step / last_step)

    def _label_steps(self, u: int, v: int, steps: list[int]) -> None:
        """Write beyond an edge's arrows which steps they are, or how many if some have no lane."""
        if len(steps) > _LANES:
            text = f"{len(steps)} times"
        elif steps and self._unit_pt >= 38 and self._length_pt(u, v) >= 38:
            text = " ".join(f"#{step + 1}" for step in steps)
        else:
            return
        lanes = min(len(steps), _LANES)
        self._write_beside(u, v, -(lanes + 1.7) * _LANE_PT, _Text(text, 7, VERMILION))

    def _mark(self, vertices: list[int], marker: Marker, size_pt: float) -> None:
        points = np.array([self._at[vertex] for vertex in vertices], complex)
        self._axes.plot(
            points.real,
            points.imag,
            marker.shape,
            markersize=size_pt,
            markerfacecolor=marker.face,
            markeredgecolor=marker.rim,
            markeredgewidth=marker.rim_width,
            zorder=4,
        )

    def _draw_vertices(self) -> None:
        scene = self.scene
        frontier_pt = max(0.85 * self._dot_pt, _SMALLEST_DOT_PT if scene.general else 6.0)
        for status, marker in STATUS_MARKERS.items():
            size_pt = frontier_pt if status == FRONTIER else self._dot_pt
            vertices = [vertex for vertex in scene.status if scene.status[vertex] == status]
            self._mark(vertices if size_pt >= _SMALLEST_DOT_PT else [], marker, size_pt)

        self._mark([scene.start], START_MARKER, self._dot_pt + 5)
        self._mark([scene.position] if scene.is_under_way else [], SEARCHER_MARKER, self._dot_pt + 11)

    def _label_vertices(self) -> None:
        """A name of up to two letters goes into its dot, and a longer one above or below it."""
        scene = self.scene
        for vertex, name in scene.names.items():
            if len(name) <= 2:
                colour = "white" if scene.status[vertex] == VISITED else INK
                self._write(self._at[vertex], _Text(name, 0.52 * self._dot_pt, colour))
                continue

            letters_a_line = max(12, int(self._unit_pt / 3.8))
            lines = textwrap.wrap(name, letters_a_line, max_lines=3, placeholder="…")
            side = 1j if vertex in scene.outline.upper else -1j
            gap_pt = self._dot_pt / 2 + 4 + 4.5 * len(lines)
            self._write(self._at[vertex] + side * gap_pt / self._unit_pt, _Text("\n".join(lines), 7, INK))


def _oriented_edges(scene: Scene) -> list[Edge]:
    """A scene's edges, each in the direction that has the loop's inside on its left."""
    lower = set(scene.outline.lower)
    edges = []
    for u, v in scene.edges():
        is_on_lower_half = v in lower and (u in lower or u == scene.outline.hub)
        edges.append((v, u) if is_on_lower_half else (u, v))
    return edges
