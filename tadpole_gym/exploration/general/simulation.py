"""A second searcher's episode, on the part of a graph that a real one knows."""

import numpy as np

from tadpole_gym.exploration.general.engine import GeneralEngine
from tadpole_gym.exploration.view import View
from tadpole_gym.kernels.rules import NONE


class Simulation(GeneralEngine):
    """Its hidden graph is the real view's, filled in as it is needed. It can visit only what that has."""

    def __init__(self, real: View, width: int) -> None:
        super().__init__(1, "frontier", width, known_graph=True)
        self._links = self._told = 0
        self._real = real
        self._tell(real, 0)
        self.start(self.rows)

    def _tell(self, real: View, vertex: int) -> None:
        """Copy a vertex's edges, in the order that every hidden graph has: by weight, and then by ID."""
        edges = sorted((weight, other) for other, weight in real.neighbours(vertex))
        if len({weight for weight, _ in edges}) < len(edges):  # IDs are slow to look up
            edges.sort(key=lambda edge: (edge[0], real._id_of(edge[1])))
        first, self._links = self._links, self._links + len(edges)
        self._make_room(1 << real.known.bit_length(), 1 << self._links.bit_length())
        _, (vertices,), (links,) = self._hidden
        vertices["number"][self._told : real.known], self._told = NONE, real.known
        vertices["first"][vertex], vertices["end"][vertex] = first, self._links
        links[first : self._links] = edges

    def _id_of(self, number: int) -> int:
        return self._real._id_of(int(self._hidden.vertices["numbered"][0, number]))

    def target(self, action: int) -> int:
        """The real view's number for the vertex of an action. One that is not legal acts as 0."""
        action *= bool(action < self._views["choices"][0])
        return int(self.destinations(action + 1)[0, -1])

    def follow(self, action: int, real: View) -> None:
        """Take an action whose vertex the real searcher has visited."""
        self._tell(real, self.target(action))
        self.step(np.array([action]))
