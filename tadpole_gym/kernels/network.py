"""A small feed-forward network, one observation at a time.

It uses neither BLAS nor a maths library, so its outputs are the same on every platform, in any batch
and under any load.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import inline, kernel, shared
from tadpole_gym.kernels.primitives import index
from tadpole_gym.kernels.stream import exp


class Net(NamedTuple):
    widths: np.ndarray
    """The number of values before and after each layer."""
    parameters: np.ndarray
    """Each layer's matrix and then its bias, end to end."""
    is_tanh: bool
    room: np.ndarray
    """For its values: three rows, each as long as the widest layer."""


class Player(NamedTuple):
    """A network as it plays rollouts."""

    net: Net
    shield: float
    """Its level, or 0 for none."""
    samples: bool
    """Whether it draws its actions, which only the tadpoles' rollouts do."""
    kept: float
    """About how many states of an episode are kept."""
    wander: float
    """About how many actions of an episode are random."""
    local: bool = False
    """On general graphs: whether it sees the `local` observation, and not the features."""
    horizon: int = 0
    """On general graphs: the steps after which a rollout stops, or 0 for none."""
    rest: float = 0.0
    """What is then left counts as so many times `remaining_tree`."""


class States(NamedTuple):
    """Those that rollouts keep, with a row each."""

    features: np.ndarray
    ratios: np.ndarray
    """What each action leads to, or NaN if it is not allowed."""


@inline
def _layer(values: np.ndarray, parameters: np.ndarray, out: np.ndarray) -> None:
    """Four inputs at a time, so that the loop over the outputs is bound by arithmetic, not by stores."""
    inputs, width = len(values), len(out)
    for unit in range(width):
        out[unit] = parameters[index(inputs * width + unit)]
    for at in range(0, inputs - 3, 4):
        a, b, c, d = values[index(at)], values[index(at + 1)], values[index(at + 2)], values[index(at + 3)]
        one, two = parameters[at * width :], parameters[(at + 1) * width :]
        three, four = parameters[(at + 2) * width :], parameters[(at + 3) * width :]
        for unit in range(width):
            out[unit] += (a * one[unit] + b * two[unit]) + (c * three[unit] + d * four[unit])
    for at in range(inputs - inputs % 4, inputs):
        a, one = values[at], parameters[at * width :]
        for unit in range(width):
            out[unit] += a * one[unit]


@inline
def _narrow_layer(values: np.ndarray, parameters: np.ndarray, out: np.ndarray) -> None:
    for unit in range(len(out)):
        total = parameters[len(values) * len(out) + unit]
        for at in range(len(values)):
            total += values[at] * parameters[index(at * len(out) + unit)]
        out[unit] = total


@shared
def forward(net: Net) -> None:
    """From the inputs in `net.room[0]` to the outputs, in `net.room[2]`."""
    widths, parameters, is_tanh, room = net
    out, first = room[0][: widths[0]], 0
    for depth in range(1, len(widths)):
        values, out = out, room[depth % 2 if depth < len(widths) - 1 else 2][: widths[depth]]
        if len(out) < 8:
            _narrow_layer(values, parameters[first:], out)
        else:
            _layer(values, parameters[first:], out)
        first += (len(values) + 1) * len(out)
        if depth < len(widths) - 1 and is_tanh:
            for unit in range(len(out)):
                out[unit] = 1.0 - 2.0 / (exp(2.0 * min(max(out[unit], -20.0), 20.0)) + 1.0)
        elif depth < len(widths) - 1:
            for unit in range(len(out)):
                out[unit] = max(out[unit], np.float32(0.0))


@inline
def best_of(scores: np.ndarray, bits: int) -> int:
    """The first of the highest scores among those whose bit is set."""
    best = -1
    for action in range(len(scores)):
        if bits >> action & 1 and (best < 0 or scores[action] > scores[best]):
            best = action
    return best


@kernel
def forward_all(net: Net, inputs: np.ndarray, outputs: np.ndarray) -> None:
    for row in range(len(inputs)):
        for entry in range(inputs.shape[1]):
            net.room[0, entry] = inputs[row, entry]
        forward(net)
        for action in range(outputs.shape[1]):
            outputs[row, action] = net.room[2, action]
