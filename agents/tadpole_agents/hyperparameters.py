"""The settings of each learner: what a recipe's `hyperparameters` can set, and the defaults."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, ClassVar, Self

from tadpole_gym import TadpoleError
from tadpole_gym.checks import MAX_WORKERS, choice, real, show, whole

_MAX_STORED_STEPS = 20_000_000  # in PPO's rollout buffer, or in DQN's replay buffer
_MAX_STORED_STATES = 2_000_000  # states from which every action is tried, in one batch of episodes
_LEAST_TEMPERATURE = 1e-6  # ratios are divided by the temperature, so it cannot be 0
# The lowest and the highest value of each hyperparameter that must be a whole number.
_WHOLE_NUMBER_RANGES = {
    "minibatches": (1, 1024),
    "horizon": (0, 1_000_000),
    "threads": (1, MAX_WORKERS),
    "pool": (1, 100_000),
    "turn": (1, 100_000),
    "rules": (1, 100_000),
    "tries": (1, 100_000),
}


@dataclass(frozen=True)
class Settings(ABC):
    """A learner's settings. Each field is a hyperparameter with its default."""

    @classmethod
    def defaults(cls) -> dict[str, Any]:
        return asdict(cls())

    @classmethod
    def of(cls, hyperparameters: Mapping[str, Any]) -> Self:
        """The settings with a recipe's checked `hyperparameters` over the defaults."""
        names = {field.name for field in fields(cls)}
        return cls(**{name: value for name, value in hyperparameters.items() if name in names})

    @classmethod
    @abstractmethod
    def check(cls, hyperparameters: Mapping[str, Any], algorithm: str, envs: int) -> None:
        """Refuse bad `hyperparameters`, in a recipe with this name of the `algorithm` and so many `envs`."""


@dataclass(frozen=True)
class Sb3Settings(Settings):
    """Our defaults for a class of Stable-Baselines3. A recipe may set that class's other arguments too."""

    @classmethod
    def check(cls, hyperparameters: Mapping[str, Any], algorithm: str, envs: int) -> None:
        """Refuse buffers that would fill the memory. Stable-Baselines3 checks all else."""
        values = cls.defaults() | dict(hyperparameters)
        limits = {"n_steps": _MAX_STORED_STEPS // envs, "buffer_size": _MAX_STORED_STEPS}
        for name, limit in limits.items():
            if name in values:
                whole(values[name], f"with {envs:,} envs, {name}", 1, limit)


@dataclass(frozen=True)
class PpoSettings(Sb3Settings):
    """The settings of `ppo`, `maskable-ppo` and `recurrent-ppo`."""

    n_steps: int = 32
    """Steps of each environment between two updates."""
    batch_size: int = 2048
    """Steps in a minibatch. The default shrinks to `n_steps` times `envs`, if that is less."""
    n_epochs: int = 4
    """Passes over those steps in an update."""
    gamma: float = 1.0
    """The discount. With 1, an episode's return is minus its ratio."""
    learning_rate: float = 2e-3
    """Adam's learning rate, before annealing."""
    ent_coef: float = 0.01
    """The weight of the entropy bonus, before annealing."""


@dataclass(frozen=True)
class DqnSettings(Sb3Settings):
    """The settings of `dqn`."""

    batch_size: int = 512
    """Steps in a minibatch."""
    gamma: float = 1.0
    """The discount. With 1, an episode's return is minus its ratio."""
    learning_rate: float = 5e-4
    """Adam's learning rate, before annealing."""
    buffer_size: int = 200_000
    """Steps in the replay buffer."""
    learning_starts: int = 10_000
    """Steps that fill an empty replay buffer before the updates begin."""
    train_freq: int = 1
    """Steps of each environment between two updates."""
    gradient_steps: int = 2
    """Minibatches in an update."""
    target_update_interval: int = 20_000
    """Steps between two copies to the target network."""
    exploration_fraction: float = 0.3
    """The share of the training over which the chance of a random action falls."""


@dataclass(frozen=True)
class NumpySettings(Settings):
    """The settings of one of our own learners. A recipe may set the fields and nothing else."""

    @classmethod
    def check(cls, hyperparameters: Mapping[str, Any], algorithm: str, envs: int) -> None:
        for name, value in hyperparameters.items():
            choice(name, f"hyperparameter of {algorithm}", cls.defaults())
            if isinstance(cls.defaults()[name], bool):
                if not isinstance(value, bool):
                    raise TadpoleError(f"{name} must be true or false, not {show(value)}")
                continue
            real(value, name, _LEAST_TEMPERATURE if name == "temperature" else 0.0)
            if name in _WHOLE_NUMBER_RANGES:
                whole(value, name, *_WHOLE_NUMBER_RANGES[name])
        cls.of(hyperparameters).check_memory(envs)

    def check_memory(self, envs: int) -> None:
        """Refuse settings that would fill the memory with so many `envs`."""


def _check_states(states: float, envs: int) -> None:
    if not 0 < states * envs <= _MAX_STORED_STATES:
        raise TadpoleError(f"states must be above 0, and at most {_MAX_STORED_STATES:,} in all envs")


@dataclass(frozen=True)
class RolloutSettings(NumpySettings):
    """The settings of `rollout`."""

    learning_rate: float = 5e-3
    """Adam's learning rate, before annealing."""
    minibatches: int = 4
    """Adam's updates for each batch of episodes."""
    states: float = 4.0
    """From how many states of an episode every action is tried, on average."""
    random_actions: float = 0.4
    """How many of an episode's actions are random, on average."""
    horizon: int = 0
    """On general graphs, a rollout stops after so many steps. With 0 it plays to the end."""
    rest: float = 1.5
    """What is left at the horizon counts as so many times the lightest tree that joins it."""
    whiten: bool = False
    """Whether the network's inputs are decorrelated in training. The agent still takes the plain ones."""
    threads: int = 1
    """So many threads play a batch of episodes, with the features of tadpoles. It never changes a result."""

    def check_memory(self, envs: int) -> None:
        _check_states(self.states, envs)


@dataclass(frozen=True)
class WorstCaseGradientSettings(NumpySettings):
    """The settings of `worst-case-gradient`."""

    learning_rate: float = 1e-3
    """Adam's learning rate, before annealing."""
    minibatches: int = 1
    """Adam's updates for each batch of episodes."""
    states: float = 8.0
    """From how many states of an episode every action is tried, on average."""
    random_actions: float = 0.0
    """How many of an episode's actions are uniformly random, on average."""
    temperature: float = 0.03
    """A graph is drawn in proportion to exp(ratio / temperature). Annealing begins at three times this."""
    entropy: float = 0.01
    """The weight of the entropy bonus, before annealing."""
    pool: int = 4000
    """About how many graphs with real weights the adversary holds."""
    turn: int = 50
    """Batches of episodes between two renewals of that pool."""

    # A recipe cannot set these.
    whiten: ClassVar[bool] = False
    threads: ClassVar[int] = 1

    def check_memory(self, envs: int) -> None:
        _check_states(self.states, envs)


@dataclass(frozen=True)
class DoubleOracleSettings(NumpySettings):
    """The settings of `double-oracle`."""

    rules: int = 8
    """The most rules that have a weight in the mixture."""
    tries: int = 150
    """How many random changes are tried on a rule."""
    temperature: float = 0.02
    """The temperature of the smooth maximum of the ratios, which those changes are to lower."""
    margin: float = 0.005
    """How far the mixture's mean ratio is to stay below greedy's."""
