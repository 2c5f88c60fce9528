"""A small feed-forward network: `forward` takes one input, and `forward_lanes` LANES of them at once.

It uses neither BLAS nor a maths library, so its outputs are the same on every platform, in any batch and
under any load. The order of its additions is part of that promise, and both functions keep to it.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import greater, index, lesser
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import exp
from tadpole_gym.kernels.vectors import LANES, plus, spread, store_row, weighted_row, zero_rows

# The parts of a *room*, which is scratch space for the activations. It has three, each as long as the widest
# layer. The hidden layers alternate between the parts 1 and 0.
INPUTS = 0
OUTPUTS = 2

FEW = LANES // 2
"""Fewer inputs than this are quicker one by one."""

_NARROW = 8  # a layer with fewer outputs adds its inputs one by one, and not four at a time


class Net(NamedTuple):
    """A multilayer perceptron."""

    widths: np.ndarray
    """The number of inputs, and then each layer's number of outputs."""
    parameters: np.ndarray
    """Each layer's matrix, with a row an input, and then its bias, all end to end."""
    is_tanh: bool
    """Whether the hidden layers' activation is tanh, and not ReLU."""


def room_for_one(net: Net) -> np.ndarray:
    """A room for `forward`, indexed by part and unit."""
    return np.zeros((3, max(net.widths.tolist())), np.float32)


def room_for_lanes(net: Net) -> np.ndarray:
    """A room for `forward_lanes`, indexed by part, unit and lane."""
    return zero_rows(3 * max(net.widths.tolist())).reshape(3, -1, LANES)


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


@subroutine
def _layer_of_lanes(inputs: np.ndarray, parameters: np.ndarray, out: np.ndarray) -> None:
    """What `_wide_layer` or `_narrow_layer` computes, for each column of `inputs` and `out`."""
    count = len(inputs)
    width = len(out)
    in_fours = 0 if width < _NARROW else count - count % 4
    for unit in range(width):
        total = spread(parameters[index(count * width + unit)])
        weights = parameters[unit:]  # the weight of input i is entry i * width
        for at in range(0, in_fours, 4):
            a = weighted_row(inputs, at, weights[np.uint64(at * width)])
            b = weighted_row(inputs, at + 1, weights[np.uint64((at + 1) * width)])
            c = weighted_row(inputs, at + 2, weights[np.uint64((at + 2) * width)])
            d = weighted_row(inputs, at + 3, weights[np.uint64((at + 3) * width)])
            total = plus(total, plus(plus(a, b), plus(c, d)))
        for at in range(in_fours, count):
            total = plus(total, weighted_row(inputs, at, weights[np.uint64(at * width)]))
        store_row(out, unit, total)


@subroutine
def _activate(values: np.ndarray, is_tanh: bool) -> None:
    """Apply tanh or ReLU in place."""
    if not is_tanh:
        for at in range(len(values)):
            values[at] = max(values[at], np.float32(0.0))
        return
    for at in range(len(values)):
        # tanh(x) = 1 - 2 / (exp(2x) + 1). Beyond ±20 it rounds to ±1, and our `exp` must not overflow.
        clipped = lesser(greater(values[at], -20.0), 20.0)
        values[at] = 1.0 - 2.0 / (exp(2.0 * clipped) + 1.0)


@subroutine(inline=False)
def forward(net: Net, room: np.ndarray) -> None:
    """Compute `room[OUTPUTS]` from `room[INPUTS]`, which may be overwritten."""
    widths, parameters, is_tanh = net
    out = room[INPUTS][: widths[0]]
    for layer in range(1, len(widths)):
        is_hidden = layer < len(widths) - 1
        inputs = out
        out = room[layer % 2 if is_hidden else OUTPUTS][: widths[layer]]
        if len(out) < _NARROW:
            _narrow_layer(inputs, parameters, out)
        else:
            _wide_layer(inputs, parameters, out)
        if is_hidden:
            _activate(out, is_tanh)
        parameters = parameters[(len(inputs) + 1) * len(out) :]  # past the matrix and the bias


@subroutine(inline=False)
def forward_lanes(net: Net, room: np.ndarray) -> None:
    """`forward` for every lane of the room, with the same results."""
    widths, parameters, is_tanh = net
    out = room[INPUTS][: widths[0]]
    for layer in range(1, len(widths)):
        is_hidden = layer < len(widths) - 1
        inputs = out
        out = room[layer % 2 if is_hidden else OUTPUTS][: widths[layer]]
        _layer_of_lanes(inputs, parameters, out)
        if is_hidden:
            _activate(out.reshape(out.size), is_tanh)
        parameters = parameters[(len(inputs) + 1) * len(out) :]


@subroutine
def best_of(scores: np.ndarray, allowed: int) -> int:
    """The first action with the highest score, among those whose bit is set in `allowed`."""
    best = NONE
    for action in range(len(scores)):
        if allowed >> action & 1 and (best < 0 or scores[action] > scores[best]):
            best = action
    return best


@kernel
def _forward_each(net: Net, room: np.ndarray, inputs: np.ndarray, outputs: np.ndarray) -> None:
    for row in range(len(inputs)):
        for entry in range(inputs.shape[1]):
            room[INPUTS, entry] = inputs[row, entry]
        forward(net, room)
        for action in range(outputs.shape[1]):
            outputs[row, action] = room[OUTPUTS, action]


@kernel
def forward_in_lanes(net: Net, room: np.ndarray, inputs: np.ndarray, outputs: np.ndarray) -> None:
    """Write the network's outputs for each row of `inputs`, with a `room_for_lanes`."""
    for first in range(0, len(inputs), LANES):
        count = lesser(LANES, len(inputs) - first)
        for lane in range(count):
            for entry in range(inputs.shape[1]):
                room[INPUTS, entry, lane] = inputs[index(first + lane), entry]
        forward_lanes(net, room)
        for lane in range(count):
            for action in range(outputs.shape[1]):
                outputs[index(first + lane), action] = room[OUTPUTS, action, lane]


def forward_all(net: Net, inputs: np.ndarray) -> np.ndarray:
    """The network's outputs for each row of `inputs`, which is contiguous and writable."""
    outputs = np.empty((len(inputs), net.widths[-1]), np.float32)
    if len(inputs) < FEW:
        _forward_each(net, room_for_one(net), inputs, outputs)
    else:
        forward_in_lanes(net, room_for_lanes(net), inputs, outputs)
    return outputs


@subroutine
def _write_choice_input(observation: np.ndarray, first: int, action: int, out: np.ndarray) -> None:
    """Write the input of a network that scores each choice by itself.

    That is the `first` entries, which are of the whole view, the choice's own block, and the block of its
    *rival*: the nearest other choice. So action 0's rival is action 1, and every other's is action 0.
    """
    stride = (len(out) - first) // 2
    own = observation[first + action * stride :]
    rival = observation[first + (stride if action == 0 else 0) :]
    for entry in range(first):
        out[entry] = observation[entry]
    for entry in range(stride):
        out[index(first + entry)] = own[entry]
        out[index(first + stride + entry)] = rival[entry]


@kernel
def fill_choice_inputs(observations: np.ndarray, first: int, out: np.ndarray) -> None:
    """Write that input for each observation and each choice into `out[row, action]`."""
    for row in range(len(out)):
        for action in range(out.shape[1]):
            _write_choice_input(observations[row], first, action, out[row, action])
