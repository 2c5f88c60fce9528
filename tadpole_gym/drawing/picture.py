"""Scenes as pictures. Shape says all that colour does."""

import io
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tadpole_gym.drawing import walk_on_map
from tadpole_gym.drawing.layout import positions
from tadpole_gym.drawing.scene import FRONTIER, UNKNOWN, VISITED, Scene, short
from tadpole_gym.drawing.style import BLUE, GREY, INK, ORANGE, VERMILION, find_fonts, literal

_PANEL, _TALL = (6.4, 4.8), 7.2  # inches
_LANES = 4  # the walk gets an arrow for each crossing of an edge, up to this many
_LANE_PT = 4.5
_ROOMY = 21.0  # with this many points between neighbours, every label fits
_CROWDED = 7.0  # with fewer, there is no room for arrows, and the edges show the walk
_TIME = LinearSegmentedColormap.from_list("time", ["#F2C200", VERMILION, "#4B0C6B"])

_VERTICES = {VISITED: ("o", BLUE, BLUE), FRONTIER: ("D", ORANGE, INK), UNKNOWN: ("o", "white", GREY)}


def _segments(pairs: Sequence[tuple[complex, complex]]) -> list[list[tuple[float, float]]]:
    return [[(a.real, a.imag), (b.real, b.imag)] for a, b in pairs]


