"""Which classes of graphs a solver takes: the weights must be whole numbers, and the states not too many."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np

from tadpole_gym import TadpoleError
from tadpole_gym.auditing.classes import GraphClass

MAX_STATES = 10_000_000
"""A limit on `estimate_states`, which keeps a solver within minutes and a few GB."""

_MAX_UNITS = 1_000_000  # keeps products of two tour lengths within 64 bits
_MAX_KNOWN_GRAPHS = MAX_STATES // 4  # the limit where each state also keeps its whole known graph

# These three only bound the work of an estimate. A class that reaches one is far above the limits anyway.
_MAX_KINDS_TO_EXTEND = 20_000  # pairs of a kind of path and a weight
_MAX_VERTICES_TO_COUNT = 2000
_MAX_EXPONENT = 100

# Roughly how many states there are for each choice of the paths and of the weights at the arms' ends.
_STATES_PER_TADPOLE_CHOICE = 15
_STATES_PER_CYCLE_CHOICE = 2


def whole_weights(weights: tuple[float, ...]) -> tuple[list[int], float]:
    """Sorted weights as whole numbers, read as decimals, and the factor that makes them so."""
    # Fifteen digits give back the decimal that the user wrote: 0.1 becomes 1/10, and not its binary value.
    exact = [Fraction(f"{weight:.15g}") for weight in weights]
    denominator = math.lcm(*(weight.denominator for weight in exact))
    divisor = math.gcd(*(weight.numerator for weight in exact))
    scale = Fraction(denominator, divisor)
    if exact[-1] * scale > _MAX_UNITS:
        raise TadpoleError(
            f"an exact solver needs weights that are whole multiples of one unit, "
            f"at most {_MAX_UNITS:,} times it; round {list(weights)} to fewer digits"
        )
    return [int(weight * scale) for weight in exact], float(scale)


def _count_kinds_of_path(weights: list[int], most_edges: int) -> list[float]:
    """How many kinds of path there are with 0, 1, 2 and up to `most_edges` edges.

    A kind is a length, with the heaviest edge if that outweighs the rest.
    """
    kinds = {(0, 0)}
    counts = [1.0]
    for _ in range(most_edges):
        if len(kinds) * len(weights) < _MAX_KINDS_TO_EXTEND:
            longer = {(length + weight, max(peak, weight)) for length, peak in kinds for weight in weights}
            kinds = {(length, peak if 2 * peak > length else 0) for length, peak in longer}
        counts.append(float(len(kinds)))
    return counts


def estimate_states(graphs: GraphClass) -> int:
    """About how many states of knowledge a class has.

    A state is up to four paths (the arms, one of them cut at the start), and a weight at each arm's end.
    """
    weights, _ = whole_weights(graphs.weights)
    paths = 4 if graphs.stem else 2
    arms = 3 if graphs.stem else 2
    if graphs.max_vertices > _MAX_VERTICES_TO_COUNT:
        return math.comb(graphs.max_vertices + 1, paths)

    counts = _count_kinds_of_path(weights, graphs.max_vertices - 1 - arms)
    combined = np.ones(1)  # by the number of edges in all paths together
    for _ in range(paths):
        combined = np.convolve(combined, counts)[: len(counts)]
    states_per_choice = _STATES_PER_TADPOLE_CHOICE if graphs.stem else _STATES_PER_CYCLE_CHOICE
    return int(combined.sum() * len(weights) ** arms * states_per_choice)


def estimate_known_graphs(graphs: GraphClass) -> int:
    """About how many states there are if each known graph is one."""
    shapes = estimate_states(GraphClass(graphs.max_vertices, (1.0,), graphs.stem))
    return int(shapes * len(graphs.weights) ** min(graphs.max_vertices, _MAX_EXPONENT))


def check_size(graphs: GraphClass, by_known_graph: bool) -> None:
    """Refuse a class with too many states."""
    if by_known_graph:
        estimate = estimate_known_graphs(graphs)
        limit = _MAX_KNOWN_GRAPHS
    else:
        estimate = estimate_states(graphs)
        limit = MAX_STATES
    if estimate > limit:
        raise TadpoleError(
            f"the {graphs} give about {Decimal(estimate):.0e} states of knowledge, and this solver takes "
            f"{limit:.1e}; try fewer vertices or fewer weights"
        )
