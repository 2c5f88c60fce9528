"""What a table or a figure claims: whose bound it is, how hard the audit searched, and who is missing."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from helpers import Farthest
from tadpole_baselines import BASELINES, make, mixture, robustify, shield
from tadpole_baselines.simple import Greedy
from tadpole_cli.main import main
from tadpole_gym import Searcher, Tadpole, compare, generate, load_comparison
from tadpole_gym.auditing import plans
from tadpole_gym.comparing import plots

GRAPHS = generate(count=60)


def claiming(policy, bound, **more):
    vars(policy).update(bound=bound, **more)
    return policy


class OwnGreedy(Greedy):
    pass


class OnEveryGraph(Farthest):
    def bound_on(self, graph):
        return 1.01 if graph.n < 12 else 1e9


@pytest.mark.parametrize(
    ("policy", "graphs", "status"),
    [
        (claiming(Farthest(), 1.2), GRAPHS, "refuted"),
        (claiming(Farthest(), 1e15), GRAPHS, "declared"),
        (claiming(make("greedy"), 1.9999), GRAPHS, "declared"),
        (claiming(make("blocking"), 2.9), GRAPHS, "declared"),
        (OwnGreedy(), GRAPHS, "declared"),
        (mixture([OwnGreedy(), make("greedy")]), GRAPHS, "declared"),
        ([make("greedy"), claiming(Farthest(), 1.2)], GRAPHS, "refuted"),
        (claiming(make("random"), 1.01, bound_is_expected=True), generate("unit", count=60), "refuted"),
        (claiming(make("harmonic"), 2.0, bound_is_expected=True), GRAPHS, "proven"),
        (shield(claiming(Farthest(), 1.2)), GRAPHS, "proven"),
        (OnEveryGraph(), generate("roads", (8, 16), count=20), "refuted"),
        (robustify(OnEveryGraph()), generate("roads", (8, 16), count=5), "proven"),
        (Farthest(), GRAPHS, None),
    ],
)
def test_a_bound_is_called_what_it_is(policy, graphs, status):
    table = compare({"mine": policy}, graphs)
    overall = table.tables()[-1]
    assert table["mine"].bound_status == status
    if status in ("declared", "refuted"):
        assert "proven" not in overall.columns
        assert [line[-1].split()[-1] for line in overall.rows] == ["proven", status]
    else:
        assert "proven" in overall.columns


def test_our_baselines_bounds_are_proven():
    table = compare({name: make(name) for name in BASELINES[1:]}, generate(count=40, stem=False))
    assert {row.bound_status for row in table.values()} == {"proven", None}


def test_an_audit_refutes_too(monkeypatch, capsys):
    policy = claiming(OwnGreedy(), 1.2)
    table = compare({"mine": policy}, [Tadpole([1, 1, 1], [1])], audit=True, budget=500)
    assert (table["mine"].worst, table["mine"].bound_status) == (1, "refuted")
    monkeypatch.setitem(sys.modules, "mine", SimpleNamespace(policy=policy))
    assert main(["audit", "mine:policy", "--budget", "500"]) == 0
    printed = capsys.readouterr().out
    assert "1.2 refuted" in printed
    assert "proven for it" not in printed


@pytest.mark.parametrize("by_an_audit", [False, True])
def test_an_earlier_releases_file_is_refuted_by_its_own_ratios(by_an_audit):
    policies = {"mine": claiming(OwnGreedy(), 1.4)}
    if by_an_audit:
        data = compare(policies, [Tadpole([1, 1, 1], [0.1])], audit=True, budget=300).data()
    else:
        data = compare(policies, GRAPHS).data()
    for row in data["policies"]:
        del row["bound_status"]
    Path("old.json").write_text(json.dumps(data))
    assert [row.bound_status for row in load_comparison("old.json").values()] == ["proven", "refuted"]


def test_the_cells_of_every_format_have_the_audits_size_and_budget(monkeypatch):
    monkeypatch.setattr(plans, "default_budget", lambda *_: 777)
    for budget, words in ((1234, "1,234"), (None, "777")):
        compare({}, GRAPHS, audit=True, max_vertices=11, budget=budget).export("table.tex")
        assert f"& 11 & {words} \\\\" in Path("table.tex").read_text()


class SlipsInTheSearch(Searcher):
    calls = 0

    def act(self, view):
        self.calls += 1
        slips = 300 < self.calls < 1500
        return len(view.frontier) - 1 if slips else 0


def test_a_policy_that_does_not_repeat_costs_only_its_own_audit():
    with pytest.warns(UserWarning, match="does not repeat"):
        table = compare({"odd": SlipsInTheSearch(), "dfs": make("dfs")}, GRAPHS[:2], audit=True, budget=300)
    assert [row.audit is None for row in table.values()] == [False, True, False]
    assert "does not repeat" in str(table)


class PressesCtrlC(Searcher):
    batched = True

    def __init__(self, after):
        self.calls_left = after

    def act_batch(self, views):
        self.calls_left -= 1
        if not self.calls_left:
            raise KeyboardInterrupt
        return np.zeros(len(views), np.int64)


@pytest.mark.parametrize("after", [35, 400], ids=["before it has a graph", "later"])
def test_ctrl_c_in_an_audit_keeps_the_table_and_exits_with_130(after, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "mine", SimpleNamespace(policy=PressesCtrlC(after)))
    assert main(["compare", "mine:policy", "--count", "20", "--audit", "--budget", "3000"]) == 130
    assert "interrupted at mine:policy" in capsys.readouterr().out


@pytest.fixture
def figures(monkeypatch):
    saved = {}
    monkeypatch.setattr(plots, "save", lambda figure, path: saved.update({path.stem: figure}))
    return saved


def test_every_figure_names_a_policy_that_it_leaves_out(figures):
    compare({"dist": make("dist")}, GRAPHS, by="size").plot("figures")
    assert len(figures) == 4
    for figure in figures.values():
        assert any(text.get_text().startswith("dist: not shown") for text in figure.legends[0].get_texts())


@pytest.mark.parametrize("family", ["unit", "heavy-edge", "roads"])
def test_every_profile_rises_to_1_within_the_axis(family, figures):
    table = compare({"far": Farthest()}, generate(family, count=30))
    table.plot("figures")
    (axes,) = figures["profile"].axes
    assert [line.get_ydata()[-1] for line in axes.lines[:2]] == [1, 1]
    assert axes.get_xlim()[1] > table["far"].worst
