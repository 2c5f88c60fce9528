"""A small feed-forward network, one observation at a time, and the settings of rollouts with one.

It uses neither BLAS nor a maths library, so its outputs are the same on every platform, in any batch
and under any load. The order of its additions is part of that promise.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import index
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import exp

# The rows of `Net.room` that callers use. The hidden layers alternate between rows 1 and 0.
INPUTS = 0
OUTPUTS = 2

_NARROW = 8  # a layer with fewer outputs is computed output by output


class Net(NamedTuple):
    """A multilayer perceptron, with the memory that a forward pass needs."""

    widths: np.ndarray
    """The number of inputs, and then each layer's number of outputs."""
    parameters: np.ndarray
    """Each layer's matrix, with a row an input, and then its bias, all end to end."""
    is_tanh: bool
    """Whether the hidden layers' activation is tanh, and not ReLU."""
    room: np.ndarray
    """Scratch space for the activations: three rows, each as long as the widest layer."""


class RolloutPolicy(NamedTuple):
    """A network, and how it plays rollouts."""

    net: Net
    shield: float
    """The shield's level, or 0 for no shield."""
    samples: bool
    """Whether it samples its actions, and does not take the best. Only rollouts on tadpoles do."""
    kept: float
    """About how many states of an episode are kept for training."""
    wander: float
    """About how many actions of an episode are uniformly random."""
    local: bool = False
    """On general graphs: whether it sees the `local` observation, and not the features."""
    horizon: int = 0
    """On general graphs: the steps after which a rollout stops, or 0 for no limit."""
    rest: float = 0.0
    """The cost of what a stopped rollout leaves, as a multiple of `remaining_tree`."""


class States(NamedTuple):
    """The states that rollouts keep for training, with a row each."""

    features: np.ndarray
    ratios: np.ndarray
    """The competitive ratio that each action leads to, or NaN if the action is not allowed."""


@subroutine
def _wide_layer(inputs: np.ndarray, parameters: np.ndarray, out: np.ndarray) -> None:
    """Compute out = inputs @ matrix + bias.

    It takes four inputs at a time, since otherwise the stores to `out` would limit its speed.
    """
    count = len(inputs)
    width = len(out)
    for unit in range(width):
        out[unit] = parameters[index(count * width + unit)]

    for at in range(0, count - 3, 4):
        a = inputs[index(at)]
        b = inputs[index(at + 1)]
        c = inputs[index(at + 2)]
        d = inputs[index(at + 3)]
        a_row = parameters[at * width :]
        b_row = parameters[(at + 1) * width :]
        c_row = parameters[(at + 2) * width :]
        d_row = parameters[(at + 3) * width :]
        for unit in range(width):
            out[unit] += (a * a_row[unit] + b * b_row[unit]) + (c * c_row[unit] + d * d_row[unit])

    for at in range(count - count % 4, count):
        a = inputs[at]
        a_row = parameters[at * width :]
        for unit in range(width):
            out[unit] += a * a_row[unit]


@subroutine
def _narrow_layer(inputs: np.ndarray, parameters: np.ndarray, out: np.ndarray) -> None:
    """out = inputs @ matrix + bias, by one output at a time."""
    width = len(out)
    for unit in range(width):
        total = parameters[len(inputs) * width + unit]
        for at in range(len(inputs)):
            total += inputs[at] * parameters[index(at * width + unit)]
        out[unit] = total


@subroutine(inline=False)
def forward(net: Net) -> None:
    """Compute `net.room[OUTPUTS]` from `net.room[INPUTS]`, which may be overwritten."""
    widths, parameters, is_tanh, room = net
    last_layer = len(widths) - 1
    out = room[INPUTS][: widths[0]]
    offset = 0  # of the layer's parameters

    for layer in range(1, len(widths)):
        is_hidden = layer < last_layer
        inputs = out
        out = room[layer % 2 if is_hidden else OUTPUTS][: widths[layer]]
        if len(out) < _NARROW:
            _narrow_layer(inputs, parameters[offset:], out)
        else:
            _wide_layer(inputs, parameters[offset:], out)
        offset += (len(inputs) + 1) * len(out)  # the matrix, and one more row for the bias

        if is_hidden and is_tanh:
            for unit in range(len(out)):
                # tanh(x) = 1 - 2 / (exp(2x) + 1). Beyond ±20 it rounds to ±1, and our `exp` must not
                # overflow.
                clipped = min(max(out[unit], -20.0), 20.0)
                out[unit] = 1.0 - 2.0 / (exp(2.0 * clipped) + 1.0)
        elif is_hidden:
            for unit in range(len(out)):
                out[unit] = max(out[unit], np.float32(0.0))


@subroutine
def best_of(scores: np.ndarray, allowed: int) -> int:
    """The first action with the highest score, among those whose bit is set in `allowed`."""
    best = NONE
    for action in range(len(scores)):
        if allowed >> action & 1 and (best < 0 or scores[action] > scores[best]):
            best = action
    return best


@kernel
def forward_all(net: Net, inputs: np.ndarray, outputs: np.ndarray) -> None:
    """Write the network's outputs for each row of `inputs`."""
    for row in range(len(inputs)):
        for entry in range(inputs.shape[1]):
            net.room[INPUTS, entry] = inputs[row, entry]
        forward(net)
        for action in range(outputs.shape[1]):
            outputs[row, action] = net.room[OUTPUTS, action]
