"""One coin gives an expected ratio of φ = (1 + √5) / 2, and 2 on every play. docs/golden.md has the proof.

An arm's *reach* L is its length without its frontier edge b. In a *step with floor σ*, the searcher compares
its current arm with the least length F of another arm, frontier edge included:

    if b ≤ √5 · L + max(F, σ), *advance* over b; otherwise *switch* to that shortest other arm.

Phase 1 takes steps with floor 0. At the junction, the coin picks one of the two new arms, and phase 2 takes
steps whose floor is the length of the path from the start to the junction. If that arm turns out to be the
stem, the *second leg* tries the other new arm in the same way. The *finish* closes the cycle, and is greedy.
"""

import math

import numpy as np

from tadpole_gym import Views
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import widen
from tadpole_gym.kernels.rules import NONE, TIE, comes_before
from tadpole_gym.kernels.tadpoles.knowledge import action_of
from tadpole_gym.policies.mixture import Mixture
from tadpole_gym.policies.player import OwnSearcher

_SQRT_5 = math.sqrt(5.0)
GOLDEN_RATIO = (1.0 + _SQRT_5) / 2.0

_PHASE_1, _PHASE_2, _STEM_FIRST, _SECOND_LEG, _FINISH = range(5)

_STATE = np.dtype(
    [
        ("floor", "f8"),  # σ
        ("phase", "i8"),
        ("current", "i8"),  # the current arm
        ("has_switched", "?"),  # since the coin was tossed
    ],
    align=True,
)
"""What a searcher remembers. At the start, all is zero."""


@subroutine
def _new_arm(view: Record, coin: int) -> int:
    """One of the two arms at the junction that do not hold the start. From the junction itself, 0 or 1."""
    if view.home_arm == NONE:
        return coin
    return 2 if coin else int(1 - view.home_arm)


@subroutine
def _update_phase(view: Record, state: Record, coin: int) -> None:
    """Move on to the phase that the latest visit calls for."""
    stem_end_is_visited = view.end_arm != NONE
    if state.phase == _PHASE_1:
        if view.junction_seen:
            state.phase = _STEM_FIRST if view.cycle_closed else _PHASE_2
            state.floor = view.junction_home
            state.current = _new_arm(view, coin)
            state.has_switched = False
        elif stem_end_is_visited or view.cycle_closed:
            state.phase = _FINISH

    elif state.phase == _PHASE_2:
        if view.cycle_closed:
            state.phase = _FINISH
        elif stem_end_is_visited:
            coin_chose_the_stem = view.end_arm == state.current and not state.has_switched
            state.phase = _SECOND_LEG if coin_chose_the_stem else _FINISH
            state.current = _new_arm(view, 1 - coin)

    if state.phase == _SECOND_LEG and (
        view.cycle_closed or not _may_advance(view, state.current, state.floor)
    ):
        state.phase = _FINISH


@subroutine
def _may_advance(view: Record, arm: int, allowance: float) -> bool:
    """Whether b ≤ √5 · L + allowance."""
    return bool(view.edge[arm] <= (_SQRT_5 * view.reach[arm] + allowance) * TIE)


@subroutine
def _step(view: Record, state: Record) -> int:
    """The arm that a step with the state's floor takes."""
    shortest = NONE
    least_length = np.inf
    for arm in range(3):
        if arm == state.current or view.target[arm] == NONE:
            continue
        length = view.reach[arm] + view.edge[arm]
        if shortest == NONE or comes_before(length, view.target[arm], least_length, view.target[shortest]):
            shortest = arm
            least_length = length

    if not _may_advance(view, state.current, max(least_length, state.floor)):
        state.current = shortest
        state.has_switched = True
    return int(state.current)


@subroutine
def _next_arm(view: Record, state: Record) -> int:
    """The arm to take, where there is a choice."""
    if state.phase in (_PHASE_1, _PHASE_2):
        return _step(view, state)
    if state.phase == _SECOND_LEG:
        return int(state.current)

    if view.near_twin == NONE:
        return widen(view.order[0])
    # Two arms lead to the cycle's last vertex, and the third is the stem.
    stem = 3 - view.near_twin - view.far_twin
    return int(stem if state.phase == _STEM_FIRST else view.near_twin)


@kernel
def _choose(views: np.ndarray, states: np.ndarray, coin: int, actions: np.ndarray) -> None:
    """Write each searcher's action, and keep its state up to date."""
    for row in range(len(views)):
        view = views[row]
        _update_phase(view, states[row], coin)
        if view.choices > 1:
            actions[row] = action_of(view, _next_arm(view, states[row]))


class _OneSideOfTheCoin(OwnSearcher):
    """The deterministic searcher that `golden` is once its coin has fallen."""

    name = "golden"
    bound = 2.0
    batched = True
    tadpoles_only = True

    def __init__(self, coin: int) -> None:
        self._coin = coin

    def reset_batch(self, seeds: np.ndarray) -> None:
        self._states = np.zeros(len(seeds), _STATE)

    def act_batch(self, views: Views) -> np.ndarray:
        return np.asarray(views.compute(_choose, self._states, self._coin))


class Golden(Mixture):
    """Toss one coin, for an expected ratio of at most φ ≈ 1.618. No single play exceeds 2."""

    name = "golden"

    def __init__(self) -> None:
        sides = _OneSideOfTheCoin(0), _OneSideOfTheCoin(1)
        super().__init__(sides, [0.5, 0.5], self.name)
        self._declare_proven_bound(GOLDEN_RATIO)
        self.bound_is_expected = True