class _Painter:
    """Draws one scene on one panel. Lengths with the suffix `_pt` are in points."""

    def __init__(self, axes: Axes, scene: Scene, panel: tuple[float, float]) -> None:
        self.axes, self.scene, self.at = axes, scene, positions(scene)
        points = np.array(list(self.at.values()))
        low, high = (
            complex(points.real.min(), points.imag.min()),
            complex(points.real.max(), points.imag.max()),
        )
        span, middle = high - low, (low + high) / 2
        box = axes.get_position()
        width_pt, height_pt = 72 * panel[0], 72 * panel[1] * box.height
        self.unit_pt = min((width_pt - 70) / max(span.real, 1), (height_pt - 55) / max(span.imag, 1), 90.0)
        axes.set_xlim(middle.real - width_pt / self.unit_pt / 2, middle.real + width_pt / self.unit_pt / 2)
        axes.set_ylim(middle.imag - height_pt / self.unit_pt / 2, middle.imag + height_pt / self.unit_pt / 2)
        axes.set_axis_off()
        self.dot_pt = float(
            np.clip(0.55 * self.unit_pt, 3.0 * (not scene.general or len(points) <= 100), 17.0)
        )
        # Each edge in the direction that has the loop's inside on its left.
        lower = set(scene.lower)
        self.edges = [
            (v, u) if v in lower and (u in lower or u == scene.hub) else (u, v) for u, v in scene.edges()
        ]
        self.crossings: dict[frozenset[int], list[int]] = defaultdict(list)
        for step, pair in enumerate(pairwise(scene.walk)):
            self.crossings[frozenset(pair)].append(step)
        self.dense = len(self.edges) > max(3 * len(points), 40)
        if self.dense:  # all of them would hide the walk
            self.edges = [edge for edge in self.edges if frozenset(edge) in self.crossings]
        self.crowded = self.unit_pt < _CROWDED and len(self.edges) > 100

    def _left(self, u: int, v: int, distance_pt: float) -> complex:
        along = self.at[v] - self.at[u]
        return 1j * along / (abs(along) or 1.0) * distance_pt / self.unit_pt

    def _label(self, where: complex, text: str, size: float, colour: str) -> None:
        self.axes.text(
            where.real, where.imag, literal(text), size=size, color=colour, ha="center", va="center", zorder=6
        )

    def _beside(self, u: int, v: int, gap_pt: float, text: str, size: float, colour: str) -> None:
        """Write to the left of an edge, or to its right if the gap is negative."""
        side = self._left(u, v, np.sign(gap_pt))
        gap_pt = abs(gap_pt) + 0.28 * size * len(text) * abs(side.real) * self.unit_pt
        self._label((self.at[u] + self.at[v]) / 2 + side * gap_pt, text, size, colour)

    def draw_edges(self) -> None:
        scene, heaviest = self.scene, max(self.scene.weights.values()) or 1.0
        even, thin = min(scene.weights.values()) == heaviest, scene.general and self.unit_pt < _CROWDED
        for known in (False, True):
            edges = [edge for edge in self.edges if scene.is_known(*edge) == known]
            edges = [edge for edge in edges if not (self.crowded and frozenset(edge) in self.crossings)]
            widths = [1.3 if even or scene.general else 0.7 + 3 * scene.weight(*e) / heaviest for e in edges]
            segments = _segments([(self.at[u], self.at[v]) for u, v in edges])
            colour = INK if known and not (self.crowded and scene.walk) else GREY
            style = "solid" if known else (0, (1.5, 1.0))
            self.axes.add_collection(
                LineCollection(
                    segments, colors=colour, linewidths=0.3 if thin else widths, linestyles=[style]
                )
            )
        heavy = max(self.edges, key=lambda edge: scene.weight(*edge), default=None)
        for u, v in self.edges:
            notable = {scene.status[u], scene.status[v]} == {VISITED, FRONTIER} or (
                (u, v) == heavy and not even
            )
            roomy = (
                len(self.edges) <= 60 and self._length_pt(u, v) > 36
                if scene.general
                else self.unit_pt >= _ROOMY
            )
            if roomy or (notable and not scene.general):
                text = short(scene.weight(u, v), 3 if self.unit_pt >= 45 or scene.weight(u, v) >= 100 else 2)
                gap_pt, middle = 7 + 0.3 * self.dot_pt, (self.at[u] + self.at[v]) / 2
                if not scene.general and middle.real > 0 and middle.imag < -0.5:
                    gap_pt = -gap_pt - 9  # a trough of the tail has room only below
                self._beside(u, v, gap_pt, text, 8, INK if scene.is_known(u, v) else GREY)

    def _length_pt(self, u: int, v: int) -> float:
        return abs(self.at[v] - self.at[u]) * self.unit_pt

    def draw_walk(self) -> None:
        """An arrow for each crossing, light if early and dark if late, and numbered where there is room."""
        walk, arrows, last = self.scene.walk, [], max(len(self.scene.walk) - 2, 1)
        if self.crowded:
            walk_on_map.draw_walk_on_map(self.axes, self.scene, self.at)
            return
        for u, v in self.edges:
            steps = self.crossings.get(frozenset((u, v)), [])
            for lane, step in enumerate(steps[:_LANES]):
                shift = -self._left(u, v, (1.2 + lane) * np.clip(self.unit_pt / 4, 3.0, _LANE_PT))
                tail, head = self.at[walk[step]], self.at[walk[step + 1]]
                trim = (head - tail) * min(0.3, (self.dot_pt / 2 + 2) / (self._length_pt(u, v) or 1.0))
                arrows.append((tail + trim + shift, head - tail - 2 * trim, step / last))
            if len(steps) > _LANES:
                self._beside(u, v, -(_LANES + 1.7) * _LANE_PT, f"{len(steps)} times", 7, VERMILION)
            elif steps and self.unit_pt >= 38 and self._length_pt(u, v) >= 38:
                text = " ".join(f"#{step + 1}" for step in steps)
                self._beside(u, v, -(len(steps) + 1.7) * _LANE_PT, text, 7, VERMILION)
        if arrows:
            at, by, times = np.array(arrows).T
            look: Any = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "inches", "width": 0.017}
            look |= {"headwidth": 4, "headlength": 4.5, "headaxislength": 4, "color": _TIME(times.real)}
            self.axes.quiver(at.real, at.imag, by.real, by.imag, **look, zorder=3)

    def _mark(
        self, vertices: list[int], marker: str, size_pt: float, face: str, edge: str, width: float
    ) -> None:
        points = np.array([self.at[vertex] for vertex in vertices], complex)
        self.axes.plot(points.real, points.imag, marker, ms=size_pt, mfc=face, mec=edge, mew=width, zorder=4)

    def draw_vertices(self) -> None:
        scene = self.scene
        for status, (marker, face, edge) in _VERTICES.items():
            vertices = [vertex for vertex, own in scene.status.items() if own == status]
            size_pt = (
                max(0.85 * self.dot_pt, 3.0 if scene.general else 6.0) if status == FRONTIER else self.dot_pt
            )
            self._mark(vertices if size_pt >= 3 else [], marker, size_pt, face, edge, 0.7)
        self._mark([scene.start], "s", self.dot_pt + 5, "none", INK, 1.3)
        self._mark([scene.position] * _is_under_way(scene), "o", self.dot_pt + 11, "none", VERMILION, 2.5)
        if self.unit_pt < _ROOMY:
            return
        for vertex, name in scene.names.items():
            if len(name) <= 2:
                colour = "white" if scene.status[vertex] == VISITED else INK
                self._label(self.at[vertex], name, 0.52 * self.dot_pt, colour)
            else:
                side = 1j if vertex in scene.upper else -1j
                lines = textwrap.wrap(name, max(12, int(self.unit_pt / 3.8)), max_lines=3, placeholder="…")
                gap_pt = self.dot_pt / 2 + 4 + 4.5 * len(lines)
                self._label(self.at[vertex] + side * gap_pt / self.unit_pt, "\n".join(lines), 7, INK)


