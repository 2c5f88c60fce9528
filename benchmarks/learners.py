"""The rollout learner beside the recipe `quick`, on one core. It writes docs/learners.png."""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

from tadpole_agents import Recipe, train
from tadpole_gym.comparing.plots import save_curves

QUICK = Recipe.load("quick")
ROLLOUT = Recipe(algorithm="rollout", steps=10_000_000, checkpoint_every=500_000, activation="relu")


def curve(recipe: Recipe) -> tuple[list[tuple[float, float]], float]:
    """The CPU seconds at which each validation ratio was reached, validation included, and greedy's."""
    points: dict[float, float] = {}
    levels: list[float] = []

    def note(seed: int, steps: int, ratio: float | None, greedy: float) -> None:
        levels.append(greedy)
        if ratio is not None:
            points.setdefault(ratio, time.process_time() - began)

    with tempfile.TemporaryDirectory() as folder:
        train(replace(recipe, steps=1), Path(folder, "to warm the caches"))
        began = time.process_time()
        train(recipe, Path(folder, "run"), progress=note)
    return [(seconds, ratio) for ratio, seconds in points.items()], levels[0]


if __name__ == "__main__":
    (ours, greedy), (theirs, _) = curve(ROLLOUT), curve(QUICK)
    reached = min(seconds for seconds, ratio in ours if ratio <= 1.07)
    print(f"rollout reaches 1.07 after {reached:.1f} s, and {ours[-1][1]:.4f} after {ours[-1][0]:.1f} s")
    print(f"quick trains for {theirs[-1][0]:.1f} s, and its best is {min(ratio for _, ratio in theirs):.4f}")
    path = Path(__file__).parents[1] / "docs/learners.png"
    save_curves({"rollout": ours, "quick (PPO)": theirs}, ("greedy", greedy), path, "CPU seconds")
