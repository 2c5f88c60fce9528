"""Every edge can be walked both ways. A file that says otherwise gets a warning."""

from collections.abc import Collection, Iterable, Sequence

from tadpole_gym.checks import label
from tadpole_gym.graphs.origin import Caution

Pair = tuple[str, str]


def direction_remarks(arcs: Collection[Pair], two_way: Iterable[Pair] = ()) -> list[str]:
    """One caution if one of the directed `arcs` has no opposite and no `two_way` edge beside it, or none."""
    if not arcs:
        return []
    passable = set(arcs)
    for u, v in two_way:
        passable.update([(u, v), (v, u)])
    one_way = [(u, v) for u, v in arcs if (v, u) not in passable]
    if not one_way:
        return []

    u, v = one_way[0]
    count = len(set(one_way))
    edges = f"{count:,} edges have no opposite, such as" if count > 1 else "an edge has no opposite:"
    caution = Caution(
        f"it is directed, and {edges} {label(u)} to {label(v)}. Every edge counts both ways, so the "
        "optimum and the ratios are those of the undirected graph"
    )
    return [caution]


def matrix_direction_remarks(vertices: Sequence[str], entries: Collection[Pair]) -> list[str]:
    """The `direction_remarks` of a matrix, which is directed if both of its triangles have entries."""
    index = {vertex: number for number, vertex in enumerate(vertices)}
    has_upper = any(index[u] < index[v] for u, v in entries)
    has_lower = any(index[u] > index[v] for u, v in entries)
    return direction_remarks(entries) if has_upper and has_lower else []
