"""The best mean ratio on a mix of finite families, by dynamic programming over what the searcher knows.

With unit weights, a final state fixes n, the cycle's size and, up to the mirror image, the start.
So the families' probabilities are put on the final states, and everything else follows backwards.

A shield also looks at the costs so far, which multiplies the states. Its solver visits few of them:
it tries actions in the order of their free values, and stops where such a value cannot win.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from tadpole_baselines.solvers.passes import expectimin, span_of
from tadpole_baselines.solvers.solution import Situation, Solution, Strategy
from tadpole_baselines.solvers.states import StateGraph
from tadpole_baselines.solvers.view_batch import ViewBatch
from tadpole_gym import TadpoleError
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.checks import Size, choice, real, show, size_range
from tadpole_gym.exploration.shield import Bound, level_of
from tadpole_gym.exploration.tadpoles.views import TadpoleViews
from tadpole_gym.graphs.families import DEFAULT_SIZE, min_vertices
from tadpole_gym.policies.shield import as_searcher

FINITE_FAMILIES = ("unit", "decoy", "far-junction")

_Move = tuple[int, int, float]
"""The state that a move leads to, its cost, and its chance."""


def far_junction_masses(n: int) -> np.ndarray:
    """For stems of 1 to n edges, μ · OPT as in docs/golden.md: B times the stem's probability."""
    x = np.arange(n + 1)
    g = (n - x) / (n + x)
    return np.asarray((g[:-1] - g[1:]) * (2 * (n + 2) + 2 * x[1:]))


def _far_junction_probabilities(low: int, high: int, views: np.ndarray) -> np.ndarray:
    cycle = views["cycle_length"]
    stem = views["known"] - cycle
    starts_opposite = (2 * views["junction_home"] == cycle) & (views["end_arm"] != views["home_arm"])

    probabilities = np.zeros(len(views))
    for size in range(low, high + 1):
        n = (size - 4) // 3
        masses = far_junction_masses(n)
        rows = np.flatnonzero(starts_opposite & (cycle == 2 * n + 4) & (stem <= n))
        probabilities[rows] += masses[stem[rows].astype(int) - 1] / masses.sum()
    return probabilities / (high - low + 1)


