"""Edges to and from NetworkX."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from tadpole_gym.graphs.assemble import ROUNDING, EdgeSet


def from_networkx(
    graph: Any, start: Hashable | None, weight: str
) -> tuple[EdgeSet, Any, dict[Any, int] | None]:
    """The edges, the start and the IDs."""
    edges = EdgeSet(ROUNDING)
    for node in graph.nodes:
        edges.add_vertex(node)
    weighted = any(weight in data for _, _, data in graph.edges(data=True))
    for u, v, data in graph.edges(data=True):
        edges.add(u, v, data.get(weight) if weighted else 1.0, "the NetworkX graph")
    ids = dict(graph.nodes(data="id"))
    complete = all(isinstance(value, int) for value in ids.values())
    return edges, graph.graph.get("start") if start is None else start, ids if complete else None


def to_networkx(
    nodes: Sequence[Hashable], edges: Iterable[tuple[int, int, float]], start: int, ids: Sequence[int]
) -> Any:
    import networkx

    graph = networkx.Graph(start=nodes[start])
    graph.add_nodes_from((node, {"id": id_}) for node, id_ in zip(nodes, ids, strict=True))
    graph.add_weighted_edges_from((nodes[u], nodes[v], weight) for u, v, weight in edges)
    return graph
