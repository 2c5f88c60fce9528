"""The paper's theorems, each checked by playing its algorithm or its construction."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from tadpole_baselines.cycles import DIST_RATIO
from tadpole_baselines.registry import make
from tadpole_gym import Adversary, CycleAdversary, Tadpole, TadpoleAdversary, evaluate, generate, run
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.seeding import derive_seed

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    theorem: str
    claim: str
    measured: float
    """The worst case for the claim: the highest ratio for an upper bound, the lowest for a lower bound."""
    graphs: int
    bits: str
    holds: bool


def every_play(adversary: Adversary) -> Iterator[float]:
    """The ratio of every sequence of frontier moves against an adversary."""
    plays: list[list[int]] = [[]]
    while plays:
        actions, episode = plays.pop(), Episode(adversary)
        for action in actions:
            episode.step(action)
        while not episode.done:
            plays += ([*actions, other] for other in range(1, episode.choices))
            actions.append(0)
            episode.step(0)
        assert episode.graph
        yield episode.view.cost / episode.graph.optimum


def _lower_bound(theorem: str, claim: str, adversary: Adversary, forced: float) -> Check:
    ratios = list(every_play(adversary))
    return Check(theorem, claim, min(ratios), len(ratios), "0", min(ratios) >= forced - _ROUNDING)


def _graphs(stem: bool) -> list[Tadpole]:
    """Every small graph, random larger ones, and what the adversaries build."""
    graphs: list[Tadpole] = []
    for small in (GraphClass.of(5 if stem else 7, [1, 2, 9], stem), GraphClass.of(12, [1], stem)):
        for chunk in small.chunks(2**16):
            pack = small.pack(*chunk)
            graphs += map(pack.graph_at, range(len(pack)))
    graphs += generate("mixed", (4, 64), count=1500, seed=derive_seed("theorems"), stem=stem)
    cycle = run(make("dist"), CycleAdversary(500)).instance
    if stem:
        return [
            *graphs,
            run(make("greedy"), TadpoleAdversary(500)).instance,
            Tadpole(cycle.cycle, [0.001], cycle.start),
        ]
    return [*graphs, cycle]


def _upper_bound(theorem: str, claim: str, name: str, graphs: Sequence[Tadpole], bound: float) -> Check:
    worst = evaluate(make(name), graphs).worst
    holds, bits = worst <= bound + _ROUNDING, "0"
    if name == "advice-2bit":
        most = max(map(len, make(name).advise_batch(Pack.of(graphs))))
        holds, bits = holds and most <= 2, str(most)
    elif name == "advice-optimal":
        told = zip(graphs, make(name).advise_batch(Pack.of(graphs)), strict=True)
        extra = max(len(advice) - math.ceil(math.log2(graph.n)) for graph, advice in told)
        holds, bits = holds and extra <= bool(graphs[0].stem), "⌈log2 n⌉" + (f"{extra:+}" if extra else "")
    return Check(theorem, claim, worst, len(graphs), bits, holds)


def check_theorems() -> Iterator[Check]:
    """One check for each theorem, and two for the results on cycles that Theorem 3 builds on."""
    yield _lower_bound("1", "every play against k=4: ≥ 2 - 7/(2k+3)", TadpoleAdversary(4), 2 - 7 / 11)
    tadpoles, cycles = _graphs(stem=True), _graphs(stem=False)
    yield _upper_bound("2", "greedy: ≤ 2", "greedy", tadpoles, 2.0)
    yield _upper_bound("3", "2 bits: ≤ (1+√3)/2", "advice-2bit", tadpoles, DIST_RATIO)
    yield _upper_bound("4", "⌈log2 n⌉ bits, cycles: 1", "advice-optimal", cycles, 1.0)
    yield _upper_bound("5", "⌈log2 n⌉+1 bits: 1", "advice-optimal", tadpoles, 1.0)
    yield _upper_bound("cycles", "DIST: ≤ (1+√3)/2", "dist", cycles, DIST_RATIO)
    yield _lower_bound(
        "cycles", "every play against k=100: ≥ (1+√3)/2 - 1/k", CycleAdversary(100), DIST_RATIO - 0.01
    )
