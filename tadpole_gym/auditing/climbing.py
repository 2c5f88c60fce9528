"""The audit's search: simulated annealing, by many climbers at once.

A ratio jumps wherever a decision flips, and worst cases sit right beside such jumps, so the search uses no
gradient or model of the landscape. Each *climber* holds one graph. In a *generation*, it draws among that and
some mutants of it, and prefers a higher ratio the more strictly, the lower the temperature has fallen. After
a *round* of generations, the weakest climbers take over the graphs of the strongest. The climbers are divided
into *islands*, and one round on one island is a task for a worker.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from tadpole_gym.auditing.finding import Finding
from tadpole_gym.auditing.population import Population
from tadpole_gym.auditing.scoring import expected_ratios
from tadpole_gym.measuring.shipping import ShippedSearcher
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.searcher import Searcher
from tadpole_gym.seeding import derive_seed

_GraphT = TypeVar("_GraphT")

_PROBES = 64  # graphs on which a worker's copy of the searcher is checked


class SearchSetup(NamedTuple):
    """Whose worst graph is searched for, and how its graphs are played."""

    searcher: Searcher
    samples: int
    """The episodes that one graph's ratio takes."""
    seed: int
    workers: Workers


class Schedule(NamedTuple):
    """The settings of a search, apart from its budget."""

    islands: int
    """The tasks of a round. They never depend on the number of workers, and so neither do results."""
    rounds: int
    generations: int
    """The generations of a round, if the budget allows. The rest of it buys climbers, and then more."""
    max_climbers: int
    """The most climbers on one island."""
    mutants: int
    """How many mutants a climber tries in one generation."""
    temperature: float
    """At first, a graph whose ratio is lower by this share is e times less likely. It falls to 0."""
    replaced: float
    """The share of the climbers that count as weak, and are replaced after each round."""
    isolated: bool
    """Whether each island has its own weak and strong climbers."""
    head_start: float
    """For this share of the rounds the worst starting graphs are kept out, since they may be a dead end."""


class _Effort(NamedTuple):
    """What a budget buys on each island."""

    climbers: int
    generations: int
    rounds: int
    """About as many as the schedule has, unless the budget is small."""


class _Round(NamedTuple):
    """The settings of one round on one island."""

    temperatures: np.ndarray
    """One for each generation."""
    mutants: int
    samples: int
    seed: int


