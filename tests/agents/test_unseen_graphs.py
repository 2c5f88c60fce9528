"""What a run validates and is tested on stays apart from what it trained on, or the user is told."""

import json
from pathlib import Path

import numpy as np
import pytest

from tadpole_agents import Recipe, load, resume, train
from tadpole_agents.maps import Maps
from tadpole_agents.recipe import plan_of
from tadpole_agents.run_files import read_recipe
from tadpole_agents.training.validation import Validation
from tadpole_baselines import mixture, shield
from tadpole_cli.main import main
from tadpole_gym import Graph, TadpoleError, compare, generate, save

CITY = generate("roads", 150)[0]
SMALL = {"steps": 100, "seeds": [0]}


def district(path, west, east):
    """Write a strip of the city as CSV, with whole metres and no coordinates."""
    by_x = np.argsort([x for x, _ in CITY.points])
    inside = set(by_x[west:east].tolist())
    lines = [f"{u},{v},{round(w * 1000) + 1}" for u, v, w in CITY.edges if {u, v} <= inside]
    Path(path).write_text("\n".join(["from,to,length", *lines]))
    return path


@pytest.mark.filterwarnings("ignore:.*component")
def test_districts_that_overlap_are_refused_unless_they_are_stated_to_be_unrelated():
    overlapping = [district("west.csv", 0, 100), district("east.csv", 30, 150)]
    with pytest.raises(TadpoleError, match=r"edges in common.*unrelated = true"):
        Maps(overlapping, {"largest": True}).check_apart([])
    Maps(overlapping, {"largest": True}, unrelated=True).check_apart([])
    Maps([district("west.csv", 0, 75), district("east.csv", 75, 150)], {"largest": True}).check_apart([])


def test_a_map_with_other_names_is_known_by_its_coordinates():
    save(
        [CITY, Graph(CITY.edges, names=[f"n{at}" for at in range(CITY.n)], points=CITY.points)], "twice.json"
    )
    with pytest.raises(TadpoleError, match="edges in common"):
        Maps(["twice.json"]).check_apart([])


def test_an_edge_that_may_agree_by_chance_gets_a_warning():
    for name, weights in {"a": (1, 2, 3), "b": (4, 2, 5), "c": (6, 7, 8)}.items():
        save([Graph([(at, at + 1, weight) for at, weight in enumerate(weights)])], f"{name}.json")
    with pytest.warns(UserWarning, match="1 of its 3 edges in common"):
        Maps(regions=["a.json", "b.json", "c.json"]).check_apart([])


@pytest.fixture
def run():
    save([CITY], "city.json")
    maps = {"files": ["city.json"], "size": 20, "starts": 3}
    return train(Recipe.load("streets", maps=maps, mix=[{"share": 0.5, "size": 9}], **SMALL), "run")


def test_a_part_of_mix_with_only_a_size_has_that_size_and_is_validated_apart(run):
    recipe = read_recipe(run)
    sizes = [given["family"](np.random.default_rng(0)).n for _, given in recipe.parts()]
    assert sizes == [20, 9]
    (region,) = plan_of(recipe).maps.by_role["validation"]
    pieces = Validation(recipe, run).parts[1].graphs
    assert all(piece.n == 9 and set(piece.names) <= set(region.names) for piece in pieces)
    assert "fresh" not in json.loads((run / "run.json").read_text())["validated_on"]


def test_rounds_that_were_validated_on_other_graphs_cannot_stay_the_best(run):
    checkpoint = max(run.glob("seed-0/checkpoints/*.npz"))
    with np.load(checkpoint) as stored:
        arrays = dict(stored)
    state = json.loads(str(arrays["state"]))
    state["history"][-1] |= {"ratio": 0.5, "greedy": 0.6}
    np.savez(checkpoint, **arrays | {"state": json.dumps(state)})
    steps = state["history"][-1]["steps"]
    with pytest.warns(UserWarning, match="was validated on the training regions"):
        resume(run, steps=steps + 1)
    assert json.loads((run / "seed-0/agent.json").read_text())["origin"]["steps"] > steps


@pytest.mark.filterwarnings("ignore:.*not tested on unseen")
def test_a_comparison_says_what_a_run_has_seen(run, capsys):
    command = ["compare", "run", "--graphs", "city.json", "--starts", "2", "--region", "2", "--split"]
    for shares, is_seen in (("0.5,0.2,0.3", False), ("0.1,0.1,0.8", True)):
        assert main([*command, shares]) == 0
        assert ("lie in its training regions" in capsys.readouterr().out) is is_seen
    training, _, _ = CITY.split([0.5, 0.2, 0.3])
    for policy in (run, load(run / "seed-0"), shield(load(run), slack=0.5), mixture([load(run)] * 2)):
        with pytest.warns(
            UserWarning, match=f"{len(training.edges)} of these graphs' {len(CITY.edges)} edges"
        ):
            compare({"mine": policy}, [CITY])


@pytest.mark.filterwarnings("error:.*not tested on unseen")
def test_a_run_on_unrelated_grids_is_tested_on_unseen_streets():
    for name, size in {"a": 25, "b": 30, "c": 36}.items():
        save([Graph((u, v, 1) for u, v, _ in generate("grid", size)[0].edges)], f"{name}.json")
    maps = {"regions": ["a.json", "b.json", "c.json"], "size": 9, "starts": 2, "unrelated": True}
    run = train(Recipe.load("streets", maps=maps, **SMALL), "run")
    assert not any("unseen" in note for note in compare({"mine": run}, "c.json").notes)


def test_a_comparison_knows_a_runs_listed_graphs_from_any_start():
    graphs = list(generate("uniform", count=10))
    save(graphs, "graphs.json")
    train(Recipe(algorithm="rollout", env={"instances": "graphs.json"}, **SMALL), "run")
    with pytest.warns(UserWarning, match="8 of these 11 graphs are among its training graphs; 2 of these 11"):
        compare({"mine": Path("run")}, [*(graph.starting_at(1) for graph in graphs), *generate(seed=5)])
