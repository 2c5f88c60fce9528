"""What the advice algorithms share. An oracle finds its bits by playing its own searcher."""

from collections.abc import Iterator
from typing import Protocol

from tadpole_gym import Arm, Searcher, Tadpole, View
from tadpole_gym.exploration.episode import Episode


class Chooser(Protocol):
    """A searcher that gets bits and the view, and never the graph."""

    def choose(self, view: View) -> Arm: ...


class Advised(Searcher):
    needs_advice = True
    _searcher: Chooser

    def act(self, view: View) -> int:
        return view.action_to(self._searcher.choose(view).vertex)


def new_arms(view: View) -> list[Arm]:
    """The frontier edges at the searcher, in the order in which they were revealed."""
    return sorted((arm for arm in view.boundary if arm.age == 0), key=lambda arm: arm.vertex)


def latest(arms: list[Arm]) -> Arm:
    """The arm that depth-first search takes."""
    return min(arms, key=lambda arm: (arm.age, arm.vertex))


def rehearse(searcher: Chooser, graph: Tadpole) -> Iterator[Episode]:
    """The episode before each step. Until a bit matters, a searcher plays alike whatever its value."""
    episode = Episode(graph)
    while not episode.done:
        yield episode
        episode.step(episode.view.action_to(searcher.choose(episode.view).vertex))


def stem_edge(searcher: Chooser, graph: Tadpole) -> int:
    """The stem's place among the junction's new edges, for a start on the cycle."""
    episode = next(episode for episode in rehearse(searcher, graph) if episode.view.junction_seen)
    return [episode.vertices[arm.vertex] for arm in new_arms(episode.view)].index(len(graph.cycle))
