"""The best competitive ratio on a finite class, by minimax over what the searcher knows.

A ratio is not a sum over steps, but for a fixed r the payoff cost - r · optimum is. The game value
is the r at which the best payoff is 0. Starting from r = 2: take a strategy that is best for r, and
lower r to that strategy's own worst ratio, until it falls no more. All arithmetic is exact.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from tadpole_baselines.solvers.passes import Plays, minimax
from tadpole_baselines.solvers.randomized import solve_randomized
from tadpole_baselines.solvers.solution import Solution, Strategy
from tadpole_baselines.solvers.states import StateGraph
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.checks import real


def _solve_deterministic(graphs: GraphClass) -> Solution[Fraction]:
    states = StateGraph(graphs)
    optima = states.optima()
    plays = Plays(*(np.zeros(len(states), np.int64) for _ in Plays._fields))

    def worst_ratio(guess: Fraction, choose: bool) -> Fraction:
        """The highest ratio among the plays that are best for the adversary at r = `guess`."""
        minimax(states.moves, optima, guess.numerator, guess.denominator, choose, plays)
        # An optimum of 0 marks a start that no graph of the class has.
        possible = [root for root in states.roots if plays.optima[root]]
        return max(Fraction(int(plays.costs[root]), int(plays.optima[root])) for root in possible)

    def ratio_of_choices(at_least: Fraction) -> Fraction:
        """The worst ratio of the current choices, which reach `at_least` on some graph."""
        while True:
            higher = worst_ratio(at_least, choose=False)
            if higher <= at_least:
                return at_least
            at_least = higher

    value = Fraction(2)  # greedy's ratio is at most 2, so the game's value is too
    while True:
        lower = worst_ratio(value, choose=True)
        if lower >= value:
            break
        value = ratio_of_choices(lower)

    strategy = Strategy("best-worst-case", states, plays.choices)
    return Solution(value, strategy, len(states), bounds=(float(value), float(value)))


def solve_game(
    max_vertices: int,
    weights: Iterable[float],
    *,
    stem: bool = True,
    randomized: bool = False,
    tolerance: float = 1e-6,
) -> Solution[Any]:
    """Find the searcher with the best worst case on a finite class, which it is told.

    Args:
        max_vertices: The class has all tadpoles with at most so many vertices.
        weights: The weights that their edges may have.
        stem: False takes plain cycles instead.
        randomized: Find the best expected ratio, against an adversary that fixes the graph before the coins
            fall.
        tolerance: The randomised game goes on until its bounds are so close, or its limit of work is spent.

    Returns:
        The `Solution`, with the value and a policy that attains it.

    Raises:
        TadpoleError: If the class has more than about 10⁷ states of knowledge.
    """
    graphs = GraphClass.of(max_vertices, weights, stem)
    if randomized:
        return solve_randomized(graphs, real(tolerance, "tolerance"))
    return _solve_deterministic(graphs)


def game_value(
    max_vertices: int, weights: Iterable[float], *, stem: bool = True, randomized: bool = False
) -> Any:
    """The best competitive ratio of any searcher on a finite class, which it is told.

    Args:
        max_vertices: The class has all tadpoles with at most so many vertices.
        weights: The weights that their edges may have.
        stem: False takes plain cycles instead.
        randomized: Give the best expected ratio, against an adversary that fixes the graph before the coins
            fall.

    Returns:
        An exact `Fraction`, or for the randomised game a float.

    Raises:
        TadpoleError: If the class has more than about 10⁷ states of knowledge.
    """
    return solve_game(max_vertices, weights, stem=stem, randomized=randomized).value
