"""A policy's ratios on a list of graphs, and their statistics."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tadpole_gym.files.instances import Instances, as_graphs
from tadpole_gym.graphs.families import Generated
from tadpole_gym.graphs.pack import AnyPack, packed, pieces
from tadpole_gym.measuring.batches import Scores
from tadpole_gym.measuring.many_graphs import score
from tadpole_gym.measuring.one_graph import check_memory, episode_seeds
from tadpole_gym.measuring.shipping import ShippedSearcher
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.convert import Policy
from tadpole_gym.policies.shield import as_searcher


def student(freedom: float) -> float:
    """The standard errors that make a 95% interval, with so many degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def mean_interval(values: np.ndarray) -> tuple[float, float]:
    """Student's 95% confidence interval for the mean. One value alone gives (-inf, inf)."""
    count, mean = len(values), float(np.mean(values))
    if count < 2:
        return -math.inf, math.inf
    half = float(student(count - 1) * np.std(values, ddof=1)) / math.sqrt(count)
    return mean - half, mean + half


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What `evaluate` returns: the results of one episode on each graph."""

    ratios: np.ndarray = field(repr=False)
    """The ratio on each graph."""
    mean: float
    """Their mean."""
    interval: tuple[float, float]
    """The 95% confidence interval of the mean, as (low, high)."""
    worst: float
    """The highest of them."""
    worst_instance: Any = field(repr=False)
    """The graph that has it."""
    intervention_rate: float
    """The share of steps in which a shield overruled the policy."""
    exact: bool = True
    """Whether every optimum is proven. If not, ratios are against lower bounds, and so at most these."""


def _score_piece(shipped: ShippedSearcher, pack: AnyPack, seeds: np.ndarray) -> tuple[Scores, bool]:
    """And whether all optima are proven, which would otherwise have to be found again outside the worker."""
    scores = score(shipped.open(), pack, seeds)
    return scores, pack.is_exact()


def evaluate(
    policy: Policy, instances: Instances, *, seed: int = 0, jobs: int = 1, ray: str | None = None
) -> Evaluation:
    """Play a policy once on each graph.

    Args:
        policy: Any policy.
        instances: A list of graphs, or a file.
        seed: For a randomised policy.
        jobs: Local processes that share the work. The result does not depend on it.
        ray: The address of a Ray cluster that shares it instead.

    Returns:
        The `Evaluation`, with the ratios, their mean and its interval.

    Raises:
        UnsupportedGraphError: If the policy cannot play one of the graphs.
        TadpoleError: If there is no graph, the policy gives something that is no action, or its play depends
            on earlier episodes.
    """
    searcher, workers = as_searcher(policy), Workers(jobs, ray)
    graphs = instances if isinstance(instances, Generated) else as_graphs(instances)
    seeds, waiting = episode_seeds(seed, len(graphs)), deque[list[Any]]()

    def tasks() -> Iterator[tuple[ShippedSearcher, AnyPack, np.ndarray]]:
        shipped, first = None, 0
        for piece in pieces(graphs):
            waiting.append(piece)
            if shipped is None:
                if len(graphs) > 1:
                    check_memory(searcher, piece)
                searcher._check_for_one_episode(piece[0])
                shipped = ShippedSearcher(searcher, workers, packed(piece[:: len(piece) // 64 + 1]))
            yield shipped, packed(piece), seeds[first : first + len(piece)]
            first += len(piece)

    scores, worst, worst_instance = [], -math.inf, None
    exact = True
    for part, proven in workers.map(_score_piece, tasks()):
        piece, row = waiting.popleft(), int(part.ratios.argmax())
        if part.ratios[row] > worst:
            worst, worst_instance = float(part.ratios[row]), piece[row]
        scores.append(part)
        exact &= proven
    assert worst_instance is not None
    ratios = np.concatenate([part.ratios for part in scores])
    rate = sum(part.interventions for part in scores) / sum(part.steps for part in scores)
    return Evaluation(ratios, float(ratios.mean()), mean_interval(ratios), worst, worst_instance, rate, exact)
