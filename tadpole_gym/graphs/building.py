"""Makes a connected graph of a `Listing`: the one path for every file, and for NetworkX.

It reads the weights, settles which names are one vertex, drops loops and parallel edges, and refuses a
graph that is not connected. Each decision leaves a remark.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np

from tadpole_gym.checks import label, show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.edge_set import ROUNDING, EdgeSet, find_name
from tadpole_gym.graphs.field_checks import sizes_in_words
from tadpole_gym.graphs.listing import Listing, Weight
from tadpole_gym.graphs.origin import Caution, GraphT, counted, set_origin
from tadpole_gym.graphs.spellings import are_typos, other_forms, other_spellings
from tadpole_gym.graphs.weight_column import weights_of


@dataclass(frozen=True)
class Built:
    """A connected graph, before it is made a `Tadpole` or a `Graph`. Vertices go by their names."""

    edges: EdgeSet[str]
    start: str | None
    ids: Mapping[str, int] | None
    points: Mapping[str, tuple[float, float]]
    remarks: list[str]

    def as_tadpole(self, tadpole_class: Callable[..., GraphT]) -> GraphT:
        """Make the `Tadpole`. Its class is an argument, since its module imports this one."""
        tadpole = tadpole_class(**self.edges.tadpole_arguments(self.start, self.ids))
        remarks = list(self.remarks)
        if self.points:
            remarks.append("a tadpole or a cycle keeps no coordinates")
        return set_origin(tadpole, remarks=remarks)

    def as_graph(self, graph_class: Callable[..., GraphT]) -> GraphT:
        """Make the `Graph`. Its class is an argument, since its module imports this one."""
        arguments = self.edges.graph_arguments(self.start, self.ids)
        graph = graph_class(**arguments, points=self._all_points())
        return set_origin(graph, remarks=self.remarks)

    def _all_points(self) -> list[tuple[float, float]] | None:
        """Each vertex's point, or None unless every vertex has a finite one."""
        if not self.points:
            return None
        points = [self.points.get(name, (np.nan, np.nan)) for name in self.edges.neighbours]
        return points if np.isfinite(np.array(points)).all() else None


def build(
    listing: Listing,
    *,
    start: str | None = None,
    weight: Weight = None,
    decimal: str | None = None,
    largest: bool = False,
    merge_names: bool | None = None,
) -> Built:
    """Make a connected graph of a listing. The arguments are as for `load`."""
    weights, weight_remarks = weights_of(listing, weight, decimal)
    names, name_remarks = _names(listing)
    edges, edge_remarks = _simple_edges(listing, weights, names)
    components = edges.components()

    spelling_remarks = []
    spellings = other_spellings(edges.neighbours)
    if spellings:
        was_asked = merge_names is not None
        if merge_names is None:
            merge_names = not listing.vertices and are_typos(edges, spellings, components)
        if merge_names:
            names = spellings | {key: spellings.get(name, name) for key, name in names.items()}
            edges, edge_remarks = _simple_edges(listing, weights, names)
            components = edges.components()
        spelling_remarks.append(_spelling_remark(spellings, merged=merge_names, was_asked=was_asked))

    remarks = [*listing.remarks, *weight_remarks, *name_remarks, *edge_remarks, *spelling_remarks]
    if len(components) > 1 and any(edges.neighbours.values()):
        if not largest:
            column_remarks = [remark for remark in remarks if remark.startswith("ends from")]
            raise _not_connected(listing, components, column_remarks + spelling_remarks)
        remarks.append(_keep_largest(edges, components))

    if start is None:
        start = listing.start
    if start is not None:
        start = _start_name(listing, start, names, edges.neighbours)
    ids, id_remarks = _ids(listing, names, edges.neighbours)
    points = {names.get(key, key): point for key, point in listing.points.items()}
    return Built(edges=edges, start=start, ids=ids, points=points, remarks=remarks + id_remarks)


class Trial(NamedTuple):
    """The outcome of `try_building`."""

    is_connected: bool
    drops_edges: bool


def try_building(listing: Listing, weight: Weight, decimal: str | None) -> Trial:
    """Find out whether a listing is connected, and whether loops or parallel edges would be dropped."""
    weights, _ = weights_of(listing, weight, decimal)
    edges, remarks = _simple_edges(listing, weights, names={})
    return Trial(
        is_connected=len(edges.components()) == 1,
        drops_edges=any(isinstance(remark, Caution) for remark in remarks),
    )


def _names(listing: Listing) -> tuple[dict[str, str], list[str]]:
    """From a key of the file to its vertex's name, where those differ; and the remarks on that."""
    names = dict(listing.labels)
    keys = dict.fromkeys(chain(listing.vertices, chain.from_iterable(listing.edges)))
    if names:
        unlabelled = {key for key in keys if key not in names}
        if not unlabelled.isdisjoint(names.values()):
            raise TadpoleError("a vertex's label is another vertex's name in the edges; rename one of them")

    forms = {} if all(map(str.isascii, keys)) else other_forms(keys)
    if not forms:
        return names, []
    names |= {key: names.get(usual, usual) for key, usual in forms.items()}
    return names, [Caution(f"{_first_variant(forms)} differ only in Unicode form, and are one vertex")]


def _first_variant(variants: Mapping[str, str]) -> str:
    """The subject of a remark on names that are alike, such as "'Bern' and 'bern', and 2 more,"."""
    other, usual = next(iter(variants.items()))
    pair = f"{show(usual)} and {show(other)}"
    return f"{pair}, and {len(variants) - 1:,} more," if len(variants) > 1 else pair


