"""The shield with `lower_bound="tree"`. `test_general_policies.py` checks every play that it allows."""

import gymnasium as gym
import numpy as np
import pytest
from sb3_contrib import MaskablePPO

from helpers import Farthest
from reference import SlowSearcher, drawn_together_tree, random_graphs
from tadpole_agents import Recipe, load, make_vec_env, train
from tadpole_baselines import Shielded, ShieldWrapper, make, shield
from tadpole_cli.main import main
from tadpole_gym import FunctionPolicy, Graph, TadpoleError, evaluate, generate, run

ID, TREE = "GraphExploration-v0", {"slack": 0.25, "lower_bound": "tree"}


def test_the_tree_is_networkxs_whether_it_is_kept_up_or_catches_up():
    rng = np.random.default_rng(0)
    graphs = [*random_graphs(40, 14, (0, 1, 1, 2, 3, 7)), *generate("roads", 70), *generate("complete", 14)]
    env = gym.make(ID, instances=graphs, choices=5).unwrapped
    for graph in graphs:
        env.reset(options={"instance": graph})
        slow, chance = SlowSearcher(graph), rng.choice([0.3, 1.0])
        while frontier := slow.frontier():
            if len(frontier) > 1 and rng.random() < chance:
                env.view.as_batch().masks(shield(make("dfs"), **TREE).level)
                assert env.view.record["tree"][0] == pytest.approx(drawn_together_tree(slow))
            slow.step(action := int(rng.integers(min(5, len(frontier)))))
            env.step(action)


def test_tiny_leaves_do_not_make_it_force_greedy_on_a_better_policy():
    (bare,) = generate("rosenkrantz", 127)
    graph = Graph([*bare.edges, *((v, bare.n + v, 2.0**-30) for v in range(bare.n))], bare.start)
    graph, policy = graph.with_quick_bounds(), make("hdfs")
    own, greedy, result = (
        run(policy, graph),
        run(make("greedy"), graph),
        run(shield(policy, slack=0.5, lower_bound="tree"), graph),
    )
    assert (result.cost, result.interventions) == (own.cost, 0)
    assert own.cost < 0.8 * greedy.cost < 0.9 * run(shield(policy, slack=0.5), graph).cost


def farthest_allowed(observation, mask):
    return int(np.flatnonzero(mask)[-1])


def test_every_route_has_the_same_shield(capsys):
    (graph,), options = generate("roads", 30), {"choices": 30}
    plain, wrapped = (
        gym.make(ID, instances=[graph], **options, **TREE),
        ShieldWrapper(gym.make(ID, instances=[graph], **options), **TREE),
    )
    function = FunctionPolicy(farthest_allowed, masked=True, **options)
    expected = run(shield(function, **TREE), graph).ratio
    assert expected != run(shield(function, slack=0.25), graph).ratio
    assert run(FunctionPolicy.like(wrapped, farthest_allowed, masked=True), graph).ratio == expected
    plain.unwrapped.slack = 0.25
    for env in (
        plain,
        wrapped,
        gym.make(wrapped.spec),
        gym.make_vec(ID, 1, instances=[graph], **options, **TREE),
    ):
        info = env.reset(seed=0)[1]
        for _ in range(graph.n - 1):
            info = env.step(np.array([farthest_allowed(None, info["action_mask"].ravel())]))[4]
        assert info["ratio"] == expected
    assert (
        main(
            [
                "compare",
                "hdfs",
                "--family",
                "roads",
                "--count",
                "20",
                "--slack",
                ".1",
                "--lower-bound",
                "tree",
            ]
        )
        == 0
    )
    guarded = shield(make("hdfs"), slack=0.1, lower_bound="tree")
    assert (
        f"{evaluate(guarded, generate('roads', count=20)).intervention_rate:.2%}" in capsys.readouterr().out
    )


def test_agents_and_models_carry_it():
    level = shield(Farthest(), **TREE).level
    assert level != shield(Farthest(), slack=0.25).level
    train(Recipe("rollout", steps=9, envs=2, validation_graphs=2, env_id=ID, env=TREE), "run")
    MaskablePPO("MlpPolicy", make_vec_env(2, ID, **TREE), n_steps=4, batch_size=8).learn(8).save("model.zip")
    assert load("run").level == load("model.zip").level == level


def test_shields_nest_only_where_one_is_tighter():
    tree, lightest = shield(Farthest(), **TREE), shield(Farthest(), slack=0.25)
    assert shield(tree, slack=0.25).level == lightest.level
    with pytest.warns(UserWarning, match="its own, tighter shield"):
        assert shield(lightest, **TREE).level == lightest.level
    for call, message in (
        (lambda: shield(load("explorer"), **TREE), "do not nest"),
        (lambda: gym.make(ID, lower_bound="tree"), "give a slack too"),
        (lambda: gym.make("Tadpole-v0", shield=2, lower_bound="tree"), "general graphs"),
        (lambda: shield(Farthest(), lower_bound="trees"), "did you mean 'tree'"),
    ):
        with pytest.raises(TadpoleError, match=message):
            call()


@pytest.mark.parametrize("slack", [0.1, 0.3, 1e-3])
def test_a_slack_that_was_given_as_a_level_is_the_same_shield(slack):
    by_level = gym.make("GraphExploration-v0")
    by_level.unwrapped.shield = 1 + slack
    both = gym.vector.SyncVectorEnv([lambda: by_level, lambda: gym.make("GraphExploration-v0", slack=slack)])
    assert FunctionPolicy.like(both, lambda _: 0).trained_shield == 1 + slack


def test_a_trained_shield_of_a_policy_for_both_games_may_be_a_slack():
    policy = make("greedy")
    policy.trained_shield = 1.5
    assert Shielded(policy, slack=1).level == 1.5
