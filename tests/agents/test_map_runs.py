"""Runs that train, validate and test on the regions of maps."""

import json
import shutil
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest

from tadpole_agents import Recipe, load, resume, train
from tadpole_agents.maps import ROLES, Maps
from tadpole_agents.recipe import plan_of
from tadpole_agents.run_files import read_recipe
from tadpole_cli.main import main
from tadpole_gym import TadpoleError, evaluate, generate, save
from tadpole_gym import load as load_graphs

FIXTURES = Path(__file__).parents[1] / "fixtures"
CITY = generate("roads", 100)[0]
TOWN = generate("grid", 60)[0]


@pytest.fixture(autouse=True)
def _maps(_scratch_folder):
    save([CITY], "city.json")
    save([TOWN], "town.json")


def test_one_command_trains_validates_and_reports_on_regions_apart(capsys):
    flags = "--split 2,1,1 --split-seed 3 --starts 5 --size 20 --steps 100 --seeds 0,1 --out run --json"
    assert main(f"train streets --map city.json --map town.json {flags}".split()) == 0
    regions = {role: load_graphs(f"run/graphs/{role}-regions.json") for role in ROLES}
    for at, graph in enumerate((CITY, TOWN)):
        assert [regions[role][at] for role in ROLES] == graph.split([2, 1, 1], 3)
        assert all(
            set(regions[a][at].names).isdisjoint(regions[b][at].names) for a, b in combinations(ROLES, 2)
        )
    agent = load("run/seed-1")
    row = json.loads(capsys.readouterr().out)["policies"][-1]
    for name, region in zip(("city", "town"), regions["test"], strict=True):
        assert row["families"][name]["mean"] == pytest.approx(evaluate(agent, region.starts(5, 3)).mean)
    plays = [graph for region in regions["validation"] for graph in region.starts(5, 3)]
    origin = json.loads(Path("run/seed-1/agent.json").read_text())["origin"]
    assert origin["validation"] == pytest.approx(evaluate(agent, plays).mean)


def weights_of(graph):
    return {weight for _, _, weight in graph.edges}


def training_pieces(maps):
    family = maps.source()["family"]
    return [family(np.random.default_rng(seed)) for seed in range(80)]


def test_only_the_training_regions_train_and_noise_is_as_stated():
    plain = Maps(["city.json", "town.json"], size=[10, 40])
    noisy = Maps(["city.json", "town.json"], size=[10, 40], noise=0.5)
    city, town = plain.by_role["training"]
    pieces = training_pieces(plain)
    others = training_pieces(noisy)
    in_city = [weights_of(piece) <= weights_of(city) for piece in pieces]
    in_town = [weights_of(piece) <= weights_of(town) for piece in pieces]
    assert all(np.logical_xor(in_city, in_town))
    assert np.mean(in_city) == pytest.approx(100 / 160, abs=0.15)
    factors = np.concatenate([b.arrays()[1] / a.arrays()[1] for a, b in zip(pieces, others, strict=True)])
    assert (np.log(factors).mean(), np.log(factors).std()) == pytest.approx((0, 0.5), abs=0.04)


def test_a_large_region_is_played_in_pieces(monkeypatch):
    monkeypatch.setattr("tadpole_agents.maps._PLAYED_WHOLE", 20)
    maps = Maps(["city.json", "town.json"], size=10, starts=3)
    played = [(graph.n, graph.family) for graph in maps.plays("test")]
    assert played == [(10, "city")] * 3 + [(18, "town")] * 3


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"algorithm": "maskable-ppo", "hyperparameters": {"n_steps": 25, "batch_size": 100, "n_epochs": 1}},
    ],
    ids=["rollout", "ppo"],
)
def test_a_run_goes_on_without_its_maps_to_the_same_policy(fields):
    maps = {"files": ["city.json"], "size": 26, "starts": 2}
    tiny = {"seeds": [0], "checkpoint_every": 100}
    for folder, steps in (("whole", 200), ("half", 100)):
        train(Recipe.load("streets", maps=maps, steps=steps, anneal=False, **tiny, **fields), folder)
    Path("city.json").unlink()
    resume(shutil.move("half", "moved"), steps=200)
    assert Path("moved/seed-0/history.json").read_text() == Path("whole/seed-0/history.json").read_text()


def test_flags_add_to_a_recipes_tables_and_a_padded_observation_is_tested_on_pieces():
    Path("mine.toml").write_text('algorithm = "maskable-ppo"\n[maps]\nfiles = ["city.json"]\nstarts = 9\n')
    flags = "--size 8 --starts 2 --slack 2 --steps 8 --envs 2 --hyper n_steps=4 --out run"
    tables = ('maps={"noise":0.2}', 'env={"observation":"full"}', 'hyperparameters={"batch_size":8}')
    assert main(["train", "mine.toml", *flags.split(), *(f"--set={table}" for table in tables)]) == 0
    recipe = json.loads(Path("run/run.json").read_text())["recipe"]
    assert recipe["maps"] == {"files": ["city.json"], "starts": 2, "size": 8, "noise": 0.2}
    assert recipe["env"] == {"observation": "full", "slack": 2}
    assert recipe["hyperparameters"] == {"batch_size": 8, "n_steps": 4}
    assert [graph.n for graph in plan_of(read_recipe("run")).map_plays("test")] == [8, 8]


def test_options_for_reading_a_map_do_not_apply_to_the_runs_own_copies():
    Path("city.csv").write_text("a,b,km,lanes\n" + "".join(f"{u},{v},{w},2\n" for u, v, w in CITY.edges))
    flags = "--weight km --ends a,b --size 20 --starts 2 --steps 40 --seeds 0 --out run"
    assert main(f"train streets --map city.csv {flags}".split()) == 0
    (region,) = plan_of(read_recipe("run")).maps.by_role["test"]
    assert weights_of(region) < weights_of(CITY)


def test_a_stored_run_on_maps_opens():
    folder = FIXTURES / "run-v2-maps"
    stored = json.loads((folder / "results.json").read_text())["policies"][-1]["overall"]["mean"]
    plays = plan_of(read_recipe(folder)).map_plays("test")
    assert evaluate(load(folder), plays).mean == pytest.approx(stored)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "give --map"),
        ({"maps": {"files": "city.json"}}, "a list of paths"),
        ({"maps": {"files": ["city.json", "./city.json"]}}, "edges in common with the validation region"),
        (
            {"maps": {"regions": ["city.json", "town.json", "city.json"]}},
            "in common with the training region",
        ),
        ({"maps": {"files": ["city.json"]}, "mix": [{"share": 0.5, "instances": "city.json"}]}, "mix lists"),
        ({"maps": {"files": ["city.json"], "regions": ["town.json"] * 3}}, "not both"),
        ({"maps": {"files": ["city.json"], "split": [0.9, 0.09, 0.01]}}, "the map city: "),
        ({"maps": {"files": ["city.json"], "split": [0.8, 0.2]}}, "must be three"),
        ({"maps": {"files": ["city.json"], "read": {"larges": True}}}, "did you mean 'largest'"),
        ({"maps": {"file": ["city.json"]}}, "did you mean 'files'"),
        ({"env": {"family": "roads"}}, "takes no family"),
        ({"validation": "town.json"}, "takes no validation"),
        ({"env_id": "Tadpole-v0"}, "env_id for maps"),
    ],
)
def test_a_wrong_recipe_is_named_before_anything_is_written(fields, message):
    with pytest.raises(TadpoleError, match=message):
        train(Recipe.load("streets", **fields), "run")
    assert not Path("run").exists()
