"""The kinds of general graphs that an audit can search: "tree", "unicyclic", "cactus" and "any"."""

from itertools import combinations, pairwise
from typing import NamedTuple

from tadpole_gym.graphs.either_kind import edge_count
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.policies.searcher import Searcher

# Within these limits, every optimum is exact.
MAX_VERTICES = 64
MAX_CYCLES = 10  # independent ones


class Kind(NamedTuple):
    """One kind of graphs, and how it is searched."""

    graph_kinds: tuple[str, ...]
    """The values of `Graph.kind` that it takes in."""
    min_cycles: int
    max_cycles: int
    cycles_in_words: str
    families: tuple[str, ...]
    """The families that its search starts from."""
    narrower: tuple[str, ...]
    """The kinds that lie within it, in the order in which they are searched before it."""
    budget: int
    """Its default episodes at 16 vertices, for a searcher that is quick on batches."""


KINDS = {
    "tree": Kind(
        graph_kinds=("trees",),
        min_cycles=0,
        max_cycles=0,
        cycles_in_words="no cycle",
        families=("tree",),
        narrower=(),
        budget=500_000,
    ),
    "unicyclic": Kind(
        graph_kinds=("unicyclic",),
        min_cycles=1,
        max_cycles=1,
        cycles_in_words="just one cycle",
        families=("unicyclic",),
        narrower=("tadpole",),
        budget=2_200_000,
    ),
    "cactus": Kind(
        graph_kinds=("trees", "unicyclic", "cacti"),
        min_cycles=0,
        max_cycles=MAX_CYCLES,
        cycles_in_words=f"at most {MAX_CYCLES} independent cycles",
        families=("tree", "unicyclic", "cactus"),
        narrower=("tadpole", "unicyclic", "tree"),
        budget=500_000,
    ),
    "any": Kind(
        graph_kinds=("trees", "unicyclic", "cacti", "general"),
        min_cycles=0,
        max_cycles=MAX_CYCLES,
        cycles_in_words=f"at most {MAX_CYCLES} independent cycles",
        families=("unicyclic", "cactus", "roads", "lollipop", "grid"),
        narrower=("tadpole", "unicyclic", "tree", "cactus"),
        budget=2_200_000,
    ),
}


def is_in_class(graph: Graph, kind: str, max_vertices: int) -> bool:
    """Whether the graph is among those that an audit of this kind and size searches."""
    cycles = edge_count(graph) - graph.n + 1
    if graph.n > max_vertices or cycles > MAX_CYCLES:
        return False
    return kind == "any" or graph.kind in KINDS[kind].graph_kinds


def bound_on_class(searcher: Searcher, kind: str, n: int) -> float | None:
    """The searcher's bound on all graphs of this kind with n vertices.

    That is its bound on one of them, which has enough cycles and widely different weights.
    """
    cliques = {
        "tree": [],
        "unicyclic": [range(3)],
        "cactus": [range(3), range(2, min(n, 5))],
        "any": [range(n)],
    }
    pairs = set(pairwise(range(n)))  # a path through all vertices
    for clique in cliques[kind]:
        pairs.update(combinations(clique, 2))
    edges = [(u, v, 2.0 ** (number % 800 - 400)) for number, (u, v) in enumerate(sorted(pairs))]
    return searcher.bound_on(Graph(edges))
