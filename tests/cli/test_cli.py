import csv
import io
import json
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import tadpole_agents
from helpers import SLOW
from tadpole_baselines import beyond_the_paper, make, theorems
from tadpole_cli.main import main
from tadpole_gym import Tadpole, TadpoleAdversary, evaluate, generate, load, run, save
from tadpole_gym.comparing.formatting import at_least

ROADS = "from,to,km\nA,B,2\nB,C,3\nC,D,4\nD,A,5\nA,E,1\nE,[red]F,6\n"


@pytest.fixture
def tadpole(capsys):
    def command(line, *more, status=0):
        actual = main([*line.split(), *more])
        printed = capsys.readouterr()
        assert actual == status, printed.err
        return json.loads(printed.out) if "--json" in line else printed.out if status < 2 else printed.err

    Path("roads.csv").write_text(ROADS)
    return command


def test_compare_reports_what_evaluate_measures(tadpole):
    greedy, dfs = tadpole("compare dfs --family uniform --count 200 --seed 3 --json")["policies"]
    graphs = generate("uniform", count=200, seed=3)
    ours, theirs = evaluate(make("dfs"), graphs), evaluate(make("greedy"), graphs)
    assert (greedy["proven_bound"], dfs["proven_bound"]) == (2, None)
    assert (dfs["overall"]["mean"], dfs["overall"]["worst"]) == (ours.mean, ours.worst)
    paired = stats.ttest_rel(ours.ratios, theirs.ratios).confidence_interval()
    assert dfs["overall"]["vs_greedy_interval"] == pytest.approx(paired)


def test_compare_has_the_agents_by_default_and_audits_them(tadpole):
    policies = tadpole("compare --count 20 --audit --max-vertices 8 --budget 300 --json")["policies"]
    assert [row["policy"] for row in policies] == [
        "greedy",
        "dfs",
        "advice-2bit",
        "advice-optimal",
        "ppo",
        "ppo-robust",
        "rollout",
    ]
    assert all(1 <= row["audit"]["ratio"] <= (row["proven_bound"] or np.inf) + 1e-9 for row in policies)


def test_compare_marks_refusals_and_interventions(tadpole):
    _, dist, blocking = tadpole("compare dist blocking:delta=2 --suite adversarial --shield 2 --json")[
        "policies"
    ]
    assert dist["overall"] is dist["families"]["theorem-1"] is None
    assert dist["families"]["greedy-trap (cycles)"]["worst"] < 1.367
    assert (blocking["proven_bound"], blocking["overall"]["worst"] <= 2) == (2, True)
    table = tadpole("compare dist random --count 50 --shield 2")
    assert "n/a: dist plays only plain cycles" in table
    assert "%" in table


def test_exports_and_plots_keep_a_users_text_as_text(tadpole):
    name = "=A1_[b]|$\\x{$&"
    Path(name).symlink_to(Path(tadpole_agents.__file__).parent / "shipped" / "ppo")
    printed = tadpole(
        "compare --count 5 --export a.csv --export a.md --export a.tex --export a.json --plot", name
    )
    assert name in printed
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [row["policy"] for row in rows] == ["greedy"] * 5 + ["'" + name] * 5
    assert [float(row["ratio"]) for row in rows[:5]] == evaluate(
        make("greedy"), generate(count=5)
    ).ratios.tolist()
    assert r"| =A1\_\[b\]\|\$\\x{\$\& |" in Path("a.md").read_text()
    assert r"=A1\_{[}b]\textbar{}\$\textbackslash{}x\{\$\& & " in Path("a.tex").read_text()
    assert json.loads(Path("a.json").read_text())["policies"][1]["policy"] == name
    assert {path.name for path in Path("figures").iterdir()} == {
        "profile.pdf",
        "profile.png",
        "ratios.pdf",
        "ratios.png",
        "adversary.pdf",
        "adversary.png",
    }


def test_audit_saves_its_graph_and_sets_the_status(tadpole):
    Path("my_policies.py").write_text("def second(observation):\n    return 1\n")
    found = tadpole("audit my_policies:second -n 8 --budget 500 --fail-above 2 --json", status=1)
    assert run(lambda _: 1, load(found["file"])[0]).ratio == found["ratio"] > 2
    assert "may be higher" in tadpole("audit my_policies:second -n 8 --budget 500 --shield 2 --fail-above 2")
    assert "This is exact" in tadpole("audit dist -n 5 --weights 1,3")
    tadpole("audit dist -n 5 --weights 1")
    assert len(list(Path().glob("worst-dist*.json"))) == 2


