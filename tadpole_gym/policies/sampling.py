"""Probabilities of actions: checking them, and sampling from them."""

import numpy as np
from numpy.typing import ArrayLike

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError


def checked_probabilities(values: ArrayLike, masks: np.ndarray) -> np.ndarray:
    """A policy's `values` as an array of the shape of `masks`, in which each row adds up to exactly 1.

    Raises:
        TadpoleError: Unless each row is a probability for each action.
    """
    try:
        rows = np.asarray(values, np.float64).reshape(masks.shape)
    except (TypeError, ValueError):
        raise TadpoleError(
            f"expected {masks.shape[1]} probabilities for each episode, not {show(values)}"
        ) from None

    totals = rows.sum(axis=1, keepdims=True)
    is_distribution = (rows >= 0).all(axis=1) & (abs(totals[:, 0] - 1) < 1e-3)
    if not is_distribution.all():
        first_wrong = rows[~is_distribution][0].tolist()
        raise TadpoleError(f"probabilities must be at least 0 and add up to 1, not {show(first_wrong)}")
    return np.asarray(rows / totals)


def sample(probabilities: np.ndarray, coins: np.ndarray) -> np.ndarray:
    """An action for each row, by its coin in [0, 1). It is never one of probability 0."""
    cumulative = probabilities.cumsum(axis=1)
    thresholds = coins[:, None] * cumulative[:, -1:]
    return np.asarray((cumulative <= thresholds).sum(axis=1))
