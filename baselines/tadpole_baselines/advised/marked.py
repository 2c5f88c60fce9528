"""Theorems 4 and 5: the searcher, its oracle, and the two as a baseline."""

from tadpole_baselines.advised.parts import Advised, latest, new_arms, rehearse, stem_edge
from tadpole_gym import Arm, Tadpole, View


class MarkedEdgeSearcher:
    """Theorems 4 and 5: search depth first, and never cross the marked edge.

    As a number, the bits mark an edge by its place in the order of revelation. Edge 0, the lightest
    at the start, is never heavy, so 0 marks none: that is Shape 1. At the junction the first bit
    picks the new edge to take. It is 1 only in Shape 1, where it lifts the number beyond every edge.
    """

    def __init__(self, bits: str) -> None:
        self._mark, self._turn = int(bits, 2), int(bits[0])

    def choose(self, view: View) -> Arm:
        marked = view.edges[self._mark][:2] if 0 < self._mark < len(view.edges) else None
        arms = [arm for arm in view.boundary if (arm.anchor, arm.vertex) != marked] or view.boundary
        if (
            self._turn
            and not self._mark < len(view.edges)
            and view.moves
            and len(fresh := new_arms(view)) == 2
        ):
            return fresh[1]
        return latest(arms)


def marked_edge(graph: Tadpole) -> str:
    """Theorem 4's ⌈log2 n⌉ bits for a cycle, and Theorem 5's one more for a tadpole."""
    mark = turn = 0
    if (heavy := graph.heavy_edge) is not None:
        ends = {heavy, (heavy + 1) % len(graph.cycle)}
        rehearsal = rehearse(MarkedEdgeSearcher("0"), graph)
        episode = next(episode for episode in rehearsal if episode.vertices[episode.view.position] in ends)
        revealed = [{episode.vertices[u], episode.vertices[v]} for u, v, _ in episode.view.edges]
        mark = revealed.index(ends)
    elif graph.stem and 0 < graph.start < len(graph.cycle):
        turn = stem_edge(MarkedEdgeSearcher("0"), graph)
    return (str(turn) if graph.stem else "") + f"{mark:0{(graph.n - 1).bit_length()}b}"


class AdviceOptimal(Advised):
    """Theorems 4 and 5: ⌈log2 n⌉ bits give ratio 1 on cycles, and one more does on tadpoles."""

    name = "advice-optimal"
    bound = 1.0

    def advise(self, graph: Tadpole) -> str:
        return marked_edge(graph)

    def reset(self, seed: int, advice: str) -> None:
        self._searcher = MarkedEdgeSearcher(advice)
