"""`--split`, `--pieces` and `--starts`."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tadpole_baselines import make
from tadpole_cli.main import main
from tadpole_gym import generate, load, run, save

CITY = generate("roads", 90)[0]
CUTS = {
    "--starts 4": lambda: CITY.starts(4, 7),
    "--pieces 3 --piece-size 8-12": lambda: CITY.pieces((8, 12), 3, 7),
    "--split 0.6,0.4 --region 1 --starts 3": lambda: CITY.split([0.6, 0.4], 0)[1].starts(3, 7),
    "--split 1,1 --region 0 --split-seed 2 --pieces 2 --piece-size 9 --starts 2": lambda: [
        graph
        for seed, piece in enumerate(CITY.split([1, 1], 2)[0].pieces(9, 2, 7), 7)
        for graph in piece.starts(2, seed)
    ],
}


@pytest.mark.parametrize("flags", CUTS)
def test_the_commands_cut_as_python_does(flags, capsys):
    save([CITY], "city.json")
    assert main(f"generate cut.json --graphs city.json --seed 7 {flags}".split()) == 0
    graphs = CUTS[flags]()
    assert load("cut.json") == graphs
    capsys.readouterr()
    assert main(f"compare dfs --graphs city.json --seed 7 --json {flags}".split()) == 0
    row = json.loads(capsys.readouterr().out)["policies"][1]["overall"]
    quotients = [run(make("dfs"), graph).cost / run(make("greedy"), graph).cost for graph in graphs]
    assert row["over_greedy"] == pytest.approx(np.mean(quotients))
    half = stats.t.ppf(0.975, len(graphs) - 1) * np.std(quotients, ddof=1) / len(graphs) ** 0.5
    assert row["over_greedy_interval"] == pytest.approx(np.mean(quotients) + np.array([-half, half]))


def test_a_family_gives_one_map_to_cut(capsys):
    assert main(["compare", "dfs", "--family", "roads", "--size", "40", "--starts", "3"]) == 0
    assert "(graphs: 3)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare --starts 3", "need --graphs or --family"),
        ("compare --graphs city.json --split 1,1", "needs --region"),
        ("compare --graphs city.json --split 1,1 --region 2", "from 0 to 1"),
        ("compare --graphs city.json --region 0", "only goes with --split"),
        ("compare --graphs city.json --pieces 3", "needs --piece-size"),
        ("compare --graphs city.json --starts 0", "from 1 to 90"),
        ("compare --graphs city.json --start 3 --starts 2", "exclude each other"),
        ("generate city.json --graphs city.json --starts 2 --force", "that this command reads"),
        ("generate cut.json --graphs city.json --family roads", "exclude each other"),
        ("train --split 2,1,1", "only goes with --map"),
    ],
)
def test_flags_that_do_not_fit_are_named(line, message, capsys):
    save([CITY], "city.json")
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["city.json"]
