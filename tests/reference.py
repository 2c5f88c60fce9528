"""Slow, plain versions of everything, which share no code with the library."""

import heapq
import itertools
import math
import random

import networkx as nx
from hypothesis import strategies as st

from tadpole_gym import Graph, Tadpole

SQRT3_RATIO = (1 + math.sqrt(3)) / 2
EPS = 1e-9


def adjacency(graph):
    edges = graph.edges
    if isinstance(graph, Tadpole):
        size = len(graph.cycle)
        edges = [(a, (a + 1) % size, w) for a, w in enumerate(graph.cycle)]
        edges += zip([0, *range(size, graph.n)], range(size, graph.n), graph.stem, strict=False)
    neighbours = {vertex: {} for vertex in range(graph.n)}
    for u, v, weight in edges:
        neighbours[u][v] = neighbours[v][u] = weight
    return neighbours


def dijkstra(neighbours, source, through=None):
    """Distances from `source`, on paths whose inner vertices are in `through`."""
    distances, queue = {}, [(0.0, source)]
    while queue:
        distance, vertex = heapq.heappop(queue)
        if vertex not in distances:
            distances[vertex] = distance
            if through is None or vertex in through:
                for other, weight in neighbours[vertex].items():
                    heapq.heappush(queue, (distance + weight, other))
    return distances


def held_karp(graph):
    neighbours = adjacency(graph)
    d = [dijkstra(neighbours, vertex) for vertex in range(graph.n)]
    others = range(1, graph.n)
    best = {(frozenset([v]), v): d[0][v] for v in others}
    for size in range(2, graph.n):
        for subset in map(frozenset, itertools.combinations(others, size)):
            for v in subset:
                best[subset, v] = min(best[subset - {v}, u] + d[u][v] for u in subset - {v})
    return min(best[frozenset(others), v] + d[v][0] for v in others)


class SlowSearcher:
    """Frontier moves by Dijkstra's algorithm."""

    def __init__(self, graph):
        self.graph, self.neighbours = graph, adjacency(graph)
        self.discovered, self.visited, self.cost = [graph.start], [], 0.0
        self._arrive(graph.start)

    def _arrive(self, vertex):
        self.position = vertex
        self.visited.append(vertex)
        edges = self.neighbours[vertex]
        self.discovered += sorted(
            set(edges) - set(self.discovered), key=lambda v: (edges[v], self.graph.ids[v])
        )

    def distances(self, source):
        return dijkstra(self.neighbours, source, set(self.visited))

    def frontier(self):
        """(distance, number) of each frontier vertex, in the order of the actions."""
        distances = self.distances(self.position)
        return sorted(
            (distances[v], number) for number, v in enumerate(self.discovered) if v not in self.visited
        )

    def step(self, action):
        distance, number = self.frontier()[action]
        self.cost += distance
        self._arrive(self.discovered[number])
        if len(self.visited) == self.graph.n:
            self.cost += self.distances(self.position)[self.graph.start]


def drawn_together_tree(slow):
    """The weight of the known graph's lightest spanning tree, with the frontier as one vertex."""
    known = nx.MultiGraph()
    known.add_weighted_edges_from(
        (u, v if v in slow.visited else "frontier", w)
        for u in slow.visited
        for v, w in slow.neighbours[u].items()
    )
    return nx.minimum_spanning_tree(known).size("weight")


def slow_greedy(graph):
    searcher = SlowSearcher(graph)
    for _ in range(graph.n - 1):
        searcher.step(0)
    return searcher.cost


def tour_cost(graph, walk):
    """The cost of a walk, which must be closed, follow edges, and cover the graph."""
    assert walk[0] == walk[-1] == graph.start
    assert set(walk) == set(range(graph.n))
    neighbours = adjacency(graph)
    return math.fsum(neighbours[u][v] for u, v in itertools.pairwise(walk))


def shapes(max_vertices, weights, stem=True):
    """Every (cycle, stem, start) with a positive optimum."""
    for n in range(3, max_vertices + 1):
        for size in range(3, n) if stem else [n]:
            for edges in itertools.product(weights, repeat=n):
                if sum(edges[size:]) or sorted(edges[:size])[-2]:
                    yield from ((edges[:size], edges[size:], start) for start in range(n))


def every_graph(max_vertices, weights, stem=True):
    """Every shape, with every order of IDs among the vertices that can be discovered together."""
    for cycle, tail, start in shapes(max_vertices, weights, stem):
        graph = Tadpole(cycle, tail, start)
        neighbours = adjacency(graph)
        pairs = [
            (u, v)
            for edges in (neighbours[start], neighbours[0] if tail else {})
            for u, v in itertools.combinations(edges, 2)
            if edges[u] == edges[v]
        ]
        tied, seen = sorted({vertex for pair in pairs for vertex in pair}), set()
        for order in itertools.permutations(tied):
            ids = [dict(zip(tied, order, strict=True)).get(vertex, vertex) for vertex in range(graph.n)]
            if (outcome := tuple(ids[u] < ids[v] for u, v in pairs)) not in seen:
                seen.add(outcome)
                yield Tadpole(cycle, tail, start, ids)


SMALL = st.sampled_from([0.0, 1.0, 1.0, 1.0, 2.0, 3.0, 7.0, 40.0])
"""Sums of these are exact, so ties are."""
WILD = st.one_of(st.just(0.0), st.floats(-9, 9).map(lambda exponent: 10.0**exponent))


@st.composite
def graphs(draw, weights=SMALL, longest=12, stems=(0, 8)):
    cycle = draw(st.lists(weights, min_size=3, max_size=longest))
    stem = draw(st.lists(weights, min_size=stems[0], max_size=stems[1]))
    if not (sum(stem) or sorted(cycle)[-2]):
        cycle[:2] = 1.0, 1.0
    n = len(cycle) + len(stem)
    return Tadpole(cycle, stem, draw(st.integers(0, n - 1)), draw(st.permutations(range(n))))


any_graphs = st.one_of(graphs(), graphs(WILD), graphs(st.floats(0.01, 1), longest=60, stems=(0, 30)))


def random_graphs(count, most, weights=(1, 1, 2, 3, 7), seed=0, extra=1.0):
    """Connected graphs of every density. With `weights=None` there are no ties."""
    rng = random.Random(seed)
    for _ in range(count):
        n = rng.randint(2, most)
        pairs = {(rng.randrange(v), v) for v in range(1, n)}
        pairs |= {
            tuple(sorted(rng.sample(range(n), 2))) for _ in range(int(extra * n * n * rng.random() ** 3))
        }
        edges = [
            (u, v, rng.choice(weights) if weights else 2 ** rng.uniform(-3, 3)) for u, v in sorted(pairs)
        ]
        if any(weight for _, _, weight in edges[: n - 1]) and all(w for u, v, w in edges if v == n - 1):
            yield Graph(edges, rng.randrange(n), rng.sample(range(100), n))
