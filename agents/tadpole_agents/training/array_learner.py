"""What the learners without torch share: checkpoints of plain arrays, and the log."""

import json
import time
from contextlib import AbstractContextManager
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np
from tensorboard.compat.proto import event_pb2, summary_pb2
from tensorboard.summary.writer.event_file_writer import EventFileWriter
from threadpoolctl import threadpool_limits

from tadpole_agents.agent_files import read_arrays
from tadpole_agents.recipe import Recipe
from tadpole_agents.training.learner import Learner
from tadpole_gym.auditing.tadpole_population import TadpolePopulation
from tadpole_gym.files.atomic import replacing


class ArrayLearner(Learner):
    """`arrays` and `state` are all that a checkpoint holds."""

    suffix = ".npz"

    def __init__(self, recipe: Recipe, checkpoint: Path | None) -> None:
        self.recipe, self.options, self.settings = recipe, recipe.options(), recipe.arguments()
        self.arrays = read_arrays(checkpoint) if checkpoint else {}
        fresh = {"history": [], "hard": [], "steps": 0}
        self.state = json.loads(str(self.arrays.pop("state"))) if checkpoint else fresh

    def _keep(self, pool: TadpolePopulation) -> None:
        """Make these graphs the `_pool`, for a learner that holds one against itself."""
        self.arrays |= {f"pool_{name}": column for name, column in vars(pool).items()}

    @property
    def _pool(self) -> TadpolePopulation:
        return TadpolePopulation(*(self.arrays[f"pool_{field.name}"] for field in fields(TadpolePopulation)))

    @property
    def steps(self) -> int:
        return int(self.state["steps"])

    def save(self, path: Path) -> None:
        arrays: dict[str, Any] = self.arrays
        with replacing(path) as temporary:
            np.savez_compressed(temporary, state=json.dumps(self.state), **arrays)

    @staticmethod
    def on_one_thread() -> AbstractContextManager[Any]:
        limits: AbstractContextManager[Any] = threadpool_limits(1)
        return limits

    def open_log(self, folder: Path) -> None:
        self._log = EventFileWriter(str(folder))

    def log(self, values: dict[str, float]) -> None:
        entries = [summary_pb2.Summary.Value(tag=tag, simple_value=value) for tag, value in values.items()]
        self._log.add_event(
            event_pb2.Event(
                wall_time=time.time(), step=self.steps, summary=summary_pb2.Summary(value=entries)
            )
        )

    def close_log(self) -> None:
        self._log.close()
