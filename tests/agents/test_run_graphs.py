"""A run's own graphs, its validation graphs, and which of its seeds is played."""

import json
import shutil
from pathlib import Path

import pytest

from tadpole_agents import Recipe, load, resume, train
from tadpole_agents.run_files import read_recipe
from tadpole_baselines import make, shield
from tadpole_cli.main import main
from tadpole_gym import TadpoleError, compare, evaluate, generate, save
from tadpole_gym import load as load_graphs

FIXTURES = Path(__file__).parents[1] / "fixtures"
TINY = {"algorithm": "rollout", "steps": 400, "envs": 8, "checkpoint_every": 400, "hidden": [4]}
KINDS = {"Tadpole-v0": generate(count=20), "GraphExploration-v0": generate("roads", 9, count=20)}


def stored(path):
    return json.loads(Path(path).read_text())


def files(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def trains_on(folder):
    recipe = read_recipe(folder)
    return {graph for _, given in recipe.parts() for graph in recipe.options(given).source.instances}


@pytest.mark.parametrize("env_id", KINDS)
def test_listed_graphs_are_held_out_with_their_copies_and_other_starts(env_id):
    graphs = [graph.starting_at(start) for graph in KINDS[env_id] for start in (0, 1, 1)]
    save(graphs, "mine.json")
    mix = [{"share": 0.5, "size": 40}]
    with pytest.warns(UserWarning, match="plays env's instances"):
        train(Recipe(**TINY, env_id=env_id, env={"instances": "mine.json"}, mix=mix), "run")
    held = [graph for path in Path("run/graphs").glob("validation-*") for graph in load_graphs(path)]
    assert trains_on("run") | set(held) == set(graphs)
    assert {tuple(g.edges()) for g in held}.isdisjoint(tuple(g.edges()) for g in trains_on("run"))
    assert stored("run/seed-0/agent.json")["origin"]["validation"] == pytest.approx(
        evaluate(load("run"), held).mean
    )
    assert (
        "8 graphs held out from the training (graphs/validation-0.json)"
        in stored("run/run.json")["validated_on"]
    )


@pytest.mark.parametrize("env_id", KINDS)
def test_a_recipe_names_its_validation_graphs(env_id):
    graphs = KINDS[env_id]
    save(graphs[:15], "mine.json")
    save(graphs[12:], "others.json")
    train(Recipe(**TINY, env_id=env_id, env={"instances": "mine.json"}, validation="others.json"), "run")
    assert trains_on("run") == set(graphs[:12])
    assert stored("run/seed-0/history.json")[0]["greedy"] == evaluate(make("greedy"), graphs[12:]).mean


def test_the_graph_observation_keeps_its_padding():
    graphs = [graph.to_dict() for size in (9, 5) for graph in generate("roads", size)]
    env = {"instances": graphs, "observation": "graph"}
    recipe = Recipe(steps=64, envs=2, hidden=[4], env_id="GraphExploration-v0", env=env)
    assert load(train(recipe, "run")).interface == recipe.options().interface


def test_what_cannot_be_validated_is_said(capsys):
    save(generate(), "one.json")
    flags = "--steps 64 --envs 4 --seeds 0 --set mix=[] --set adversarial_share=0"
    with pytest.warns(UserWarning, match="1 of these also train"):
        assert main(f"train rollout {flags} --env instances=one.json".split()) == 0
    assert "1 of these also train" in " ".join(capsys.readouterr().out.split())
    save(generate("roads"), "roads.json")
    with pytest.raises(TadpoleError, match="use GraphExploration-v0"):
        train(Recipe(**TINY, validation="roads.json"), "run")
    assert not Path("run").exists()
    with pytest.raises(TadpoleError, match="validated by an audit"):
        Recipe.load("randomized", validation="one.json")


def test_a_run_that_is_resumed_elsewhere_goes_on_with_its_own_graphs(monkeypatch):
    save(KINDS["Tadpole-v0"], "mine.json")
    for name in ("stays", "moves"):
        train(Recipe(**TINY, env={"instances": "mine.json"}), name)
    resume("stays", steps=1200)
    save(generate("unit", count=20), "elsewhere/mine.json")
    shutil.move("moves", "elsewhere")
    monkeypatch.chdir("elsewhere")
    resume("moves", steps=1200)
    assert stored("moves/seed-0/history.json") == stored("../stays/seed-0/history.json")


def test_an_earlier_run_with_a_path_opens_and_goes_on_only_with_the_same_graphs():
    shutil.copytree(FIXTURES / "run-v1-listed", "run")
    before = files("run")
    history = stored("run/seed-0/history.json")
    assert load("run").origin == "seed 0, the run's only one"
    with pytest.raises(TadpoleError, match=r"needs the graphs mine\.json.*where it began"):
        resume("run", steps=1200)
    save(generate(count=5, seed=1), "mine.json")
    with pytest.raises(TadpoleError, match="began with other graphs"):
        resume("run", steps=1200)
    assert files("run") == before
    save(generate(count=5), "mine.json")
    with pytest.warns(UserWarning, match="5 of these also train"):
        resume("run", steps=1200)
    Path("mine.json").unlink()
    resume("run", steps=1600)
    assert trains_on("run") == set(generate(count=5))
    assert {row["greedy"] for row in stored("run/seed-0/history.json")} == {history[0]["greedy"]}


def test_a_stored_run_with_its_own_graphs_goes_on():
    shutil.copytree(FIXTURES / "run-v2", "run")
    resume("run", steps=1200)
    first, *later = stored("run/seed-0/history.json")
    assert {row["greedy"] for row in later} == {first["greedy"]}


def test_whatever_plays_a_run_names_the_seed(capsys):
    train(Recipe(**TINY, validation_graphs=20, seeds=[4, 5, 6]), "run")
    best = min((4, 5, 6), key=lambda seed: stored(f"run/seed-{seed}/agent.json")["origin"]["validation"])
    words = f"seed {best}, the best of 3 seeds by validation"
    assert load("run").name == f"run ({words})"
    assert f"mine is {words}." in " ".join(str(compare({"mine": shield(load("run"))}, generate())).split())
    for line in ("compare run --count 5", "audit run -n 5 --budget 100", "compare run --count 5 --json"):
        assert main(line.split()) == 0
        assert words in " ".join(capsys.readouterr().out.split())
    shutil.rmtree("run/seed-6")
    assert "the best of 2 seeds trained so far, of 3," in load("run").origin
