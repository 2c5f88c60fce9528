"""The arguments by which a policy is put inside a shield."""

import pytest

from tadpole_agents import load
from tadpole_baselines import Shielded, make, shield
from tadpole_gym import TadpoleError


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: shield(load("explorer"), bound="x"), "bound must be a finite"),
        (lambda: shield(load("explorer"), bound=2.0), "for general graphs"),
        (lambda: shield(make("dfs"), bound=0.1, slack=1), "at least 2"),
        (lambda: shield(make("dfs"), bound=2.0, slack=1), "both were given"),
        (lambda: Shielded(make("dfs"), 3.0, 1.0), "both were given"),
        (lambda: load("explorer", shield=3.0), "for general graphs"),
        (lambda: load("explorer", shield=False, slack=1.0), "contradict"),
        (lambda: load("ppo", slack=1.0), "takes a bound"),
        (lambda: load("ppo", shield="x"), "bound must be a finite"),
        (lambda: load("ppo", actions="edge"), "only go with a .zip"),
    ],
)
def test_no_argument_of_a_shield_is_ignored(call, message):
    with pytest.raises(TadpoleError, match=message):
        call()


def test_a_looser_shield_says_that_it_changes_nothing():
    with pytest.warns(UserWarning, match="stays inside its own, tighter shield"):
        assert shield(load("ppo-robust"), 9).bound == 2
    assert load("ppo-robust", shield=9).bound == 9
