"""Edges to and from NetworkX."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, Self

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.building import Built, build
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing, is_in_degrees
from tadpole_gym.graphs.origin import Traced, warn_of_cautions


def is_networkx(graph: Any) -> bool:
    return all(hasattr(graph, name) for name in ("nodes", "edges", "is_multigraph"))


def _mapping(holder: Any, name: str) -> Mapping[Any, Any]:
    found = holder.get(name) if isinstance(holder, Mapping) else None
    return found if isinstance(found, Mapping) else {}


def listing_of(graph: Any, labelled: bool) -> Listing:
    """Its vertices are `labelled` by their attributes, or else go by the graph's own nodes."""
    nodes = {  # GML and GEXF nest the coordinates
        str(node): {**_mapping(own, "graphics"), **_mapping(_mapping(own, "viz"), "position"), **own}
        if "graphics" in own or "viz" in own
        else own
        for node, own in graph.nodes(data=True)
    }
    if len(nodes) < len(graph):
        raise TadpoleError("it names a vertex both as a number and as text")
    listing, facts = Listing(vertices=list(nodes)), graph.graph if isinstance(graph.graph, Mapping) else {}
    listing.place_vertices(nodes, in_degrees=is_in_degrees(str(facts.get("crs"))))
    if labelled:
        listing.name_vertices(nodes)
    for u, v, own in graph.edges(data=True):
        listing.edges.append((str(u), str(v)))
        listing.carry(own.items())
    listing.defaults = {str(name): str(value) for name, value in _mapping(facts, "edge_default").items()}
    listing.start = str(facts["start"]) if facts.get("start") is not None else None
    return listing


def from_networkx(graph: Any, start: Hashable | None, weight: Any, **options: Any) -> Built:
    """The arguments are those of `Graph.from_networkx`."""
    if not is_networkx(graph):
        raise TadpoleError(f"expected a NetworkX graph, not {show(graph)}")
    listing = listing_of(graph, labelled=False)
    # These are PyTorch Geometric's names.
    listing.declared = {"edge_weight"} if "edge_weight" in listing.columns else {"edge_attr"}
    if graph.is_directed():
        listing.remarks += on_directions(listing.edges)
    listing.ids = {str(node): int(id_) for node, id_ in graph.nodes(data="id") if isinstance(id_, Integral)}
    asked: Any = False if weight is None or weight is False else str(weight)
    if start is not None and start in graph and str(start) not in listing.vertices:  # such as 1.0 for 1
        start = next(node for node in graph if node == start)
    try:
        built = build(
            listing,
            start=None if start is None else str(start),
            weight=None if asked == "weight" and asked not in listing.columns else asked,
            **options,
        )
    except TadpoleError as error:
        raise TadpoleError(f"the NetworkX graph: {error}") from None
    warn_of_cautions("the NetworkX graph", built.remarks, stacklevel=3)
    return built


class FromNetworkx(Traced):
    """What both kinds of graph have."""

    @classmethod
    def _of_built(cls, built: Built) -> Self:
        raise NotImplementedError

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        start: Hashable | None = None,
        weight: str | bool | None = "weight",
        *,
        decimal: str | None = None,
        largest: bool = False,
        merge_names: bool | None = None,
    ) -> Self:
        """Convert a NetworkX graph of any class, by the rules by which `load` reads a file.

        IDs are the nodes' attribute "id" if all have one, and else their order. Points are their "x" and "y",
        or "pos".

        Args:
            graph: The NetworkX graph.
            start: The start's node. By default it is the graph's attribute "start", or else the first node.
            weight: The edges' attribute. If no edge has "weight", those rules find another. None or False
                makes every edge 1.
            decimal: The decimal mark of weights that are text, if that is ambiguous.
            largest: Whether to keep the largest part of a graph that is not connected.
            merge_names: Whether names that differ only in case or spacing are one vertex.

        Returns:
            A graph of this class, whose `remarks` say what was decided.

        Raises:
            TadpoleError: If it is not connected, its weights are ambiguous or negative, or a `Tadpole` is
                asked of another shape.
        """
        built = from_networkx(graph, start, weight, decimal=decimal, largest=largest, merge_names=merge_names)
        return cls._of_built(built)


def to_networkx(
    nodes: Sequence[Hashable],
    edges: Iterable[tuple[int, int, float]],
    start: int,
    ids: Sequence[int],
    points: Sequence[tuple[float, float]] | None = None,
) -> Any:
    import networkx

    graph = networkx.Graph(start=nodes[start])
    graph.add_nodes_from((node, {"id": id_}) for node, id_ in zip(nodes, ids, strict=True))
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in zip(nodes, points or (), strict=False))
    graph.add_weighted_edges_from((nodes[u], nodes[v], weight) for u, v, weight in edges)
    return graph
