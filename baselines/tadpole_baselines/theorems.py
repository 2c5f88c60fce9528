"""The paper's theorems, each checked by playing its algorithm or its construction."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tadpole_baselines.cycles import DIST_RATIO
from tadpole_baselines.registry import make
from tadpole_gym import Adversary, CycleAdversary, Tadpole, TadpoleAdversary, evaluate, generate, run
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.seeding import derive_seed

ROUNDING = 1e-9


@dataclass(frozen=True)
class Check:
    """How one claim fared when it was played."""

    theorem: str
    claim: str
    measured: float
    """The worst case for the claim: the highest ratio for an upper bound, the lowest for a lower bound."""
    graphs: int
    """How many graphs were played."""
    bits: str
    """The longest advice that was given."""
    holds: bool


def check_theorems() -> Iterator[Check]:
    """One check for each theorem, and two for the results on cycles that Theorem 3 builds on."""
    yield _lower_bound("1", "every play against k=4: ≥ 2 - 7/(2k+3)", TadpoleAdversary(4), 2 - 7 / 11)
    tadpoles = checked_graphs(stem=True)
    cycles = checked_graphs(stem=False)
    yield _upper_bound("2", "greedy: ≤ 2", "greedy", tadpoles, 2.0)
    yield _two_bits_suffice("3", "2 bits: ≤ (1+√3)/2", tadpoles)
    yield _log_n_bits_suffice("4", "⌈log2 n⌉ bits, cycles: 1", cycles, extra_bits=0)
    yield _log_n_bits_suffice("5", "⌈log2 n⌉+1 bits: 1", tadpoles, extra_bits=1)
    yield _upper_bound("cycles", "DIST: ≤ (1+√3)/2", "dist", cycles, DIST_RATIO)
    yield _lower_bound(
        "cycles", "every play against k=100: ≥ (1+√3)/2 - 1/k", CycleAdversary(100), DIST_RATIO - 0.01
    )


def every_play(adversary: Adversary) -> Iterator[float]:
    """The ratio of every sequence of frontier moves against an adversary."""
    beginnings: list[list[int]] = [[]]  # of the plays that are still to come
    while beginnings:
        actions = beginnings.pop()
        episode = Episode(adversary)
        for action in actions:
            episode.step(action)

        # Finish greedily, and leave every other choice on the way for later.
        while not episode.done:
            for other in range(1, episode.choices):
                beginnings.append([*actions, other])
            actions.append(0)
            episode.step(0)
        assert episode.graph
        yield episode.view.cost / episode.graph.optimum


def checked_graphs(stem: bool) -> list[Tadpole]:
    """Tadpoles, or else cycles: every small one, random larger ones, and what the adversaries build."""
    weighted = GraphClass.of(5 if stem else 7, [1, 2, 9], stem)
    unweighted = GraphClass.of(12, [1], stem)
    graphs: list[Tadpole] = []
    for small in (weighted, unweighted):
        for chunk in small.chunks(2**16):
            graphs += small.pack(*chunk).listed()

    graphs += generate("mixed", (4, 64), count=1500, seed=derive_seed("theorems"), stem=stem)

    hard_cycle = run(make("dist"), CycleAdversary(500)).instance
    if stem:
        graphs.append(run(make("greedy"), TadpoleAdversary(500)).instance)
        graphs.append(Tadpole(hard_cycle.cycle, [0.001], hard_cycle.start))
    else:
        graphs.append(hard_cycle)
    return graphs


def _lower_bound(theorem: str, claim: str, adversary: Adversary, bound: float) -> Check:
    """Check that no play against the adversary has a ratio below the bound."""
    ratios = list(every_play(adversary))
    best = min(ratios)
    return Check(theorem, claim, best, len(ratios), bits="0", holds=best >= bound - ROUNDING)


def _upper_bound(theorem: str, claim: str, baseline: str, graphs: Sequence[Tadpole], bound: float) -> Check:
    """Check that the baseline's ratio is within the bound on all graphs."""
    worst = evaluate(make(baseline), graphs).worst
    return Check(theorem, claim, worst, len(graphs), bits="0", holds=worst <= bound + ROUNDING)


def _two_bits_suffice(theorem: str, claim: str, graphs: Sequence[Tadpole]) -> Check:
    """Check that "advice-2bit" keeps to DIST's ratio, and to two bits."""
    check = _upper_bound(theorem, claim, "advice-2bit", graphs, DIST_RATIO)
    advice = make("advice-2bit").advise_batch(Pack.of(graphs))
    longest = max(map(len, advice))
    return replace(check, bits=str(longest), holds=check.holds and longest <= 2)


def _log_n_bits_suffice(theorem: str, claim: str, graphs: Sequence[Tadpole], extra_bits: int) -> Check:
    """Check that "advice-optimal" is optimal, with at most ⌈log2 n⌉ + `extra_bits` bits."""
    check = _upper_bound(theorem, claim, "advice-optimal", graphs, 1.0)
    advice = make("advice-optimal").advise_batch(Pack.of(graphs))
    extra = max(len(bits) - math.ceil(math.log2(graph.n)) for graph, bits in zip(graphs, advice, strict=True))
    longest = f"⌈log2 n⌉{extra:+}" if extra else "⌈log2 n⌉"
    return replace(check, bits=longest, holds=check.holds and extra <= extra_bits)
