"""The double oracle learner, and the agent that came of it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import tadpole_agents
from helpers import SLOW
from tadpole_agents import Recipe, load, resume, train
from tadpole_agents.training.double_oracle import minimax_weights
from tadpole_baselines import make
from tadpole_gym import TadpoleError, audit, evaluate, generate


def test_the_linear_program_solves_known_games():
    scissors = np.array([[1, 2, 0], [0, 1, 2], [2, 0, 1.0]])  # rock, paper, scissors
    assert minimax_weights(scissors, np.zeros(3), 3) == pytest.approx([1 / 3] * 3)
    assert np.count_nonzero(minimax_weights(scissors, np.zeros(3), 2)) <= 2
    assert minimax_weights(np.array([[1.0], [2.0]]), np.array([3.0, -1.0]), 2) == pytest.approx([0.25, 0.75])


@SLOW
def test_it_lowers_the_worst_case_and_a_stopped_run_ends_the_same():
    def stop(seed, steps, ratio, greedy):
        if ratio:
            raise KeyboardInterrupt

    small = {
        "adversarial_sizes": [8],
        "adversarial_budget": 3000,
        "validation_graphs": 300,
        "env": {"size": [6, 8]},
    }
    recipe = Recipe.load(
        "minimax", steps=12_000_000, checkpoint_every=6_000_000, hyperparameters={"tries": 20}, **small
    )
    train(recipe, "whole")
    with pytest.raises(KeyboardInterrupt):
        train(recipe, "stopped", progress=stop)
    resume("stopped")
    history = json.loads(Path("whole/seed-0/history.json").read_text())
    assert history == json.loads(Path("stopped/seed-0/history.json").read_text())
    assert history[-1]["ratio"] < history[-1]["greedy"] - 0.2
    graphs = generate(count=50)
    assert (
        evaluate(load("whole"), graphs).ratios.tolist() == evaluate(load("stopped"), graphs).ratios.tolist()
    )
    assert load("whole").bound == 2
    assert load("whole", shield=False).bound is None


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"env_id": "Cycle-v0"}, "env_id for double-oracle"),
        ({"adversarial_sizes": []}, "needs those"),
        ({"hyperparameters": {"rules": 0}}, "rules must be"),
        ({"hyperparameters": {"states": 1}}, "choose from rules"),
    ],
)
def test_what_it_cannot_train_is_named(fields, message):
    with pytest.raises(TadpoleError, match=message):
        Recipe("double-oracle", **fields)


def test_damaged_rules_and_deterministic_play_are_refused():
    shutil.copytree(Path(tadpole_agents.__file__).parent / "shipped/minimax", "agent")
    np.savez("agent/agent.npz", **dict(np.load("agent/agent.npz")) | {"weights": np.ones(2)})
    with pytest.raises(TadpoleError, match="does not hold the"):
        load("agent")
    with pytest.raises(TadpoleError, match="cannot play deterministically"):
        load("minimax", deterministic=True)


@SLOW
def test_the_shipped_agent_stays_far_below_2_and_below_greedys_mean():
    agent = load("minimax")
    graphs = generate(count=20_000, seed=2026)
    result = evaluate(agent, graphs)
    assert result.worst <= agent.bound == 2
    assert result.mean < evaluate(make("greedy"), graphs).mean
    assert audit(agent, 32, budget=10_000).ratio < 1.7 < audit(make("greedy"), 32, budget=10_000).ratio
