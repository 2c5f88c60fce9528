"""From a file's plain edges to a graph."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from tadpole_gym.checks import label
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.listing import Listing
from tadpole_gym.graphs.assemble import ROUNDING, EdgeSet, find_name
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.parts import sizes_in_words
from tadpole_gym.graphs.tadpole import AnyGraph, Tadpole

ALIKE = "are two vertices, but differ only in case or spacing"


def _spellings(names: Iterable[str]) -> dict[str, str]:
    """Each name that differs from an earlier one only in case, spacing or Unicode form, and that one."""
    first: dict[str, str] = {}
    usual = {
        name: first.setdefault(" ".join(unicodedata.normalize("NFKC", name).casefold().split()), name)
        for name in dict.fromkeys(names)
    }
    return {name: other for name, other in usual.items() if name != other}


def _start(
    listing: Listing, start: str | None, names: Mapping[str, str], vertices: Collection[str]
) -> str | None:
    """The start's name. It may be given by its label, or by its key in the file."""
    if start is None or (start in vertices and not (listing.keys_first and start in names)):
        return start
    key = find_name(start, dict.fromkeys([*vertices, *names]))
    return names.get(key, key) if key == start or key not in vertices else str(key)


def _edges(
    listing: Listing, weights: Sequence[float], names: Mapping[str, str], remarks: list[str]
) -> EdgeSet:
    edges, loops, parallel = EdgeSet(ROUNDING), 0, 0
    for key in listing.vertices:
        edges.add_vertex(names.get(key, key))
    for index, ((u, v), weight) in enumerate(zip(listing.edges, weights, strict=True)):
        u, v = names.get(u, u), names.get(v, v)
        other = edges.neighbours.get(u, {}).get(v, weight)
        if listing.multigraph and u == v:
            loops += 1
            continue
        if listing.multigraph and abs(other - weight) > ROUNDING * abs(other):
            del edges.neighbours[u][v], edges.neighbours[v][u]
            weight, parallel = min(weight, other), parallel + 1
        edges.add(u, v, weight, listing.place(index))
    remarks += [f"{loops:,} loop{'s' * (loops > 1)} dropped"] * bool(loops)
    remarks += [f"the lightest of parallel edges kept, and {parallel:,} dropped"] * bool(parallel)
    if listing.labels and not set(chain.from_iterable(listing.edges)).difference(names).isdisjoint(
        names.values()
    ):
        raise TadpoleError("a vertex's label is another vertex's name in the edges; rename one of them")
    return edges


def _graph(listing: Listing, edges: EdgeSet, names: Mapping[str, str], start: str | None) -> AnyGraph:
    start = _start(listing, listing.start if start is None else start, names, edges.neighbours)
    ids, points = (
        {names.get(key, key): value for key, value in own.items()} for own in (listing.ids, listing.points)
    )
    given: Any = ids if edges.neighbours.keys() <= ids.keys() else None
    if edges.is_tadpole():
        return Tadpole(**edges.tadpole(start, given))
    placed = [points.get(name, (np.nan, np.nan)) for name in edges.neighbours]
    return Graph(
        **edges.graph(start, given), points=placed if placed and np.isfinite(np.array(placed)).all() else None
    )


def build(
    listing: Listing, weights: Sequence[float], start: str | None, largest: bool
) -> tuple[AnyGraph, list[str]]:
    """The graph, a `Tadpole` if it is one, and what the user should know of how it was made."""
    remarks, names = list[str](), listing.labels
    edges = _edges(listing, weights, names, remarks)
    parts, spellings = edges.components(), _spellings(edges.neighbours)
    if spellings and (len(parts) > 1 or not edges.is_tadpole()):
        other, usual = map(label, next(iter(spellings.items())))
        with suppress(TadpoleError):
            merged = _edges(listing, weights, spellings, [])
            if not listing.vertices and merged.is_tadpole():
                return _graph(listing, merged, spellings, start), [
                    f"{usual!r} and {other!r} taken for one vertex"
                ]
        remarks.append(
            f"{usual!r} and {other!r} {ALIKE}" + f", as do {len(spellings) - 1:,} more" * (len(spellings) > 1)
        )
    if len(parts) > 1 and any(edges.neighbours.values()):
        if not largest:
            facts = [
                sizes_in_words(list(map(len, parts))),
                *(remark for remark in remarks if ALIKE in remark),
            ]
            raise TadpoleError(
                f"the graph is not connected: {'; '.join(facts)}; largest=True or --largest keeps the largest"
            )
        for vertex in chain(*parts[1:]):
            del edges.neighbours[vertex]
        remarks.append(f"the largest of {len(parts):,} components kept")
    return _graph(listing, edges, names, start), remarks