@SLOW
def test_audit_can_take_an_agents_shield_off(tadpole):
    on, off = (
        tadpole(f"audit ppo-robust -n 12 --budget 20000 --json {flag}") for flag in ("", "--no-shield")
    )
    assert (on["proven_bound"], off["proven_bound"]) == (2, None)
    assert on["ratio"] <= 2 < off["ratio"]


def test_a_lower_bound_is_never_rounded_up():
    bounds = [at_least(value) for value in (1.99997, 1 - 1e-16, 15.9999, 1234.9, 124_999_999.0)]
    assert bounds == ["≥ 1.999", "≥ 1.000", "≥ 15.99", "≥ 1234", "≥ 1.249e+08"]


def test_solve(tadpole):
    assert tadpole("solve -n 5 --weights 1,3,9 --cycles --json")["game"]["value"] == "28/23"
    both = tadpole("solve -n 10 --size 4-10")
    assert all(word in both for word in ("8/5", "unit", "decoy"))


def test_solve_prints_both_games_and_saves_the_hardest_graphs(tadpole):
    assert all(word in tadpole("solve -n 8 --randomized") for word in ("3/2", "1.15217 to 1.15218"))
    found = tadpole("solve -n 5 --randomized --out a.json --family unit,decoy --size 6 --shield 2 --json")
    assert [Tadpole.from_dict(one["graph"]) for one in found["randomized"]["hardest"]] == load("a.json")
    assert found["means"][0]["mean"] == pytest.approx(np.mean(list(found["means"][0]["by_family"].values())))


def test_tables_tell_expected_ratios_from_bounds_on_every_play(tadpole):
    printed = tadpole(
        "compare rand-heavy-test ppo:deterministic=false --cycles --count 9 --audit --max-vertices 5 "
        "--budget 500"
    )
    assert (printed.count("1.314 expected"), printed.count(" expected")) == (1, 3)
    assert all(
        text in tadpole("audit harmonic -n 6 --weights 1") for text in ("2 on every play", "This is exact")
    )


def test_theorems_hold(tadpole):
    checks = tadpole("theorems --json")
    assert [(check["theorem"], check["bits"]) for check in checks[:5]] == [
        ("1", "0"),
        ("2", "0"),
        ("3", "2"),
        ("4", "⌈log2 n⌉"),
        ("5", "⌈log2 n⌉+1"),
    ]
    assert [round(check["measured"], 2) for check in checks[:7]] == [1.36, 2, 1.36, 1, 1, 1.36, 1.36]
    assert [round(check["measured"], 2) for check in checks[7:]] == [1.62, 2, 1.3, 1.83, 1.33, 1.22, 1.08]


def test_theorems_fail_if_an_algorithm_is_wrong(tadpole, monkeypatch):
    monkeypatch.setattr(theorems, "make", lambda name: make("dfs" if name == "greedy" else name))
    monkeypatch.setattr(theorems, "checked_graphs", lambda stem: generate("dfs-trap", count=3, stem=stem))
    monkeypatch.setattr(theorems, "every_play", lambda adversary: [1.9])
    monkeypatch.setattr(beyond_the_paper, "checked_graphs", theorems.checked_graphs)
    assert tadpole("theorems", status=1).count("NO") == 1


def test_our_theorems_fail_if_a_bound_is_broken_or_loose(monkeypatch):
    def with_another_bound(name, **parameters):
        searcher = make(name, **parameters)
        searcher.bound *= {1: 0.99, 2: 1.02}.get(parameters.get("bits"), 1)
        return searcher

    monkeypatch.setattr(beyond_the_paper, "make", with_another_bound)
    monkeypatch.setattr(beyond_the_paper, "checked_graphs", lambda stem: [])
    assert [check.holds for check in beyond_the_paper.check_our_theorems()][3:] == [False, False, True, True]


def test_generate(tadpole):
    tadpole("generate a.jsonl --family doubling --size 9-12 --count 4 --seed 2")
    assert load("a.jsonl") == generate("doubling", (9, 12), count=4, seed=2)
    assert "--force" in tadpole("generate a.jsonl", status=2)
    tadpole("generate a.jsonl --adversary 6 --against dfs --force")
    assert load("a.jsonl") == [run(make("dfs"), TadpoleAdversary(6)).instance]


