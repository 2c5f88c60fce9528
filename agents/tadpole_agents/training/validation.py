"""The graphs by which a run picks its best policy, and the attack that finds its worst ones."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_agents.recipe import Recipe
from tadpole_agents.run_files import kept_graphs
from tadpole_gym import (
    Adversary,
    Searcher,
    UnsupportedGraphError,
    audit,
    evaluate,
    run,
)
from tadpole_gym.files.instances import as_graphs
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.seeding import derive_seed


class Validation:
    """The recipe's `validation`, or else graphs from each part of the training mix.

    A family's come from seeds that no suite and no training uses, and a list's are those that the run in
    `folder` holds out. Maps have a region for it. A part counts by its share of the steps. One of large
    graphs gets fewer of them. A recipe for the worst case is judged by an audit instead.
    """

    def __init__(self, recipe: Recipe, folder: Path | None = None) -> None:
        self._recipe, kept = recipe, kept_graphs(folder) if folder else {}
        self._parts: list[tuple[int, list[Any] | Adversary]] = []
        if recipe.validation is not None:
            self._parts.append((1, as_graphs(recipe.validation)))
            return
        for index, (envs, given) in enumerate(recipe.parts()):
            if recipe._maps and not index:
                self._parts.append((envs, recipe._plays("validation")))
                continue
            if recipe._maps and recipe._draws_from_maps(recipe.mix[index - 1]):
                self._parts.append((envs, recipe._maps.plays("validation", False, given["size"])))
                continue
            if held_out := kept.get(f"validation-{index}"):
                self._parts.append((envs, as_graphs(held_out)))
                continue
            options, seed = recipe.options(given), derive_seed("validation", index)
            stream, generator = Stream(seed), np.random.default_rng(seed)
            count = max(1, recipe.validation_graphs * 32 // max(32, options.interface.max_vertices // 2))
            worlds: list[Any] = [options.source.next(stream, generator) for _ in range(count)]
            self._parts.append((envs, worlds[0] if options.adaptive else worlds))

    def ratio(self, policy: Searcher) -> float:
        if self._recipe._for_the_worst_case:
            options, budget = self._recipe.options(), self._recipe.adversarial_budget
            seed = derive_seed("validation")
            return audit(
                policy, options.interface.max_vertices, stem=options.stem, seed=seed, budget=budget
            ).ratio
        means = [
            run(policy, part).ratio if isinstance(part, Adversary) else evaluate(policy, part).mean
            for _, part in self._parts
        ]
        return float(np.average(means, weights=[envs for envs, _ in self._parts]))


def attack(policy: Searcher, recipe: Recipe, seed: int) -> list[Any]:
    """The graphs that the audit and the adaptive adversary find against a policy."""
    options, graphs = recipe.options(), []
    for size in recipe.adversarial_sizes:
        size = min(size, options.interface.max_vertices) if options.interface.kind.padded else size
        over = options.game.audit_options(size, options.stem)
        graphs.append(audit(policy, **over, seed=seed, budget=recipe.adversarial_budget).instance)
        for adversary in options.game.adversaries(size, options.stem):
            with suppress(UnsupportedGraphError):  # its graph outgrew the observation's padding
                graphs.append(run(policy, adversary).instance)
    return graphs
