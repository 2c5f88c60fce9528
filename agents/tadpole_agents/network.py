"""A feed-forward policy of plain arrays, which needs no torch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tadpole_agents.sb3 import export
from tadpole_gym import ModelPolicy, TadpoleError, Views
from tadpole_gym.checks import choice
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.kernels.general.rollouts import fill_inputs
from tadpole_gym.kernels.network import Net, forward_all
from tadpole_gym.kernels.tadpoles.rollouts import choose_all
from tadpole_gym.policies.observer import Observer
from tadpole_gym.policies.sampling import sample

ACTIVATIONS = ("tanh", "relu")

Layer = tuple[np.ndarray, np.ndarray]
"""A matrix of shape (inputs, outputs), and a bias."""


def compiled(layers: Sequence[Layer], activation: str) -> Net:
    """The layers as kernels take them."""
    widths = np.array([len(layers[0][0]), *(len(bias) for _, bias in layers)])
    parameters = np.concatenate([array.ravel() for layer in layers for array in layer], dtype=np.float32)
    return Net(widths, parameters, activation == "tanh", np.zeros((3, widths.max()), np.float32))


def network_ends(interface: Interface) -> tuple[int, int]:
    """The inputs and outputs of a network that plays rollouts.

    Where an observation has a block for each choice, it scores each by itself, with the same weights.
    """
    first, (size,) = interface.kind._entries_before_choices(interface), interface.shape
    return (first + 2 * (size - first) // interface.width, 1) if first else (size, interface.width)


def network_inputs(interface: Interface, observations: np.ndarray) -> np.ndarray:
    """For such a network: a row for each time that it is run."""
    if not (first := interface.kind._entries_before_choices(interface)):
        return observations
    inputs = np.empty((len(observations), interface.width, network_ends(interface)[0]), np.float32)
    fill_inputs(observations, first, inputs)
    return inputs.reshape(-1, inputs.shape[2])


class Network(Observer):
    """A small feed-forward policy on NumPy alone, which takes the action with the highest output.

    It is also a function: `network(observation, mask=None)` is the likeliest action, for one observation or a
    batch. `load` and `from_model` make one.

    Args:
        layers: For each layer, a matrix of shape (inputs, outputs) and a bias.
        activation: "tanh" or "relu", between the layers.
        interface: The actions, the observation and the padding, as another policy's `interface` has them.
        masked: Whether it chooses among the allowed actions alone.
        name: What to call it.
        deterministic: If False, it samples from the softmax of its outputs.

    Attributes:
        scaling: The mean, the deviation and the limit by which it normalises observations, or None.

    Raises:
        TadpoleError: If the layers do not fit each other or the interface.
    """

    _calls_users_code = False

    def __init__(
        self,
        layers: Sequence[Layer],
        activation: str,
        interface: Interface,
        masked: bool,
        name: str,
        deterministic: bool = True,
    ) -> None:
        super().__init__(interface, name, not deterministic)
        self.layers = [(np.array(w, np.float32, order="C"), np.array(b, np.float32)) for w, b in layers]
        self.activation, self.masked = choice(activation, "activation", ACTIVATIONS), masked
        self.scaling: export.Scaling | None = None
        width = self._inputs(interface.space().sample()).shape[-1]
        has_blocks = interface.kind._entries_before_choices(interface) > 0
        self.scores_each = has_blocks and len(self.layers[-1][1]) == 1
        """Whether it scores each choice by itself, with the same weights."""
        self._width, width = width, network_ends(interface)[0] if self.scores_each else width
        for weight, bias in self.layers:
            if weight.shape != (width, bias.size) or bias.ndim != 1:
                raise TadpoleError(f"a layer of shape {weight.shape} cannot follow {width} values")
            if not (np.isfinite(weight).all() and np.isfinite(bias).all()):
                raise TadpoleError("the network has weights that are not finite")
            width = bias.size
        if width != interface.width and not self.scores_each:
            raise TadpoleError(f"the network has {width} outputs, and needs {interface.width}")

    @classmethod
    def from_model(
        cls, model: Any, actions: str | None = None, *, normalization: Any = None, **stated: Any
    ) -> "Network":
        """Copy a feed-forward Stable-Baselines3 model's actor or Q-network.

        Args:
            model: The model.
            actions: As for `ModelPolicy`.
            normalization: Likewise.
            **stated: Its other arguments.

        Returns:
            The network, with the statistics and the shield of the training.

        Raises:
            TadpoleError: If the model has other kinds of layer, or the copy's outputs differ from its own.
        """
        original = ModelPolicy(model, actions=actions, normalization=normalization, **stated)
        layers, activation = export.layers_of(model)
        try:
            network = cls(layers, activation, original.interface, original.masked, original.name)
        except TadpoleError as error:
            raise TadpoleError(f"{error}, {export.WAY_OUT}") from None
        network.trained_shield = original.trained_shield
        network.scaling = export.scaling_of(original.predictor.statistics, original.interface)
        export.check(network.outputs, original)
        return network

    @staticmethod
    def _inputs(observations: Any) -> np.ndarray:
        if isinstance(observations, dict):
            observations = np.concatenate([observations[key] for key in sorted(observations)], axis=-1)
        return np.asarray(observations, np.float32)

    def outputs(self, observations: Any) -> np.ndarray:
        """Returns the logits or the Q-values for `observations`.

        Raises:
            TadpoleError: If those have another size than it takes.
        """
        values = self._inputs(observations)
        if self.scaling:
            mean, deviation, limit = self.scaling
            values = np.clip((values - mean) / deviation, -limit, limit).astype(np.float32)
        rows = np.require(values.reshape(-1, values.shape[-1]), requirements=["C", "W"])
        if rows.shape[1] != self._width:
            raise TadpoleError(f"{self.name} takes {self._width} values, not {rows.shape[1]}")
        rows = network_inputs(self.interface, rows) if self.scores_each else rows
        outputs = np.empty((len(rows), len(self.layers[-1][1])), np.float32)
        forward_all(compiled(self.layers, self.activation), rows, outputs)
        return outputs.reshape(*values.shape[:-1], self.width)

    def choose(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        outputs = self.outputs(observations)
        return np.asarray((np.where(masks, outputs, -np.inf) if self.masked else outputs).argmax(axis=-1))

    def chances(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        outputs = self.outputs(observations).astype(np.float64)
        outputs = np.where(masks, outputs, -np.inf) if self.masked else outputs
        shares = np.exp(outputs - outputs.max(axis=-1, keepdims=True))
        return np.asarray(shares / shares.sum(axis=-1, keepdims=True))

    def act_batch(self, views: Views) -> np.ndarray:
        if self.scaling or self.samples or not self.interface.is_default:
            return super().act_batch(views)
        return np.asarray(
            views.compute(choose_all, compiled(self.layers, self.activation), bool(self.masked))
        )

    def __call__(self, observation: Any, mask: Any = None) -> Any:
        if mask is None:
            mask = self.interface.legal(observation)
        actions = self.choose(observation, np.asarray(mask, np.bool_))
        return actions if actions.ndim else int(actions)

    def predict(
        self,
        observation: Any,
        state: Any = None,
        episode_start: Any = None,
        deterministic: bool = True,
        action_masks: Any = None,
    ) -> tuple[np.ndarray, None]:
        """Act as a Stable-Baselines3 model does, so that its `evaluate_policy` and callbacks take an agent.

        Args:
            observation: One, or a batch.
            state: Not used.
            episode_start: Not used.
            deterministic: If False, it samples, with NumPy's global generator.
            action_masks: The allowed actions. By default, all legal ones.

        Returns:
            The actions, and None for the state.
        """
        if deterministic:
            return np.asarray(self(observation, action_masks)), None
        masks = (
            self.interface.legal(observation) if action_masks is None else np.asarray(action_masks, np.bool_)
        )
        chances = self.chances(observation, masks)
        coins = np.random.random(chances.size // self.width)  # noqa: NPY002  (the generator that Stable-Baselines3 seeds)
        return sample(chances.reshape(-1, self.width), coins).reshape(chances.shape[:-1]), None
