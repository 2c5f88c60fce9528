"""The offline optimum."""

from tadpole_gym import Searcher, Tadpole, View
from tadpole_gym.exploration.episode import Episode


def whole_tour(graph: Tadpole) -> str:
    """Two bits a step: the frontier actions that visit the vertices as the optimal tour does."""
    episode, bits = Episode(graph), []
    for vertex in list(dict.fromkeys(graph.optimal_tour()))[1:]:
        vertices = episode.vertices
        action = [vertices[arm.vertex] for arm in episode.view.frontier].index(vertex)
        bits.append(f"{action:02b}")
        episode.step(action)
    return "".join(bits)


class Optimal(Searcher):
    """The offline optimum, as a searcher that is told every step."""

    name = "optimal"
    bound = 1.0
    needs_advice = True

    def advise(self, graph: Tadpole) -> str:
        return whole_tour(graph)

    def reset(self, seed: int, advice: str) -> None:
        self._bits = advice

    def act(self, view: View) -> int:
        step = view.visited - 1
        return int(self._bits[2 * step : 2 * step + 2], 2)

    def finish(self, episode: Episode) -> int:
        graph, vertices, view = episode.graph, episode.vertices, episode.view
        assert graph is not None
        left = set(range(graph.n)) - {
            vertices[number] for number in range(view.known) if view.is_visited(number)
        }
        costs = [arm.distance + graph.cheapest_finish(vertices[arm.vertex], left) for arm in view.frontier]
        return costs.index(min(costs))
