"""A scene as text. It needs no colour, and long runs of like vertices fold up to fit a terminal."""

from itertools import groupby, pairwise
from textwrap import shorten

from tadpole_gym.checks import label
from tadpole_gym.drawing.scene import FRONTIER, UNKNOWN, VISITED, Scene

WIDTH = 100
_LISTED = 20
LEGEND = "(visited)  [frontier]  {unknown}  @ searcher  * start"

_BRACKETS = {VISITED: ("(", ")"), FRONTIER: ("[", "]"), UNKNOWN: ("{", "}")}


def _vertex(scene: Scene, vertex: int) -> str:
    left, right = _BRACKETS[scene.status[vertex]]
    return (
        left
        + "@" * (vertex == scene.position)
        + label(scene.names[vertex])
        + "*" * (vertex == scene.start)
        + right
    )


def _edge(scene: Scene, u: int, v: int) -> str:
    line = "─" if scene.is_known(u, v) else "┄"
    return f"{line}{scene.weight(u, v):.3g}{line}"


def _pieces(scene: Scene, path: list[int], fold: bool) -> list[str]:
    """The edges and vertices of a path, from the hub outwards."""

    def run_of(pair: tuple[int, int]) -> object:
        before, vertex = pair
        plain = (
            fold
            and vertex not in (scene.start, scene.position, path[-1])
            and scene.status[before] != FRONTIER
        )
        return scene.status[vertex] if plain and scene.status[vertex] == scene.status[before] else vertex

    pieces = []
    for key, group in groupby(pairwise([scene.hub, *path]), run_of):
        pairs = list(group)
        if len(pairs) > 1:
            left, right = _BRACKETS[str(key)]
            pieces += ["┄" if key == UNKNOWN else "─", f"{left}{len(pairs)} more{right}"]
        else:
            pieces += [_edge(scene, *pairs[0]), _vertex(scene, pairs[0][1])]
    return pieces


def _rows(scene: Scene, fold: bool) -> list[str]:
    upper, lower = ("".join(reversed(_pieces(scene, path, fold))) for path in (scene.upper, scene.lower))
    hub = _vertex(scene, scene.hub) + "".join(_pieces(scene, scene.tail, fold))
    if not lower:
        return [upper + hub]
    if not scene.closed:
        width = max(len(upper), len(lower))
        return [upper.rjust(width) + "─╮", " " * width + hub, lower.rjust(width) + "─╯"]
    closing = f"{scene.weight(scene.upper[-1], scene.lower[-1]):.3g}"
    width = max(len(upper), len(lower), len(closing))
    return [
        f"╭─{upper.ljust(width, '─')}─╮",
        closing.ljust(width + 2) + hub,
        f"╰─{lower.ljust(width, '─')}─╯",
    ]


def _listing(scene: Scene) -> list[str]:
    """For a general graph: the edges at each visited vertex, or at the latest ones."""
    visited = list(dict.fromkeys(reversed(scene.walk)))
    edges: dict[int, list[str]] = {vertex: [] for vertex in reversed(visited[:_LISTED])}
    for u, v in scene.edges():
        for here, there in ((u, v), (v, u)):
            edges.get(here, []).append(_edge(scene, u, v) + _vertex(scene, there))
    rows = [
        shorten(f"{_vertex(scene, vertex)}: {' '.join(own)}", WIDTH, placeholder=" ...")
        for vertex, own in edges.items()
    ]
    return [f"({len(visited) - _LISTED:,} more)"] * (len(visited) > _LISTED) + rows


def as_text(scene: Scene, legend: str = LEGEND) -> str:
    rows = _listing(scene) if scene.general else _rows(scene, fold=False)
    if max(map(len, rows)) > WIDTH:
        rows = _rows(scene, fold=True)
    walk = "... " * (len(scene.walk) > 20) + " ".join(
        label(scene.names[vertex]) for vertex in scene.walk[-20:]
    )
    return "\n".join([*rows, "", f"{scene.caption}; walk: {walk}", legend, ""])
