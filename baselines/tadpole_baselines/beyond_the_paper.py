"""Our own theorems, of docs/golden.md and docs/few-bits.md, each checked by playing it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tadpole_baselines.golden import GOLDEN_RATIO
from tadpole_baselines.registry import make
from tadpole_baselines.solvers.mean import far_junction_masses, solve_mean
from tadpole_baselines.theorems import ROUNDING, Check, checked_graphs
from tadpole_gym import Tadpole, TadpoleAdversary, evaluate, run
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.policies.player import player_of

_NEARLY = 0.99
"""An upper bound is nearly reached if some graph has this share of it."""

_DOUBLING_PATH = [2.0**power for power in range(18)]

TIGHT_FOR_GOLDEN = Tadpole([*_DOUBLING_PATH, math.floor(math.sqrt(5) * sum(_DOUBLING_PATH)), 2, 2], [2])
"""Both plays follow the doubling weights, and then cross an edge that is √5 times as long as all of them."""

# The first is the construction of docs/few-bits.md. A search found the others.
# fmt: off
TIGHT_FOR_BITS = {
    1: Tadpole([2, 2, 786434, 2, 2], [*_DOUBLING_PATH, 524291]),
    2: Tadpole([0, 0, 603, 0, 3], [164, 59, 1, 0, 0, 0, 1, 1, 3, 0, 162, 4, 272, 230, *[0] * 5], start=5),
    3: Tadpole(
        [0, 5724, 0, 7411, 1646, 32921, 0, 74795, 0, 1, 0, 6512, 10778, 263, 1603, 2, 18995, 0, 38887, 4824,
         294741],
        [0, 0, 0],
        start=10,
    ),
    4: Tadpole(
        [644774, 18686, 713687, 0, 1189649, 3815724382, 0, 1333, 58982, 39, 2478676709, 308659484, 3698334,
         43112, 587983, 0, 375564339, 13, 124688909],
        [0, 2, 1, 0, 0],
        start=20,
    ),
}
# fmt: on


def check_our_theorems() -> Iterator[Check]:
    """A check for each claim. One for an upper bound also fails if no graph comes within 1% of it."""
    graphs = [*checked_graphs(stem=True), *checked_graphs(stem=False)]
    yield from _one_coin(graphs)
    yield _no_coins_beat(n=9)
    for bits, tight in TIGHT_FOR_BITS.items():
        yield _bits_suffice(bits, [*graphs, tight])


def _tight_upper_bound(theorem: str, claim: str, ratios: np.ndarray, bound: float) -> Check:
    worst = float(ratios.max())
    holds = _NEARLY * bound <= worst <= bound + ROUNDING
    return Check(theorem, claim, worst, len(ratios), bits="0", holds=holds)


def _one_coin(graphs: Sequence[Tadpole]) -> Iterator[Check]:
    """Play both sides of `golden`'s coin on every graph."""
    draw = player_of(make("golden")).draw
    assert draw
    against_adversary = [run(side, TadpoleAdversary(500)).instance for side in draw.parts]
    graphs = [*graphs, TIGHT_FOR_GOLDEN, *against_adversary]
    plays = np.array([evaluate(side, graphs).ratios for side in draw.parts])
    yield _tight_upper_bound("golden", "expected: ≤ (1+√5)/2", plays.mean(axis=0), GOLDEN_RATIO)
    yield _tight_upper_bound("golden", "every play: ≤ 2", plays.max(axis=0), 2.0)


def _no_coins_beat(n: int) -> Check:
    """By Yao's principle, the best searcher's exact mean on a distribution bounds every randomised one."""
    bound = 1 + n / far_junction_masses(n).sum()
    size = 3 * n + 4
    best = solve_mean("far-junction", size).value
    claim = f"best mean on {size} vertices: ≥ {bound:.4f}"
    return Check("far-junction", claim, best, n, bits="0", holds=bool(best >= bound - ROUNDING))


def _bits_suffice(bits: int, graphs: Sequence[Tadpole]) -> Check:
    """Check that "advice" keeps to its bound, and to its number of bits."""
    searcher = make("advice", bits=bits)
    assert searcher.bound
    claim = f"bits={bits}: ≤ {math.ceil(searcher.bound * 1e4) / 1e4:.4f}"
    check = _tight_upper_bound("advice", claim, evaluate(searcher, graphs).ratios, searcher.bound)
    longest = max(map(len, searcher.advise_batch(Pack.of(graphs))))
    return replace(check, bits=str(longest), holds=check.holds and longest == bits)
