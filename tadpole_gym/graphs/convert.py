"""Converts graphs to and from NetworkX, which is imported only to make one of its graphs."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any, Self

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.building import Built, build
from tadpole_gym.graphs.directions import direction_remarks
from tadpole_gym.graphs.listing import Listing, Weight, is_in_degrees
from tadpole_gym.graphs.origin import HasOrigin, warn_of_cautions


def is_networkx(graph: object) -> bool:
    """Whether an object is a NetworkX graph of any class."""
    return all(hasattr(graph, name) for name in ("nodes", "edges", "is_multigraph"))


def _nested(attributes: object, name: str) -> Mapping[Any, Any]:
    """The mapping that is nested in some attributes under this name, or else an empty one."""
    nested = attributes.get(name) if isinstance(attributes, Mapping) else None
    return nested if isinstance(nested, Mapping) else {}


def _with_coordinates(attributes: Mapping[str, Any]) -> Mapping[str, Any]:
    """A node's attributes, together with the coordinates that GML and GEXF nest in them."""
    of_gml = _nested(attributes, "graphics")
    of_gexf = _nested(_nested(attributes, "viz"), "position")
    return {**of_gml, **of_gexf, **attributes}


def listing_of(graph: Any, labelled: bool) -> Listing:
    """List a NetworkX graph. Its vertices are `labelled` by their attributes, or else go by its nodes."""
    nodes = {}
    for node, attributes in graph.nodes(data=True):
        if "graphics" in attributes or "viz" in attributes:
            attributes = _with_coordinates(attributes)
        nodes[str(node)] = attributes
    if len(nodes) < len(graph):
        raise TadpoleError("it names a vertex both as a number and as text")

    graph_attributes = graph.graph if isinstance(graph.graph, Mapping) else {}
    listing = Listing(vertices=list(nodes))
    listing.read_points(nodes, in_degrees=is_in_degrees(str(graph_attributes.get("crs"))))
    if labelled:
        listing.read_labels(nodes)

    for u, v, attributes in graph.edges(data=True):
        listing.edges.append((str(u), str(v)))
        listing.add_attributes(attributes.items())

    defaults = _nested(graph_attributes, "edge_default")
    listing.defaults = {str(name): str(value) for name, value in defaults.items()}
    if graph_attributes.get("start") is not None:
        listing.start = str(graph_attributes["start"])
    return listing


def _weight_option(listing: Listing, weight: object) -> Weight:
    """The `weight` of `from_networkx` as `build` takes it."""
    if weight is None or weight is False:
        return False
    name = str(weight)
    if name == "weight" and name not in listing.columns:
        return None
    return name


def _start_option(graph: Any, listing: Listing, start: Hashable | None) -> str | None:
    """The `start` of `from_networkx` as `build` takes it."""
    if start is None:
        return None
    if start in graph and str(start) not in listing.vertices:  # such as 1.0 for 1
        start = next(node for node in graph if node == start)
    return str(start)


def from_networkx(graph: Any, start: Hashable | None, weight: object, **options: Any) -> Built:
    """Read a NetworkX graph, and warn of what is dropped. The arguments are `Graph.from_networkx`'s."""
    if not is_networkx(graph):
        raise TadpoleError(f"expected a NetworkX graph, not {show(graph)}")

    listing = listing_of(graph, labelled=False)
    # These are PyTorch Geometric's names.
    listing.declared = {"edge_weight"} if "edge_weight" in listing.columns else {"edge_attr"}
    if graph.is_directed():
        listing.remarks += direction_remarks(listing.edges)
    listing.ids = {str(node): int(id_) for node, id_ in graph.nodes(data="id") if isinstance(id_, Integral)}

    start = _start_option(graph, listing, start)
    try:
        built = build(listing, start=start, weight=_weight_option(listing, weight), **options)
    except TadpoleError as error:
        raise TadpoleError(f"the NetworkX graph: {error}") from None
    warn_of_cautions("the NetworkX graph", built.remarks, stacklevel=3)  # names the user's call
    return built


class FromNetworkx(HasOrigin):
    """Gives both kinds of graph their `from_networkx`."""

    @classmethod
    def _from_built(cls, built: Built) -> Self:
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
        return cls._from_built(built)


def to_networkx(
    nodes: Sequence[Hashable],
    edges: Iterable[tuple[int, int, float]],
    start: int,
    ids: Sequence[int],
    points: Sequence[tuple[float, float]] | None = None,
) -> Any:
    """A `networkx.Graph` in which vertex v is called `nodes[v]`."""
    import networkx

    graph = networkx.Graph(start=nodes[start])
    graph.add_nodes_from((node, {"id": id_}) for node, id_ in zip(nodes, ids, strict=True))
    if points:
        graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in zip(nodes, points, strict=True))
    graph.add_weighted_edges_from((nodes[u], nodes[v], weight) for u, v, weight in edges)
    return graph
