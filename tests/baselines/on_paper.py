"""Slow references for `golden` and `advice`, written from the manual's rules, on the graph itself.

Each returns the order of its first visits and the cost of the walk that its rule describes.
"""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from tadpole_gym import Tadpole
from tadpole_gym.auditing.classes import GraphClass


@cache
def rugged_graphs(count):
    """Tadpoles and cycles with whole weights of very different sizes, so with many ties, zeros and turns."""
    rng, graphs = np.random.default_rng(0), []
    while len(graphs) < count:
        size = rng.integers(3, 10)
        n = size + rng.integers(5)
        weights = rng.choice([0, 1, 1, 2, 3, 5, 9, 20, 50, 150], n)
        if np.count_nonzero(weights) > 1:
            graphs.append(Tadpole(weights[:size], weights[size:], rng.integers(n), rng.permutation(n)))
    return graphs


def small_packs(max_vertices):
    """Every tadpole and cycle with the weights 0, 1, 3 and 8, and with unit weights to 4 times the size."""
    for stem in (True, False):
        for graphs in (
            GraphClass.of(max_vertices, [0, 1, 3, 8], stem),
            GraphClass.of(4 * max_vertices, [1], stem),
        ):
            yield from filter(len, (graphs.pack(*chunk) for chunk in graphs.chunks(2**19)))


class Edge(NamedTuple):
    """A frontier edge."""

    anchor: int
    target: int
    weight: float


class Walk:
    """A walk on a tadpole, with the tree of its first visits."""

    def __init__(self, graph):
        self.graph = graph
        self.start = self.position = graph.start
        self.cost = 0
        self.parent = {graph.start: None}
        self.number = {graph.start: 0}
        self.known = nx.Graph()
        self._look()

    def _look(self):
        edges = sorted(self.graph.reveal(self.position), key=lambda edge: (edge[1], self.graph.ids[edge[0]]))
        for other, weight in edges:
            self.number.setdefault(other, len(self.number))
            self.known.add_edge(self.position, other, weight=weight)

    def neighbours(self, vertex):
        """In the order of discovery."""
        return sorted(self.known[vertex], key=self.number.get)

    def weight(self, u, v):
        return self.known[u][v]["weight"]

    def length(self, path):
        return sum(self.weight(u, v) for u, v in pairwise(path))

    def cross(self, vertex):
        self.cost += self.weight(self.position, vertex)
        is_new = vertex not in self.parent
        self.parent.setdefault(vertex, self.position)
        self.position = vertex
        if is_new:
            self._look()

    def follow(self, path):
        assert path[0] == self.position
        for vertex in path[1:]:
            self.cross(vertex)

    def path(self, u, v):
        """Along the tree."""
        tree = nx.Graph((child, parent) for child, parent in self.parent.items() if parent is not None)
        return [u] if u == v else nx.shortest_path(tree, u, v)

    def take(self, edge):
        self.follow([*self.path(self.position, edge.anchor), edge.target])

    def shortest_path(self, vertex):
        """Over visited vertices."""
        return nx.dijkstra_path(self.known.subgraph([*self.parent, vertex]), self.position, vertex)

    @property
    def frontier(self):
        return [
            Edge(u, v, self.weight(u, v))
            for u in self.parent
            for v in self.neighbours(u)
            if v not in self.parent
        ]

    @property
    def junction(self):
        return next((vertex for vertex in self.parent if self.known.degree(vertex) == 3), None)

    @property
    def stem_end(self):
        return next((vertex for vertex in self.parent if self.known.degree(vertex) == 1), None)

    @property
    def centre(self):
        return self.start if self.junction is None else self.junction

    @property
    def last_vertex(self):
        """The vertex that two frontier edges lead to."""
        targets = [edge.target for edge in self.frontier]
        return next((vertex for vertex in targets if targets.count(vertex) == 2), None)

    def reach(self, edge):
        return self.length(self.path(self.centre, edge.anchor))

    def arm(self, vertex):
        """The arm that holds a visited vertex, named by its first vertex. The centre has none."""
        return next(iter(self.path(self.centre, vertex)[1:]), None)

    def arm_of(self, edge):
        return edge.target if edge.anchor == self.centre else self.arm(edge.anchor)

    def edge_of(self, arm):
        return next(edge for edge in self.frontier if self.arm_of(edge) == arm)

    def finish_greedily(self):
        while self.frontier:
            paths = [self.shortest_path(edge.target) for edge in self.frontier]
            self.follow(min(paths, key=lambda path: (self.length(path), self.number[path[-1]])))
        self.follow(self.shortest_path(self.start))
        return list(self.parent), self.cost


def golden(graph, coin):
    walk = Walk(graph)

    def step(arm, floor):
        edge = walk.edge_of(arm)
        others = [other for other in walk.frontier if other != edge]
        shortest = min(others, key=lambda one: (walk.reach(one) + one.weight, walk.number[one.target]))
        if edge.weight > math.sqrt(5) * walk.reach(edge) + max(walk.reach(shortest) + shortest.weight, floor):
            edge = shortest
        arm = walk.arm_of(edge)
        walk.take(edge)
        return arm

    def goes_on():
        return walk.stem_end is None and walk.last_vertex is None

    arm = walk.neighbours(walk.start)[0]
    while walk.junction is None and goes_on():
        arm = step(arm, 0)

    if walk.junction is not None and walk.last_vertex is not None:
        while walk.stem_end is None:
            walk.take(next(edge for edge in walk.frontier if edge.target != walk.last_vertex))
    elif walk.junction is not None:
        floor = walk.length(walk.path(walk.start, walk.junction))
        new_arms = [one for one in walk.neighbours(walk.junction) if one not in walk.parent]
        arms = [new_arms[coin]]
        while goes_on():
            arms.append(step(arms[-1], floor))
        while walk.last_vertex is None and len(set(arms)) == 1:
            edge = walk.edge_of(new_arms[1 - coin])
            if edge.weight > math.sqrt(5) * walk.reach(edge) + floor:
                break
            walk.take(edge)

    if walk.last_vertex is not None:
        walk.follow(walk.shortest_path(walk.last_vertex))
    return walk.finish_greedily()


