"""The rollout learner beside our best PPO recipe, with three seeds each. It writes docs/learners.png.

Two seeds train at a time, each on one core. The runs are kept in the folder that an argument names.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np

from tadpole_agents import Recipe, train
from tadpole_gym.comparing.plots import save_curves

PPO = Recipe.load("ppo")
ROLLOUT = Recipe(
    algorithm="rollout",
    steps=60_000_000,
    checkpoint_every=2_000_000,
    validation_graphs=PPO.validation_graphs,
    activation="relu",
)
RECIPES = {"ppo": PPO, "rollout": ROLLOUT}
SEEDS = (0, 1, 2)


def learning_curve(recipe: Recipe, folder: Path) -> np.ndarray:
    """Train, and return a row for each round.

    A row has the CPU seconds so far, validation included; the round's validation ratio; and greedy's.
    """
    points: dict[float, tuple[float, float, float]] = {}

    def note(seed: int, steps: int, ratio: float | None, greedy: float) -> None:
        if ratio is not None:
            points.setdefault(ratio, (time.process_time() - began, ratio, greedy))

    with tempfile.TemporaryDirectory() as other:
        train(replace(recipe, steps=1), Path(other, "to warm the caches"))
    began = time.process_time()
    train(recipe, folder, progress=note)
    return np.array(list(points.values()))


def main(folder: str) -> None:
    runs = joblib.Parallel(2)(
        joblib.delayed(learning_curve)(replace(recipe, seeds=[seed]), Path(folder, f"{name}-{seed}"))
        for name, recipe in RECIPES.items()
        for seed in SEEDS
    )

    curves = {}
    spans = {}
    for index, name in enumerate(RECIPES):
        by_seed = runs[index * len(SEEDS) : (index + 1) * len(SEEDS)]
        rounds = min(map(len, by_seed))
        seconds, ratios, greedy = np.array([curve[:rounds] for curve in by_seed]).T  # each by round and seed
        label = f"{name} ({len(SEEDS)} seeds)"
        curves[label] = list(zip(seconds.mean(axis=1), ratios.mean(axis=1), strict=True))
        spans[label] = (ratios.min(axis=1), ratios.max(axis=1))
        print(name, *(f"{after:.1f} s: {ratio:.4f}" for after, ratio in curves[label]), sep="\n  ")

    path = Path(__file__).parents[1] / "docs/learners.png"
    save_curves(curves, ("greedy", greedy[0, 0]), path, "CPU seconds", spans=spans, log_x=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(sys.argv[1] if len(sys.argv) > 1 else temporary)
