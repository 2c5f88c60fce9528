"""A ReLU network in NumPy, with its gradients and Adam: all that the rollout learner needs of a framework."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from tadpole_agents.network import Layer


class Trainable:
    """`arrays` is its whole state. It standardises its inputs by the first ones that it is given."""

    def __init__(self, widths: Sequence[int], rng: np.random.Generator) -> None:
        self._shapes = [shape for pair in pairwise(widths) for shape in (pair, pair[1:])]
        parameters = np.zeros(sum(int(np.prod(shape)) for shape in self._shapes), np.float32)
        for weight, _ in self._layers(parameters)[:-1]:  # with a last layer of zeros, it begins as greedy
            weight[:] = rng.normal(0.0, (1 / len(weight)) ** 0.5, weight.shape)
        self.arrays: dict[str, np.ndarray] = {
            "parameters": parameters,
            "moments": np.zeros((2, len(parameters)), np.float32),
            "updates": np.zeros((), np.int64),
            "mean": np.zeros(widths[0], np.float32),
            "deviation": np.ones(widths[0], np.float32),
        }

    def _layers(self, flat: np.ndarray) -> list[Layer]:
        parts = np.split(flat, np.cumsum([np.prod(shape) for shape in self._shapes])[:-1])
        shaped = [part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)]
        return list(zip(shaped[::2], shaped[1::2], strict=True))

    def layers(self) -> list[Layer]:
        """For raw inputs: the standardisation is folded into the first layer."""
        (weight, bias), *rest = self._layers(self.arrays["parameters"])
        weight = weight / self.arrays["deviation"][:, None]
        return [(weight, bias - self.arrays["mean"] @ weight), *rest]

    def standardise_once(self, inputs: np.ndarray) -> None:
        if not self.arrays["updates"] and len(inputs):
            self.arrays["mean"], self.arrays["deviation"] = (
                inputs.mean(axis=0),
                inputs.std(axis=0) + np.float32(0.02),
            )

    def descend(self, inputs: np.ndarray, slope: Callable[[np.ndarray], np.ndarray], rate: float) -> None:
        """One step of Adam. `slope(outputs)` is the loss's gradient by the outputs."""
        arrays = self.arrays
        layers, gradient = self._layers(arrays["parameters"]), np.empty_like(arrays["parameters"])
        values = [(inputs - arrays["mean"]) / arrays["deviation"]]
        for weight, bias in layers[:-1]:
            values.append(np.maximum(values[-1] @ weight + bias, 0))
        error = slope(values[-1] @ layers[-1][0] + layers[-1][1]).astype(np.float32)
        for depth, (by_weight, by_bias) in reversed(list(enumerate(self._layers(gradient)))):
            by_weight[:], by_bias[:] = values[depth].T @ error, error.sum(axis=0)
            if depth:
                error = (error @ layers[depth][0].T) * (values[depth] > 0)

        arrays["updates"] += 1
        (first, second), updates = arrays["moments"], int(arrays["updates"])
        first += 0.1 * (gradient - first)
        second += 0.001 * (gradient**2 - second)
        corrected = rate * (1 - 0.999**updates) ** 0.5 / (1 - 0.9**updates)
        arrays["parameters"] -= corrected * first / (np.sqrt(second) + 1e-12)
