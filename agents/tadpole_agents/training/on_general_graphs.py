"""The rollout learner on general graphs, with one network that scores each choice."""

from typing import Any

import numpy as np

from tadpole_agents.network import compiled, inputs_by_choice
from tadpole_agents.training.by_rollouts import RolloutLearner, States, pairwise_slope
from tadpole_gym.envs.dealer import Dealer
from tadpole_gym.kernels.general.rollouts import INPUTS, roll_out


class GeneralRolloutLearner(RolloutLearner):
    inputs, outputs = INPUTS, 1

    def dealers(self, sources: list[tuple[int, dict[str, Any]]], rng: np.random.Generator) -> list[Dealer]:
        dealers: list[Any] = super().dealers(sources, rng)
        for dealer in dealers:
            dealer.solves = False
        return dealers

    def play(self, engine: Any, learning: bool = True) -> States:
        kept, wander, interface = (
            self.settings["states"],
            self.settings["random_actions"],
            self.options.interface,
        )
        room = int(2 * kept * len(engine.rows)) + 64
        features, costs = interface.blank(room), np.empty((room, interface.width))
        spare: Any = tuple(array[:1].copy() for array in engine.known), engine.hidden[1][0].copy()
        player: Any = *compiled(self.net.layers(), "relu"), interface.blank(1)[0], self.options.shield or 0.0
        arguments: Any = *spare, *player, float(kept), float(wander), features, costs
        count = roll_out(engine.known, engine.hidden, *arguments)
        self.state["steps"] += int(engine.graphs["n"].sum()) - len(engine.rows)
        return States(features[:count], costs[:count])

    def inputs_of(self, features: np.ndarray) -> np.ndarray:
        return inputs_by_choice(features, self.options.interface.width)

    def slope(self, scores: np.ndarray, ratios: np.ndarray) -> np.ndarray:
        return pairwise_slope(scores.reshape(ratios.shape), ratios).reshape(-1, 1)
