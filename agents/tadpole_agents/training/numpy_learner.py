"""What the learners on NumPy share: checkpoints of plain arrays, and a log if TensorBoard is installed."""

import json
from contextlib import AbstractContextManager
from dataclasses import fields
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from threadpoolctl import threadpool_limits

from tadpole_agents.agent_files import read_arrays
from tadpole_agents.recipe import Recipe
from tadpole_agents.training.learner import Learner
from tadpole_gym.auditing.tadpole_population import TadpolePopulation
from tadpole_gym.files.atomic import replacing

if TYPE_CHECKING:
    from tadpole_agents.training.tensorboard_log import TensorBoardLog


class NumpyLearner(Learner):
    """A learner that needs no torch. Its `arrays` and its `state` are all that a checkpoint holds."""

    checkpoint_suffix = ".npz"
    arrays: dict[str, np.ndarray]
    """What the learner has learned, by name. A subclass adds its own entries."""

    def __init__(self, recipe: Recipe, checkpoint: Path | None) -> None:
        self.recipe = recipe
        self.options = recipe.options()
        self._log: TensorBoardLog | None = None
        if checkpoint:
            self.arrays = read_arrays(checkpoint)
            self.state = json.loads(str(self.arrays.pop("state")))
        else:
            self.arrays = {}
            self.state = {"history": [], "hard": [], "steps": 0}

    @property
    def pool(self) -> TadpolePopulation:
        """The hard graphs that a learner for the worst case trains against. They are part of `arrays`."""
        columns = [self.arrays[f"pool_{field.name}"] for field in fields(TadpolePopulation)]
        return TadpolePopulation(*columns)

    @pool.setter
    def pool(self, graphs: TadpolePopulation) -> None:
        for name, column in vars(graphs).items():
            self.arrays[f"pool_{name}"] = column

    @property
    def steps(self) -> int:
        return int(self.state["steps"])

    def save(self, path: Path) -> None:
        contents: dict[str, Any] = {"state": json.dumps(self.state), **self.arrays}
        with replacing(path) as temporary:
            np.savez_compressed(temporary, **contents)

    @staticmethod
    def on_one_thread() -> AbstractContextManager[object]:
        limits: AbstractContextManager[object] = threadpool_limits(1)
        return limits

    def open_log(self, folder: Path) -> None:
        if find_spec("tensorboard") is None:
            return
        from tadpole_agents.training.tensorboard_log import TensorBoardLog

        self._log = TensorBoardLog(folder)

    def log(self, values: dict[str, float]) -> None:
        if self._log:
            self._log.write(values, self.steps)

    def close_log(self) -> None:
        if self._log:
            self._log.close()
