"""Means and their 95% intervals, where both the graphs and the training seeds are samples.

An array of plays has a row for each seed and a column for each graph. Every seed plays the same graphs, so
the variance of its mean has a part from the seeds and a part from the graphs. The two-way analysis of
variance estimates both. Each part then gets Student's quantile for its own sample's size, and the quantiles
are averaged with the parts as weights, as Cochran and Cox do. With few seeds, a bootstrap's interval is too
short, and so is Welch's. Only two methods' parts from the seeds, which are alike, are added by Welch's rule.
"""

import math
from typing import NamedTuple

import numpy as np

from tadpole_gym.measuring.evaluation import mean_interval, student

Interval = tuple[float, float]

_NORMAL_QUANTILE = 1.96  # for a two-sided 95% interval
_LEAST_DEVIATION = 1e-9  # values with a smaller standard deviation differ only by rounding
_COCHRAN_FACTOR = 25


class _SeedVariance(NamedTuple):
    """The part of a mean's variance that comes from one method's seeds."""

    variance: float
    degrees_of_freedom: int


def _variance_of_mean(values: np.ndarray) -> float:
    """The variance of the mean of independent values."""
    return float(values.var(ddof=1)) / len(values)


def _seed_variance(plays: np.ndarray) -> _SeedVariance:
    return _SeedVariance(_variance_of_mean(plays.mean(axis=1)), len(plays) - 1)


def _interaction_variance(plays: np.ndarray) -> float:
    """The part of the mean's variance that the seeds' means and the graphs' means both contain."""
    seeds, graphs = plays.shape
    residuals = plays - plays.mean(axis=0) - plays.mean(axis=1, keepdims=True) + plays.mean()
    return float(np.square(residuals).mean() / ((seeds - 1) * (graphs - 1)))


def _degrees_of_freedom(parts: list[_SeedVariance]) -> float:
    """Welch's degrees of freedom for the sum of these variances, but at most twice those of any one.

    Without that limit, the interval is too short for 3 seeds against 10.
    """
    total = sum(part.variance for part in parts)
    if not total:  # the seeds agree, so their quantile gets the weight 0, and any value will do
        return 1
    welch = 1 / sum((part.variance / total) ** 2 / part.degrees_of_freedom for part in parts)
    fewest = min(part.degrees_of_freedom for part in parts)
    return min(welch, 2 * fewest)


def mean_over_seeds(plays: np.ndarray) -> np.ndarray:
    """Each graph's mean. Where the seeds agree, it is their value, with no rounding error."""
    if np.isinf(plays).any():  # a ratio overflowed
        return np.asarray(plays.mean(axis=0))
    return np.asarray(plays[0] + (plays - plays[0]).mean(axis=0))


@np.errstate(over="ignore", invalid="ignore")  # tables say so where a number overflows
def estimate(*terms: np.ndarray) -> tuple[float, Interval]:
    """The sum of the means of these arrays of plays, and its 95% interval.

    They share their graphs, and each has seeds of its own. With no more than one row each, this is Student's
    interval over the graphs.
    """
    by_graph = np.sum([mean_over_seeds(plays) for plays in terms], axis=0)
    mean = float(by_graph.mean())
    methods = [plays for plays in terms if len(plays) > 1]
    if not methods or len(by_graph) < 2:
        return mean, mean_interval(by_graph)

    seed_parts = [_seed_variance(plays) for plays in methods]
    seed_variance = sum(part.variance for part in seed_parts)
    interaction = sum(_interaction_variance(plays) for plays in methods)
    graph_variance = max(_variance_of_mean(by_graph) - interaction, 0.0)

    seed_quantile = student(_degrees_of_freedom(seed_parts))
    graph_quantile = student(len(by_graph) - 1)
    weighted = seed_variance * seed_quantile + graph_variance * graph_quantile
    half_width = weighted / math.sqrt(seed_variance + graph_variance) if weighted else 0.0
    return mean, (mean - half_width, mean + half_width)


def share_interval(share: float, count: int) -> Interval:
    """Wilson's interval for a share of `count` graphs. Unlike Student's, it has a width at 0 and at 1."""
    spread = _NORMAL_QUANTILE**2 / count
    middle = share + spread / 2
    half_width = math.sqrt(spread * (share * (1 - share) + spread / 4))
    return (middle - half_width) / (1 + spread), (middle + half_width) / (1 + spread)


@np.errstate(over="ignore", invalid="ignore")
def is_too_skewed(values: np.ndarray) -> bool:
    """Whether there are too few `values` to trust the interval of their mean.

    By Cochran's rule of thumb, it needs more of them than 25 times their squared skewness.
    """
    deviation = values.std()
    if deviation > _LEAST_DEVIATION:
        skewness = np.mean(((values - values.mean()) / deviation) ** 3)
        return bool(len(values) < _COCHRAN_FACTOR * skewness**2)
    return False


def interquartile_mean(values: np.ndarray) -> float:
    """The mean without the lowest and the highest quarter, each rounded down to a whole number of values."""
    quarter = len(values) // 4
    return float(np.sort(values)[quarter : len(values) - quarter].mean())
