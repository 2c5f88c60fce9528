"""Episodes in any kind of world, with or without a trail. `stepping.py` is the quicker case of fixed graphs.

A step first notes in the row's script which arm is to be visited, and then makes the visit. If that needs an
answer from Python, the step stops in between. Python writes the answer into the script, and steps the row
again, which then ignores its action and only finishes the visit.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import index, pick, widen
from tadpole_gym.kernels.rules import NONE, begin_step
from tadpole_gym.kernels.tadpoles.adversaries import ASKED, FIXED, answer, built_optimum, open_script
from tadpole_gym.kernels.tadpoles.knowledge import MISSING, Edge, NewEdges, arrive, go_home
from tadpole_gym.kernels.tadpoles.stepping import Episodes, ask_graph, start, start_edges, translate_answer
from tadpole_gym.kernels.tadpoles.trail import Trails, note_start, note_visit


@kernel(check_types=False)
def start_anywhere(rows: np.ndarray, episodes: Episodes, scripts: np.ndarray, trails: Trails) -> None:
    """Begin an episode in each of these rows. An asked adversary's script must hold the start's edges."""
    keeps_trails = trails.spots.shape[1] > 0
    for row in rows:
        view = episodes.views[row]
        graph = episodes.graphs[row]
        script = scripts[row]

        if script.kind == FIXED:
            a, b, c = start_edges(graph, episodes.weights, episodes.ids)
        elif script.kind == ASKED:
            a = Edge(1, script.weights[0])
            b = Edge(2, script.weights[1]) if script.shown > 1 else MISSING
            c = Edge(3, script.weights[2]) if script.shown > 2 else MISSING
        else:
            a, b = open_script(script)
            c = MISSING
            graph.start = 0
            # Each row has scratch space for the weights of a finished cycle, which has up to k + 3 edges.
            graph.offset = row * (script.k + 3)

        script.arm = NONE
        script.shown = NONE
        script.stalled = False
        start(view, graph, (a, b, c))
        if keeps_trails:
            note_start(view, trails.places[row], trails.spots[row])


@subroutine
def _ask_world(
    view: Record, graph: Record, script: Record, weights: np.ndarray, ids: np.ndarray, arm: int
) -> NewEdges:
    """The edges that a world of any kind shows when an arm's target is visited."""
    if script.kind == FIXED:
        return ask_graph(view, graph, weights, ids, arm)

    if script.kind == ASKED:
        total = widen(script.shown)
        script.shown = NONE  # the answer is used up
        first = Edge(widen(script.ends[0]), script.weights[0])
        second = Edge(widen(script.ends[1]), script.weights[1])
        return NewEdges(total, first, second)

    a, b = answer(script, widen(graph.target[arm]))
    return translate_answer(view, graph, arm, a, b)


@subroutine
def finish_visits(episodes: Episodes, script: Record, trails: Trails, row: int) -> None:
    """Make the visit that is under way, and greedy's after a stall, as far as there are answers."""
    view = episodes.views[row]
    graph = episodes.graphs[row]
    keeps_trails = trails.spots.shape[1] > 0

    while script.arm != NONE and (script.kind != ASKED or script.shown != NONE):
        arm = widen(index(script.arm))
        anchor = widen(view.anchor[arm])
        vertex = widen(view.target[arm])
        known_before = widen(view.known)

        new_edges = _ask_world(view, graph, script, episodes.weights, episodes.ids, arm)
        view.cost += view.edge[arm] if script.crossing else view.distance[arm]
        arrive(view, arm, new_edges)
        if keeps_trails:
            note_visit(view, trails.places[row], trails.spots[row], anchor, vertex, known_before)
        if view.choices == 0 and not script.crossing:  # with edge actions the searcher walks home itself
            go_home(view)
        script.arm = view.order[0] if script.stalled and view.choices > 0 else NONE

    is_built_in = script.kind != FIXED and script.kind != ASKED
    if view.done and is_built_in:
        graph.optimum = built_optimum(script, view, episodes.weights[graph.offset :])


@kernel(check_types=False)
def visit_all(
    rows: np.ndarray, actions: np.ndarray, episodes: Episodes, scripts: np.ndarray, trails: Trails, limit: int
) -> tuple[int, int]:
    """Take a frontier action in each of these rows, as `stepping.move_all` does, or finish its visit.

    Returns how many episodes wait for an answer from Python, and how many ended.
    """
    waiting = 0
    ended = 0
    for signed_row in rows:
        row = index(signed_row)
        view = episodes.views[row]
        graph = episodes.graphs[row]
        script = scripts[row]

        if script.arm == NONE:
            if view.done or graph.steps >= limit:
                continue
            is_allowed = index(actions[row]) < view.choices  # a negative action becomes a large one
            action = index(pick(is_allowed, actions[row], 0))
            step = begin_step(view, graph, is_allowed)
            episodes.logs[row, index(step)] = action
            script.arm = view.order[action]
            script.crossing = False

        finish_visits(episodes, script, trails, row)
        if script.arm != NONE:
            waiting += 1
        if view.done:
            ended += 1
    return waiting, ended