def _is_under_way(scene: Scene) -> bool:
    return bool(scene.walk) and scene.ratio is None


def _legend(figure: Figure, painters: list[_Painter]) -> None:
    """Of what the picture has."""

    def entry(name: str, marker: str, face: str, edge: str, width: float = 0.7) -> Line2D:
        return Line2D([], [], ls="", marker=marker, mfc=face, mec=edge, mew=width, ms=7, label=name)

    scenes = [painter.scene for painter in painters]
    dotted = [painter for painter in painters if painter.scene.walk]
    shown = {s for p in dotted for s in p.scene.status.values() if p.dot_pt >= 3 or s == FRONTIER}
    entries = [entry(status, *look) for status, look in _VERTICES.items() if status in shown]
    entries.append(entry("start", "s", "none", INK, 1.3))
    entries += [entry("searcher", "o", "none", VERMILION, 2.0)] * any(map(_is_under_way, scenes))
    walks = [painter for painter in painters if len(painter.scene.walk) > 1]
    entries += walk_on_map.key() * any(painter.crowded for painter in walks)
    if not all(painter.crowded for painter in walks):
        entries += [
            Line2D([], [], color=_TIME(t), label=name) for t, name in ((0.0, "first step"), (1.0, "last"))
        ]
    figure.legend(
        handles=entries,
        loc="lower center",
        ncols=5 if len(painters) == 1 and painters[0].crowded else 12,
        frameon=False,
        fontsize=9,
        columnspacing=1.0,
        handletextpad=0.7 if painters[0].crowded else 0.3,
    )


def draw(scenes: Sequence[Scene], titles: Sequence[str], tall: bool = False) -> Figure:
    """Scenes side by side, three in a row, or four in a square.

    The figure's size depends only on their number, and on whether the panels are `tall`, as suits a map.
    """
    columns, painters = 2 if len(scenes) == 4 else min(len(scenes), 3), []
    rows, height = -(-len(scenes) // columns), _TALL if tall else _PANEL[1]
    margin = 0.08 * _PANEL[1] / height  # of a panel, for the key below and the title above
    figure = Figure(figsize=(_PANEL[0] * columns, height * rows), dpi=100)
    for index, (scene, title) in enumerate(zip(scenes, titles, strict=True)):
        row, column = divmod(index, columns)
        axes = figure.add_axes(
            (column / columns, (rows - 1 - row + margin) / rows, 1 / columns, (1 - 2 * margin) / rows)
        )
        painter = _Painter(axes, scene, (_PANEL[0], height * rows))
        painters.append(painter)
        painter.draw_edges()
        painter.draw_walk()
        painter.draw_vertices()
        axes.set_title(literal(f"{title}: {scene.caption}" if title else scene.caption), fontsize=13)
    _legend(figure, painters)
    find_fonts(figure)
    return figure


def pixels(figure: Figure) -> np.ndarray:
    """The figure as an RGB array."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()


def png(figure: Figure) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png")
    return buffer.getvalue()
