"""One bit gives 11/6: search depth first, but put off an edge that outweighs the way back and all else.

At most one frontier edge is *banned*. The searcher picks another, and if that one's weight w exceeds
δ + A, it moves the ban there and picks again. The bit says which of the junction's two new edges to pick.
Without bans, this is a *plain* searcher, which the other rules use too.
"""

from tadpole_baselines.advised.few_bits.arms import other_known_weight, preferred_arm, stretch
from tadpole_baselines.advised.searcher import arm_of_new_edge, has_just_reached_the_junction
from tadpole_gym.kernels.jit import Record, subroutine
from tadpole_gym.kernels.rules import NONE, TIE

RATIO = 11 / 6


@subroutine
def plain_arm(view: Record, bit: int) -> int:
    """The arm that a plain searcher takes."""
    if has_just_reached_the_junction(view):
        return arm_of_new_edge(view, bit)
    return preferred_arm(view, 0)


@subroutine
def _pick(view: Record, banned: int, bit: int) -> int:
    """The plain searcher's arm, or if that is banned, the next in preference."""
    arm = plain_arm(view, bit)
    if arm == banned:
        return preferred_arm(view, 1 << banned)
    return arm


@subroutine
def next_arm(view: Record, state: Record, bit: int) -> int:
    """The arm that the searcher with this bit takes."""
    if view.choices == 1:
        state.banned = NONE
        return preferred_arm(view, 0)

    arm = _pick(view, state.banned, bit)
    if view.edge[arm] > (stretch(view, arm) + other_known_weight(view, arm)) * TIE:
        state.banned = arm
        arm = _pick(view, state.banned, bit)  # which is lighter than the banned edge, so it passes the test
    return arm
