"""The intervals over seeds and graphs, against simulation and against SciPy."""

import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

from helpers import SLOW
from tadpole_gym.comparing.estimates import estimate, interquartile_mean, is_too_skewed, share_interval

TRIALS, GRAPHS = 1000, 100
SPREADS = {"graphs dominate": 0.0, "both count": 0.15, "seeds dominate": 1.0}


def plays(random, seeds, spread, hardness):
    """With a mean of 0. The graphs' and the single plays' parts are skewed, as ratios are."""
    noise = random.exponential(0.5, (seeds, GRAPHS)) - 0.5
    return random.normal(0, spread, (seeds, 1)) + hardness + noise


def coverage(interval_of):
    random = np.random.default_rng(0)
    intervals = (interval_of(random, random.gamma(4, 0.5, GRAPHS) - 2) for _ in range(TRIALS))
    return np.mean([low <= 0 <= high for low, high in intervals])


@pytest.mark.parametrize("seeds", [3, pytest.param(5, marks=SLOW), pytest.param(10, marks=SLOW)])
@pytest.mark.parametrize("spread", SPREADS.values(), ids=SPREADS)
def test_about_95_of_100_intervals_hold_the_truth(seeds, spread):
    def of_a_mean(random, hardness):
        return estimate(plays(random, seeds, spread, hardness))[1]

    def of_a_difference(others, share, random, hardness):
        theirs = plays(random, others, spread * share, hardness / 2)
        return estimate(plays(random, seeds, spread, hardness), -theirs)[1]

    for interval_of in (of_a_mean, partial(of_a_difference, seeds, 1.0), partial(of_a_difference, 10, 0.5)):
        assert 0.93 <= coverage(interval_of) <= 0.98


def test_the_simulation_catches_intervals_that_ignore_the_seeds_or_the_graphs():
    def without(axis, spread):
        return coverage(lambda random, hard: estimate(plays(random, 10, spread, hard).mean(axis)[None])[1])

    assert max(without(0, 1.0), without(1, 0.0)) < 0.6


def test_with_one_source_of_noise_it_is_students_interval():
    values = np.random.default_rng(1).normal(size=6)
    expected = pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))
    for array in (values[None], np.tile(values, (4, 1)), np.tile(values, (4, 1)).T):
        assert estimate(array)[1] == expected


def test_no_spread_gives_a_point_and_one_graph_no_interval():
    assert estimate(np.ones((3, 4))) == (1, (1, 1))
    assert estimate(np.array([[1.0], [2.0]])) == (1.5, (-math.inf, math.inf))


@pytest.mark.parametrize("count", range(1, 14))
def test_the_interquartile_mean_is_scipys(count):
    values = np.random.default_rng(count).exponential(size=count)
    assert interquartile_mean(values) == pytest.approx(stats.trim_mean(values, 0.25))


def test_where_only_seeds_differ_a_difference_has_welchs_interval():
    a, b = np.random.default_rng(2).normal(size=(2, 5))
    expected = stats.ttest_ind(a, 2 * b, equal_var=False).confidence_interval()
    assert estimate(np.tile(a, (4, 1)).T, np.tile(-2 * b, (4, 1)).T)[1] == pytest.approx(tuple(expected))


def test_rounding_alone_gives_no_difference():
    values = 1 + np.random.default_rng(3).random((1, 40))
    mean, (low, high) = estimate(np.tile(values, (5, 1)), -values)
    assert low <= mean == 0 <= high


@pytest.mark.parametrize("count", [0, 1, 7])
def test_a_share_has_wilsons_interval(count):
    expected = stats.binomtest(count, 7).proportion_ci(method="wilson")
    assert share_interval(count / 7, 7) == pytest.approx(tuple(expected), abs=1e-4)


def test_rare_large_values_need_many_graphs():
    rare = np.r_[np.ones(99), 2.0]  # its skewness is 9.8
    assert [is_too_skewed(np.tile(rare, times)) for times in (1, 20, 30)] == [True, True, False]
    assert not is_too_skewed(np.ones(5))
