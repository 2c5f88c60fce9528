"""Robustification, by Eberle, Lindermayr, Megow, Nölke and Schlöter.

An algorithm A is simulated on the side. Let u be its next target that is not visited yet. Take greedy
steps until they have cost λ · d(here, u) or u is visited, then go to u, and begin again. That costs at most
(3 + 4λ) times A's cost, and at most (1 + 1 / (2λ)) (⌈log2 n⌉ + 1) times the optimum.

Their experiments use a modified scheme, which may skip greedy's steps on credit. docs/predictions.md states
it, and proves its bound.
"""

from typing import Any

from tadpole_gym import Graph, Searcher, TadpoleError, View
from tadpole_gym.checks import real, show
from tadpole_gym.exploration.actions import action_number
from tadpole_gym.exploration.games import GENERAL
from tadpole_gym.exploration.general.simulation import Simulation
from tadpole_gym.exploration.task import Task, misfit
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.greedy import greedys_bound
from tadpole_gym.policies.player import OwnSearcher, Player, player_of
from tadpole_gym.policies.shield import as_searcher


class Robustified(OwnSearcher):
    general = True
    tadpoles_only = False
    _scheme = "robustify"

    def __init__(self, policy: Policy, lam: float) -> None:
        self.policy = inner = as_searcher(policy)
        self.lam, self.name = real(lam, "lam", 1e-9), f"{inner.name} + {self._scheme}"
        self.randomized, self.needs_advice = inner.randomized, inner.needs_advice
        self.origin = inner.origin
        player = player_of(inner)
        self._drawn = player.draw and player.draw.mapped(lambda part: type(self)(part, lam))
        if misfit(player.task, Task(GENERAL, "frontier")):
            raise TadpoleError(
                f"robustify is for policies of general graphs, and {inner.name} is for tadpoles"
            )

    @property
    def core(self) -> Searcher:
        return self.policy.core

    def _equip(self, player: Player) -> None:
        super()._equip(player)
        player.draw = self._drawn
        player.memory = player_of(self.policy).memory

    def bound_on(self, graph: Graph) -> float:
        return (2.0 + 1.0 / self.lam) * greedys_bound(graph.n)

    def advise(self, graph: Any) -> str:
        return self.policy.advise(graph)

    def reset(self, seed: int, advice: str) -> None:
        self.policy.reset(seed, advice)
        self._simulation: Simulation | None = None

    def _begin_phase(self, simulation: Simulation, view: View) -> None:
        while True:
            self._action = action_number(self.policy.act(self._simulated), view.as_batch().limit)
            self._u = simulation.target(self._action)
            if not view.is_visited(self._u):
                break
            simulation.follow(self._action, view)
        self._set_budget(view)

    def _set_budget(self, view: View) -> None:
        self._until = view.cost + self.lam * view.distance(view.position, self._u)

    def act(self, view: View) -> int:
        if self._simulation is None:
            self._simulation = Simulation(view, self.policy.width)
            self._simulated = self._simulation.view()
            self._begin_phase(self._simulation, view)
        elif view.is_visited(self._u):
            self._simulation.follow(self._action, view)
            self._begin_phase(self._simulation, view)
        return self._choose(view)

    def _choose(self, view: View) -> int:
        return 0 if view.cost < self._until else view.action_to(self._u)


class Modified(Robustified):
    _scheme = "modified robustify"

    def bound_on(self, graph: Graph) -> float:
        return (1.0 + 1.0 / self.lam + max(1.0 / self.lam, (1.0 / self.lam) ** 2)) * greedys_bound(graph.n)

    def reset(self, seed: int, advice: str) -> None:
        super().reset(seed, advice)
        self._credit = self._paid = self._owed = 0.0  # N, G and B of the manual

    def _set_budget(self, view: View) -> None:
        """It has none for each target: its accounts go on from one to the next."""

    def _choose(self, view: View) -> int:
        way, action, lam = view.distance(view.position, self._u), view.action_to(self._u), self.lam
        if lam * (self._owed + way) <= self._credit:
            self._owed += way
            return action
        if self._paid < lam * (self._owed + way) if action else self._paid + way < lam * self._credit:
            step = float(view.as_batch().by_action("distance")[0, 0])
            self._credit, self._paid = self._credit + step, self._paid + step
            return 0
        self._paid = self._owed = 0.0
        return action


def robustify(policy: Policy, lam: float = 1.0, *, modified: bool = False) -> Searcher:
    """Put greedy phases between a policy's steps, which bound its ratio on any graph.

    Args:
        policy: A policy that plays general graphs.
        lam: λ, above 0. The larger it is, the more the result is greedy.
        modified: The scheme of Eberle et al.'s experiments. It usually costs less, but has a weaker bound,
            and none against the policy's own cost.

    Returns:
        The guarded policy. Unless it is `modified`, it costs at most 3 + 4λ times what the policy does.

    Raises:
        TadpoleError: For a policy that plays only tadpoles, or a λ that is not positive.
    """
    if modified not in (True, False):
        raise TadpoleError(f"modified must be True or False, not {show(modified)}")
    return (Modified if modified else Robustified)(policy, lam)
