"""What many searchers know of their general graphs."""

from collections.abc import Callable, Collection
from typing import Any, Self

import numpy as np

from tadpole_gym.checks import with_alternatives
from tadpole_gym.errors import OnlyOnTadpolesError, TadpoleError
from tadpole_gym.exploration.shield import Shield, Slack, for_kernels
from tadpole_gym.exploration.views import Views, read_only
from tadpole_gym.kernels.general import features, known_tree, local, queries
from tadpole_gym.kernels.general.knowledge import VIEW, Knowledge
from tadpole_gym.kernels.general.shield import judge_all
from tadpole_gym.kernels.jit import hot
from tadpole_gym.kernels.outcomes import GraphArrays
from tadpole_gym.kernels.tadpoles import knowledge as tadpoles

_catch_up_all = hot(known_tree.catch_up_all)


def _missing(field: str, known: Collection[str], what: str) -> TadpoleError:
    if field in (tadpoles.VIEW.names or ()):
        return OnlyOnTadpolesError(f"{what} {field!r}")
    return TadpoleError(f"unknown field {with_alternatives(field, known)}")


def readied(shield: Shield | None, rows: np.ndarray, known: Knowledge) -> float:
    """A shield as kernels take it, once these rows have the lower bound that it needs."""
    if (level := for_kernels(shield)) < 0.0:
        _catch_up_all(np.ascontiguousarray(rows, np.int64), known)
    return level


class GeneralViews(Views):
    general, actions, limit = True, "frontier", 2**31 - 1

    def __init__(self, known: Knowledge, rows: np.ndarray, width: int) -> None:
        self._known, self._rows, self.width = known, rows, width

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, field: str) -> np.ndarray:
        if field not in (VIEW.names or ()):
            raise _missing(field, VIEW.names or (), "the field")
        return np.asarray(self._known.views[field][self._rows])

    @property
    def records(self) -> np.ndarray:
        return read_only(self._known.views[self._rows])

    @property
    def rows(self) -> np.ndarray:
        return self._rows.copy()

    def by_action(self, field: str) -> np.ndarray:
        if field not in ("target", "distance"):
            raise _missing(field, ("target", "distance"), "the arms'")
        queries.list_all(self._rows, self._known, self.width)
        nodes, rows, last = self._known.nodes, self._rows[:, None], np.maximum(self["choices"] - 1, 0)
        targets = nodes["nearest"][rows, np.minimum(np.arange(self.width), last[:, None])]
        return np.asarray(targets if field == "target" else nodes["distance"][rows, targets])

    def clock(self) -> np.ndarray:
        return self["visited"]

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(self._known, self._rows[rows], self.width)

    def with_actions(self, actions: str) -> Self:
        if actions != "frontier":
            raise OnlyOnTadpolesError("edge actions")
        return self

    def with_width(self, width: int) -> Self:
        return type(self)(self._known, self._rows, width)

    def describe(self, rows: np.ndarray, out: Any, by_edge: bool = False) -> bool:
        if isinstance(out, dict):
            return features.describe_graphs(self._rows[rows], rows, self._known, GraphArrays(**out))
        features.describe_all(self._rows[rows], rows, self._known, out)
        return True

    def _describe_locally(self, rows: np.ndarray, out: np.ndarray) -> None:
        local.describe_all(self._rows[rows], rows, self._known, out)

    def _judged(self, actions: np.ndarray, shield: float | None) -> np.ndarray:
        allowed = np.empty(actions.shape, np.bool_)
        judge_all(
            self._rows,
            self._known,
            actions,
            readied(Slack.from_level(shield), self._rows, self._known),
            allowed,
        )
        return allowed

    def allowed(self, shield: float | None = None) -> tuple[np.ndarray, np.ndarray]:
        actions = np.tile(np.arange(self.width), (len(self), 1))
        return self._judged(actions, shield), np.zeros(len(self), np.int64)

    def judge(self, actions: np.ndarray, shield: float | None) -> tuple[np.ndarray, np.ndarray]:
        return self._judged(actions.reshape(-1, 1).copy(), shield)[:, 0], np.zeros(len(self), np.int64)

    def actions_to(self, targets: np.ndarray) -> np.ndarray:
        """The action that visits each of these vertices, or -1 if it is not on the frontier."""
        actions = np.empty(len(self), np.int64)
        queries.actions_to(self._rows, self._known, targets.astype(np.int64).reshape(len(self)), actions)
        return actions

    def _choose_targets(self, rule: Callable[..., None], *arguments: Any) -> np.ndarray:
        """The actions for the vertices that `rule(rows, knowledge, *arguments, out)` writes."""
        targets = np.zeros(len(self), np.int64)
        rule(self._rows, self._known, *arguments, targets)
        return np.asarray(np.maximum(self.actions_to(targets), 0))