class Arms(Walk):
    """With the words of the rules for one and two bits."""

    @property
    def is_closed(self):
        return all(vertex in self.parent for vertex in range(len(self.graph.cycle)))

    def sibling(self, arm):
        if self.junction in (None, self.start) or arm in (None, self.parent[self.junction]):
            return None
        (other,) = set(self.known[self.junction]) - {arm, self.parent[self.junction]}
        return other

    def sibling_is_finished(self, edge):
        sibling = self.sibling(self.arm_of(edge))
        return sibling is not None and self.stem_end is not None and self.arm(self.stem_end) == sibling

    def stretch(self, edge):
        from_junction = self.sibling(self.arm_of(edge)) is not None and not self.sibling_is_finished(edge)
        return self.length(self.path(self.junction if from_junction else self.start, edge.anchor))

    def rest(self, edge):
        return self.known.size("weight") - edge.weight

    def preferred(self, edges):
        sibling = self.sibling(self.arm(self.position))
        return min(
            edges,
            key=lambda e: (
                e.anchor != self.position,
                self.arm_of(e) != sibling,
                e.weight,
                self.number[e.target],
            ),
        )


def with_bans(graph, bit, bans=True):
    walk, banned = Arms(graph), None
    while not walk.is_closed:
        if len(walk.frontier) == 1:
            walk.take(walk.frontier[0])
            continue
        edges = [edge for edge in walk.frontier if edge != banned]
        here = [edge for edge in edges if edge.anchor == walk.position]
        edge = here[bit] if walk.position != walk.start and len(here) == 2 else walk.preferred(edges)
        if bans and edge.weight > walk.stretch(edge) + walk.rest(edge):
            banned = edge
        else:
            walk.take(edge)
    return walk.finish_greedily()


def with_colours(graph, own_colour):
    walk = Arms(graph)

    def colour(edge):
        weights = [walk.weight(u, v) for u, v in pairwise(walk.path(walk.start, edge.anchor))]
        return sum(all(4 * w > 5 * v for v in weights[:at]) for at, w in enumerate(weights)) % 2

    def is_blocked(edge):
        others = [walk.reach(other) + other.weight for other in walk.frontier if other != edge]
        if not others or 3 * edge.weight <= 3 * (walk.reach(edge) + min(others)) + 2 * walk.rest(edge):
            return False
        kappa = 3
        if walk.sibling_is_finished(edge):
            stem = walk.length(walk.path(walk.junction, walk.stem_end))
            kappa = 3.5 if stem <= walk.stretch(edge) else 3
        return colour(edge) != own_colour or edge.weight > kappa * walk.stretch(edge)

    while walk.frontier:
        walk.take(walk.preferred([edge for edge in walk.frontier if not is_blocked(edge)]))
    walk.follow(walk.path(walk.position, walk.start))
    return list(walk.parent), walk.cost


def with_checks(graph, checked, period, q):
    """The pair (s, j) with the right s, which this reference takes from the graph. Also returns that s."""
    walk, size, n = Walk(graph), len(graph.cycle), graph.n
    stem = [0, *range(size, n)]
    places = []

    def go(path):
        """Along the cycle, with a trip to the stem's end on first reaching the junction."""
        for before, vertex in pairwise(path):
            walk.cross(vertex)
            if vertex == 0 and n > size and not places:
                places.append([one for one in walk.neighbours(0) if one != before].index(size))
                walk.follow(stem + stem[-2::-1])

    def explore_cycle(hub):
        first = next(one for one in walk.neighbours(hub) if one < size)
        direction = 1 if first == (hub + 1) % size else -1
        ring = [(hub + direction * step) % size for step in range(size + 1)]
        weights = [graph.cycle[u if direction == 1 else v] for u, v in pairwise(ring)]
        steep = 0
        for at, w in enumerate(weights):
            x = sum(weights[:at])
            steep += w > q * x
            if w > q * x and steep % period == checked:
                go(ring[at::-1])
                back = size
                while back > at + 1 and q * (x + sum(weights[back - 1 :])) < w:
                    go([ring[back], ring[back - 1]])
                    back -= 1
                go(ring[back:])
                if back == at + 1:
                    return
                go(ring[: at + 1])
            go(ring[at : at + 2])

    if graph.start >= size:
        places.append(2)
        here = stem.index(graph.start)
        for first in walk.neighbours(graph.start):
            way = stem[here::-1] if first == stem[here - 1] else stem[here:]
            walk.follow(way)
            if way[-1] == 0:
                explore_cycle(0)
            walk.follow(way[::-1])
    else:
        if graph.start == 0 and n > size:
            places.append(walk.neighbours(0).index(size))
            walk.follow(stem + stem[-2::-1])
        explore_cycle(graph.start)
    return list(walk.parent), walk.cost, places[0] if places else 0
