"""The search audit over tadpoles or cycles: its budget, and the graphs that it starts from."""

from collections.abc import Iterator
from contextlib import suppress

from tadpole_gym.auditing.climbing import Schedule, climb
from tadpole_gym.auditing.exhaustive import Step
from tadpole_gym.auditing.tadpole_population import TadpolePopulation, TiedTadpoles
from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.exploration.games import GENERAL
from tadpole_gym.graphs.adversaries import CycleAdversary, TadpoleAdversary
from tadpole_gym.graphs.families import families, generate, smallest
from tadpole_gym.graphs.tadpole import Tadpole
from tadpole_gym.kernels.mutations.tadpoles import MOST_VERTICES
from tadpole_gym.measuring.one_graph import run
from tadpole_gym.measuring.workers import Workers
from tadpole_gym.policies.searcher import Searcher
from tadpole_gym.seeding import derive_seed

_CLIMBING = Schedule(
    islands=4,
    rounds=10,
    generations=25,
    climbers=0,
    children=8,
    heat=0.0,
    replaced=0.5,
    apart=True,
    head_start=0.0,
)
_ANNEALING = Schedule(
    islands=2,
    rounds=20,
    generations=25,
    climbers=2000,
    children=5,
    heat=0.003,
    replaced=0.15,
    apart=False,
    head_start=0.6,
)


def default_budget(searcher: Searcher, max_vertices: int, samples: int) -> int:
    """Episodes that take some seconds, at any size."""
    steps = (
        (16_000_000 if samples == 1 or searcher._has_expectation else 64_000_000)
        if searcher.batched and searcher._game is not GENERAL
        else 640_000
    )
    return max(2_000, (min(steps, 2_000_000) if searcher.one_at_a_time else steps) // max(max_vertices, 16))


def _starting_graphs(
    searcher: Searcher, max_vertices: int, stem: bool, count: int, seed: int
) -> tuple[list[Tadpole], int]:
    """And how many episodes against adversaries it took to find them."""
    names = [name for name in families(stem) if smallest(name) <= max_vertices]
    graphs: list[Tadpole] = []
    for name in names:
        for low in (max(4 if stem else 3, smallest(name)), max_vertices):
            each = max(1, count // (2 * len(names)))
            graphs += generate(name, (low, max_vertices), count=each, seed=derive_seed(seed, name), stem=stem)
    largest = (max_vertices - 2) // 2 if stem else max_vertices - 3
    ks = [k for k in {largest, 3 * largest // 4, largest // 2} if k >= (4 if stem else 1)]
    for k in ks:
        with suppress(UnsupportedGraphError):  # it needs advice, or the graph outgrew its observation
            graphs.append(
                run(searcher, (TadpoleAdversary if stem else CycleAdversary)(k), seed=seed).instance
            )
    return [graph for graph in graphs if graph.n <= max_vertices], len(ks)


def search(
    searcher: Searcher,
    max_vertices: int,
    stem: bool,
    given: list[Tadpole],
    budget: int,
    samples: int,
    seed: int,
    workers: Workers,
    annealed: int = 0,
) -> Iterator[Step]:
    """The worst graph of each piece of the search, which together use at most `budget` episodes.

    Up to the default budget, cold climbers find the most. Annealing finds other graphs, so it gets what is
    left beyond that, up to a half, or else the episodes that are to be `annealed`.
    """
    spare = annealed or min(budget - default_budget(searcher, max_vertices, samples) * 9 // 10, budget // 2)
    spare *= samples == 1 and max_vertices <= MOST_VERTICES and spare > budget // 10
    count = min((budget - spare) // samples // 20, 4000)
    graphs, played = _starting_graphs(searcher, max_vertices, stem, count, derive_seed("audit", seed))
    everyone = TadpolePopulation.of([*given, *graphs][: (budget - played) // samples], max_vertices)
    schedule, found = _CLIMBING._replace(climbers=2**21 // max_vertices), list[Step]()
    for step in climb(searcher, everyone, schedule, budget - spare, samples, seed, workers):
        yield step._replace(episodes=step.episodes + played * (not found))
        found.append(step)
    if spare:
        worst = max(found, key=lambda step: step.ratio).graph
        everyone = TiedTadpoles.of([worst, *graphs], max_vertices)
        yield from climb(
            searcher, everyone, _ANNEALING, spare - played, samples, derive_seed(seed, "annealing"), workers
        )


def search_upwards(
    searcher: Searcher,
    stages: list[tuple[int, int]],
    stem: bool,
    given: list[Tadpole],
    samples: int,
    seed: int,
    workers: Workers,
) -> Iterator[Step]:
    """A search for each (size, budget), which starts from the worst graphs of the smaller ones."""
    for size, budget in stages:
        found = []
        for step in search(searcher, size, stem, given, budget, samples, seed, workers):
            yield step
            found.append(step)
        given = [step.graph for step in sorted(found, key=lambda step: -step.ratio)[:8]]
