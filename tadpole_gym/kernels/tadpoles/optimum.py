"""The cost of a tadpole's optimal tour.

That tour walks the stem twice. It walks the cycle once (Shape 1), or twice without its heaviest edge
(Shape 2), whichever is cheaper.
"""

import numpy as np

from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import greater, lesser


@subroutine
def optimum(weights: np.ndarray, cycle_size: int) -> float:
    """The optimum of the tadpole with these weights, of which the first `cycle_size` are the cycle's."""
    heaviest = 0.0
    # The cycle's weight without its heaviest edge. It is summed up, since to subtract that edge from the
    # total would lose small weights.
    rest = 0.0
    stem = 0.0
    for edge in range(len(weights)):
        # The weight on the cycle, and 0 on the stem. A branch or a second loop would be mispredicted.
        on_cycle = weights[edge] * (edge < cycle_size)
        # Of this edge and the heaviest so far, the lighter one joins the rest.
        rest += lesser(heaviest, on_cycle)
        heaviest = greater(heaviest, on_cycle)
        stem += weights[edge] - on_cycle
    # The cycle costs rest + heaviest in Shape 1, and rest + rest in Shape 2. So rest + min(heaviest, rest) is
    # the cheaper of the two.
    return float(rest + lesser(heaviest, rest) + 2.0 * stem)


@kernel
def optimum_of(weights: np.ndarray, cycle_size: int) -> float:
    """`optimum`, for Python to call."""
    return optimum(weights, cycle_size)


@kernel
def fill_optima(graphs: np.ndarray, weights: np.ndarray) -> None:
    """Write each graph's optimum into its record."""
    for row in range(len(graphs)):
        graph = graphs[row]
        graph.optimum = optimum(weights[graph.offset : graph.offset + graph.n], graph.cycle_size)
