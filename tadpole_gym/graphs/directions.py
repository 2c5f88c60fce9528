"""Every edge can be walked both ways. A file that says otherwise gets a warning."""

from collections.abc import Collection, Iterable, Sequence

from tadpole_gym.checks import label
from tadpole_gym.graphs.origin import Caution

Pair = tuple[str, str]


def on_directions(arcs: Collection[Pair], two_way: Iterable[Pair] = ()) -> list[str]:
    """The remark, if one of the directed `arcs` has no opposite and no `two_way` edge beside it."""
    passable = set(arcs)
    for u, v in two_way if arcs else ():
        passable.update([(u, v), (v, u)])
    one_way = [(u, v) for u, v in arcs if (v, u) not in passable]
    if not one_way:
        return []
    (u, v), count = one_way[0], len(set(one_way))
    edges = f"{count:,} edges have no opposite, such as" if count > 1 else "an edge has no opposite:"
    return [
        Caution(
            f"it is directed, and {edges} {label(u)} to {label(v)}. Every edge counts both ways, so the "
            "optimum and the ratios are those of the undirected graph"
        )
    ]


def on_a_matrix(vertices: Sequence[str], entries: Collection[Pair]) -> list[str]:
    """A matrix is directed if both of its triangles have entries."""
    places = {vertex: place for place, vertex in enumerate(vertices)}
    has_upper = any(places[u] < places[v] for u, v in entries)
    has_lower = any(places[u] > places[v] for u, v in entries)
    return on_directions(entries) if has_upper and has_lower else []
