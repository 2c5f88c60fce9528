"""JSON with a list of nodes and one of links, as NetworkX, D3 and Graphology write it."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.by_networkx import listing_by
from tadpole_gym.files.options import how_to_state
from tadpole_gym.graphs.directions import on_directions
from tadpole_gym.graphs.listing import Listing
from tadpole_gym.graphs.origin import Caution

Item = dict[str, Any]

_ENDS = ("source", "target")
_BY_POSITION = "node-link-by-position"


def _items(listed: Any, noun: str) -> list[Item]:
    if not (isinstance(listed, list) and all(isinstance(item, dict) for item in listed)):
        raise TadpoleError(f"node-link JSON needs a list of objects as its {noun}")
    return listed


def _lift_attributes(items: list[Item]) -> None:
    """Graphology nests them."""
    for item in items:
        if isinstance(item.get("attributes"), dict):
            item.update(item.pop("attributes") | item)


def _hashable(key: Any) -> Any:
    """NetworkX writes a tuple as a list."""
    if isinstance(key, dict):
        raise TadpoleError(f"a node's ID must be a name or a number, not {show(key)}")
    return tuple(map(_hashable, key)) if isinstance(key, list) else key


def _ends_of(links: list[Item]) -> list[Any]:
    """The source and the target of each link, in turn."""
    try:
        for link in links:  # a simulation in D3 replaces each end by its whole node
            link.update(
                {end: link[end]["id"] for end in _ENDS if isinstance(link[end], dict) and "id" in link[end]}
            )
        return [_hashable(link[end]) for link in links for end in _ENDS]
    except KeyError as error:
        raise TadpoleError(f"a link has no {error}") from None


def _ids(nodes: list[Item], ends: list[Any]) -> list[Any]:
    """What the links may call each node: its "id", "key" or "name". Failing those, it is its position."""
    for field in ("id", "key", "name"):
        if all(field in node for node in nodes):
            ids = [_hashable(node[field]) for node in nodes]
            if set(ids).issuperset(ends):
                return ids
    return [_hashable(node.get("id", at)) for at, node in enumerate(nodes)]


def _by_their_text(ids: list[Any], ends: list[Any]) -> list[Any] | None:
    """The ID that each end is written like, where the links say 1 for the ID "1", or the reverse."""
    by_text = {str(id_): id_ for id_ in ids}
    if set(ids).issuperset(ends) or len(by_text) < len(ids) or not all(str(end) in by_text for end in ends):
        return None
    return [by_text[str(end)] for end in ends]


def _are_in_networkxs_order(ids: list[Any], ends: list[Any]) -> bool:
    """It lists the links by the position of their source."""
    positions = {id_: at for at, id_ in enumerate(ids)}
    return all(positions[one] <= positions[other] for one, other in pairwise(ends[::2]))


def _go_by_position(
    ids: list[Any], ends: list[Any], may_be_old: bool, format: str | None
) -> tuple[bool, list[str]]:
    """Whether the links give positions in the list of nodes, as D3 and NetworkX 1 do; and any doubt."""
    fit_positions = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    if format == _BY_POSITION and not fit_positions:
        raise TadpoleError(f"its links are not all positions from 0 to {len(ids) - 1:,}")
    if format in (_BY_POSITION, "node-link-by-id") or not fit_positions or ids == list(range(len(ids))):
        return format == _BY_POSITION, []
    if (as_ids := _by_their_text(ids, ends)) and as_ids != [ids[end] for end in ends]:
        raise TadpoleError(
            f"its links may give IDs ({how_to_state('node-link-by-id')}), "
            f"or positions ({how_to_state(_BY_POSITION)})"
        )
    if not set(ids).issuperset(ends):
        return True, ["links by the nodes' positions"]
    if not may_be_old or _are_in_networkxs_order(ids, ends):
        return False, []
    return False, [Caution(f"links read as IDs, though they may be positions ({how_to_state(_BY_POSITION)})")]


def _on_directions(document: Mapping[str, Any], links: list[Item]) -> list[str]:
    """Graphology's edges are directed, unless they or the graph's type say otherwise."""
    options = document.get("options")
    kind = options.get("type") if isinstance(options, dict) else None
    if not (document.get("directed") is True or kind in ("directed", "mixed")):
        return []
    pairs: dict[bool, list[tuple[str, str]]] = {True: [], False: []}
    for link in links:
        pairs[link.get("undirected") is True].append((str(link["source"]), str(link["target"])))
    return on_directions(pairs[False], pairs[True])


def read_node_link(document: Mapping[str, Any], format: str | None) -> Listing:
    key = "edges" if "edges" in document else "links"
    nodes, links = _items(document["nodes"], "'nodes'"), _items(document.get(key), "'edges' or 'links'")
    ends = _ends_of(links)
    ids = _ids(nodes, ends)
    _lift_attributes(nodes)
    _lift_attributes(links)
    by_position, remarks = _go_by_position(ids, ends, key == "links", format)
    if by_position:
        if len(set(ids)) < len(ids):
            raise TadpoleError("two of its nodes have one ID")
        for link in links:
            link.update({end: ids[link[end]] for end in _ENDS})
    elif as_ids := _by_their_text(ids, ends):
        ends = as_ids
        for link, source, target in zip(links, ends[::2], ends[1::2], strict=True):
            link.update(source=source, target=target)
    elif nodes and links and set(ids).isdisjoint(ends):
        raise TadpoleError(f"its links name {show(ends[0])}, and no node has that as its id, key or name")
    for node, id_ in zip(nodes, ids, strict=True):
        node["id"] = id_
    unlisted = set() if by_position else set(map(str, set(ends).difference(ids)))
    del ends, ids

    whole = {**document, "multigraph": True, "directed": True}
    listing = listing_by(
        "node-link JSON", lambda networkx: networkx.node_link_graph(whole, edges=key), len(links)
    )
    listing.unlisted = unlisted
    listing.remarks += remarks + _on_directions(document, links)
    return listing
