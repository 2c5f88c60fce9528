"""What the training loop asks of an algorithm."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from tadpole_agents.recipe import Recipe
from tadpole_gym import Searcher


class Learner(ABC):
    """It goes on from a `checkpoint` if there is one. Bad hyperparameters fail when it is made."""

    suffix: str
    """Of its checkpoints."""
    keeps_its_latest = False
    """Whether its latest policy is the run's, and not the one that validates best."""
    state: dict[str, Any]
    """The loop's `history` and `hard` graphs, which it saves with each checkpoint."""

    @abstractmethod
    def __init__(self, recipe: Recipe, seed: int, checkpoint: Path | None) -> None: ...

    @property
    @abstractmethod
    def steps(self) -> int: ...

    @staticmethod
    @abstractmethod
    def on_one_thread() -> AbstractContextManager[Any]:
        """The result depends on the thread count, and networks this small gain little from more."""

    @abstractmethod
    def open_log(self, folder: Path) -> None:
        """Begin to write for TensorBoard."""

    @abstractmethod
    def log(self, values: dict[str, float]) -> None: ...

    @abstractmethod
    def close_log(self) -> None: ...

    @abstractmethod
    def learn(self, steps: int, seed: int, tick: Callable[[int], None]) -> None:
        """One round, from fresh environments. `tick` is told the steps so far."""

    @abstractmethod
    def policy(self) -> Searcher:
        """The present policy: a `Network` if it is plain arrays."""

    @abstractmethod
    def save(self, path: Path) -> None: ...

    def save_best(self, folder: Path) -> None:  # noqa: B027
        """Write whatever else belongs beside the best policy's agent."""
