"""Train one seed. This is the only loop: rounds of learning, validation, attack and checkpoint.

Each round starts from fresh environments and a seed of its own. So a checkpoint holds all the
state there is, and a resumed run ends with the same policy as one that never stopped.
"""

import json
import math
import warnings
from pathlib import Path

import tadpole_baselines
from tadpole_agents.agent_files import write_agent
from tadpole_agents.network import Network
from tadpole_agents.recipe import Recipe
from tadpole_agents.run_files import HISTORY, Progress
from tadpole_agents.sb3.extra import require_training
from tadpole_agents.training.learner import Learner
from tadpole_agents.training.validation import Validation, attack
from tadpole_gym.files.atomic import write_text
from tadpole_gym.policies.linear_rule import RuleMixture
from tadpole_gym.policies.shield import as_searcher
from tadpole_gym.seeding import derive_seed

_HARD_GRAPHS = 256  # how many of the latest are replayed


def learner_of(recipe: Recipe) -> type[Learner]:
    require_training()
    if recipe.algorithm == "rollout":
        from tadpole_agents.training.by_rollouts import RolloutLearner

        return RolloutLearner
    if recipe.algorithm == "minimax":
        from tadpole_agents.training.minimax import MinimaxLearner

        return MinimaxLearner
    if recipe.algorithm == "mixture":
        from tadpole_agents.training.best_responses import MixtureLearner

        return MixtureLearner
    from tadpole_agents.training.with_sb3 import Sb3Learner

    return Sb3Learner


def _rounds_on_other_graphs(recipe: Recipe, history: list[dict[str, float]], greedy: float) -> int:
    """How many of the first rounds release 0.3 validated on its training regions. Greedy's ratio shows it."""
    if not any(map(recipe._draws_from_maps, recipe.mix)):
        return 0
    count = sum(not math.isclose(row["greedy"], greedy, rel_tol=1e-9) for row in history)
    if history and count == len(history):
        warnings.warn(
            "a part of this run's mix ignored its size, and was validated on the training regions. From now "
            "on it has its size and the validation regions, and only new rounds can become the best",
            stacklevel=2,
        )
    return count


def train_seed(recipe: Recipe, seed: int, folder: Path, progress: Progress | None) -> None:
    """Train in `folder`, from its latest checkpoint if it has one."""
    kind, options, validation = learner_of(recipe), recipe.options(), Validation(recipe, folder.parent)
    greedy = validation.ratio(tadpole_baselines.make("greedy"))
    learner = kind(recipe, seed, max(folder.glob(f"checkpoints/step-*{kind.suffix}"), default=None))
    history: list[dict[str, float]] = learner.state["history"]
    first_comparable = _rounds_on_other_graphs(recipe, history, greedy)

    def tick(steps: int) -> None:
        if progress:
            progress(seed, min(steps, recipe.steps), history[-1]["ratio"] if history else None, greedy)

    learner.open_log(folder / "tensorboard")
    try:
        while learner.steps < recipe.steps:
            round_seed = derive_seed("training", seed, len(history))
            learner.learn(min(recipe.checkpoint_every, recipe.steps - learner.steps), round_seed, tick)

            bare = learner.policy()
            policy = as_searcher(bare)
            ratio = validation.ratio(policy)
            earlier = [row["ratio"] for row in history[first_comparable:]]
            is_best = learner.keeps_its_latest or ratio < min(earlier, default=math.inf)
            history.append({"steps": learner.steps, "ratio": ratio, "greedy": greedy})
            learner.log({"validation/mean_ratio": ratio, "validation/greedy_mean_ratio": greedy})

            if recipe.adversarial_envs:
                found = [graph.to_dict() for graph in attack(policy, recipe, round_seed)]
                learner.state["hard"] = (learner.state["hard"] + found)[-_HARD_GRAPHS:]
            if is_best:
                learner.save_best(folder)
                origin = {
                    "algorithm": recipe.algorithm,
                    "seed": seed,
                    "steps": learner.steps,
                    "validation": ratio,
                }
                write_agent(
                    folder,
                    bare if isinstance(bare, Network | RuleMixture) else None,
                    options.interface,
                    options.shield,
                    origin,
                )
            write_text(folder / HISTORY, json.dumps(history, indent=1) + "\n")
            learner.save(folder / "checkpoints" / f"step-{learner.steps:012d}{kind.suffix}")
            tick(learner.steps)
    finally:
        learner.close_log()
