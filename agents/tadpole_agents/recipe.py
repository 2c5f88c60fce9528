"""What to train, and how."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from tadpole_agents.hyperparameters import check_hyperparameters, defaults_of
from tadpole_agents.maps import Maps
from tadpole_agents.network import ACTIVATIONS
from tadpole_gym import GRAPH_FAMILIES, Graph, TadpoleError, generate
from tadpole_gym.checks import check_total, choice, real, show, whole
from tadpole_gym.envs.options import GRAPH_OPTIONS, Options
from tadpole_gym.envs.registry import ENVIRONMENTS
from tadpole_gym.files.atomic import PathLike
from tadpole_gym.files.text import decode, read_bytes
from tadpole_gym.graphs.own_families import is_a_function

ALGORITHMS = ("ppo", "maskable-ppo", "recurrent-ppo", "dqn", "rollout", "minimax", "mixture")
RECIPES = (
    "quick",
    "ppo",
    "ppo-robust",
    "adversarial",
    "rollout",
    "randomized",
    "explorer",
    "streets",
    "minimax",
)
"""The shipped recipes, which `Recipe.load` and `train` take by name."""

_TYPES: dict[str, type] = dict.fromkeys(("seeds", "hidden", "mix", "adversarial_sizes"), list)
_TYPES |= {"hyperparameters": dict, "env": dict, "maps": dict, "anneal": bool}

_RANGES = {
    "steps": (1, None),
    "envs": (1, 100_000),
    "checkpoint_every": (1, None),
    "validation_graphs": (1, 1_000_000),
    "adversarial_budget": (100, None),
    "seeds": (0, None),
    "hidden": (1, 8192),
    "adversarial_sizes": (4, 4096),
}


def fields_of(name_or_path: PathLike) -> dict[str, Any]:
    """Those that a shipped recipe or a TOML file sets."""
    shipped = name_or_path in RECIPES
    path = Path(__file__).parent / "recipes" / f"{name_or_path}.toml" if shipped else Path(name_or_path)
    if not path.is_file():
        choice(str(name_or_path), "recipe or TOML file", RECIPES)
    try:
        return tomllib.loads(decode(read_bytes(path), None))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise TadpoleError(f"{path} is not valid TOML: {error}") from None


def _has_general_graphs(family: Any) -> bool:
    """Of a function, its first graph tells."""
    return isinstance(generate(family)[0], Graph) if is_a_function(family) else family in GRAPH_FAMILIES


@dataclass(frozen=True)
class Recipe:
    """How to train. A recipe file is TOML with these fields, and all are optional.

    Raises:
        TadpoleError: For a value outside its range, or fields that do not go together.
    """

    algorithm: str = "ppo"
    """The learner: ppo, maskable-ppo, recurrent-ppo, dqn, rollout, minimax or mixture."""
    steps: int = 2_000_000
    """Environment steps for each seed."""
    envs: int = 512
    """Environments in the batch."""
    seeds: list[int] = field(default_factory=lambda: [0])
    """The training seeds. Each gives one policy."""
    checkpoint_every: int = 250_000
    """Steps in a round. A round ends with validation and a checkpoint."""
    anneal: bool = True
    """Whether the learning rate and the entropy bonus fall linearly, round by round."""
    validation_graphs: int = 5_000
    """How many graphs of each source validate. Large or listed graphs give fewer."""
    hidden: list[int] = field(default_factory=lambda: [64, 64])
    """The widths of the network's hidden layers."""
    activation: str = "tanh"
    """Either "tanh" or "relu", for Stable-Baselines3. The rollout learner always has ReLU."""
    hyperparameters: dict[str, Any] = field(default_factory=dict)
    """Arguments of the Stable-Baselines3 class or of the rollout learner, over our defaults."""
    env_id: str = "Tadpole-v0"
    """The environment."""
    env: dict[str, Any] = field(default_factory=dict)
    """The environment's options, such as `family` or `shield`."""
    mix: list[dict[str, Any]] = field(default_factory=list)
    """Other sources of graphs: each a `share` of the environments, and a `family`, `size` or `instances`."""
    adversarial_share: float = 0.0
    """The share of the environments that replay the worst graphs found so far."""
    adversarial_sizes: list[int] = field(default_factory=lambda: [12, 24, 48])
    """After each round, the audit and the adaptive adversary attack at each of these sizes."""
    adversarial_budget: int = 20_000
    """Episodes for each of those audits."""
    validation: str | list[dict[str, Any]] | None = None
    """The graphs that pick the best policy: a file, or a list. By default they come from the sources."""
    maps: dict[str, Any] = field(default_factory=dict)
    """Maps whose regions train, validate and test. docs/maps.md lists the fields."""

    def __post_init__(self) -> None:
        for name, kind in _TYPES.items():
            if not isinstance(value := getattr(self, name), kind):
                raise TadpoleError(f"{name} must be a {kind.__name__}, not {show(value)}")
        choice(self.algorithm, "algorithm", ALGORITHMS)
        choice(self.activation, "activation", ACTIVATIONS)
        choice(self.env_id, "env_id", ENVIRONMENTS)
        for name, (low, high) in _RANGES.items():
            if isinstance(values := getattr(self, name), list) and name in _TYPES:
                for value in values:
                    whole(value, f"each of {name}", low, high)
            else:
                whole(values, name, low, high)
        if not self.seeds or len(set(self.seeds)) < len(self.seeds):
            raise TadpoleError(
                f"seeds must be at least one number, and all different, not {show(self.seeds)}"
            )
        try:
            json.dumps(asdict(self))
        except TypeError as error:
            raise TadpoleError(
                f"a recipe is stored as JSON, so give every option in that form, and a function as "
                f"'module:function': {error}"
            ) from None
        if self.maps:
            self._check_for_maps()
        for count, given in self.parts():
            options = self.options(given)
            room = options.interface.max_vertices if options.source.family else 1
            check_total(count, "envs", self.envs, room, str(options.source))
        if self.validation is not None and self._for_the_worst_case:
            raise TadpoleError(
                f"{self.algorithm} is validated by an audit, so its recipe takes no validation"
            )
        check_hyperparameters(self.algorithm, self.hyperparameters, self.envs)
        if self.algorithm == "mixture":
            self._check_for_a_mixture()
        if self.by_rollouts:
            self._check_for_rollouts()

    @property
    def by_rollouts(self) -> bool:
        """Whether its learner is one of ours that learn from rollouts."""
        return "states" in defaults_of(self.algorithm)

    @cached_property
    def _maps(self) -> Maps | None:
        return Maps.from_dict(self.maps) if self.maps else None

    @property
    def _env(self) -> dict[str, Any]:
        """`env`, with the pieces of any maps as its graphs."""
        return self.env | (self._maps.source() if self._maps else {})

    def _plays(self, role: str) -> list[Any]:
        """The graphs on which its maps validate or test. A padded observation holds only pieces."""
        assert self._maps
        return self._maps.plays(role, entire=not self.options().interface.kind.padded)

    def _draws_from_maps(self, source: Mapping[str, Any]) -> bool:
        """Whether an entry of `mix` trains on pieces of the maps, since it names no graphs of its own."""
        return bool(self.maps) and source.keys().isdisjoint(("family", "instances"))

    def _check_for_maps(self) -> None:
        if self._for_the_worst_case:
            raise TadpoleError(f"{self.algorithm} trains on tadpoles, so it takes no maps")
        choice(self.env_id, "env_id for maps", ("GraphExploration-v0",))
        given = [name for name in GRAPH_OPTIONS if name in self.env]
        if given := given + ["validation"] * (self.validation is not None):
            raise TadpoleError(
                f"the maps give this recipe's graphs, so it takes no {given[0]}; the pieces' size is in maps"
            )

    @property
    def _for_the_worst_case(self) -> bool:
        return self.algorithm in ("minimax", "mixture")

    def _check_for_a_mixture(self) -> None:
        choice(self.env_id, "env_id for mixture", ("Tadpole-v0",))
        whole(self.options().interface.max_vertices, "for mixture, the largest size", 4, 4096)
        if (
            self.mix
            or self.adversarial_share
            or not (self.adversarial_sizes and self.options().interface.is_default)
        ):
            raise TadpoleError(
                "mixture reads the view and audits itself at the adversarial_sizes, so it needs those, and "
                "takes no mix, adversarial_share, actions or observation"
            )

    def _check_for_rollouts(self) -> None:
        options = self.options()
        if self.algorithm == "minimax":
            choice(self.env_id, "env_id for minimax", ("Tadpole-v0", "Cycle-v0"))
            whole(
                options.interface.max_vertices,
                "for minimax, which lists every shape, the largest size",
                4,
                64,
            )
            real(self.adversarial_share, "for minimax, adversarial_share", 0.01)
        if self.arguments().get("horizon"):
            choice(self.env_id, "env_id for a horizon", ("GraphExploration-v0",))
        flat = options.interface.observation in ("features", "local")
        if options.adaptive or options.interface.actions != "frontier" or not flat:
            raise TadpoleError(
                f"{self.algorithm} replays a state on its hidden graph, with frontier actions and a flat "
                "observation; for an adversary, edge actions or graph observations, use maskable-ppo"
            )

    @classmethod
    def load(cls, name_or_path: PathLike = "quick", **overrides: Any) -> Recipe:
        """Returns a shipped recipe, or that of a TOML file.

        Args:
            name_or_path: One of `RECIPES`, or the file.
            **overrides: Fields to change. A table, such as `env`, merges with the file's.

        Raises:
            TadpoleError: If there is no such recipe, it is not TOML, or a field is unknown or wrong.
        """
        data = fields_of(name_or_path)
        if "env_id" not in data | overrides and _has_general_graphs(
            (overrides.get("env") or {}).get("family")
        ):
            data["env_id"] = "GraphExploration-v0"
        if "env_id" not in data | overrides and (data | overrides).get("maps"):
            data["env_id"] = "GraphExploration-v0"
        before = data.get("algorithm", "ppo")
        if defaults_of(str(overrides.get("algorithm", before))) is not defaults_of(str(before)):
            data.pop("hyperparameters", None)  # PPO's mean nothing to DQN
        for name, value in overrides.items():
            merges = isinstance(value, dict) and isinstance(data.get(name), dict)
            data[name] = data[name] | value if merges else value
        return cls.from_dict(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Recipe:
        """Returns the recipe with the fields in `data`.

        Raises:
            TadpoleError: If a field is unknown or wrong.
        """
        return cls(
            **{choice(name, "recipe field", cls.__dataclass_fields__): value for name, value in data.items()}
        )

    def arguments(self) -> dict[str, Any]:
        """Returns the hyperparameters, with the defaults."""
        return defaults_of(self.algorithm) | self.hyperparameters

    def options(self, given: Mapping[str, Any] | None = None) -> Options:
        """Returns the checked options of `env`, or those `given` for one of the `parts`."""
        return ENVIRONMENTS[self.env_id].read_options(self._env if given is None else given)

    def with_source(self, source: Mapping[str, Any]) -> dict[str, Any]:
        """Returns `env` with the graphs of `source`, which has a `family`, a `size` or `instances`."""
        if self._draws_from_maps(source):
            assert self._maps
            return self.env | self._maps.source(source.get("size")) | dict(source)
        replaced = ("family", "instances") if {"family", "instances"} & set(source) else ()
        return {name: value for name, value in self._env.items() if name not in replaced} | dict(source)

    def _count(self, share: Any, name: str) -> int:
        return max(1, round(self.envs * share)) if real(share, name) else 0

    @property
    def adversarial_envs(self) -> int:
        """How many environments replay the worst graphs."""
        return self._count(self.adversarial_share, "adversarial_share")

    def parts(self) -> list[tuple[int, dict[str, Any]]]:
        """Returns how many environments get which options, but for the adversarial ones.

        Raises:
            TadpoleError: If the shares are wrong, which the constructor finds out by this call.
        """
        parts = []
        for entry in self.mix:
            if not isinstance(entry, dict) or not entry.get("share"):
                raise TadpoleError(f"each entry of mix needs a positive share, not {show(entry)}")
            keys = ("share", "family", "size", "instances", "k")
            source = {choice(name, "field of mix", keys): value for name, value in entry.items()}
            parts.append((self._count(source.pop("share"), "share"), self.with_source(source)))
        rest = self.envs - self.adversarial_envs - sum(count for count, _ in parts)
        if rest < 1:
            raise TadpoleError(
                f"the shares of mix and adversarial_share leave none of the {self.envs} envs for env"
            )
        if self.adversarial_envs and ENVIRONMENTS[self.env_id].adaptive:
            raise TadpoleError(f"adversarial_share replays fixed graphs, which {self.env_id} does not play")
        return [(rest, self._env), *parts]

    def sources(self, hard: list[dict[str, Any]]) -> list[tuple[int, dict[str, Any]]]:
        """Returns `parts` and the adversarial environments, which replay the `hard` graphs if any."""
        if not self.adversarial_envs:
            return self.parts()
        options = self.options()
        largest = options.interface.max_vertices
        first = generate("greedy-trap", largest, stem=options.stem)
        source = {"instances": hard or first, "size": largest}
        return [*self.parts(), (self.adversarial_envs, self.with_source(source))]
