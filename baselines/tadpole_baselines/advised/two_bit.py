"""Theorem 3: the searcher, its oracle, and the two as a baseline."""

from tadpole_baselines.advised.parts import Advised, latest, new_arms, stem_edge
from tadpole_baselines.cycles import DIST_RATIO, dist_goes_on
from tadpole_gym import Arm, Tadpole, View


class TwoBitSearcher:
    """Theorem 3: walk the stem out and back, and explore the cycle by DIST.

    At a start on the junction, the two bits number the stem's edge. Elsewhere the first says whether
    the start is on the stem, and if not, the second picks the stem among the junction's new edges.
    """

    def __init__(self, bits: str) -> None:
        self._bits = bits
        self._starts_on_stem = False
        self._stem: int | None = None  # the stem's frontier vertex, while the searcher heads out along it
        self._met_junction = False
        self._cycle_cost = 0.0  # DIST's X

    def choose(self, view: View) -> Arm:
        arms, fresh = view.boundary, new_arms(view)
        if not view.moves:
            self._starts_on_stem = len(fresh) < 3 and self._bits[0] == "1"
        if view.position == self._stem:
            self._stem = fresh[0].vertex if fresh else None
        if view.junction_seen and not self._met_junction:
            self._met_junction = True
            if not self._starts_on_stem:
                self._stem = fresh[min(int(self._bits, 2), len(fresh) - 1)].vertex
        if self._stem is not None:
            return next(arm for arm in arms if arm.vertex == self._stem)
        if self._starts_on_stem:
            if not self._met_junction:
                return latest(arms)
            arms = [arm for arm in arms if not arm.holds_start] or arms
        return arms[0] if view.cycle_closed else self._dist(arms)

    def _dist(self, arms: list[Arm]) -> Arm:
        """DIST on the cycle's two arms. It starts where the searcher entered the cycle."""
        ahead, other = sorted(arms, key=lambda arm: (arm.age, arm.vertex))
        a, explored = (arm.reach if self._starts_on_stem else arm.home for arm in (ahead, other))
        d = explored + other.weight
        if ahead.age == other.age or dist_goes_on(a, ahead.weight, d, self._cycle_cost):
            self._cycle_cost += ahead.weight
            return ahead
        self._cycle_cost += a + d
        return other


def two_bits(graph: Tadpole) -> str:
    """Theorem 3's advice."""
    if graph.start >= len(graph.cycle):
        return "10"
    return f"{stem_edge(TwoBitSearcher('00'), graph):02b}" if graph.stem else "00"


class AdviceTwoBit(Advised):
    """Theorem 3: two bits give DIST's ratio on tadpoles."""

    name = "advice-2bit"
    bound = DIST_RATIO

    def advise(self, graph: Tadpole) -> str:
        return two_bits(graph)

    def reset(self, seed: int, advice: str) -> None:
        self._searcher = TwoBitSearcher(advice)
