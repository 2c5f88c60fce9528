"""What the rules say of a view's arms, and what a searcher remembers."""

import numpy as np

from tadpole_gym.kernels.jit import Record, subroutine
from tadpole_gym.kernels.rules import NONE

STATE = np.dtype(
    [
        ("banned", "i8"),  # for bans: the arm whose frontier edge is banned, or NONE
        ("colour", "i8", 3),  # for colours: that of each arm's frontier edge
        ("heaviest", "f8", 3),  # for colours: the heaviest edge before it on the path from the start
        ("steep_edges", "i8"),  # for steep edges: how many the walk round the cycle has crossed
    ],
    align=True,
)
"""What a searcher remembers. Each rule has fields of its own."""


@subroutine
def clear(state: Record) -> None:
    """Set a state to that at the start."""
    state.banned = NONE
    state.steep_edges = 0
    for arm in range(3):
        state.colour[arm] = 0
        state.heaviest[arm] = -1.0  # so that the first edge is a record, even with the weight 0


@subroutine
def is_open(view: Record, arm: int) -> bool:
    """Whether an arm has a frontier edge."""
    return bool(view.target[arm] != NONE)


@subroutine
def is_beyond_junction(view: Record, arm: int) -> bool:
    """Whether an arm is one of the two that the junction revealed, where that is not the start."""
    return bool(view.home_arm != NONE and arm != view.home_arm)


@subroutine
def has_finished_sibling(view: Record, arm: int) -> bool:
    """Whether an open arm lies beyond the junction, and the other arm there is the whole stem."""
    return is_beyond_junction(view, arm) and view.end_arm != NONE and view.end_arm != view.home_arm


@subroutine
def stretch(view: Record, arm: int) -> float:
    """δ: the length of the path to an open arm's frontier edge that the searcher may have to walk again."""
    if is_beyond_junction(view, arm) and not has_finished_sibling(view, arm):
        return float(view.reach[arm])  # from the junction
    return float(view.home[arm])  # from the start


@subroutine
def other_known_weight(view: Record, arm: int) -> float:
    """A: the known weight without an open arm's frontier edge."""
    return float(view.known_weight - view.edge[arm])


@subroutine
def _preference(view: Record, arm: int) -> tuple[int, float, int]:
    """The less, the sooner an open arm is picked.

    An edge at the searcher's vertex comes first, and then one on the sibling of its arm. The searcher is on
    the home arm or beyond the junction, so that is the same as putting the home arm last. Among the rest, the
    lightest comes first, and then the one that was discovered first.
    """
    if view.anchor[arm] == view.position:
        place = 0
    elif arm != view.home_arm:
        place = 1
    else:
        place = 2
    return place, view.edge[arm], view.target[arm]


@subroutine
def preferred_arm(view: Record, excluded: int) -> int:
    """The open arm that the searcher prefers, of those whose bit is not set in `excluded`."""
    best = NONE
    for arm in range(3):
        if not is_open(view, arm) or excluded >> arm & 1:
            continue
        if best == NONE or _preference(view, arm) < _preference(view, best):
            best = arm
    return best
