"""Means and their 95% intervals, where both the graphs and the training seeds are samples.

An array of plays has a row for each seed and a column for each graph. Every seed plays the same graphs, so
the variance of its mean has a part from the seeds and a part from the graphs. The two-way analysis of
variance estimates both. Each part then gets Student's quantile for its own sample's size, and the quantiles
are averaged with the parts as weights, as Cochran and Cox do. With few seeds, a bootstrap's interval is too
short, and so is Welch's. Only two methods' parts from the seeds, which are alike, are added by Welch's rule.
"""

import math

import numpy as np

from tadpole_gym.measuring.evaluation import mean_interval, student

Interval = tuple[float, float]


def _of_mean(values: np.ndarray) -> float:
    """The variance of the mean of independent values."""
    return float(values.var(ddof=1)) / len(values)


def _of_interaction(plays: np.ndarray) -> float:
    """The part of the mean's variance that the seeds' means and the graphs' means both contain."""
    seeds, graphs = plays.shape
    left = plays - plays.mean(axis=0) - plays.mean(axis=1, keepdims=True) + plays.mean()
    return float(np.square(left).mean() / ((seeds - 1) * (graphs - 1)))


def over_seeds(plays: np.ndarray) -> np.ndarray:
    """Each graph's mean. Where the seeds agree, it is their value, with no rounding error."""
    if np.isinf(plays).any():  # a ratio overflowed
        return np.asarray(plays.mean(axis=0))
    return np.asarray(plays[0] + (plays - plays[0]).mean(axis=0))


@np.errstate(over="ignore", invalid="ignore")  # tables say so where a figure overflows
def estimate(*terms: np.ndarray) -> tuple[float, Interval]:
    """The sum of the means of these arrays of plays, and its interval.

    They share their graphs, and each has seeds of its own. With no more than one row each, this is Student's
    interval over the graphs.
    """
    by_graph = np.sum([over_seeds(plays) for plays in terms], axis=0)
    mean, methods = float(by_graph.mean()), [plays for plays in terms if len(plays) > 1]
    if not methods or len(by_graph) < 2:
        return mean, mean_interval(by_graph)
    parts = [(_of_mean(plays.mean(axis=1)), len(plays) - 1) for plays in methods]
    of_seeds = sum(part for part, _ in parts)
    of_graphs = max(_of_mean(by_graph) - sum(map(_of_interaction, methods)), 0.0)
    freedom = 1 / sum((part / of_seeds) ** 2 / own for part, own in parts) if of_seeds else 1
    freedom = min(freedom, *(2 * own for _, own in parts))  # Welch's is too bold for 3 seeds against 10
    weighted = of_seeds * student(freedom) + of_graphs * student(len(by_graph) - 1)
    half = weighted / math.sqrt(of_seeds + of_graphs) if weighted else 0.0
    return mean, (mean - half, mean + half)


def share_interval(share: float, count: int) -> Interval:
    """Wilson's interval for a share of so many graphs. Unlike Student's, it has a width at 0 and at 1."""
    spread = 1.96**2 / count
    middle, half = share + spread / 2, math.sqrt(spread * (share * (1 - share) + spread / 4))
    return (middle - half) / (1 + spread), (middle + half) / (1 + spread)


@np.errstate(over="ignore", invalid="ignore")
def is_too_skewed(values: np.ndarray) -> bool:
    """Cochran's rule of thumb: a mean's interval needs more values than 25 times their squared skewness."""
    deviation = values.std()
    return bool(
        deviation > 1e-9 and len(values) < 25 * np.mean(((values - values.mean()) / deviation) ** 3) ** 2
    )


def interquartile_mean(values: np.ndarray) -> float:
    """The mean without the lowest and the highest quarter, each rounded down to a whole number of values."""
    cut = len(values) // 4
    return float(np.sort(values)[cut : len(values) - cut].mean())
