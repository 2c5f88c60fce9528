"""A function as a searcher."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any, NamedTuple, Self

import numpy as np

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.actions import action_array, action_number
from tadpole_gym.exploration.games import TADPOLES, game_of
from tadpole_gym.exploration.observations import Interface, rows_of
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.policies.coins import distributions
from tadpole_gym.policies.memory import GRAPHS, Subject, examine
from tadpole_gym.policies.models.setup import shield_in
from tadpole_gym.policies.models.survey import only_setup_of
from tadpole_gym.policies.observer import Observer

_ANY_GRAPH = {"cycle": [1, 2, 1, 3, 1], "stem": [2, 1], "start": 2}


class _Asker(NamedTuple):
    """How a function is called."""

    function: Callable[..., Any]
    batched: bool
    masked: bool
    samples: bool

    def _call(self, observation: Any, mask: np.ndarray) -> Any:
        return self.function(observation, mask) if self.masked else self.function(observation)

    def answers(self, observations: Any, masks: np.ndarray) -> Any:
        if self.batched:
            return self._call(observations, masks)
        return [self._call(rows_of(observations, row), mask) for row, mask in enumerate(masks)]

    def actions(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        answers = self.answers(observations, masks)
        return np.asarray(
            answers if self.batched else [action_number(one, masks.shape[1]) for one in answers]
        )

    def checked(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        if self.samples:
            return distributions(self.answers(observations, masks), masks)
        return action_array(self.actions(observations, masks), *masks.shape)


class FunctionPolicy(Observer):
    """A function from observation to action, with what cannot be told by looking at it.

    Args:
        function: The function.
        actions: That option of the environment that it was made for.
        observation: Likewise.
        max_vertices: The padding of the graph observation.
        choices: The option of `GraphExploration-v0`. With it, the policy is for general graphs.
        max_edges: The padding of the edges there.
        batched: Whether it takes stacked observations, and returns an action for each.
        masked: Whether it takes the boolean action mask as its second argument.
        randomized: Whether it tosses coins of its own.
        probabilities: Whether it returns each action's probability instead. It is then sampled from the
            episode's seed.
        name: What to call it. By default, the function's name.
        memory: Whether it remembers earlier steps. If so, it plays one episode at a time, and is called once
            for each step. Without this or `reset`, a copy of it is tried for some steps to find out.
        reset: A function that clears its memory, and is called before each episode.

    Raises:
        TadpoleError: For options that no environment has. When it is played, a function is refused if its
            play depends on earlier episodes.
    """

    _for_general_graphs = (
        "; for those, make it as FunctionPolicy(..., choices=8) or FunctionPolicy.like(env, ...)"
    )
    _uses = 0  # of any function with memory, since two policies may reach the same

    def __init__(
        self,
        function: Callable[..., Any],
        *,
        actions: str = "frontier",
        observation: str = "features",
        max_vertices: int = 32,
        choices: int | None = None,
        max_edges: int | None = None,
        batched: bool = False,
        masked: bool = False,
        randomized: bool = False,
        probabilities: bool = False,
        name: str | None = None,
        memory: bool | None = None,
        reset: Callable[[], Any] | None = None,
    ) -> None:
        if not (reset is None or callable(reset)):
            raise TadpoleError(f"reset must be a function without arguments, not {show(reset)}")
        if memory not in (None, True, False) or (reset is not None and memory is False):
            raise TadpoleError(f"memory must be True, or False if there is no reset, not {show(memory)}")
        name = name or str(getattr(function, "__name__", type(function).__name__))
        super().__init__(
            Interface(actions, observation, max_vertices, choices, max_edges), name, probabilities
        )
        self.function, self.one_at_a_time, self._reset = function, not batched, reset
        self.masked, self.randomized, self._tosses = masked, randomized or probabilities, randomized
        self._declared = True if reset is not None else memory
        self._can_state, self._examined = self.states_probabilities, memory is False
        self._set_memory(bool(self._declared))

    @classmethod
    def like(cls, env: Any, function: Callable[..., Any], **options: Any) -> Self:
        """A policy with the actions, observation, choices and shield of an environment.

        Args:
            env: The environment, or a batch.
            function: The function from observation to action.
            **options: The other arguments of this class, such as `batched`.

        Returns:
            A policy that plays graphs of any size. A padded observation begins as the environment's, and
            doubles whenever what is known outgrows it.

        Raises:
            TadpoleError: If the environment's wrappers may change observations or actions, or an option is
                one that the environment settles.
        """
        setup = only_setup_of(env)
        interface = asdict(Interface.from_dict(setup))
        if given := sorted(options.keys() & interface.keys()):
            raise TadpoleError(f"like takes {given[0]} from the environment, so it cannot be given too")
        policy = cls(function, **interface, **options)
        policy.trained_shield, policy._grows = shield_in(setup), policy.interface.kind.padded
        return policy

    def _set_memory(self, remembers: bool) -> None:
        self.memoryless, self.states_probabilities = not remembers, self._can_state and not remembers
        # In a batch with edge actions, finished episodes are asked too. One at a time, that would be waste.
        self.batched = not remembers and (not self.one_at_a_time or self.actions == "frontier")

    @property
    def _asker(self) -> _Asker:
        return _Asker(self.function, not self.one_at_a_time, self.masked, self.samples)

    @property
    def _needs_the_shields_mask(self) -> bool:
        return self.masked  # a function may do anything with its mask

    def _check_memory(self, graphs: Sequence[Any]) -> None:
        if self._declared is False:
            return
        game = self.interface.game
        own = [graph for graph in graphs if game_of(graph) in (game, TADPOLES)] or [
            Tadpole.from_dict(_ANY_GRAPH)
        ]
        own = [game.adopted(graph) for graph in own[:: -(-len(own) // GRAPHS)]]
        FunctionPolicy._uses += 1
        verdict = examine(
            Subject(self._asker.checked, self._reset, self._grows), self.interface, own, self._tosses
        )
        owner = getattr(self.function, "__self__", self.function)
        unused_reset = (
            self._declared is None and verdict.remembers and callable(getattr(owner, "reset", None))
        )
        if verdict.across_episodes or unused_reset:
            cause = (
                "has memory and a method reset" if unused_reset else "plays differently after other episodes"
            )
            raise TadpoleError(
                f"{self.name} {cause}. Give a function that clears all its memory before each episode, as "
                "tadpole_gym.FunctionPolicy(function, reset=clear); if it draws random numbers, give "
                "randomized=True"
            )
        if verdict.remembers and self.memoryless:
            logging.getLogger(__name__).info(
                "%s may have memory, so it plays one episode at a time. If its answers never depend on "
                "earlier calls, FunctionPolicy(..., memory=False) is faster",
                self.name,
            )
        self._set_memory(bool(self._declared) or verdict.remembers or not self.memoryless)
        self._examined = True

    @property
    def _latest_use(self) -> int:
        return FunctionPolicy._uses

    def reset_batch(self, seeds: np.ndarray) -> None:
        super().reset_batch(seeds)
        FunctionPolicy._uses += not self.memoryless
        if self._reset is not None:
            self._reset()

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        return self._asker.actions(observations, masks)

    def chances(self, observations: Any, masks: np.ndarray) -> Any:
        return self._asker.answers(observations, masks)
