"""A model that is played through its user's own wrappers."""

from collections.abc import Callable, Iterator
from typing import Any

import gymnasium as gym
import numpy as np

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.graphs.worlds import World
from tadpole_gym.policies import provenance
from tadpole_gym.policies.coins import draw
from tadpole_gym.policies.model import Predictor
from tadpole_gym.policies.searcher import Searcher


class WrappedPolicy(Searcher):
    """A Stable-Baselines3 model, played in a real environment inside the wrappers of its training.

    `wrap` takes that environment, and returns it wrapped: as a Gymnasium environment, or as a `VecEnv`
    of it alone. `options` are the environment's, over those that the model carries. The rest is
    as for `ModelPolicy`. Its `normalization` goes outermost, unless `wrap` has a `VecNormalize` of its own.
    """

    def __init__(
        self,
        model: Any,
        wrap: Callable[[Any], Any],
        *,
        name: str | None = None,
        normalization: Any = None,
        deterministic: bool = True,
        **options: Any,
    ) -> None:
        if not callable(wrap):
            raise TadpoleError(f"wrap must be a function that wraps an environment, not {show(wrap)}")
        carried: dict[str, Any] = dict(provenance.setup_of(model) or {})
        if not carried and not {"actions", "observation", "choices"} & set(options):
            raise TadpoleError(
                "the model does not carry its environment's options; give them, "
                "at least actions='frontier' or 'edge'"
            )
        self.name, self._wrap = name or type(model).__name__, wrap
        self._options = {key: carried.get(key) for key in ("actions", "observation", "reward", "shield")}
        self._options |= {
            "size": carried.get("max_vertices") if carried.get("observation") == "graph" else None
        }
        self.general = bool(carried.get("choices") or options.get("choices"))
        # The graph observation's padding follows from `family` and `size`, which the user gives.
        if self.general:
            del self._options["actions"], self._options["size"]
            self._options["choices"] = carried.get("choices")
        self._options |= options
        self.tadpoles_only = not self.general
        self.trained_shield = self._options.pop("shield")
        self._made: tuple[Any, Any] | None = None
        base, env = self._envs()
        self.interface: Interface = base.options.interface
        self.actions, self.width = self.interface.actions, self.interface.width
        if (env.observation_space, env.action_space) != (model.observation_space, model.action_space):
            raise TadpoleError(
                f"wrap gives the spaces {show(env.observation_space)} and {show(env.action_space)}, but the "
                f"model has {show(model.observation_space)} and {show(model.action_space)}"
            )
        own = any(hasattr(type(layer), "normalize_obs") for layer in provenance.layers(env))
        statistics = False if own else provenance.statistics_of(model, normalization)
        if statistics is None:
            provenance.check_normalization(model, raw=None)
        self._predictor, self.randomized = Predictor(model, statistics, not deterministic), not deterministic

    def _envs(self) -> tuple[Any, Any]:
        """The bare environment, and the `VecEnv` around it. Statistics stand still while it is measured."""
        if self._made is None:
            from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv

            base = gym.make("GraphExploration-v0" if self.general else "Tadpole-v0", **self._options)
            wrapped = self._wrap(base)
            env = wrapped if isinstance(wrapped, VecEnv) else DummyVecEnv([lambda: wrapped])
            *outer, inner = provenance.layers(env)
            if [one.unwrapped for one in getattr(inner, "envs", [])] != [base.unwrapped]:
                raise TadpoleError(
                    "wrap must wrap the environment that it is given, alone and in this process"
                )
            for layer in outer:
                if hasattr(type(layer), "normalize_obs"):
                    layer.training = False
            if env.has_attr("obs_rms") and env.get_attr("update_running_mean")[0]:
                raise TadpoleError(
                    "NormalizeObservation would learn new statistics; in wrap, give it the obs_rms of "
                    "the training, and set its update_running_mean to False"
                )
            self._made = base.unwrapped, env
        return self._made

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": None}

    def drive(self, world: World, seed: int, shield: float | None = None) -> Iterator[Episode]:
        base, env = self._envs()
        base.shield, base.next_world, self._predictor.state = shield, world, None
        env.seed(seed % 2**32)
        observation, episode = env.reset(), base.episode
        ask, coins = self._predictor, np.random.default_rng(seed)
        yield episode
        while not episode.done:
            masks = np.stack(env.env_method("action_masks"))
            observation, _, ended, _ = env.step(
                draw(ask.chances(observation, masks), coins.random(1))
                if self.randomized
                else ask(observation, masks)
            )
            if ended[0] and not episode.done:
                raise TadpoleError(
                    "a wrapper ended the episode before the tour; leave time limits out of wrap"
                )
            yield episode

    def act(self, view: Any) -> int:
        raise TadpoleError(
            f"{self.name} needs its wrappers, so only run, evaluate, audit and compare can play it"
        )
