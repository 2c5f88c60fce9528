"""A second searcher's episode, on the part of a graph that a real one knows."""

import numpy as np

from tadpole_gym.exploration.general_engine import GeneralEngine
from tadpole_gym.exploration.general_view import GeneralView
from tadpole_gym.exploration.view import View
from tadpole_gym.kernels.knowledge import NONE


class Simulation:
    """Its hidden graph is the real view's, filled in as it is needed.

    It can visit only what the real one has.
    """

    def __init__(self, real: View, width: int) -> None:
        self._engine, self._links, self._known = GeneralEngine(1, width), 0, 0
        self._tell(real, 0)
        self._engine.start(self._engine.rows)
        self.view = GeneralView(self._engine)

    def _tell(self, real: View, vertex: int) -> None:
        edges, engine = sorted((weight, other) for other, weight in real.neighbours(vertex)), self._engine
        first, self._links = self._links, self._links + len(edges)
        engine.make_room(1 << real.known.bit_length(), 1 << self._links.bit_length())
        _, (vertices,), (links,) = engine.hidden
        vertices["number"][self._known : real.known], self._known = NONE, real.known
        vertices["first"][vertex], vertices["end"][vertex], links[first : self._links] = (
            first,
            self._links,
            edges,
        )

    def target(self, action: int) -> int:
        """The real view's number for the vertex of an action. One that is not legal acts as 0."""
        views = self.view.as_batch()
        action *= bool(action < views["choices"][0])
        return int(
            self._engine.hidden[1]["numbered"][0, views.with_width(action + 1).by_action("target")[0, -1]]
        )

    def step(self, action: int, real: View) -> None:
        self._tell(real, self.target(action))
        self._engine.move(self._engine.rows, np.array([action]))
