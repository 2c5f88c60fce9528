"""Compiled passes over a graph of states, whose moves all lead to later states.

So one pass from the last state back solves a game, and one from the first state on follows a policy. In each
state the searcher chooses one of three slots (see keys.py), and the world then chooses one of that slot's
moves. A `policy` has each slot's probability in each state, and `choices` has one slot for each state.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import kernel, subroutine

_INFINITE = 2**62  # above every payoff, and still an int64


class Moves(NamedTuple):
    """All moves of a graph of states. A move is one thing that the world may show after a choice."""

    bounds: np.ndarray
    """The moves of a slot are those from `bounds[3 * state + slot]` up to the next bound."""
    children: np.ndarray
    """The state that each move leads to."""
    costs: np.ndarray
    chances: np.ndarray
    """Each move's share of the orders of IDs, which is below 1 where two new vertices look alike."""


class Plays(NamedTuple):
    """For each state: the searcher's slot, and how the best play from there ends."""

    choices: np.ndarray
    costs: np.ndarray
    """What is still to pay."""
    optima: np.ndarray
    """The optimum of the graph that it ends in, or 0 if no graph of the class is possible."""


@subroutine
def span_of(moves: Moves, state: int, slot: int) -> tuple[int, int]:
    """The first move of a slot, and the one after its last."""
    return moves.bounds[3 * state + slot], moves.bounds[3 * state + slot + 1]


@kernel
def minimax(
    moves: Moves, final_optima: np.ndarray, numerator: int, denominator: int, choose: bool, plays: Plays
) -> None:
    """Solve the game whose payoff is denominator · cost - numerator · optimum, and write its `plays`.

    Unless `choose` is set, the searcher keeps its choices, and only the adversary plays its best.
    """
    for state in range(len(final_optima) - 1, -1, -1):
        plays.costs[state] = 0
        plays.optima[state] = final_optima[state]
        best_payoff = _INFINITE
        for slot in range(3):
            if not choose and slot != plays.choices[state]:
                continue

            worst_payoff = -_INFINITE
            worst_cost = 0
            worst_optimum = 0
            first, end = span_of(moves, state, slot)
            for move in range(first, end):
                child = moves.children[move]
                cost = moves.costs[move] + plays.costs[child]
                optimum = plays.optima[child]
                payoff = denominator * cost - numerator * optimum
                if optimum > 0 and payoff > worst_payoff:
                    worst_payoff = payoff
                    worst_cost = cost
                    worst_optimum = optimum

            if -_INFINITE < worst_payoff < best_payoff:
                best_payoff = worst_payoff
                plays.choices[state] = slot
                plays.costs[state] = worst_cost
                plays.optima[state] = worst_optimum


@subroutine
def _expect(moves: Moves, first: int, end: int, mass: np.ndarray, value: np.ndarray) -> tuple[float, float]:
    """The mass and the value of one slot, from those of the states that its moves lead to."""
    slot_mass = 0.0
    slot_value = 0.0
    for move in range(first, end):
        child = moves.children[move]
        slot_mass += moves.chances[move] * mass[child]
        slot_value += moves.chances[move] * (moves.costs[move] * mass[child] + value[child])
    return slot_mass, slot_value


@kernel
def expectimin(moves: Moves, mass: np.ndarray, value: np.ndarray, choices: np.ndarray) -> None:
    """Write the `choices` with the least mean ratio.

    A state's `mass` is the sum of probability / optimum over the graphs that it may end in, and is
    given for the final states. Its `value` is the same sum, with each term times the remaining cost.
    """
    for state in range(len(mass) - 1, -1, -1):
        best = np.inf
        for slot in range(3):
            first, end = span_of(moves, state, slot)
            slot_mass, slot_value = _expect(moves, first, end, mass, value)
            # A later slot must be better by more than rounding, so a tie goes to the first.
            if first < end and slot_value < best * (1.0 - 1e-12):
                best = slot_value
                choices[state] = slot
                mass[state] = slot_mass
                value[state] = slot_value


@kernel
def flow_forward(moves: Moves, policy: np.ndarray, flow: np.ndarray, spent: np.ndarray) -> None:
    """From the roots' `flow`, write each state's, and in `spent` that times the mean cost so far."""
    for state in range(len(flow)):
        for slot in range(3):
            share = policy[state, slot]
            if share * flow[state] > 0.0:
                first, end = span_of(moves, state, slot)
                for move in range(first, end):
                    child = moves.children[move]
                    chance = share * moves.chances[move]
                    flow[child] += chance * flow[state]
                    spent[child] += chance * (spent[state] + moves.costs[move] * flow[state])


@subroutine
def _match_regrets(gains: np.ndarray, regrets: np.ndarray, shares: np.ndarray) -> None:
    total = 0.0
    for option in range(len(gains)):
        regrets[option] = max(regrets[option] + gains[option], 0.0)
        # The gain is added a second time, as the prediction of the next one.
        total += max(regrets[option] + gains[option], 0.0)
    if total > 0.0:
        for option in range(len(gains)):
            shares[option] = max(regrets[option] + gains[option], 0.0) / total


@kernel
def match_regrets(gains: np.ndarray, regrets: np.ndarray, shares: np.ndarray) -> None:
    """Predictive regret matching: shares follow the positive regrets, with the latest gains counted twice."""
    _match_regrets(gains, regrets, shares)


@kernel
def improve_backward(
    moves: Moves,
    mass: np.ndarray,
    value: np.ndarray,
    regrets: np.ndarray,
    policy: np.ndarray,
    gains: np.ndarray,
) -> None:
    """Take one step of `match_regrets` in every state. `mass` and `value` are as for `expectimin`.

    `gains` is room for three numbers.
    """
    for state in range(len(mass) - 1, -1, -1):
        # A state is final if none of its three slots has a move.
        is_final = moves.bounds[3 * state] == moves.bounds[3 * state + 3]
        if is_final:
            continue

        value[state] = 0.0
        for slot in range(3):
            first, end = span_of(moves, state, slot)
            if first == end:
                gains[slot] = -np.inf
                continue
            slot_mass, slot_value = _expect(moves, first, end, mass, value)
            gains[slot] = -slot_value
            mass[state] = slot_mass
            value[state] += policy[state, slot] * slot_value
        for slot in range(3):
            gains[slot] += value[state]
        _match_regrets(gains, regrets[state], policy[state])
