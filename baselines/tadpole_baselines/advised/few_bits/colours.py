"""Two bits give 4/3: two plain searchers, and two that avoid heavy edges, each in its own colour.

On the path from the start, an edge is a *record* if it weighs more than 5/4 times each edge before it. An
edge's *colour* is the number of records before it, modulo 2. Searcher i takes a frontier edge of weight w to
be *blocked* if there is another one, and

    w > ρ + (2/3) A,    and    its colour is not i, or w > κ δ.

It always crosses the edge that it prefers among those that are not blocked. There always is one.
"""

import numpy as np

from tadpole_baselines.advised.few_bits.arms import (
    has_finished_sibling,
    is_open,
    other_known_weight,
    preferred_arm,
    stretch,
)
from tadpole_gym.kernels.jit import Record, subroutine
from tadpole_gym.kernels.rules import TIE

RATIO = 4 / 3


@subroutine
def _rho(view: Record, arm: int) -> float:
    """An arm's reach, plus the lightest other open arm with its frontier edge. Infinite if there is none."""
    lightest = np.inf
    for other in range(3):
        if other != arm and is_open(view, other):
            lightest = min(lightest, view.reach[other] + view.edge[other])
    return float(view.reach[arm] + lightest)


@subroutine
def _kappa(view: Record, arm: int) -> float:
    """7/2 behind a finished stem that is no longer than the arm's stretch, and else 3."""
    if has_finished_sibling(view, arm) and view.reach[view.end_arm] <= stretch(view, arm) * TIE:
        return 3.5
    return 3.0


@subroutine
def _is_blocked(view: Record, state: Record, arm: int, own_colour: int) -> bool:
    weight = view.edge[arm]
    if weight <= (_rho(view, arm) + 2.0 / 3.0 * other_known_weight(view, arm)) * TIE:
        return False
    return bool(state.colour[arm] != own_colour or weight > _kappa(view, arm) * stretch(view, arm) * TIE)


@subroutine
def _note_crossing(view: Record, state: Record, arm: int) -> None:
    """Give an arm the colour of the edges that come after its present frontier edge."""
    weight = view.edge[arm]
    if weight > 1.25 * state.heaviest[arm] * TIE:
        state.colour[arm] = 1 - state.colour[arm]
    state.heaviest[arm] = max(state.heaviest[arm], weight)
    if not view.junction_seen:  # if this edge leads to the junction, arm 2 begins there
        state.colour[2] = state.colour[arm]
        state.heaviest[2] = state.heaviest[arm]


@subroutine
def next_arm(view: Record, state: Record, own_colour: int) -> int:
    """The arm that the searcher of this colour takes."""
    blocked = 0  # a bit for each arm
    for arm in range(3):
        if is_open(view, arm) and _is_blocked(view, state, arm, own_colour):
            blocked |= 1 << arm
    arm = preferred_arm(view, blocked)
    _note_crossing(view, state, arm)
    return arm