def test_show_and_compare_take_a_users_file(tadpole):
    greedy, optimal = tadpole("show greedy optimal --graph roads.csv --start c --out a.svg --json")
    assert (greedy["cost"], optimal["cost"], " ".join(greedy["walk"][:9])) == (
        36,
        28,
        "C B A E A D A E [red]F",
    )
    assert "[red]F" in tadpole("show greedy --graph roads.csv --out a.png")
    assert tadpole("compare dfs --graphs roads.csv --start C --json")["policies"][0]["overall"][
        "interval"
    ] == [None, None]
    assert tadpole("show dfs greedy --audit --size 5 --json")[0]["ratio"] > 10
    assert Path("show.gif").exists()


@pytest.mark.parametrize("command", ["compare dfs", "show dfs --out a.svg", "play"])
def test_a_command_says_what_it_read(tadpole, command, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(""))
    for flag, weights in (
        ("--weight=km", "weights from the column 'km'"),
        ("--unweighted", "unweighted, so each edge is 1"),
    ):
        assert main([*command.split(), "--graphs", "roads.csv", "--start", "c", flag]) == 0
        ends = "ends from the columns 'from' and 'to'"
        assert capsys.readouterr().err == f"read roads.csv: 6 vertices, 6 edges; {ends}; {weights}; start C\n"


def test_play_shows_only_what_is_known_and_then_the_score(tadpole, monkeypatch):
    def transcript(graph, keys, *flags):
        save(graph, "a.json")
        monkeypatch.setattr("sys.stdin", io.StringIO(keys))
        return tadpole("play", *(flags or ("--graph", "a.json")))

    graph = Tadpole([2, 3, 4, 5], [1, 6], 2)
    assert transcript(graph, "\nq\n") == transcript(Tadpole([3, 2, 9, 9, 9, 4], [], 0), "\n")
    whole = transcript(graph, "7\n2\n" + "\n" * 4)
    assert all(
        text in whole for text in ("'7' is not on the frontier", "Your ratio is 1.214", "here is 1.286")
    )
    assert "against this adversary is 1.636" in transcript(graph, "\n" * 20, "--adversary", "4")


def test_train_ends_in_the_table(tadpole):
    printed = tadpole(
        "train --steps 1024 --envs 32 --seeds 0,1,2 --family unit "
        "--hyper n_epochs=1 --set validation_graphs=20"
    )
    results = json.loads(Path("runs/quick/results.json").read_text())
    means = [row["overall"]["mean"] for row in results["policies"][-3:]]
    assert results["across_seeds"]["mean"] == pytest.approx(np.mean(means))
    assert "Across 3 seeds" in printed
    assert tadpole("train --resume runs/quick --json") == results
    assert "no better than greedy. Try more steps (tadpole train --resume runs/quick --steps 4096)" in printed
    assert "must be above the run's 1,024" in tadpole("train --resume runs/quick --steps 5", status=2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare gredy", "did you mean 'greedy'"),
        ("compare --family unti", "did you mean 'unit'"),
        ("compare --size 32-8", "reversed"),
        ("compare --size big", "'big' is not a size"),
        ("compare --suite large --family unit", "exclude each other"),
        ("compare --sheild 2", "--shield"),
        ("compare --shield 1.5", "Theorem 1"),
        ("compare --graphs missing.csv", "missing.csv: No such file"),
        ("compare --graphs roads.csv --start Z", "the start Z is no vertex"),
        ("compare --export a.xlsx", "choose from .csv"),
        ("compare nowhere:policy", "cannot import"),
        ("compare runs/nothing", "no agent or run"),
        ("audit greedy --weights 1,-2", "not -2"),
        ("audit greedy --weights 1,2,3", "too many"),
        ("audit greedy --out a.txt", "choose from .json"),
        ("audit", "Missing argument"),
        ("solve -n 500", "states"),
        ("generate a.json --size 2000000", "1,000,000"),
        ("show advice-2bit --adversary 5", "needs advice"),
        ("show greedy --out a.bmp", "choose from .gif"),
        ("train --steps many", "many"),
        ("train --env famly=unit", "did you mean 'family'"),
        ("train --resume nowhere", "run.json is missing"),
        ("train --resume nowhere --envs 5", "takes no other"),
        ("trian", "train"),
        ("compare roads.csv", "give it as --graphs roads.csv"),
        (
            "compare dfs --graphs roads.csv --export ./roads.csv",
            "roads.csv is a file that this command reads",
        ),
        ("compare dfs --export roads.csv/a.csv", "roads.csv/a.csv: cannot be written"),
        ("compare dfs --plot-dir roads.csv", "roads.csv/profile.pdf: cannot be written"),
        ("audit dfs --out roads.csv/a.json", "roads.csv/a.json: cannot be written"),
        ("train --out roads.csv/run", "roads.csv/run/run.json: cannot be written"),
        ("compare dfs --graphs roads.csv --weight miles", "no column 'miles'; choose from km"),
        ("compare dfs --unweighted", "only goes with --graphs"),
        ("compare dfs --size 1000000", "size 1000000) are too many; take at most 1,000 of that size"),
        ("compare dfs --family complete --size 1000", "1,000 graphs (complete, size 1000) are too many"),
        ("compare dfs --family roads --count 1000000", "1,000,000 graphs (roads, size 12-24) are too many"),
        ("generate a.json --family roads --count 9000000", "9,000,000 graphs (roads, size 12-24) are too"),
        ("train --family complete --size 1000", "512 environments (complete, size 1000) are too many"),
        ("compare dfs --count 1000000000", "the limit is 10,000,000"),
        ("generate a.json --count 1000000000", "the limit is 10,000,000"),
        ("train --envs 100000000", "envs must be a whole number from 1 to 100,000"),
        ("train --hyper n_steps=100000000", "n_steps must be"),
    ],
)
def test_bad_input_gives_one_line(tadpole, line, message):
    (error,) = tadpole(line, status=2).splitlines()
    assert error.startswith("error: ")
    assert message in error


