"""Draw the manual's pictures of graphs: the labelled tadpole, the kinds of graph, and the families."""

import cmath
import math
from collections.abc import Mapping
from pathlib import Path

import networkx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sketching import Places, blank_panels, draw_label, draw_line, draw_vertices
from tadpole_gym import FAMILIES, GRAPH_FAMILIES, Graph, Tadpole, generate
from tadpole_gym.drawing.layout import positions
from tadpole_gym.drawing.scene import FRONTIER, UNKNOWN, VISITED, Scene, scene_of
from tadpole_gym.drawing.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, VERMILION, save_figure
from tadpole_gym.exploration.episode import Episode

HERE = Path(__file__).parent

_FACES = {VISITED: INK, FRONTIER: ORANGE, UNKNOWN: "white"}
_SIZES = {"lollipop": 9, "barbell": 12, "wheel": 9, "complete": 7, "rosenkrantz": 15, "grid": 16, "roads": 40}
"""The numbers of vertices for the families that need their own to be legible."""


def _weighted_tadpole(axes: Axes, graph: Tadpole, places: Places, known: Scene | None = None) -> None:
    """Draw a tadpole with its weights: all of it, or as far as it is `known`."""
    axes.update_datalim([(-3.1, -2), (3.3, 2)])
    axes.margins(0.02)
    centre = _centre_of_cycle(graph, places)
    for u, v, weight in graph.edges():
        is_hidden = known is not None and not known.is_known(u, v)
        draw_line(
            axes, [places[u], places[v]], color=GREY if is_hidden else INK, ls=":" if is_hidden else "-"
        )

        # A weight stands above the stem, or inside the cycle.
        middle = (places[u] + places[v]) / 2
        is_on_the_stem = v >= len(graph.cycle)
        aside = 0.22j if is_on_the_stem else -0.22 * cmath.exp(1j * cmath.phase(middle - centre))
        draw_label(axes, "" if is_hidden else f"{weight:g}", middle + aside)

    faces = {} if known is None else {vertex: _FACES[status] for vertex, status in known.status.items()}
    draw_vertices(axes, places, graph.start, 9, faces)


def _centre_of_cycle(graph: Tadpole, places: Places) -> complex:
    return sum(places[vertex] for vertex in range(len(graph.cycle))) / len(graph.cycle)


def tadpole() -> Figure:
    """A tadpole with the names of its parts, beside what greedy knows of it after three steps."""
    graph = Tadpole(cycle=[2, 1, 4, 2, 3, 1, 3], stem=[1, 5, 2], start=2)
    episode = Episode(graph, "frontier", 3)
    for _ in range(3):
        episode.step(0)
    scene = scene_of(episode)
    places = positions(scene)
    figure, (whole, known) = blank_panels(1, 2, 10, 3.5)

    whole.set_title("A tadpole")
    _weighted_tadpole(whole, graph, places)
    draw_label(whole, "cycle", _centre_of_cycle(graph, places), colour=BLUE)
    draw_label(whole, "stem", places[8] - 0.4j, colour=BLUE)
    draw_label(whole, "start", places[2], 1.2 + 0.5j)
    draw_label(whole, "junction", places[0], 0.6 - 1j)
    draw_label(whole, "the stem's end", places[9], -0.4 + 1j)

    known.set_title("What greedy knows after three steps")
    _weighted_tadpole(known, graph, places, scene)
    for arm, colour in (([0, 1, 2, 3], GREEN), ([0, 6], VERMILION), ([0, 7, 8], BLUE)):
        draw_line(known, [places[vertex] for vertex in arm], color=colour, lw=9, alpha=0.3, zorder=0)
    draw_label(known, "three arms\nleave the junction", 1.7 + 1.3j)
    draw_label(known, "the searcher\nis here", places[7], 0.4 - 0.9j)
    draw_label(known, "nearest, at 1 + 3:\ngreedy goes here next", places[6], 1.6 - 0.75j)
    for status, name in ((VISITED, "visited"), (FRONTIER, "frontier"), (UNKNOWN, "unknown")):
        known.plot([], [], "o", ms=8, mfc=_FACES[status], mec=INK, label=name)
    known.legend(loc="lower left", frameon=False, handletextpad=0.1, borderpad=0, labelspacing=0.2)
    return figure


def kinds() -> Figure:
    """One graph that grows from a tree into each wider kind. Each block with a cycle has a colour."""
    points = [0, 1, 0.5 + 0.87j, 2, 2.7 + 0.7j, 3.4, 2.7 - 0.7j, -0.8 - 0.6j, -0.4 + 1.3j, 1 - 1j]
    edges = [(0, 1), (1, 2), (1, 3), (3, 4), (4, 5), (3, 6), (0, 7), (2, 8), (1, 9)]
    figure, panels = blank_panels(1, 4, 10, 2)
    added = {"tree": [], "unicyclic": [(0, 2)], "cactus": [(5, 6)], "any": [(4, 6), (6, 9)]}
    for axes, (kind, more) in zip(panels, added.items(), strict=True):
        edges += more
        colours = iter((BLUE, VERMILION, PURPLE))
        blocks = networkx.biconnected_component_edges(networkx.Graph(edges))
        for block in sorted(blocks, key=min):
            look = {"color": next(colours), "lw": 3} if len(block) > 1 else {"color": INK, "lw": 1}
            for u, v in block:
                draw_line(axes, [points[u], points[v]], **look)
        draw_vertices(axes, dict(enumerate(points)), start=-1, size=6, faces={})
        axes.set_title(kind)
    return figure


def gallery(graphs: Mapping[str, Tadpole | Graph]) -> Figure:
    """A panel for each graph. A line is wider, the heavier its edge is."""
    rows = math.ceil(len(graphs) / 5)
    figure, panels = blank_panels(rows, 5, 10, 1.8 * rows)
    for axes, (family, graph) in zip(panels, graphs.items(), strict=False):
        places = positions(scene_of(Episode(graph, "frontier", 3)))
        edges = graph.edges()
        heaviest = max(weight for *_, weight in edges)
        is_unweighted = all(weight == heaviest for *_, weight in edges)
        is_dense = len(edges) > 2 * graph.n
        widest = 1.2 if is_unweighted or is_dense else 3
        for u, v, weight in edges:
            draw_line(axes, [places[u], places[v]], color=BLUE, lw=0.4 + widest * weight / heaviest)
        draw_vertices(axes, places, graph.start, 4, {graph.start: ORANGE})
        axes.set_title(family, family="monospace")
    return figure


def typical(family: str) -> Tadpole | Graph:
    """Of nine graphs, the one in the middle by the length of its stem, or by its number of edges."""
    if family in FAMILIES:
        tadpoles: list[Tadpole] = generate(family, _SIZES.get(family, 14), count=9)
        return sorted(tadpoles, key=lambda graph: len(graph.stem))[4]
    graphs: list[Graph] = generate(family, _SIZES.get(family, 20), count=9)
    return sorted(graphs, key=lambda graph: len(graph.edges))[4]


if __name__ == "__main__":
    pictures = {
        "tadpole": tadpole(),
        "kinds": kinds(),
        "families": gallery({name: typical(name) for name in FAMILIES if name != "mixed"}),
        "graph-families": gallery({name: typical(name) for name in GRAPH_FAMILIES}),
    }
    for name, picture in pictures.items():
        save_figure(picture, HERE / f"{name}.png", dpi=150)
