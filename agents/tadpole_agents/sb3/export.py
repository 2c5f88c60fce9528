"""From a Stable-Baselines3 model to plain arrays, and the check that they compute the same."""

from collections.abc import Callable
from typing import Any

import gymnasium as gym
import numpy as np

from tadpole_gym import ModelPolicy, TadpoleError, generate
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.graphs.pack import packed
from tadpole_gym.sb3.normalization import Statistics, normalized

Scaling = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Each input's mean, its deviation, and the limit at which it is then clipped."""

WAY_OUT = "so it is not plain arrays; play it as tadpole_gym.ModelPolicy(model)"


def _head(policy: Any) -> Any:
    """The module that gives one value an action, for the algorithms that have one."""
    return next((getattr(policy, name) for name in ("q_net", "quantile_net") if hasattr(policy, name)), None)


def layers_of(model: Any) -> tuple[list[tuple[np.ndarray, np.ndarray]], str]:
    """The layers from observations to actions, and the activation between them, as the modules show it."""
    policy = model.policy
    if hasattr(policy, "lstm_actor"):
        raise TadpoleError(f"the policy is not feed-forward, {WAY_OUT}")
    parts = [getattr(getattr(policy, "mlp_extractor", None), "policy_net", None)]
    parts += [getattr(policy, "action_net", None), _head(_head(policy))]
    leaves = [m for part in parts if hasattr(part, "modules") for m in part.modules() if not [*m.children()]]  # type: ignore[union-attr]
    kinds = {type(leaf).__name__ for leaf in leaves} - {"Linear", "Sequential", "Identity", "Dropout"}
    linear = [leaf for leaf in leaves if type(leaf).__name__ == "Linear"]
    if not linear or len(kinds) > 1 or not kinds <= {"Tanh", "ReLU"}:
        found = f"it has {', '.join(sorted(kinds))}" if kinds else "its layers were not found"
        raise TadpoleError(f"the network is not linear layers with either tanh or ReLU ({found}), {WAY_OUT}")
    layers = [
        (
            m.weight.numpy(force=True).T,
            np.zeros(m.out_features) if m.bias is None else m.bias.numpy(force=True),
        )
        for m in linear
    ]
    if hasattr(policy, "quantile_net"):  # an action's value is the mean of its quantiles
        (weight, bias), width = layers[-1], model.action_space.n
        layers[-1] = weight.reshape(len(weight), -1, width).mean(axis=1), bias.reshape(-1, width).mean(axis=0)
    return layers, kinds.pop().lower() if kinds else "tanh"


def scaling_of(chain: list[Statistics], interface: Interface) -> Scaling | None:
    """A model's statistics as arrays over the flat observation."""
    if not chain:
        return None
    if len(chain) > 1:
        raise TadpoleError(f"the model's observations are normalised {len(chain)} times, {WAY_OUT}")
    space, data = interface.space(), chain[0].data()
    boxes = sorted(space.items()) if isinstance(space, gym.spaces.Dict) else [("", space)]
    columns = []
    for key, box in boxes:
        own, ones = data["moments"].get(key), np.ones(box.shape or ())
        raw = (0 * ones, ones, np.inf * ones)
        columns.append((own[0], np.sqrt(own[1] + data["epsilon"]), data["clip"] * ones) if own else raw)
    mean, deviation, limit = map(np.concatenate, zip(*columns, strict=True))
    return mean, deviation, limit


def _observations(interface: Interface) -> Any:
    """From some steps into random episodes."""
    largest, rng = (
        min(interface.max_vertices, 32) if interface.kind.padded else 32,
        np.random.default_rng(0),
    )
    most = min(largest, interface.max_edges or largest)
    graphs = (
        generate(size=(3, max(3, most)), count=128, stem=False)
        if most < 5
        else generate(size=(5, most), count=128)
    )
    pack = packed([interface.game.adopted(graph) for graph in graphs])
    engine = interface.game.engine.of(pack, interface.actions, interface.width, known_graph=True)
    for _ in range(min(8, most // 2)):
        engine.step(rng.integers(3, size=128))
    return interface.observe(engine.knowledge())


def check(outputs: Callable[[Any], np.ndarray], original: ModelPolicy) -> None:
    """Refuse unless `outputs` gives the model's own scores, up to rounding, and so its actions."""
    import torch

    seen, policy, statistics = (
        _observations(original.interface),
        original.model.policy,
        original.predictor.statistics,
    )
    mine = outputs(seen)
    chosen = original.choose(seen, np.ones(mine.shape, np.bool_))
    tensor = policy.obs_to_tensor(normalized(seen, statistics))[0]
    with torch.no_grad():
        if hasattr(policy, "get_distribution"):
            scores = policy.get_distribution(tensor).distribution.logits
        else:
            scores = (_head(policy) or policy.action_net)(tensor)
    theirs = scores.numpy(force=True).reshape(len(mine), -1, mine.shape[1]).mean(axis=1)
    tolerance = 1e-3 * np.ptp(theirs, axis=1).max() + 1e-5 * np.abs(mine).max() + 1e-6
    shortfall = mine.max(axis=1) - mine[np.arange(len(mine)), chosen]
    if np.ptp(mine - theirs, axis=1).max() > tolerance or shortfall.max() > tolerance:
        raise TadpoleError(f"the model computes more than its linear layers show, {WAY_OUT}")