def _probabilities(family: str, low: int, high: int, views: np.ndarray) -> np.ndarray:
    """Each final view's probability in a family, which is its graph's and its mirror image's."""
    if family == "far-junction":
        return _far_junction_probabilities(low, high, views)
    n = views["known"]
    cycle = views["cycle_length"]
    to_junction = views["junction_home"]
    on_stem = views["end_arm"] == views["home_arm"]

    if family == "unit":
        given_n = 1.0 / (np.maximum(n - 3, 1) * n)
    else:
        longest_stem = np.maximum(1, n // 8)
        third = cycle // 3
        is_decoy = (n - cycle <= longest_stem) & ~on_stem & (to_junction >= third)
        given_n = np.where(is_decoy, 1.0 / (longest_stem * (cycle - 2 * third + 1)), 0.0)

    is_own_mirror_image = on_stem | (to_junction == 0) | (2 * to_junction == cycle)
    starts = np.where(is_own_mirror_image, 1, 2)  # that end in this state
    return np.where(n >= low, given_n * starts / (high - low + 1), 0.0)


def _shares(family: str | Iterable[str] | Mapping[str, float]) -> dict[str, float]:
    """Each family's share of the mix. They add up to 1."""
    if isinstance(family, Mapping):
        shares = dict(family)
    elif isinstance(family, str) or not isinstance(family, Iterable):
        shares = {family: 1.0}
    else:
        shares = dict.fromkeys(family, 1.0)

    checked = []
    for name, share in shares.items():
        known_name = choice(name, "finite family", FINITE_FAMILIES)
        checked.append(real(share, f"the share of {known_name}"))
    total = sum(checked)
    if not total:
        raise TadpoleError(f"a mix needs a family with a positive share, not {show(family)}")
    return {name: share / total for name, share in shares.items()}


class _FreeSolution:
    """The best choices for a mix without a shield, and each state's mass and value as for `expectimin`."""

    def __init__(self, states: StateGraph, shares: dict[str, float], low: int, high: int) -> None:
        self.mix = np.array(list(shares.values()))
        self.value = np.zeros(len(states))
        self.choices = np.zeros(len(states), np.int64)

        finals = states.finals
        flow, _ = states.flows(states.uniform_policy())
        divisor = states.optima()[finals] * flow[finals]
        self.family_masses = np.zeros((len(shares), len(states)))
        for mass, name in zip(self.family_masses, shares, strict=True):
            probabilities = _probabilities(name, low, high, states.final_views.views)
            mass[finals] = np.divide(probabilities, divisor, out=np.zeros(len(finals)), where=divisor > 0)
        self.mass = self.mix @ self.family_masses

        for mass in (*self.family_masses, self.mass):  # the mix is last, so `value` and `choices` are its own
            expectimin(states.moves, mass, self.value, self.choices)


class _Search:
    """Finds each family's value under the best choices for the mix: inside a shield, or else the free ones.

    `slots` gets the choice in each situation that it visits. Without a shield, their costs stay 0.
    """

    def __init__(self, states: StateGraph, free: _FreeSolution, bound: Bound | None) -> None:
        self.slots: dict[Situation, int] = {}
        self._states = states
        self._free = free
        self._bound = bound
        self._values: dict[Situation, np.ndarray] = {}

    def values(self, state: int, cost: float, nearest_sum: float) -> np.ndarray:
        """A situation's value for each family. `nearest_sum` lacks this state's own nearest distance."""
        situation = (state, cost, nearest_sum)
        if situation not in self._values:
            self._values[situation] = self._solve(state, cost, nearest_sum)
        return self._values[situation]

    def _solve(self, state: int, cost: float, nearest_sum: float) -> np.ndarray:
        if self._bound:
            slots, nearest_sum = self._allowed_slots(state, cost, nearest_sum)
        else:
            slots = [self._free.choices[state]]
        moves = {slot: self._moves(state, slot) for slot in slots}
        free_values = {slot: self._free_value(moves[slot]) for slot in slots}

        mix = self._free.mix
        best = np.zeros(len(mix))
        best_mean = np.inf
        for slot in sorted(slots, key=free_values.__getitem__):
            if free_values[slot] >= best_mean * (1 - 1e-12):  # a shield can only make it worse
                break
            values = np.zeros(len(mix))
            for child, paid, chance in moves[slot]:
                rest = self.values(child, cost + paid if self._bound else cost, nearest_sum)
                values += chance * (paid * self._free.family_masses[:, child] + rest)
            mean = mix @ values
            if mean < best_mean:
                best = values
                best_mean = mean
                self.slots[state, cost, nearest_sum] = slot
        return best

    def _allowed_slots(self, state: int, cost: float, nearest_sum: float) -> tuple[list[int], float]:
        """The slots that the shield allows, and `nearest_sum` with this state's own nearest distance."""
        view = self._states.views[state : state + 1].copy()
        if view["choices"][0]:
            nearest_arm = view["order"][0, 0]
            nearest_sum += view["distance"][0, nearest_arm]
        view["cost"] = cost
        view["nearest_sum"] = nearest_sum

        _, (actions,) = ViewBatch.without_trails(view).keys_and_actions()
        (allowed,) = TadpoleViews(view).masks(level_of(self._bound))
        return [slot for slot in range(3) if actions[slot] >= 0 and allowed[actions[slot]]], nearest_sum

    def _moves(self, state: int, slot: int) -> list[_Move]:
        """A slot's moves that some graph of the families makes."""
        moves = self._states.moves
        span = slice(*span_of(moves, state, slot))
        columns = moves.children[span].tolist(), moves.costs[span].tolist(), moves.chances[span].tolist()
        masses = self._free.family_masses
        return [
            (child, cost, chance)
            for child, cost, chance in zip(*columns, strict=True)
            if masses[:, child].any()
        ]

    def _free_value(self, moves: list[_Move]) -> float:
        """The mix's value of a slot with these moves, if there were no shield after it."""
        free = self._free
        total = 0.0
        for child, cost, chance in moves:
            total += chance * (cost * free.mass[child] + free.value[child])
        return total


def solve_mean(
    family: str | Iterable[str] | Mapping[str, float],
    size: Size = DEFAULT_SIZE,
    *,
    shield: float | None = None,
) -> Solution[float]:
    """Find the searcher with the lowest mean ratio on a finite family.

    Args:
        family: "unit", "decoy" or "far-junction". A list is an even mix, and a dict gives each family's
            share. The searcher is not told which one a graph is from.
        size: The number of vertices, or an inclusive range.
        shield: The bound of a shield that it must keep inside.

    Returns:
        The `Solution`, with the mean and a policy that attains it.

    Raises:
        TadpoleError: For another family, or sizes with too many states of knowledge.
    """
    shares = _shares(family)
    low, high = size_range(size, least=max(map(min_vertices, shares)))
    bound = None if shield is None else Bound(shield)

    states = StateGraph(GraphClass.of(high, [1], stem=True), keep_views=bool(bound))
    free = _FreeSolution(states, shares, low, high)
    search = _Search(states, free, bound)
    means = np.sum([search.values(root, 0.0, 0.0) for root in states.roots.tolist()], axis=0)

    policy = Strategy(f"best-mean-{'-'.join(shares)}", states, free.choices)
    policy.trained_shield = level_of(bound)
    policy.detours = search.slots if bound else None
    by_family = dict(zip(shares, means.tolist(), strict=True))
    return Solution(float(free.mix @ means), as_searcher(policy), len(states), by_family=by_family)
