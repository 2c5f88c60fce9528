"""The best mean ratio on a mix of finite families, by dynamic programming over what the searcher knows.

With unit weights, a final state fixes n, the cycle's size and, up to the mirror image, the start.
So the families' probabilities are put on the final states, and everything else follows backwards.

A shield also looks at the costs so far, which multiplies the states. Its solver visits few of them:
it tries actions in the order of their free values, and stops where such a value cannot win.
"""

from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from tadpole_baselines.solvers.passes import expectimin
from tadpole_baselines.solvers.solution import Solution, Strategy
from tadpole_baselines.solvers.states import Level, StateGraph
from tadpole_gym import TadpoleError
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.checks import Size, choice, real, show, size_range
from tadpole_gym.exploration.shield import (
    Bound,
    level_of,
)
from tadpole_gym.exploration.tadpoles.views import TadpoleViews
from tadpole_gym.graphs.families import DEFAULT_SIZE
from tadpole_gym.policies.shield import as_searcher

FINITE_FAMILIES = ("unit", "decoy")


def _probabilities(family: str, low: int, high: int, views: np.ndarray) -> np.ndarray:
    """Each final state's probability, which is its graph's and its mirror image's."""
    n, size, depth = views["known"], views["cycle_length"], views["junction_home"]
    on_stem = views["end_arm"] == views["home_arm"]
    if family == "unit":
        graph = 1.0 / (np.maximum(n - 3, 1) * n)
    else:
        longest_stem, third = np.maximum(1, n // 8), size // 3
        graph = ((n - size <= longest_stem) & ~on_stem & (depth >= third)) / (
            longest_stem * (size - 2 * third + 1)
        )
    mirrored = np.where(on_stem | (depth == 0) | (2 * depth == size), 1, 2)  # starts that end in this state
    return np.asarray((n >= low) * graph * mirrored / (high - low + 1))


def _shares(family: str | Iterable[str] | Mapping[str, float]) -> dict[str, float]:
    names = [family] if isinstance(family, str) or not isinstance(family, Iterable) else family
    shares = dict(names) if isinstance(names, Mapping) else dict.fromkeys(names, 1.0)
    total = sum(
        real(share, f"the share of {choice(name, 'finite family', FINITE_FAMILIES)}")
        for name, share in shares.items()
    )
    if not total:
        raise TadpoleError(f"a mix needs a family with a positive share, not {show(family)}")
    return {name: share / total for name, share in shares.items()}


def solve_mean(
    family: str | Iterable[str] | Mapping[str, float],
    size: Size = DEFAULT_SIZE,
    *,
    shield: float | None = None,
) -> Solution[float]:
    """Find the searcher with the lowest mean ratio on a finite family.

    Args:
        family: "unit" or "decoy". A list is an even mix, and a dict gives each family's share. The searcher
            is not told which one a graph is from.
        size: The number of vertices, or an inclusive range.
        shield: The bound of a shield that it must keep inside.

    Returns:
        The `Solution`, with the mean and a policy that attains it.

    Raises:
        TadpoleError: For another family, or sizes with too many states of knowledge.
    """
    shares, (low, high) = _shares(family), size_range(size)
    bound = None if shield is None else Bound(shield)
    states = StateGraph(GraphClass.of(high, [1], stem=True), keep_views=bool(bound))
    finals, mix = states.finals, np.array(list(shares.values()))
    scale = states.optima()[finals] * states.flows(states.any_policy())[0][finals]
    masses, value, choices = (
        np.zeros((len(mix) + 1, len(states))),
        np.zeros(len(states)),
        np.zeros(len(states), np.int64),
    )
    for mass, name in zip(masses, shares, strict=False):
        mass[finals] = np.divide(
            _probabilities(name, low, high, states.ends.views),
            scale,
            out=np.zeros(len(scale)),
            where=scale > 0,
        )
    masses[-1] = mix @ masses[:-1]
    for mass in masses:  # the mix comes last, so `value` and `choices` are its own
        expectimin(*states.moves, mass, value, choices)
    policy = Strategy(f"best-mean-{'-'.join(shares)}", states, choices)
    policy.trained_shield, detours = level_of(bound), dict[tuple[int, float, float], int]()

    def moves(state: int, place: int) -> list[tuple[int, int, float]]:
        span = slice(*states.bounds[3 * state + place : 3 * state + place + 2])
        found = zip(*(column[span].tolist() for column in states.moves[1:]), strict=True)
        return [move for move in found if masses[:, move[0]].any()]

    @cache
    def rest(state: int, cost: float, nearest_sum: float) -> np.ndarray:
        """Like `value`, for each family, inside the shield. `nearest_sum` lacks this state's own."""
        places = [choices[state]]
        if bound:
            view = states.views[state : state + 1].copy()
            nearest_sum += view["distance"][0, view["order"][0, 0]] * (view["choices"][0] > 0)
            view["cost"], view["nearest_sum"] = cost, nearest_sum
            actions, allowed = (
                Level(view, *Level.blank(1, 0)[1:]).keys(1.0)[1][0],
                TadpoleViews(view).masks(bound.level)[0],
            )
            places = [place for place in range(3) if actions[place] >= 0 and allowed[actions[place]]]
        options = {place: moves(state, place) for place in places}
        free = {
            place: sum(p * (paid * masses[-1, to] + value[to]) for to, paid, p in own)
            for place, own in options.items()
        }
        best = None
        for place in sorted(free, key=free.__getitem__):
            if best is None or free[place] < (mix @ best) * (1 - 1e-12):
                own = np.zeros(len(mix))
                for to, paid, p in options[place]:
                    own += p * (paid * masses[:-1, to] + rest(to, cost + paid * bool(bound), nearest_sum))
                if best is None or mix @ own < mix @ best:
                    best, detours[state, cost, nearest_sum] = own, place
        return np.zeros(len(mix)) if best is None else best

    means = np.sum([rest(root, 0.0, 0.0) for root in states.roots.tolist()], axis=0)
    policy.detours = detours if bound else None
    return Solution(
        float(mix @ means),
        as_searcher(policy),
        len(states),
        by_family=dict(zip(shares, means.tolist(), strict=True)),
    )
