"""Worlds: a graph or an adversary, which reveals a vertex's edges when the searcher first visits it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

from tadpole_gym.checks import show, whole
from tadpole_gym.errors import ContradictionError, TadpoleError
from tadpole_gym.graphs.edge_set import EdgeSet
from tadpole_gym.graphs.graph import Graph
from tadpole_gym.graphs.tadpole import Tadpole


class Adversary(ABC):
    """The base of your own adversary, which builds a tadpole or a cycle while the searcher explores it.

    Define `reveal`. Vertices are integers, and serve as their IDs. Answers that fit no tadpole and no cycle
    raise `ContradictionError`.
    """

    start = 0
    """The vertex where the searcher starts."""
    max_vertices: int | None = None
    """An upper bound on n, which only the `graph` observation needs."""

    def reset(self) -> None:  # noqa: B027
        """Forget the last episode. Called before each one."""

    @abstractmethod
    def reveal(self, vertex: int) -> Mapping[int, float]:
        """Returns the edges of `vertex`, which is visited for the first time, as {neighbour: weight}.

        Edges that are known already may be repeated or left out.
        """


World = Tadpole | Graph | Adversary
"""What an episode is played on."""


class Referee:
    """Passes on an adversary's answers for one episode, as long as some tadpole or cycle fits them."""

    def __init__(self, adversary: Adversary) -> None:
        adversary.reset()
        self.start = adversary.start
        self.adversary = adversary
        self.answers: dict[int, dict[int, float]] = {}
        """The edges of each visited vertex, as {neighbour: weight}. `reveal` adds to it."""
        self._known: EdgeSet[int] = EdgeSet()
        self._visited: set[int] = set()
        self._seen = {"junction": 0, "dead end": 0, "cycle": 0}  # a tadpole has at most one of each

    def reveal(self, vertex: int) -> list[tuple[int, float]]:
        """A vertex's edges as (neighbour, weight), in the order of the neighbours' IDs."""
        answer = self.adversary.reveal(vertex)
        try:
            return self._record(vertex, answer)
        except TadpoleError as error:
            raise ContradictionError(
                f"the adversary's answer at vertex {vertex} is impossible: {error}"
            ) from None

    def _record(self, vertex: int, answer: Mapping[int, float]) -> list[tuple[int, float]]:
        """Add an answer to what is known, and refuse it if no tadpole and no cycle fits any more."""
        if not isinstance(answer, Mapping):
            raise TadpoleError(f"it must be a mapping from neighbour to weight, not {show(answer)}")

        edges = self._known.add_vertex(vertex)
        for other, weight in answer.items():
            whole(other, "a vertex", -(2**63), 2**63 - 1)  # a 64-bit integer, since it serves as an ID
            if other not in edges:
                if other in self._visited:
                    raise TadpoleError(f"vertex {other} was visited, and showed no edge to it")
                if other in self._known.neighbours:
                    self._seen["cycle"] += 1
            self._known.add(vertex, other, weight, "it")
        self._visited.add(vertex)

        degree = len(edges)
        if not 1 <= degree <= 3:
            raise TadpoleError(f"it has degree {degree}, and a tadpole's degrees are 1, 2 and 3")
        if degree == 3:
            self._seen["junction"] += 1
        elif degree == 1:
            self._seen["dead end"] += 1
        for what, count in self._seen.items():
            if count > 1:
                raise TadpoleError(f"it makes a second {what}")

        self.answers[vertex] = dict(edges)
        return sorted(edges.items())

    def graph(self) -> Tadpole:
        """The graph that the adversary built, once every vertex is visited."""
        ids = {vertex: vertex for vertex in self._visited}
        try:
            arguments = self._known.tadpole_arguments(self.start, ids)
            del arguments["names"]
            return Tadpole(**arguments)
        except TadpoleError as error:
            raise ContradictionError(f"the adversary's graph is impossible: {error}") from None


class Recording(Adversary):
    """An adversary that repeats the answers that a referee recorded, to replay its episode."""

    def __init__(self, referee: Referee) -> None:
        self.start = referee.start
        self._answers = referee.answers

    def reveal(self, vertex: int) -> Mapping[int, float]:
        return self._answers[vertex]


class NumberedWorld:
    """Asks a world from Python, and numbers its vertices as a view does."""

    def __init__(self, world: Tadpole | Referee) -> None:
        self.world = world
        self.vertices = [world.start]
        """The world's name for each number."""
        self.visited: set[int] = set()
        """The visited vertices, by the world's names. `visit` adds to it."""
        self._numbers = {world.start: 0}

    def visit(self, number: int) -> list[tuple[int, float]]:
        """A vertex's new edges: those to known vertices first, and then by weight and by ID."""
        numbers = self._numbers
        vertex = self.vertices[number]
        self.visited.add(vertex)

        # The world gives the edges in the order of the IDs, and the sort is stable.
        # False sorts first, which puts the known neighbours before the new ones.
        edges = sorted(self.world.reveal(vertex), key=lambda edge: (edge[0] not in numbers, edge[1]))
        new_edges = []
        for other, weight in edges:
            if other not in numbers:
                numbers[other] = len(self.vertices)
                self.vertices.append(other)
            if other not in self.visited:
                new_edges.append((numbers[other], weight))
        return new_edges
