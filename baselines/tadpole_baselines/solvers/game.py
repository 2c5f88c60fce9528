"""The best competitive ratio on a finite class, by minimax over what the searcher knows.

A ratio is not a sum over steps, but for a fixed r the payoff cost - r · optimum is. The game value
is the r at which the best payoff is 0. Starting from r = 2: take a strategy that is best for r, and
lower r to that strategy's own worst ratio, until it falls no more. All arithmetic is exact.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from tadpole_baselines.solvers.passes import minimax
from tadpole_baselines.solvers.randomized import solve_randomized
from tadpole_baselines.solvers.solution import Solution, Strategy
from tadpole_baselines.solvers.states import StateGraph
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.checks import real


def solve_game(
    max_vertices: int,
    weights: Iterable[float],
    *,
    stem: bool = True,
    randomized: bool = False,
    tolerance: float = 1e-6,
) -> Solution[Any]:
    """`game_value`, with a policy that attains it.

    The `randomized` game goes on until its bounds are within `tolerance`, or its limit of work is spent.
    """
    if randomized:
        return solve_randomized(GraphClass.of(max_vertices, weights, stem), real(tolerance, "tolerance"))
    states = StateGraph(GraphClass.of(max_vertices, weights, stem))
    game = states.bounds, states.children, states.costs, states.optima()
    choices, paid, against = (np.zeros(len(states), np.int64) for _ in range(3))

    def worst_ratio(guess: Fraction, choose: bool) -> Fraction:
        """The highest ratio among the plays that are best for the adversary at r = `guess`."""
        minimax(*game, guess.numerator, guess.denominator, choose, choices, paid, against)
        return max(Fraction(int(paid[root]), int(against[root])) for root in states.roots if against[root])

    value = Fraction(2)
    while (lower := worst_ratio(value, choose=True)) < value:
        while (higher := worst_ratio(lower, choose=False)) > lower:
            lower = higher
        value = lower
    return Solution(
        value, Strategy("best-worst-case", states, choices), len(states), (float(value), float(value))
    )


def game_value(
    max_vertices: int, weights: Iterable[float], *, stem: bool = True, randomized: bool = False
) -> Any:
    """The best competitive ratio of any deterministic searcher that is told the class.

    The class is all tadpoles, or all cycles with `stem=False`, that have at most `max_vertices`
    vertices and weights from `weights`. The value is a `Fraction`. With `randomized` it is a float: the
    best expected ratio against an adversary that fixes the graph before the coins fall.
    """
    return solve_game(max_vertices, weights, stem=stem, randomized=randomized).value
