"""The algorithms' names and settings, and the names that earlier releases had for two of them."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from tadpole_agents import AGENTS, RECIPES, Recipe, load, resume, train
from tadpole_agents.algorithms import ALGORITHMS, DOUBLE_ORACLE, ROLLOUT, WORST_CASE_GRADIENT
from tadpole_cli.main import main
from tadpole_gym import TadpoleError

ROOT = Path(__file__).parents[2]
TINY = {
    "envs": 8,
    "validation_graphs": 20,
    "hidden": [4],
    "adversarial_sizes": [6],
    "adversarial_budget": 100,
    "env": {"size": [5, 6]},
}
FIELDS = {
    "minimax": TINY | {"steps": 200, "adversarial_share": 0.5, "hyperparameters": {"pool": 20, "turn": 2}},
    "mixture": TINY | {"steps": 200, "hyperparameters": {"tries": 2}},
}
NEW_NAMES = {"minimax": "worst-case-gradient", "mixture": "double-oracle"}

every_old_name = pytest.mark.parametrize("old_name", NEW_NAMES)


def stored(path):
    return json.loads(Path(path).read_text())


def weights(run):
    with np.load(Path(run, "seed-0/agent.npz")) as arrays:
        return {name: array.tolist() for name, array in arrays.items()}


def test_an_algorithm_for_the_worst_case_is_named_like_no_recipe_and_no_agent():
    assert Recipe.load("randomized").algorithm == "worst-case-gradient"
    assert Recipe.load("minimax").algorithm == "double-oracle"
    assert {*RECIPES, *AGENTS}.isdisjoint(NEW_NAMES.values())


def test_an_unknown_algorithm_is_answered_with_the_present_names():
    with pytest.raises(TadpoleError, match=f"choose from {', '.join(ALGORITHMS)}$"):
        Recipe("sac")


@every_old_name
def test_an_old_name_stays_in_its_recipe_and_trains_what_the_new_name_does(old_name):
    old = Recipe(old_name, **FIELDS[old_name])
    new = Recipe(NEW_NAMES[old_name], **FIELDS[old_name])
    assert old.algorithm == old_name
    assert old.arguments() == new.arguments()
    assert old.by_rollouts == (old_name == "minimax")
    assert weights(train(old, "old")) == weights(train(new, "new"))
    assert stored("old/run.json")["recipe"]["algorithm"] == old_name
    assert stored("old/seed-0/agent.json")["origin"]["algorithm"] == old_name


def test_a_file_keeps_its_hyperparameters_under_the_other_name_of_its_algorithm():
    Path("mine.toml").write_text('algorithm = "mixture"\n[hyperparameters]\ntries = 2\n')
    assert Recipe.load("mine.toml").algorithm == "mixture"
    assert Recipe.load("mine.toml", algorithm="double-oracle").hyperparameters == {"tries": 2}
    assert Recipe.load("mine.toml", algorithm="rollout").hyperparameters == {}


@every_old_name
def test_the_flag_takes_an_old_name(old_name):
    settings = [f"--set={name}={json.dumps(value)}" for name, value in FIELDS[old_name].items()]
    assert main(["train", "--algorithm", old_name, "--out", "run", *settings]) == 0
    run = stored("run/run.json")
    assert run["recipe"]["algorithm"] == old_name
    assert run["defaults"].keys() < ALGORITHMS[NEW_NAMES[old_name]].settings.defaults().keys()


@every_old_name
def test_a_run_of_release_0_3_goes_on_under_its_old_name(old_name):
    shutil.copytree(ROOT / f"tests/fixtures/run-0.3-{old_name}", "run")
    (first_round,) = stored("run/seed-0/history.json")
    resume("run", steps=first_round["steps"] + 1)
    history = stored("run/seed-0/history.json")
    assert len(history) == 2
    assert history[0] == first_round
    assert stored("run/run.json")["recipe"]["algorithm"] == old_name
    assert load("run").randomized


@pytest.mark.parametrize("algorithm", [ROLLOUT, WORST_CASE_GRADIENT, DOUBLE_ORACLE], ids=lambda one: one.name)
def test_the_manual_lists_each_hyperparameter_with_its_default(algorithm):
    sections = (ROOT / "docs/training.md").read_text(encoding="utf-8").split("\n## ")
    (section,) = [text for text in sections if f'`algorithm = "{algorithm.name}"`' in text]
    rows = re.findall(r"^\| `(\w+)` \| ([\d.,]+|false|true) \|", section, re.MULTILINE)
    listed = {name: json.loads(default.replace(",", "")) for name, default in rows}
    assert listed == algorithm.settings.defaults()
