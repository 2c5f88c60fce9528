from contextlib import suppress

import numpy as np
import pytest
from scipy import stats

from helpers import Farthest, quirky
from tadpole_baselines import make, shield
from tadpole_gym import FunctionPolicy, Searcher, TadpoleError, UnsupportedGraphError, evaluate, generate, run
from tadpole_gym.graphs.families import Generated
from tadpole_gym.graphs.pack import chunks

GRAPHS = generate(count=300) + generate("unit", (4, 6), count=100)


@pytest.mark.parametrize("make_policy", [lambda: make("dfs"), lambda: make("random"), lambda: shield(quirky)])
def test_the_batched_path_equals_one_by_one(make_policy):
    batched, single = make_policy(), make_policy()
    single.batched = False
    one, other = evaluate(batched, GRAPHS, seed=4), evaluate(single, GRAPHS, seed=4)
    assert (one.ratios.tolist(), one.intervention_rate) == (other.ratios.tolist(), other.intervention_rate)
    assert one.ratios[0] == run(batched, GRAPHS[0], seed=4).ratio


def test_the_statistics():
    result = evaluate(quirky, GRAPHS[:30])
    assert result.interval == pytest.approx(stats.ttest_1samp(result.ratios, 0).confidence_interval(0.95))
    assert result.mean == pytest.approx(np.mean([run(quirky, graph).ratio for graph in GRAPHS[:30]]))
    assert result.worst == max(result.ratios) == run(quirky, result.worst_instance).ratio
    assert evaluate(quirky, GRAPHS[0]).interval == (-np.inf, np.inf)


def test_functions_of_every_kind():
    farthest = evaluate(FunctionPolicy(lambda _, mask: mask.sum() - 1, masked=True), GRAPHS).ratios
    batched = FunctionPolicy(lambda _, masks: masks.sum(axis=1) - 1, masked=True, batched=True)
    on_graphs = FunctionPolicy(lambda seen: (seen["action_vertex"] >= 0).sum() - 1, observation="graph")
    assert (
        farthest.tolist()
        == evaluate(batched, GRAPHS).ratios.tolist()
        == evaluate(on_graphs, GRAPHS).ratios.tolist()
    )
    with pytest.raises(UnsupportedGraphError, match="padded to 32"):
        run(on_graphs, generate(size=40)[0])


@pytest.mark.parametrize(
    ("policy", "message"),
    [("greedy", "tadpole_baselines.make"), (lambda _: 5, "not 5"), (lambda _: None, "not None")],
)
def test_a_bad_policy_is_named(policy, message):
    with pytest.raises(TadpoleError, match=message):
        evaluate(policy, GRAPHS)


class Vandal(Searcher):
    """Goes to the farthest vertex, and tampers with all that it can reach."""

    def act(self, view):
        for attempt in (
            lambda: setattr(view, "cost", 0.0),
            lambda: view.record["cost"].fill(0),
            lambda: view.edges.clear(),
            lambda: view.moves.clear(),
            lambda: view.features().fill(0),
        ):
            with suppress(AttributeError, ValueError):
                attempt()
        return len(view.frontier) - 1

    def act_batch(self, views):
        for field in ("cost", "distance", "reach"):
            values = views[field]
            values /= 50
        records = views.records
        records.flags.writeable = True
        records["cost"] = 0
        return views["choices"] - 1


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize("wrap", [lambda policy: policy, shield])
def test_costs_do_not_depend_on_a_policys_manners(batched, wrap):
    vandal = Vandal()
    vandal.batched = batched
    assert (
        evaluate(wrap(vandal), GRAPHS).ratios.tolist() == evaluate(wrap(Farthest()), GRAPHS).ratios.tolist()
    )


def test_generated_graphs_are_played_in_pieces():
    lazy, held = Generated("mixed", 20, 2500, 3, True), generate("mixed", 20, count=2500, seed=3)
    assert [len(piece) for piece in chunks([held[0]] * 5000)] == [2048, 2048, 904]
    assert max(map(len, chunks(generate("unit", 2**19) * 9))) == 4
    one, other = evaluate(make("greedy"), lazy), evaluate(make("greedy"), held)
    assert (one.ratios.tolist(), one.worst_instance) == (other.ratios.tolist(), held[other.ratios.argmax()])
