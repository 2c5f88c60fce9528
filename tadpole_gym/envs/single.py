"""One environment."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, ClassVar

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded

from tadpole_gym.checks import whole
from tadpole_gym.envs.options import RENDER_MODES, Options
from tadpole_gym.exploration.actions import action_number
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.shield import ShieldMask
from tadpole_gym.exploration.view import View
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.worlds import World
from tadpole_gym.policies.setup import STAMP, Setup, calling_wrappers, with_wrappers

if TYPE_CHECKING:
    from tadpole_gym.drawing.renderer import Renderer

_LEGAL = ((0,), (0,), (0, 1), (0, 1, 2))  # by the number of choices; one stays legal after the end
_MASKS = [np.array([action in legal for action in range(3)], np.int8) for legal in _LEGAL]


class TadpoleEnv(gym.Env[Any, Any]):
    """Explore an unknown tadpole: visit every vertex, and return to the start.

    ## Actions
    `Discrete(3)`. A masked action acts as 0, and sets `info["illegal_action"]`.

    - `actions="frontier"`: go to the a-th nearest frontier vertex by the shortest path over visited
      vertices. Always choosing 0 is greedy. The last step includes the way home.
    - `actions="edge"`: cross the a-th edge at the searcher, in the order in which the neighbours were
      discovered. The agent walks home itself.

    ## Observations
    `observation="features"` is a flat box, the same at every n, and `observation="graph"` is a dict of
    padded arrays with the known graph. Neither changes when all weights are scaled.

    ## Rewards
    An episode's return is minus its cost divided by the optimum. `reward="dense"` pays that step by
    step, and `reward="terminal"` at the end.

    ## Episode end
    It terminates at the start, once every vertex is visited, and is never truncated. With edge
    actions, after two steps per known vertex without a new visit, greedy finishes the tour at the
    agent's expense.

    ## Arguments
    `family` and `size` as for `generate`, or `instances`; `actions`, `observation`, `reward`,
    `shield` and `render_mode`. `reset(options={"instance": graph})` plays one given graph.
    docs/environments.md has the details.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 4}  # noqa: RUF012
    stem: ClassVar[bool] = True
    adaptive: ClassVar[bool] = False

    def __init__(self, **options: Any) -> None:
        self.options = Options(options, self.stem, self.adaptive)
        self.metadata = dict(self.metadata)
        self.render_mode = self.options.render_mode
        self.action_space = gym.spaces.Discrete(3)
        self.observation_space = self.options.interface.space()
        self.shield = self.options.shield
        self.next_world: World | None = None
        """If set, the next episode's world."""
        self._setup = self.options.setup()
        self._stream: Stream | None = None
        self._episode: Episode | None = None
        self._shield_mask: ShieldMask | None = None
        self._allowed = [0]  # under a shield
        self._paid = 0.0  # minus the sum of this episode's rewards
        self._renderer: Renderer | None = None

    def _stamped(self, space: gym.Space[Any], wrappers: list[Any]) -> gym.Space[Any]:
        self._setup.update(with_wrappers(self._setup, wrappers))
        setattr(space, STAMP, self._setup)
        return space

    @property
    def action_space(self) -> gym.Space[Any]:
        return self._stamped(self._action_space, calling_wrappers())

    @action_space.setter
    def action_space(self, space: gym.Space[Any]) -> None:
        self._action_space = space

    @property
    def observation_space(self) -> gym.Space[Any]:
        return self._stamped(self._observation_space, calling_wrappers())

    @observation_space.setter
    def observation_space(self, space: gym.Space[Any]) -> None:
        self._observation_space = space

    @property
    def training_setup(self) -> Setup:
        """The options, and what the wrappers do through which this is read."""
        return with_wrappers(self.options.setup(), calling_wrappers(), try_out=True)

    @property
    def episode(self) -> Episode:
        """The episode in play, hidden graph included: for diagnostics, never for a policy."""
        if self._episode is None:
            raise ResetNeeded("no episode has begun; call reset() first")
        return self._episode

    @property
    def view(self) -> View:
        """All that the searcher knows."""
        return self.episode.view

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        requested = self.options.requested(options)
        if seed is not None:
            super().reset(seed=whole(seed, "seed"))
        if self.np_random_seed < 0:  # the user set np_random, so each episode draws on it
            self._stream = Stream(int(self.np_random.integers(2**63)))
        elif seed is not None or self._stream is None:
            self._stream = Stream(self.np_random_seed)
        actions, world = self.options.interface.actions, self.next_world or requested
        self.next_world = None
        self._episode = Episode(world or self.options.draw(self._stream, self.np_random), actions)
        self._shield_mask = ShieldMask(self.shield, actions) if self.shield else None
        self._paid = 0.0
        return self._report(self._episode, illegal=False)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        episode = self._episode
        if episode is None or episode.done:
            raise ResetNeeded("no episode is in play; call reset() before step()")
        if type(action) is not int or not 0 <= action <= 2:
            action = action_number(action)
        allowed = self._allowed if self._shield_mask else _LEGAL[episode.choices]
        illegal = action not in allowed
        episode.overruled += illegal and action < episode.choices
        before = episode.view.cost
        episode.step(allowed[0] if illegal else action)
        observation, info = self._report(episode, illegal)
        if not self.options.dense:
            charge = info["ratio"]
        elif episode.graph is not None and not self.adaptive:
            charge = (episode.view.cost - before) / episode.graph.optimum
        else:
            charge = (info["ratio"] if episode.done else self._running_ratio(episode.view)) - self._paid
            self._paid += charge
        return observation, 0.0 - charge, episode.done, False, info

    @staticmethod
    def _running_ratio(view: View) -> float:
        """The cost over the known weight, which stands in for an optimum that is not fixed yet."""
        return view.cost and view.cost / float(view.record["known_weight"][0])

    def _report(self, episode: Episode, illegal: bool) -> tuple[Any, dict[str, Any]]:
        view = episode.view
        if self._shield_mask:
            self._allowed = [0] if episode.done else self._shield_mask.allowed(view)
            mask = np.array([action in self._allowed for action in range(3)], np.int8)
        else:
            mask = _MASKS[episode.choices].copy()
        optimum = episode.graph.optimum if episode.done and episode.graph else 0.0
        if self.render_mode == "human":
            self.render()
        return self.options.interface.observe(view), {
            "action_mask": mask,
            "cost": view.cost,
            "illegal_action": illegal,
            "ratio": optimum and view.cost / optimum,
            "optimum": optimum,
        }

    def action_masks(self) -> np.ndarray:
        """Which actions are allowed, as booleans, for MaskablePPO."""
        allowed = self._allowed if self._shield_mask else _LEGAL[self.episode.choices]
        return np.array([action in allowed for action in range(3)])

    def render(self) -> Any:
        if self.render_mode is None:
            gym.logger.warn("render() draws nothing without a render_mode")
            return None
        if self._renderer is None:
            from tadpole_gym.drawing.renderer import Renderer

            self._renderer = Renderer(self.render_mode, self.metadata["render_fps"])
        return self._renderer.render(self.episode)

    def close(self) -> None:
        if self._renderer is not None:
            self._renderer.close()
            self._renderer = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_renderer": None}


class CycleEnv(TadpoleEnv):
    """`TadpoleEnv` on plain cycles."""

    stem = False


class TadpoleAdversaryEnv(TadpoleEnv):
    """`TadpoleEnv` against `TadpoleAdversary(k)`, or against the class given as `adversary`.

    Until the optimum is fixed, dense rewards pay for the change in cost over known weight. The last
    one settles the difference, so that the return is still minus the ratio.
    """

    adaptive = True


class CycleAdversaryEnv(TadpoleAdversaryEnv):
    """`TadpoleAdversaryEnv` against `CycleAdversary(k)`."""

    stem = False


ENVIRONMENTS: dict[str, type[TadpoleEnv]] = {
    "Tadpole-v0": TadpoleEnv,
    "Cycle-v0": CycleEnv,
    "TadpoleAdversary-v0": TadpoleAdversaryEnv,
    "CycleAdversary-v0": CycleAdversaryEnv,
}