def climb(
    setup: SearchSetup, starts: Population[_GraphT], schedule: Schedule, budget: int
) -> Iterator[Finding[_GraphT]]:
    """The worst starting graph, and then the worst of each round on each island, in `budget` episodes."""
    searcher, samples, seed, workers = setup
    start_ratios = expected_ratios(searcher, starts.pack(), samples, seed)
    worst_start = starts.graph_at(int(start_ratios.argmax()))
    yield Finding(float(start_ratios.max()), worst_start, len(starts) * samples)

    effort = _effort(schedule, len(starts), samples, budget)
    if effort.rounds < 1:
        return

    # With a head start, the worst starting graphs join later. Without, they have an island to themselves.
    rng = np.random.default_rng(derive_seed("audit", seed, "islands"))
    everyone = np.arange(schedule.islands * effort.climbers)
    islands = np.split(everyone, schedule.islands)
    worst_first = np.argsort(-start_ratios, kind="stable")
    joining_round = int(schedule.head_start * effort.rounds)
    chosen = worst_first[: 0 if joining_round else effort.climbers]
    drawn = rng.choice(len(starts), len(everyone) - len(chosen))
    climbers = starts.take(np.concatenate([chosen, drawn]))
    ratios = np.empty(len(climbers))

    probes = starts.take(rng.permutation(len(starts))[:_PROBES])
    shipped = ShippedSearcher(searcher, workers, probes.pack())

    for number, temperatures in enumerate(_cooling(schedule, effort)):
        if joining_round and number == joining_round:
            joining = max(1, effort.climbers // 10)
            climbers.put(islands[0][-joining:], starts.take(worst_first[:joining]))

        tasks = []
        for island, rows in enumerate(islands):
            round_ = _Round(
                temperatures, schedule.mutants, samples, derive_seed("audit", seed, number, island)
            )
            tasks.append((shipped, climbers.take(rows), round_))
        results = workers.map(_climb_one_round, tasks)
        for rows, (moved, moved_ratios, finding) in zip(islands, results, strict=True):
            climbers.put(rows, moved)
            ratios[rows] = moved_ratios
            yield finding

        rivals = islands if schedule.isolated else [everyone]
        for rows in rivals:
            _replace_the_weak(climbers, ratios, rows, schedule.replaced)


def _graphs_per_climber(generations: int, mutants: int, samples: int) -> int:
    """How many graphs a climber plays in one round. With sampled ratios, its own is in every generation."""
    own = generations if samples > 1 else 1
    return generations * mutants + own


def _effort(schedule: Schedule, starts: int, samples: int, budget: int) -> _Effort:
    """Spend what is left of the budget once this many starting graphs have been played."""
    graphs = budget // samples - starts
    graphs_per_task = graphs // (schedule.rounds * schedule.islands)

    affordable = max(1, graphs_per_task // (schedule.generations * schedule.mutants))
    climbers = min(affordable, starts, schedule.max_climbers)

    graphs_per_generation = schedule.mutants + 1 if samples > 1 else schedule.mutants
    generations = max(1, (graphs_per_task // climbers - 1) // graphs_per_generation)

    graphs_per_round = (
        schedule.islands * climbers * _graphs_per_climber(generations, schedule.mutants, samples)
    )
    return _Effort(climbers, generations, rounds=graphs // graphs_per_round)


def _cooling(schedule: Schedule, effort: _Effort) -> np.ndarray:
    """Each generation's temperature, in a row for each round. It falls evenly, to 0 just before the end."""
    shares = np.maximum(np.linspace(1.0, -0.05, effort.rounds * effort.generations), 0.0)
    return np.reshape(schedule.temperature * shares, (effort.rounds, effort.generations))


def _replace_the_weak(
    climbers: Population[_GraphT], ratios: np.ndarray, rows: np.ndarray, share: float
) -> None:
    """Of the climbers in these rows, replace the weakest `share` by copies of the strongest."""
    strongest_first = rows[np.argsort(-ratios[rows], kind="stable")]
    survivors = strongest_first[: len(rows) - int(share * len(rows))]
    climbers.put(rows, climbers.take(np.resize(survivors, len(rows))))  # which repeats the first ones


def _noisy_scores(
    graphs: Population[_GraphT], ratios: np.ndarray, temperature: float, rng: np.random.Generator
) -> np.ndarray:
    """Scores such that taking the highest draws a graph in proportion to ratio^(1 / temperature).

    This is the Gumbel-max trick. Each unit of a graph's penalty makes it e times less likely.
    """
    if not temperature:
        return ratios
    noise = rng.gumbel(size=len(graphs))
    return np.asarray(np.log(ratios) + temperature * (noise - graphs.penalties()))


def _climb_one_round(
    shipped: ShippedSearcher, island: Population[_GraphT], round_: _Round
) -> tuple[Population[_GraphT], np.ndarray, Finding[_GraphT]]:
    """One round on one island. Returns the climbers' graphs, their ratios, and the worst graph on the way."""
    searcher = shipped.open()
    temperatures, mutants_each, samples, seed = round_
    rng = np.random.default_rng(seed)
    rows = np.arange(len(island))
    parents = np.repeat(rows, mutants_each)

    climbers = island.take(rows)  # a copy, so that the task can be repeated
    ratios = np.empty(0)
    worst = climbers
    worst_ratio = 0.0
    for generation, temperature in enumerate(temperatures):
        if samples > 1 or generation == 0:  # on fixed seeds, the climbers would learn the coins by heart
            seed = derive_seed(seed, generation)
            ratios = expected_ratios(searcher, climbers.pack(), samples, seed)
            worst_ratio = 0.0
        mutants = climbers.mutated(parents, rng)
        mutant_ratios = expected_ratios(searcher, mutants.pack(), samples, seed)

        for graphs, their_ratios in ((climbers, ratios), (mutants, mutant_ratios)):
            if their_ratios.max() > worst_ratio:
                worst_ratio = float(their_ratios.max())
                worst = graphs.take(their_ratios.argmax(0, keepdims=True))

        # A climber moves to its best mutant, unless its own graph scores higher.
        mutant_scores = _noisy_scores(mutants, mutant_ratios, temperature, rng)
        own_scores = _noisy_scores(climbers, ratios, temperature, rng)
        best = rows * mutants_each + mutant_scores.reshape(-1, mutants_each).argmax(axis=1)
        moving = np.flatnonzero(mutant_scores[best] >= own_scores)
        climbers.put(moving, mutants.take(best[moving]))
        ratios[moving] = mutant_ratios[best[moving]]

    episodes = len(climbers) * samples * _graphs_per_climber(len(temperatures), mutants_each, samples)
    return climbers, ratios, Finding(worst_ratio, worst.graph_at(0), episodes)