def _spelling_remark(spellings: Mapping[str, str], merged: bool, was_asked: bool) -> str:
    """What became of names that are spelt alike. It is a caution, unless the user decided it."""
    other, usual = next(iter(spellings.items()))
    is_one_number = other.removesuffix(".0") == usual.removesuffix(".0")
    difference = "a decimal point" if is_one_number else "case or spacing"
    if merged:
        outcome = "taken for one vertex"
        advice = "merge_names=False or --keep-names keeps them apart"
    else:
        outcome = "two vertices"
        advice = "merge_names=True or --merge-names makes them one"
    remark = f"{_first_variant(spellings)} differ only in {difference}, and are {outcome}"
    return remark if was_asked else Caution(f"{remark} ({advice})")


def _simple_edges(
    listing: Listing, weights: Sequence[float], names: Mapping[str, str]
) -> tuple[EdgeSet[str], list[str]]:
    """The edges without loops, and with the lightest of parallel ones; and remarks on what was dropped."""
    edges: EdgeSet[str] = EdgeSet(tolerance=ROUNDING)
    for key in listing.vertices:
        edges.add_vertex(names.get(key, key))

    loops = []
    parallel = []
    repeats = 0
    for index, ((u, v), weight) in enumerate(zip(listing.edges, weights, strict=True)):
        u, v = names.get(u, u), names.get(v, v)
        if u == v:
            loops.append(index)
            continue
        earlier_weight = edges.neighbours.get(u, {}).get(v)
        if earlier_weight is not None:
            if abs(earlier_weight - weight) <= ROUNDING * earlier_weight:
                repeats += 1
                continue
            del edges.neighbours[u][v], edges.neighbours[v][u]
            weight = min(weight, earlier_weight)
            parallel.append(index)
        # Only the message for a negative or infinite weight needs the place. 1e308 is near the largest float.
        source = "" if 0.0 <= weight < 1e308 else listing.place(index)
        edges.add(u, v, weight, source)

    for index in loops:
        key, _ = listing.edges[index]
        edges.add_vertex(names.get(key, key))

    remarks: list[str] = []
    if loops:
        remarks.append(Caution(f"{counted(len(loops), 'loop')} dropped ({_first_place(listing, loops)})"))
    if parallel:
        dropped = f"{len(parallel):,} dropped ({_first_place(listing, parallel)})"
        remarks.append(Caution(f"the lightest of parallel edges kept, and {dropped}"))
    if repeats:
        remarks.append(f"{counted(repeats, 'edge')} listed again or in the other direction, and taken once")
    return edges, remarks


def _first_place(listing: Listing, edges: list[int]) -> str:
    """Where the first of these edges stands, with dots if there are more."""
    place = listing.place(edges[0])
    return f"{place}, ..." if len(edges) > 1 else place


def _not_connected(listing: Listing, components: list[list[str]], remarks: list[str]) -> TadpoleError:
    """The error for a graph with several components. It repeats the remarks that may explain them."""
    sizes = sizes_in_words([len(component) for component in components])
    advice = _sign_of_misreading(listing, components) or "largest=True or --largest keeps the largest"
    return TadpoleError(f"the graph is not connected: {'; '.join([sizes, *remarks, advice])}")


def _sign_of_misreading(listing: Listing, components: list[list[str]]) -> str | None:
    """What shows that a graph has these components only because its file was misread, if anything does."""
    ends = set(chain.from_iterable(listing.edges))
    unlisted = listing.unlisted or ends.difference(listing.vertices)
    if unlisted and not ends.issuperset(listing.vertices):
        return f"its edges name {label(min(unlisted))}, which is none of the vertices that it lists"
    if not listing.is_guessed:
        return None

    largest, *others = components
    if len(components) > 2 and 2 * len(largest) <= len(ends):
        return (
            "those columns may not be the ends; name them with ends=(A, B) or --ends A,B, or if it is a "
            "matrix, give format='matrix' or --format matrix"
        )
    if any(set(component) == set(listing.edges[0]) for component in others):
        return (
            f"{listing.place(0)} stands apart, so it may be no edge; header=True or --header reads it as the "
            "header, and counts=True or --counts as the counts"
        )
    return None


def _keep_largest(edges: EdgeSet[str], components: list[list[str]]) -> str:
    """Remove all but the largest component from the edges. Returns the remark on that."""
    dropped = list(chain.from_iterable(components[1:]))
    for vertex in dropped:
        del edges.neighbours[vertex]
    return f"the largest of {len(components):,} components kept, and {len(dropped):,} vertices dropped"


def _start_name(listing: Listing, start: str, names: Mapping[str, str], vertices: Collection[str]) -> str:
    """The name of a start that is given by its label, or by its key in the file."""
    is_taken_as_key = listing.keys_first and start in names
    if start in vertices and not is_taken_as_key:
        return start
    match = find_name(start, dict.fromkeys([*vertices, *names]))
    if match != start and match in vertices:
        return match
    return names.get(match, match)


def _ids(
    listing: Listing, names: Mapping[str, str], vertices: Collection[str]
) -> tuple[dict[str, int] | None, list[str]]:
    """The file's IDs by name, or None unless every vertex has one of its own; and the remarks on that."""
    ids = {names.get(key, key): id_ for key, id_ in listing.ids.items()}
    if not all(vertex in ids for vertex in vertices):
        return None, []
    if len({ids[vertex] for vertex in vertices}) < len(vertices):
        return None, ["the attribute 'id' is not used, since some vertices share it"]
    return ids, []
