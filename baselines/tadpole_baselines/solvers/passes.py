"""Compiled passes over a graph of states, whose moves all lead to later states."""

import numpy as np

from tadpole_gym.kernels.jit import inline, kernel

IMPOSSIBLE = -(2**62)


@inline
def _over_moves(
    first: int,
    end: int,
    children: np.ndarray,
    chances: np.ndarray,
    costs: np.ndarray,
    mass: np.ndarray,
    value: np.ndarray,
) -> tuple[float, float]:
    """The mass and the value of one action, from those of the states that its moves lead to."""
    total = expected = 0.0
    for move in range(first, end):
        child = children[move]
        total += chances[move] * mass[child]
        expected += chances[move] * (costs[move] * mass[child] + value[child])
    return total, expected


@kernel
def minimax(
    bounds: np.ndarray,
    children: np.ndarray,
    costs: np.ndarray,
    optima: np.ndarray,
    numerator: int,
    denominator: int,
    choose: bool,
    choices: np.ndarray,
    paid: np.ndarray,
    against: np.ndarray,
) -> None:
    """Solve the game whose payoff is denominator · cost - numerator · optimum, from the last state back.

    `paid` and `against` get the remaining cost and the optimum under best play. Unless `choose` is
    set, the searcher keeps its `choices`.
    """
    for state in range(len(optima) - 1, -1, -1):
        paid[state], against[state], best = 0, optima[state], -IMPOSSIBLE
        for place in range(3):
            if not choose and place != choices[state]:
                continue
            worst, worst_paid, worst_against = IMPOSSIBLE, 0, 0
            for move in range(bounds[3 * state + place], bounds[3 * state + place + 1]):
                child = children[move]
                cost = costs[move] + paid[child]
                if against[child] > 0 and denominator * cost - numerator * against[child] > worst:
                    worst, worst_paid, worst_against = (
                        denominator * cost - numerator * against[child],
                        cost,
                        against[child],
                    )
            if IMPOSSIBLE < worst < best:
                best, choices[state], paid[state], against[state] = worst, place, worst_paid, worst_against


@kernel
def expectimin(
    bounds: np.ndarray,
    children: np.ndarray,
    costs: np.ndarray,
    chances: np.ndarray,
    mass: np.ndarray,
    value: np.ndarray,
    choices: np.ndarray,
) -> None:
    """Minimise the mean ratio, from the last state back.

    A state's `mass` is the sum of probability / optimum over the graphs that it may end in, and is
    given for the final states. Its `value` is the same sum, with each term times the remaining cost.
    """
    for state in range(len(mass) - 1, -1, -1):
        best = np.inf
        for place in range(3):
            first, end = bounds[3 * state + place], bounds[3 * state + place + 1]
            total, expected = _over_moves(first, end, children, chances, costs, mass, value)
            if first < end and expected < best * (1.0 - 1e-12):
                best, choices[state], mass[state], value[state] = expected, place, total, expected


@kernel
def flow_forward(
    bounds: np.ndarray,
    children: np.ndarray,
    costs: np.ndarray,
    chances: np.ndarray,
    policy: np.ndarray,
    flow: np.ndarray,
    spent: np.ndarray,
) -> None:
    """From the roots' `flow`: each state's probability under `policy`, and that times the cost so far."""
    for state in range(len(flow)):
        for place in range(3):
            share = policy[state, place]
            if share * flow[state] > 0.0:
                for move in range(bounds[3 * state + place], bounds[3 * state + place + 1]):
                    flow[children[move]] += share * chances[move] * flow[state]
                    spent[children[move]] += (
                        share * chances[move] * (spent[state] + costs[move] * flow[state])
                    )


@inline
def _match(gains: np.ndarray, regrets: np.ndarray, shares: np.ndarray) -> None:
    """Predictive regret matching: shares follow the positive regrets, with the latest gains counted twice."""
    total = 0.0
    for option in range(len(gains)):
        regrets[option] = max(regrets[option] + gains[option], 0.0)
        total += max(regrets[option] + gains[option], 0.0)
    for option in range(len(gains) if total > 0.0 else 0):
        shares[option] = max(regrets[option] + gains[option], 0.0) / total


@kernel
def match_regrets(gains: np.ndarray, regrets: np.ndarray, shares: np.ndarray) -> None:
    _match(gains, regrets, shares)


@kernel
def improve_backward(
    bounds: np.ndarray,
    children: np.ndarray,
    costs: np.ndarray,
    chances: np.ndarray,
    mass: np.ndarray,
    value: np.ndarray,
    regrets: np.ndarray,
    policy: np.ndarray,
    gains: np.ndarray,
) -> None:
    """One step of regret matching in every state, against `mass` as for `expectimin`.

    `gains` is room for three.
    """
    for state in range(len(mass) - 1, -1, -1):
        if bounds[3 * state] == bounds[3 * state + 3]:
            continue
        value[state] = 0.0
        for place in range(3):
            first, end = bounds[3 * state + place], bounds[3 * state + place + 1]
            total, expected = _over_moves(first, end, children, chances, costs, mass, value)
            gains[place] = -expected if first < end else -np.inf
            value[state] += policy[state, place] * expected
            if first < end:
                mass[state] = total
        for place in range(3):
            gains[place] += value[state]
        _match(gains, regrets[state], policy[state])