def test_output_survives_a_legacy_code_page():
    Path("a.csv").write_text("Łódź,B\nB,C\nC,Łódź\n", encoding="utf-8")
    command = [sys.executable, "-m", "tadpole_cli", "show", "greedy", "--graph", "a.csv", "--out", "a.svg"]
    assert (
        "Łódź" in subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}).decode()
    )


def modules_after(code):
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, text=True, check=True
        ).stdout.split()
    )


def test_nothing_heavy_is_imported_before_it_is_needed():
    assert {"torch", "numba", "numpy"}.isdisjoint(
        modules_after("from tadpole_cli.main import main; main(['--help'])")
    )
    code = """import gymnasium as gym
from tadpole_cli.main import main
assert main(["compare", "--count", "5"]) == 0
gym.make("tadpole_gym:Tadpole-v0", render_mode="rgb_array").reset()"""
    assert {"torch", "matplotlib", "stable_baselines3", "numba"} & modules_after(code) == {"numba"}


def test_training_without_the_extra_says_what_to_install(tadpole, monkeypatch):
    monkeypatch.setattr("tadpole_agents.sb3.extra.find_spec", lambda name: None)
    assert "pip install '.[train]'" in tadpole("train", status=2)
    assert not Path("runs").exists()


def test_the_first_minutes(tadpole):
    assert tadpole("--version").split() == ["tadpole-gym", metadata.version("tadpole-gym")]
    assert "did you mean 'ppo'" in tadpole("compare PPO", status=2)
    assert "no whole number" in tadpole("train --steps 1.5", status=2)
    tadpole("train --algorithm rollout --steps 1e3 --envs 8 --set validation_graphs=9 --out run")
    assert json.loads(Path("run/run.json").read_text())["recipe"]["steps"] == 1000
    assert Path("run/curve.pdf").exists()
    tadpole("compare ppo --family decoy --count 50 --export t.tex")
    assert "$-$0." in Path("t.tex").read_text()


def test_every_command_takes_general_graphs(tadpole, monkeypatch):
    tadpole("generate g.json --family cactus --size 9 --count 3")
    rows = tadpole("compare --graphs g.json --plot --json")["policies"]
    assert [row["policy"] for row in rows] == ["greedy", "dfs", "blocking", "hdfs", "explorer", "streets"]
    greedy, optimal = tadpole("show greedy --optimal --graphs g.json --out g.gif --json")
    assert optimal["ratio"] == pytest.approx(1)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n" * 20))
    assert f"{greedy['ratio']:.3f}" in tadpole("play --graphs g.json")
    found = tadpole("audit hdfs --slack 0.5 --kind cactus -n 6 --budget 300 --out worst.json --json")
    assert load("worst.json")[0].n <= 6
    assert 1 < found["ratio"] <= 2.5
