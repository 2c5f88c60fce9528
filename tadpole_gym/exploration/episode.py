"""One searcher in one world: the only place in Python where the two meet."""

from operator import itemgetter

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.view import View
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.graphs.worlds import Adversary, Referee, World
from tadpole_gym.kernels.single import begin_one, cross_one, relocate_one, travel_one

ACTION_MODES = ("frontier", "edge")

PATIENCE = 2
"""With edge actions, a searcher has stalled after this many steps per known vertex with no new visit."""

_weight = itemgetter(1)
_TARGETS, _ANCHORS = 2, 5  # where each action's frontier vertex, and its visited end, begin in a summary


class Episode:
    """The rules of the game. `view` is the searcher's; everything else is hidden from it."""

    def __init__(self, world: World, actions: str = "frontier") -> None:
        if not isinstance(world, Tadpole | Adversary):
            raise TadpoleError(f"a world must be a Tadpole or an Adversary, not {show(world)}")
        self._world = world if isinstance(world, Tadpole) else Referee(world)
        self._by_edge = actions == "edge"
        self.graph = world if isinstance(world, Tadpole) else None
        """Against an adversary, None until the end."""
        self.view = view = View()
        self.done = False
        self.vertices = [self._world.start]
        """The world's name for each vertex of the view."""
        self._visited = {self._world.start}
        self._numbers: dict[int, int] = {}  # the view's number for each frontier vertex
        self._idle = 0
        self.overruled = 0
        """In how many steps an environment's shield replaced a legal action."""

        weights = [0.0, 0.0, 0.0]
        for number, (vertex, weight) in enumerate(
            sorted(self._world.reveal(self._world.start), key=_weight), 1
        ):
            self._numbers[vertex], weights[number - 1] = number, weight
            self.vertices.append(vertex)
            view._edges.append((0, number, weight))
        self._summary = begin_one(view._record, len(view._edges), *weights)
        self.choices = self._summary[1]
        """How many actions are legal. They are always the first ones."""

    def step(self, action: int) -> None:
        """Take an action. One that is not legal acts as 0."""
        if action >= self.choices:
            action = 0
        if self._by_edge:
            self._cross(action)
        else:
            self._travel(action)

    def _reveal(self, anchor: int, number: int) -> tuple[int, int, float, int, float]:
        """Visit a vertex. Returns how many edges are new, and the far end and weight of two."""
        view, numbers, vertices = self.view, self._numbers, self.vertices
        vertex = vertices[number]
        edges = self._world.reveal(vertex)
        self._visited.add(vertex)
        del numbers[vertex]
        view._moves.append((anchor, number))
        view._position = number
        if len(edges) == 3:  # known neighbours first; the sort is stable, so IDs break ties
            edges.sort(key=lambda edge: (edge[0] not in numbers, edge[1]))
        count, u, u_weight, v, v_weight = 0, 0, 0.0, 0, 0.0
        for other, weight in edges:
            if other not in self._visited:
                end = numbers.setdefault(other, len(vertices))
                if end == len(vertices):
                    vertices.append(other)
                view._edges.append((number, end, weight))
                if count:
                    v, v_weight = end, weight
                else:
                    u, u_weight = end, weight
                count += 1
        return count, u, u_weight, v, v_weight

    def _travel(self, action: int) -> None:
        view, summary = self.view, self._summary
        shown = self._reveal(summary[_ANCHORS + action], summary[_TARGETS + action])  # type: ignore[arg-type]
        self._summary = summary = travel_one(view._record, action, *shown)
        view._cost, self.choices = summary[0], summary[1]
        if not self.choices:
            self._end()

    def _cross(self, action: int) -> None:
        view = self.view
        vertex, weight = view.neighbours(view._position)[action]
        if view.is_visited(vertex):
            view._moves.append((view._position, vertex))
            self._relocate(vertex, weight)
            self._idle += 1
        else:
            self._summary = cross_one(view._record, vertex, *self._reveal(view._position, vertex))
            self._idle = 0
        view._cost, self.choices = self._summary[0], len(view.neighbours(vertex))
        if vertex == 0 and not self._numbers:
            self._end()
        elif self._idle >= PATIENCE * len(self.vertices):
            self._finish_greedily()

    def _relocate(self, vertex: int, paid: float) -> None:
        view = self.view
        a, b, c = (view.distance(vertex, anchor) for anchor in view._record["anchor"][0].tolist())
        self._summary = relocate_one(view._record, vertex, paid, view.distance(vertex, 0), (a, b, c))
        view._position, view._cost = vertex, self._summary[0]

    def _finish_greedily(self) -> None:
        if not self._numbers:
            self._relocate(0, self.view.distance(self.view._position, 0))
            self._end()
        while not self.done:
            self._travel(0)

    def _end(self) -> None:
        self.done, self.choices, self.view._position = True, 0, 0
        if isinstance(self._world, Referee):
            self.graph = self._world.graph()
            vertex_of = {id_: vertex for vertex, id_ in enumerate(self.graph.ids)}
            self.vertices = [vertex_of[id_] for id_ in self.vertices]
