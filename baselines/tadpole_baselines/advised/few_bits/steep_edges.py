"""3K + 2 codes give a ratio of 1 + ε, where ε < 2^(1 - K): two plain searchers, and 3K pairs (s, j).

The part s says where the stem is, as in the paper's two bits. The stem is walked on its own, and the cycle is
explored from a *hub*: the junction if the start is on the stem, and else the start.

The searcher walks round the cycle. An edge of weight w, at a distance x from the hub, is *steep* if w > q x.
Before it crosses a steep edge whose number is j modulo K, it *checks* it: it goes round the other way, for as
long as q (x + z) < w, where z is the length that it would then have walked that way.
"""

from tadpole_baselines.advised.few_bits.arms import is_open, preferred_arm
from tadpole_baselines.advised.searcher import arm_of_new_edge
from tadpole_gym.kernels.jit import Record, subroutine
from tadpole_gym.kernels.rules import NONE, TIE

STEM_PLACES = 3
"""The number of values of s."""

_STARTS_ON_STEM = 2
_MARGIN = 1e-9  # by which q is rounded up


def steepness(period: int) -> float:
    """q for K = `period`, rounded up. It is 1 + 2ε, where ε (1 + (1 + 2ε) (2 + 2ε)^(K - 1)) = 1."""
    low = 0.0
    high = 1.0
    for _ in range(60):
        epsilon = (low + high) / 2
        if epsilon * (1 + (1 + 2 * epsilon) * (2 + 2 * epsilon) ** (period - 1)) < 1:
            low = epsilon
        else:
            high = epsilon
    return 1 + 2 * high + _MARGIN


@subroutine
def _stem_arm(view: Record, stem_place: int, starts_on_stem: bool) -> int:
    """The arm that s names as the stem's. Before the junction is visited, that is arm 2, not yet open."""
    if not view.junction_seen:
        return 2
    if starts_on_stem:
        return int(view.home_arm)
    return arm_of_new_edge(view, stem_place)


@subroutine
def _cycle_arms(view: Record, stem: int) -> tuple[int, int]:
    """The arm of the walk round the cycle, and the arm of the checks."""
    if stem == 2:
        return 0, 1
    if view.home_arm == NONE:  # the start is the junction
        return 1 - stem, 2
    # The arm that led to the junction goes on into the stem, so arm 2 takes its place.
    return (2, 1) if stem == 0 else (0, 2)


@subroutine
def next_arm(view: Record, state: Record, stem_place: int, checked: int, period: int, q: float) -> int:
    """The arm that the searcher takes, where s = `stem_place`, j = `checked` and K = `period`."""
    starts_on_junction = view.junction_seen and view.home_arm == NONE
    starts_on_stem = stem_place == _STARTS_ON_STEM and not starts_on_junction
    if starts_on_stem and not view.junction_seen:
        return preferred_arm(view, 0)

    stem = _stem_arm(view, stem_place, starts_on_stem)
    if is_open(view, stem) and not starts_on_stem:
        return stem
    forward, backward = _cycle_arms(view, stem)
    if starts_on_stem:  # the junction's two new edges, in their order
        forward, backward = arm_of_new_edge(view, 0), arm_of_new_edge(view, 1)
    if not (is_open(view, forward) and is_open(view, backward)):  # the cycle is done, or s is wrong
        return preferred_arm(view, 0)

    from_hub = view.reach if starts_on_stem else view.home
    x = from_hub[forward]
    w = view.edge[forward]
    if w <= q * x * TIE:
        return forward

    z = from_hub[backward] + view.edge[backward]
    is_checked = (state.steep_edges + 1) % period == checked
    if is_checked and q * (x + z) * TIE < w:
        return backward
    state.steep_edges += 1
    return forward
