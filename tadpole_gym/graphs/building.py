"""From plain edges to a graph's parts: the one path for every file, and for NetworkX."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from tadpole_gym.checks import label, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.assemble import ROUNDING, EdgeSet, find_name
from tadpole_gym.graphs.field_checks import sizes_in_words
from tadpole_gym.graphs.listing import Listing, Weight
from tadpole_gym.graphs.origin import Caution, counted
from tadpole_gym.graphs.spellings import are_slips, other_forms, other_spellings


@dataclass(frozen=True)
class Built:
    """A connected graph, before it is made a `Tadpole` or a `Graph`."""

    edges: EdgeSet
    start: str | None
    ids: Mapping[str, int] | None
    points: Mapping[str, tuple[float, float]]
    remarks: list[str]

    def tadpole(self) -> dict[str, Any]:
        """`Tadpole`'s arguments."""
        return self.edges.tadpole(self.start, self.ids)

    def graph(self) -> dict[str, Any]:
        """`Graph`'s arguments. It has points only if every vertex has."""
        placed = [self.points.get(name, (np.nan, np.nan)) for name in self.edges.neighbours if self.points]
        whole = placed and np.isfinite(np.array(placed)).all()
        return self.edges.graph(self.start, self.ids) | {"points": placed if whole else None}


def _start(
    listing: Listing, start: str | None, names: Mapping[str, str], vertices: Collection[str]
) -> str | None:
    """The start's name. It may be given by its label, or by its key in the file."""
    if start is None or (start in vertices and not (listing.keys_first and start in names)):
        return start
    key = find_name(start, dict.fromkeys([*vertices, *names]))
    return names.get(key, key) if key == start or key not in vertices else str(key)


def _edges(listing: Listing, weights: Sequence[float], names: Mapping[str, str]) -> tuple[EdgeSet, list[str]]:
    """Without loops, and with the lightest of parallel edges. The remarks say what was dropped."""
    edges, loops, parallel, repeats = EdgeSet(ROUNDING), list[int](), list[int](), 0
    for key in listing.vertices:
        edges.add_vertex(names.get(key, key))
    for index, ((u, v), weight) in enumerate(zip(listing.edges, weights, strict=True)):
        u, v = names.get(u, u), names.get(v, v)
        if u == v:
            loops.append(index)
            continue
        if (other := edges.neighbours.get(u, {}).get(v)) is not None:
            if abs(other - weight) <= ROUNDING * other:
                repeats += 1
                continue
            del edges.neighbours[u][v], edges.neighbours[v][u]
            weight = min(weight, other)
            parallel.append(index)
        edges.add(u, v, weight, "" if 0.0 <= weight < 1e308 else listing.place(index))
    for key in (listing.edges[index][0] for index in loops):
        edges.add_vertex(names.get(key, key))

    def where(some: list[int]) -> str:
        return f"({listing.place(some[0])}{', ...' * (len(some) > 1)})" if some else ""

    facts = {
        Caution(f"{counted(len(loops), 'loop')} dropped {where(loops)}"): loops,
        Caution(
            f"the lightest of parallel edges kept, and {len(parallel):,} dropped {where(parallel)}"
        ): parallel,
        f"{counted(repeats, 'edge')} listed again or in the other direction, and taken once": repeats,
    }
    return edges, [remark for remark, some in facts.items() if some]


def _pair(variants: Mapping[str, str]) -> str:
    other, usual = next(iter(variants.items()))
    return f"{show(usual)} and {show(other)}" + f", and {len(variants) - 1:,} more," * (len(variants) > 1)


def _on_spellings(spellings: Mapping[str, str], merged: bool, asked: bool) -> str:
    other, usual = next(iter(spellings.items()))
    how = "a decimal point" if other.removesuffix(".0") == usual.removesuffix(".0") else "case or spacing"
    remark = f"{_pair(spellings)} differ only in {how}, and are "
    remark += "taken for one vertex" if merged else "two vertices"
    way = "False or --keep-names keeps them apart" if merged else "True or --merge-names makes them one"
    return remark if asked else Caution(f"{remark} (merge_names={way})")


