"""What holds in both games: how ties are broken, and what is counted during an episode.

An episode has two records. Its *view* holds what the searcher knows. Its *graph* holds the hidden graph's
size and optimum, and the counts that the environment reports.
"""

from tadpole_gym.kernels.jit import Record, subroutine

NONE = -1
"""In place of a vertex, an arm or any other index, where there is none."""

TIE = 1.0 + 1e-12
"""Lengths within this factor count as equal, so that rounding does not decide between them."""

NEGLIGIBLE = 1e-300
"""A total weight below this counts as zero, since its reciprocal would overflow."""

GRAPH_FIELDS = [
    ("n", "i4"),
    ("start", "i4"),
    ("optimum", "f8"),
    ("stream", "u8"),  # the random stream that the next graph comes from
    ("cost_before", "f8"),  # the searcher's cost before its latest step
    ("paid", "f8"),  # minus the sum of the rewards against an adversary, without the latest step
    ("due", "f8"),  # the same sum with the latest step
    ("due_at", "i4"),  # that step's number, since one step may be reported more than once
    ("episode", "i4"),  # how many episodes have begun
    ("steps", "i4"),
    ("overruled", "i4"),  # steps in which the shield replaced a legal action
    ("illegal", "?"),  # whether the latest action was masked
    ("inexact", "?"),  # whether `optimum` is only a lower bound
]
"""The fields that a hidden graph's record has in either game."""


@subroutine
def reciprocal(total: float) -> float:
    """1 / total, or 0 if the total is negligible."""
    return 1.0 / total if total > NEGLIGIBLE else 0.0


@subroutine
def comes_before(distance: float, number: int, other_distance: float, other_number: int) -> bool:
    """Whether a vertex is nearer than another one, or as near and has the lower number."""
    is_nearer = distance * TIE < other_distance
    is_as_near = distance <= other_distance * TIE
    return is_nearer | (is_as_near & (number < other_number))  # `or` and `and` would be branches


@subroutine
def begin_episode(graph: Record) -> None:
    """Count a new episode, and reset what is counted within one."""
    graph.episode += 1
    graph.steps = 0
    graph.overruled = 0
    graph.illegal = False
    graph.cost_before = 0.0
    graph.paid = 0.0
    graph.due = 0.0
    graph.due_at = 0


@subroutine
def begin_step(view: Record, graph: Record, was_allowed: bool) -> int:
    """Count a step, before the searcher moves. Returns the step's number, from 0."""
    step: int = graph.steps
    graph.illegal = not was_allowed
    graph.cost_before = view.cost
    graph.steps = step + 1
    return step
