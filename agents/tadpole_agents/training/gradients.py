"""A ReLU network in NumPy, with its gradients and Adam: all that the rollout learners need of a framework."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from tadpole_agents.network import Layer

_LEAST_DEVIATION = np.float32(0.02)  # added to each input's, so that a constant input is not blown up
_LEAST_VARIANCE = 0.05  # likewise in whitening, along each principal axis of the standardised inputs
_ADAM_EPSILON = 1e-12  # keeps the divisor above 0 for a parameter that has had no gradient


class TrainableNetwork:
    """A feed-forward network with these `widths`, from the inputs to the outputs.

    It standardises its inputs by the first ones that it is given, and may whiten them too. Inputs that are
    strongly correlated differ only along directions of little variance, which Adam alone is slow to find.

    Attributes:
        arrays: Its whole state. `parameters` has all layers in one flat array, `moments` and `updates`
            are Adam's, and `mean` and `deviation` are those of the inputs. If it whitens them, `whitening` is
            the matrix for that.
    """

    def __init__(self, widths: Sequence[int], rng: np.random.Generator) -> None:
        self._shapes = list(pairwise(widths))
        size = sum(inputs * outputs + outputs for inputs, outputs in self._shapes)
        parameters = np.zeros(size, np.float32)
        # Hidden layers get weights of variance 1 / inputs. The last layer stays zero, so all actions tie at
        # first, and the best action is action 0, which is greedy's.
        for weight, _ in self._as_layers(parameters)[:-1]:
            weight[:] = rng.normal(0.0, (1 / len(weight)) ** 0.5, weight.shape)

        self.arrays: dict[str, np.ndarray] = {
            "parameters": parameters,
            "moments": np.zeros((2, size), np.float32),
            "updates": np.zeros((), np.int64),
            "mean": np.zeros(widths[0], np.float32),
            "deviation": np.ones(widths[0], np.float32),
        }

    def _as_layers(self, flat: np.ndarray) -> list[Layer]:
        """Views of a flat array as each layer's weight and bias."""
        layers = []
        start = 0
        for inputs, outputs in self._shapes:
            middle = start + inputs * outputs
            end = middle + outputs
            layers.append((flat[start:middle].reshape(inputs, outputs), flat[middle:end]))
            start = end
        return layers

    def layers(self) -> list[Layer]:
        """The layers for raw inputs: the standardisation is folded into the first."""
        (weight, bias), *later = self._as_layers(self.arrays["parameters"])
        if "whitening" in self.arrays:
            weight = self.arrays["whitening"] @ weight
        weight = weight / self.arrays["deviation"][:, None]
        bias = bias - self.arrays["mean"] @ weight
        return [(weight, bias), *later]

    def standardise_once(self, inputs: np.ndarray, whiten: bool = False) -> None:
        """Take the mean and the deviation of `inputs`, unless the network has already been updated."""
        if self.arrays["updates"] or not len(inputs):
            return
        self.arrays["mean"] = inputs.mean(axis=0)
        self.arrays["deviation"] = inputs.std(axis=0) + _LEAST_DEVIATION
        if whiten:  # by the inverse square root of their covariance
            standardised = (inputs - self.arrays["mean"]) / self.arrays["deviation"]
            variances, axes = np.linalg.eigh(standardised.T @ standardised / len(inputs))
            self.arrays["whitening"] = (axes / np.sqrt(variances + _LEAST_VARIANCE)) @ axes.T

    def _prepared(self, inputs: np.ndarray) -> np.ndarray:
        """The inputs as the first layer gets them."""
        prepared: np.ndarray = (inputs - self.arrays["mean"]) / self.arrays["deviation"]
        if "whitening" in self.arrays:
            prepared = prepared @ self.arrays["whitening"]
        return prepared

    def descend(
        self, inputs: np.ndarray, loss_gradient: Callable[[np.ndarray], np.ndarray], learning_rate: float
    ) -> None:
        """Make one update. `loss_gradient(outputs)` is the loss's gradient with respect to the outputs."""
        self._adam_step(self._backpropagate(inputs, loss_gradient), learning_rate)

    def _backpropagate(
        self, inputs: np.ndarray, loss_gradient: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """The loss's gradient with respect to the flat parameters."""
        layers = self._as_layers(self.arrays["parameters"])
        layer_inputs = [self._prepared(inputs)]
        for weight, bias in layers[:-1]:
            layer_inputs.append(np.maximum(layer_inputs[-1] @ weight + bias, 0))
        weight, bias = layers[-1]
        outputs = layer_inputs[-1] @ weight + bias

        gradient = np.empty_like(self.arrays["parameters"])
        layer_gradients = self._as_layers(gradient)
        error = loss_gradient(outputs).astype(np.float32)
        for depth in reversed(range(len(layers))):
            weight_gradient, bias_gradient = layer_gradients[depth]
            weight_gradient[:] = layer_inputs[depth].T @ error
            bias_gradient[:] = error.sum(axis=0)
            if depth > 0:
                weight, _ = layers[depth]
                relu_derivative = layer_inputs[depth] > 0
                error = (error @ weight.T) * relu_derivative
        return gradient

    def _adam_step(self, gradient: np.ndarray, learning_rate: float) -> None:
        """Update the parameters by one step of Adam, with β₁ = 0.9 and β₂ = 0.999."""
        self.arrays["updates"] += 1
        updates = int(self.arrays["updates"])
        first_moment, second_moment = self.arrays["moments"]
        # The factors are 1 - β₁ and 1 - β₂. To compute those would round differently, and change the weights.
        first_moment += 0.1 * (gradient - first_moment)
        second_moment += 0.001 * (gradient**2 - second_moment)
        # The step size includes Adam's bias correction for both moments.
        step_size = learning_rate * (1 - 0.999**updates) ** 0.5 / (1 - 0.9**updates)
        self.arrays["parameters"] -= step_size * first_moment / (np.sqrt(second_moment) + _ADAM_EPSILON)
