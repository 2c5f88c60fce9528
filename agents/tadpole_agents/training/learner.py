"""What the training loop asks of an algorithm."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, NotRequired, TypedDict

from tadpole_agents.recipe import Recipe
from tadpole_agents.run_files import History
from tadpole_gym import Searcher

ReportSteps = Callable[[int], None]
"""Called now and then during a round, with the learner's steps so far."""


class TrainingState(TypedDict):
    """What a checkpoint holds beside the policy. It is stored as JSON."""

    history: History
    hard: list[dict[str, Any]]
    """The worst graphs that the latest attacks found, as `to_dict` gives them, for training to replay."""
    steps: NotRequired[int]
    """The environment steps so far. Only a `NumpyLearner` has it, since Stable-Baselines3 counts its own."""
    turns: NotRequired[int]
    """The iterations so far, each an audit and new rules. Only the learner of `double-oracle` has it."""


class Learner(ABC):
    """An algorithm in training, for one seed.

    It goes on from a `checkpoint` if there is one. Bad hyperparameters fail when it is made.
    """

    checkpoint_suffix: str
    """The extension of its checkpoints' files."""
    keeps_its_latest = False
    """Whether the run keeps this learner's latest policy, and not the one that validates best."""
    state: TrainingState
    """The constructor sets it, the training loop updates it, and `save` writes it with each checkpoint."""

    @abstractmethod
    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None: ...

    @property
    @abstractmethod
    def steps(self) -> int:
        """The environment steps so far, in all rounds."""

    @staticmethod
    @abstractmethod
    def on_one_thread() -> AbstractContextManager[object]:
        """A context in which the learner's library computes on one thread.

        The result depends on the thread count, and networks this small gain little from more.
        """

    @abstractmethod
    def open_log(self, folder: Path) -> None:
        """Begin a log for TensorBoard in `folder`."""

    @abstractmethod
    def log(self, values: dict[str, float]) -> None:
        """Log each value under its name, at the present step."""

    @abstractmethod
    def close_log(self) -> None: ...

    @abstractmethod
    def learn(self, steps: int, seed: int, report_steps: ReportSteps) -> None:
        """Train for one round of at least so many `steps`, from fresh environments."""

    @abstractmethod
    def policy(self) -> Searcher:
        """The present policy, without its shield. It is a `Network` or a `RuleMixture` if it can be."""

    @abstractmethod
    def save(self, path: Path) -> None:
        """Write a checkpoint."""

    def save_best(self, folder: Path) -> None:  # noqa: B027
        """Write whatever else belongs beside the best policy's agent."""
