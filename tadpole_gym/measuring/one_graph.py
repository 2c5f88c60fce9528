"""Play one policy in one world."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from weakref import WeakValueDictionary

import numpy as np

from tadpole_gym.checks import whole
from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.exploration.actions import action_number
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.graphs.worlds import World
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.searcher import Searcher
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.seeding import derive_seed

_LOCKS: WeakValueDictionary[int, threading.RLock] = WeakValueDictionary()
_LOCKS_LOCK = threading.Lock()


@dataclass(frozen=True)
class Result:
    """A finished episode. Against an adversary, `instance` is the graph that it built."""

    cost: float
    optimum: float
    ratio: float
    steps: int
    interventions: int
    """In how many steps a shield overruled the policy."""
    instance: Tadpole = field(repr=False)
    _episode: Episode = field(repr=False, compare=False)

    @cached_property
    def walk(self) -> list[int]:
        """The vertices of `instance`, edge by edge, from the start to the start."""
        return [self._episode.vertices[number] for number in self._episode.view.walk()]

    @property
    def named_walk(self) -> list[str]:
        """The walk in the names that the graph came with."""
        return [self.instance.name(vertex) for vertex in self.walk]


def episode_seeds(seed: int, count: int) -> np.ndarray:
    """The policy's seed for each episode of an evaluation. The first is the one that `run` uses."""
    return np.uint64(derive_seed("policy", whole(seed, "seed"))) + np.arange(count, dtype=np.uint64)


def advice_for(searcher: Searcher, episode: Episode) -> str:
    if not searcher.needs_advice:
        return ""
    if episode.graph is None:
        raise UnsupportedGraphError(
            f"{searcher.name} needs advice on the whole graph beforehand, and an adversary has none "
            "yet; play it on one that the adversary built, such as run(greedy, adversary).instance"
        )
    return searcher.advise(episode.graph)


def steps(searcher: Searcher, world: World, seed: int) -> Iterator[Episode]:
    """The episode at its beginning and after each step. `seed` is the searcher's own."""
    if driven := searcher.drive(world, seed):
        yield from driven
        return
    episode = Episode(world, searcher.actions)
    searcher.reset(seed, advice_for(searcher, episode))
    yield episode
    while not episode.done:
        episode.step(action_number(searcher.act(episode.view)))
        yield episode


def turn(searcher: Searcher) -> AbstractContextManager[bool]:
    """A searcher keeps its episode's state in itself, so threads that share one take turns."""
    with _LOCKS_LOCK:
        return _LOCKS.setdefault(id(searcher.core), threading.RLock())


def play(searcher: Searcher, world: World, seed: int) -> Result:
    with turn(searcher):
        episode = deque(steps(searcher, world, seed), maxlen=1)[0]
        interventions = searcher.interventions + episode.overruled
    graph, cost = episode.graph, episode.view.cost
    assert graph is not None
    return Result(cost, graph.optimum, cost / graph.optimum, episode.steps, interventions, graph, episode)


def run(policy: Policy, world: World, *, seed: int = 0) -> Result:
    """Play one episode on a graph or against an adversary. `seed` is for a randomised policy."""
    return play(as_searcher(policy), world, int(episode_seeds(seed, 1)[0]))
