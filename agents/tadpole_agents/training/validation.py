"""The graphs by which a run picks its best policy, and the attack that finds a policy's worst graphs."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tadpole_agents.recipe import Recipe, plan_of
from tadpole_agents.run_files import kept_graphs
from tadpole_gym import Adversary, Searcher, UnsupportedGraphError, audit, evaluate, run
from tadpole_gym.envs.options import Options
from tadpole_gym.files.instances import as_graphs
from tadpole_gym.graphs.stream import Stream
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.seeding import derive_seed

_FULL_COUNT_VERTICES = 64  # with larger graphs, the number that validate falls in proportion to their size


class ValidationPart(NamedTuple):
    """What validates one part of the training mix."""

    weight: int
    """The part's number of environments."""
    graphs: Sequence[AnyGraph] | Adversary

    def ratio(self, policy: Searcher) -> float:
        if isinstance(self.graphs, Adversary):
            return run(policy, self.graphs).ratio
        return evaluate(policy, self.graphs).mean


def _fresh_graphs(options: Options, count: int, seed: int) -> list[AnyGraph] | Adversary:
    """`count` graphs of an environment's source, or its adversary. Beyond 64 vertices, there are fewer."""
    # Both sizes are halved and rounded down. Another rounding would change the graphs of stored runs.
    half_limit = _FULL_COUNT_VERTICES // 2
    half_size = options.interface.max_vertices // 2
    count = max(1, count * half_limit // max(half_limit, half_size))
    stream = Stream(seed)
    generator = np.random.default_rng(seed)
    graphs = []
    for _ in range(count):
        world = options.source.next(stream, generator)
        if isinstance(world, Adversary):
            return world
        graphs.append(world)
    return graphs


class Validation:
    """The graphs that validate a recipe: its `validation`, or else some for each part of the training mix.

    A family's come from seeds that no suite and no training uses, and a list's are those that the run in
    `folder` holds out. Maps have a region for it. A part counts by its share of the steps. A recipe for the
    worst case is judged by an audit instead.
    """

    def __init__(self, recipe: Recipe, folder: Path | None = None) -> None:
        self._recipe = recipe
        self._kept = kept_graphs(folder) if folder else {}
        self.parts: list[ValidationPart] = []
        if recipe.validation is not None:
            self.parts.append(ValidationPart(1, as_graphs(recipe.validation)))
            return
        for part, (envs, given) in enumerate(recipe.parts()):
            self.parts.append(ValidationPart(envs, self._graphs_for(part, given)))

    def _graphs_for(self, part: int, given: dict[str, Any]) -> Sequence[AnyGraph] | Adversary:
        """What validates the recipe's part with this index, whose environments have the `given` options."""
        plan = plan_of(self._recipe)
        if plan.maps and part == 0:
            return plan.map_plays("validation")
        if plan.maps and plan.draws_from_maps(part):
            return plan.maps.plays("validation", entire=False, size=given["size"])
        if held_out := self._kept.get(f"validation-{part}"):
            return as_graphs(held_out)
        seed = derive_seed("validation", part)
        return _fresh_graphs(self._recipe.options(given), self._recipe.validation_graphs, seed)

    def ratio(self, policy: Searcher) -> float:
        """The policy's validation ratio: its weighted mean, or the worst that the audit finds."""
        if plan_of(self._recipe).algorithm.for_the_worst_case:
            return self._audited_ratio(policy)
        means = [part.ratio(policy) for part in self.parts]
        weights = [part.weight for part in self.parts]
        return float(np.average(means, weights=weights))

    def _audited_ratio(self, policy: Searcher) -> float:
        options = self._recipe.options()
        worst = audit(
            policy,
            options.interface.max_vertices,
            stem=options.stem,
            seed=derive_seed("validation"),
            budget=self._recipe.adversarial_budget,
        )
        return worst.ratio


def attack(policy: Searcher, recipe: Recipe, seed: int) -> list[AnyGraph]:
    """The graphs that the audit and the adaptive adversary find against a policy."""
    options = recipe.options()
    graphs = []
    for size in recipe.adversarial_sizes:
        if options.interface.kind.padded:
            size = min(size, options.interface.max_vertices)
        audit_options = options.game.audit_options(size, options.stem)
        worst = audit(policy, **audit_options, seed=seed, budget=recipe.adversarial_budget)
        graphs.append(worst.instance)
        for adversary in options.game.adversaries(size, options.stem):
            with suppress(UnsupportedGraphError):  # its graph outgrew the observation's padding
                graphs.append(run(policy, adversary).instance)
    return graphs