def _names(listing: Listing, remarks: list[str]) -> dict[str, str]:
    """From a key of the file to its vertex's name, where those differ."""
    names, keys = (
        dict(listing.labels),
        dict.fromkeys(chain(listing.vertices, *zip(*listing.edges, strict=True))),
    )
    if names and not {key for key in keys if key not in names}.isdisjoint(names.values()):
        raise TadpoleError("a vertex's label is another vertex's name in the edges; rename one of them")
    if not all(map(str.isascii, keys)):
        in_order = dict.fromkeys(chain(listing.vertices, chain.from_iterable(listing.edges)))
        if forms := other_forms(in_order):
            names |= {key: names.get(usual, usual) for key, usual in forms.items()}
            remarks.append(Caution(f"{_pair(forms)} differ only in Unicode form, and are one vertex"))
    return names


def how_it_builds(listing: Listing, weight: Weight, decimal: str | None) -> tuple[bool, bool]:
    """Whether it is connected, and whether edges would have to be dropped."""
    edges, remarks = _edges(listing, listing.weights(weight, decimal)[0], {})
    return len(edges.components()) == 1, any(isinstance(remark, Caution) for remark in remarks)


def _sign_of_misreading(listing: Listing, parts: list[list[str]]) -> str | None:
    """What shows that a graph has these components only because its file was misread."""
    ends = set(chain.from_iterable(listing.edges))
    unlisted = listing.unlisted or ends.difference(listing.vertices)
    if unlisted and not ends.issuperset(listing.vertices):
        return f"its edges name {label(min(unlisted))}, which is none of the vertices that it lists"
    if not listing.is_guessed:
        return None
    if len(parts) > 2 and 2 * len(parts[0]) <= len(ends):
        return (
            "those columns may not be the ends; name them with ends=(A, B) or --ends A,B, or if it is a "
            "matrix, give format='matrix' or --format matrix"
        )
    if any({*part} == {*listing.edges[0]} for part in parts[1:]):
        return (
            f"{listing.place(0)} stands apart, so it may be no edge; header=True or --header reads it as the "
            "header, and counts=True or --counts as the counts"
        )
    return None


def build(
    listing: Listing,
    *,
    start: str | None = None,
    weight: Weight = None,
    decimal: str | None = None,
    largest: bool = False,
    merge_names: bool | None = None,
) -> Built:
    """The arguments are as for `load`."""
    weights, remarks = listing.weights(weight, decimal)
    remarks = [*listing.remarks, *remarks]
    names = _names(listing, remarks)
    edges, dropped = _edges(listing, weights, names)
    parts, alike = edges.components(), list[str]()
    if spellings := other_spellings(edges.neighbours):
        slips = merge_names is None and not listing.vertices and are_slips(edges, spellings, parts)
        if merges := bool(merge_names or slips):
            renamed = {key: spellings.get(name, name) for key, name in names.items()}
            edges, dropped = _edges(listing, weights, names := spellings | renamed)
            parts = edges.components()
        alike = [_on_spellings(spellings, merges, asked=merge_names is not None)]
    remarks += dropped + alike
    if len(parts) > 1 and any(edges.neighbours.values()):
        if not largest:
            ends = [remark for remark in remarks if remark.startswith("ends from")]
            facts = "; ".join([sizes_in_words(list(map(len, parts))), *ends, *alike])
            advice = _sign_of_misreading(listing, parts) or "largest=True or --largest keeps the largest"
            raise TadpoleError(f"the graph is not connected: {facts}; {advice}")
        for vertex in (left_out := [*chain(*parts[1:])]):
            del edges.neighbours[vertex]
        remarks.append(
            f"the largest of {len(parts):,} components kept, and {len(left_out):,} vertices dropped"
        )
    ids, points = (
        {names.get(key, key): value for key, value in own.items()} for own in (listing.ids, listing.points)
    )
    start = _start(listing, listing.start if start is None else start, names, edges.neighbours)
    given: Any = ids if edges.neighbours.keys() <= ids.keys() else None
    if given and len({ids[vertex] for vertex in edges.neighbours}) < len(edges.neighbours):
        given = None
        remarks.append("the attribute 'id' is not used, since some vertices share it")
    return Built(edges, start, given, points, remarks)  # type: ignore[arg-type]
