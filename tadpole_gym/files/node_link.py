"""JSON with a list of nodes and one of links, as NetworkX, D3 and Graphology write it."""

from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.by_networkx import read_with_networkx
from tadpole_gym.files.options import how_to_state
from tadpole_gym.graphs.directions import Pair, direction_remarks
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import Caution

Item = dict[str, Any]
"""The JSON of a node or a link."""

_ENDS = ("source", "target")
_BY_ID = "node-link-by-id"
_BY_POSITION = "node-link-by-position"


def _items(listed: object, noun: str) -> list[Item]:
    if not (isinstance(listed, list) and all(isinstance(item, dict) for item in listed)):
        raise TadpoleError(f"node-link JSON needs a list of objects as its {noun}")
    return listed


def _lift_attributes(items: list[Item]) -> None:
    """Move what Graphology nests under "attributes" into each item. The item's own fields win."""
    for item in items:
        if isinstance(item.get("attributes"), dict):
            item.update(item.pop("attributes") | item)


def _hashable(key: object) -> Hashable:
    """A node's ID, with tuples in place of lists. NetworkX writes a tuple as a list."""
    if isinstance(key, dict):
        raise TadpoleError(f"a node's ID must be a name or a number, not {show(key)}")
    return tuple(map(_hashable, key)) if isinstance(key, list) else key


def _ends_of(links: list[Item]) -> list[Any]:
    """The source and the target of each link, in turn.

    A simulation in D3 replaces each end by its whole node. Such links get the node's ID back.
    """
    try:
        for link in links:
            for end in _ENDS:
                if isinstance(link[end], dict) and "id" in link[end]:
                    link[end] = link[end]["id"]
        return [_hashable(link[end]) for link in links for end in _ENDS]
    except KeyError as error:
        raise TadpoleError(f"a link has no {error}") from None


def _node_ids(nodes: list[Item], ends: list[Any]) -> list[Hashable]:
    """What the links may call each node: its "id", "key" or "name". Failing those, it is its position."""
    for field in ("id", "key", "name"):
        if all(field in node for node in nodes):
            ids = [_hashable(node[field]) for node in nodes]
            if set(ids).issuperset(ends):
                return ids
    return [_hashable(node.get("id", position)) for position, node in enumerate(nodes)]


def _match_by_text(ids: list[Hashable], ends: list[Any]) -> list[Hashable] | None:
    """The ID that each end is written like, if the links say 1 for the ID "1", or the reverse."""
    if set(ids).issuperset(ends):
        return None
    by_text = {str(id_): id_ for id_ in ids}
    if len(by_text) < len(ids) or not all(str(end) in by_text for end in ends):
        return None
    return [by_text[str(end)] for end in ends]


def _are_in_networkx_order(ids: list[Hashable], ends: list[Any]) -> bool:
    """Whether the links are sorted by the position of their source, as NetworkX lists them."""
    positions = {id_: position for position, id_ in enumerate(ids)}
    sources = ends[::2]  # sources and targets alternate
    return all(positions[one] <= positions[other] for one, other in pairwise(sources))


def _ends_are_positions(
    ids: list[Hashable], ends: list[Any], may_be_old: bool, format: str | None
) -> tuple[bool, list[str]]:
    """Whether the links give positions in the list of nodes, as D3 and NetworkX 1 do; and the remarks.

    A file `may_be_old` if it calls its edges "links", as those two do.
    """
    fit_positions = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if format == _BY_POSITION:
        if not fit_positions:
            raise TadpoleError(f"its links are not all positions from 0 to {len(ids) - 1:,}")
        return True, []
    if format == _BY_ID or not fit_positions or ids == list(range(len(ids))):
        return False, []

    ends_by_text = _match_by_text(ids, ends)
    if ends_by_text and ends_by_text != [ids[end] for end in ends]:
        raise TadpoleError(
            f"its links may give IDs ({how_to_state(_BY_ID)}), or positions ({how_to_state(_BY_POSITION)})"
        )
    if not set(ids).issuperset(ends):
        return True, ["links by the nodes' positions"]
    if not may_be_old or _are_in_networkx_order(ids, ends):
        return False, []
    return False, [Caution(f"links read as IDs, though they may be positions ({how_to_state(_BY_POSITION)})")]


def _normalise(
    nodes: list[Item], links: list[Item], may_be_old: bool, format: str | None
) -> tuple[set[str], list[str]]:
    """Rewrite the items as NetworkX expects them: each node has an "id", by which the links name it.

    Returns the vertices that only links name, and the remarks.
    """
    ends = _ends_of(links)
    ids = _node_ids(nodes, ends)
    _lift_attributes(nodes)
    _lift_attributes(links)
    for node, id_ in zip(nodes, ids, strict=True):
        node["id"] = id_

    are_positions, remarks = _ends_are_positions(ids, ends, may_be_old=may_be_old, format=format)
    if are_positions and len(set(ids)) < len(ids):
        raise TadpoleError("two of its nodes have one ID")
    ends_as_ids = [ids[end] for end in ends] if are_positions else _match_by_text(ids, ends)
    if ends_as_ids:
        for link, source, target in zip(links, ends_as_ids[::2], ends_as_ids[1::2], strict=True):
            link.update(source=source, target=target)
        return set(), remarks

    if nodes and links and set(ids).isdisjoint(ends):
        raise TadpoleError(f"its links name {show(ends[0])}, and no node has that as its id, key or name")
    unlisted = set(ends).difference(ids)
    return set(map(str, unlisted)), remarks


def _remarks_on_directions(document: Mapping[str, Any], links: list[Item]) -> list[str]:
    """Graphology's edges are directed, unless they or the graph's type say otherwise."""
    options = document.get("options")
    graph_type = options.get("type") if isinstance(options, dict) else None
    if not (document.get("directed") is True or graph_type in ("directed", "mixed")):
        return []

    arcs: list[Pair] = []
    two_way: list[Pair] = []
    for link in links:
        edges = two_way if link.get("undirected") is True else arcs
        edges.append((str(link["source"]), str(link["target"])))
    return direction_remarks(arcs, two_way)


def read_node_link(document: Mapping[str, Any], format: str | None) -> Listing:
    """Read a parsed node-link document, whose nodes and links are changed on the way."""
    links_key = "edges" if "edges" in document else "links"
    nodes = _items(document["nodes"], "'nodes'")
    links = _items(document.get(links_key), "'edges' or 'links'")
    unlisted, remarks = _normalise(nodes, links, may_be_old=links_key == "links", format=format)

    multigraph = {**document, "multigraph": True, "directed": True}
    listing = read_with_networkx(
        "node-link JSON",
        lambda networkx: networkx.node_link_graph(multigraph, edges=links_key),
        edge_count=len(links),
    )
    listing.unlisted = unlisted
    listing.remarks += remarks + _remarks_on_directions(document, links)
    return listing
