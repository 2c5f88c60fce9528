"""Episodes with any option: either action mode, any kind of world, and with or without a trail.

A step that needs an answer from Python stops there, and goes on when it is called again with RESUME.
"""

import numpy as np

from tadpole_gym.kernels.adversaries import ASKED, FIXED, MISSING, answer, built_optimum, open_script
from tadpole_gym.kernels.jit import Record, hot, inline
from tadpole_gym.kernels.knowledge import NONE, arrive, go_home
from tadpole_gym.kernels.shield import allowed
from tadpole_gym.kernels.stepping import Answer, ask_graph, judged, numbered, opening, start
from tadpole_gym.kernels.trail import note_start, note_visit, relocate, survey

RESUME = -1

PATIENCE = 2
"""With edge actions, a searcher has stalled after this many steps per known vertex with no new visit."""


@hot
def start_full(
    rows: np.ndarray,
    views: np.ndarray,
    graphs: np.ndarray,
    weights: np.ndarray,
    ids: np.ndarray,
    scripts: np.ndarray,
    places: np.ndarray,
    trails: np.ndarray,
    by_edge: bool,
) -> None:
    for row in rows:
        view, graph, script = views[row], graphs[row], scripts[row]
        if script.kind == FIXED:
            a, b, c = opening(graph, weights, ids)
        elif script.kind == ASKED:
            a = 1, script.weights[0]
            b, c = (
                (2, script.weights[1]) if script.shown > 1 else MISSING,
                (3, script.weights[2]) if script.shown > 2 else MISSING,
            )
        else:
            open_script(script)
            graph.start, graph.offset = 0, row * (script.k + 3)
            a, b, c = (1, 1.0), (2, 1.0), MISSING
        script.arm, script.shown, script.stalled, script.paid, script.due = NONE, NONE, False, 0.0, 0.0
        start(view, graph, a, b, c)
        if trails.shape[1]:
            note_start(view, places[row], trails[row])
        if by_edge:
            survey(view, places[row], trails[row])


@inline
def _ask(
    view: Record, graph: Record, script: Record, weights: np.ndarray, ids: np.ndarray, arm: int
) -> Answer:
    if script.kind == FIXED:
        return ask_graph(view, graph, weights, ids, arm)
    if script.kind == ASKED:
        count, script.shown = script.shown + 0, NONE
        return count, script.ends[0] + 0, script.weights[0], script.ends[1] + 0, script.weights[1]
    a, b = answer(script, graph.target[arm] + 0)
    return numbered(view, graph, arm, a, b)


@inline
def _cross(view: Record, place: Record, trail: np.ndarray, script: Record, action: int) -> None:
    """An edge action. It walks to a visited vertex at once, and else begins a visit."""
    vertex = place.exit[action] + 0
    if place.exit_is_new[action]:
        for arm in range(3):
            if view.target[arm] == vertex and view.anchor[arm] == view.position:
                script.arm, script.crossing = arm, True
        return
    place.came_from, place.idle = view.position, place.idle + 1
    relocate(view, place, trail, vertex, place.exit_weight[action])
    script.stalled = place.idle >= PATIENCE * view.known
    if not view.choices and (script.stalled or vertex == 0):
        go_home(view)
    elif script.stalled:
        script.arm, script.crossing = view.order[0], False


@hot
def move_full(
    rows: np.ndarray,
    actions: np.ndarray,
    views: np.ndarray,
    graphs: np.ndarray,
    weights: np.ndarray,
    ids: np.ndarray,
    logs: np.ndarray,
    scripts: np.ndarray,
    places: np.ndarray,
    trails: np.ndarray,
    by_edge: bool,
    shield: float,
    limit: int,
) -> tuple[int, int]:
    """As `move_plain`. Returns how many episodes wait for an answer, and how many ended."""
    waiting = ended = 0
    for row in rows:
        view, graph, script, action = views[row], graphs[row], scripts[row], actions[row]
        place = places[row if trails.shape[1] else 0]
        if action != RESUME:
            if view.done or graph.steps >= limit:
                continue
            bits, stand_in = allowed(view, place, by_edge, shield)
            fine = bool(bits >> action & 1)
            graph.overruled += not fine and action < (place.exits if by_edge else view.choices)
            action, script.paid = (
                judged(view, graph, logs[row], action if fine else stand_in, fine),
                script.due,
            )
            if by_edge:
                _cross(view, place, trails[row], script, action)
            else:
                script.arm, script.crossing = view.order[action], False
        while script.arm != NONE and (script.kind != ASKED or script.shown != NONE):
            arm = script.arm + 0
            anchor, vertex, known = view.anchor[arm] + 0, view.target[arm] + 0, view.known + 0
            count, u, u_weight, v, v_weight = _ask(view, graph, script, weights, ids, arm)
            view.cost += view.edge[arm] if script.crossing else view.distance[arm]
            arrive(view, arm, count, u, u_weight, v, v_weight)
            if trails.shape[1]:
                note_visit(view, place, trails[row], anchor, vertex, known)
            if not (view.choices or script.crossing):
                go_home(view)
            script.arm = view.order[0] if script.stalled and view.choices else NONE
        if script.arm != NONE:
            waiting += 1
            continue
        if by_edge:
            survey(view, place, trails[row])
        ended += view.done
        if view.done and script.kind > ASKED:
            graph.optimum = built_optimum(script, view, weights[graph.offset :])
    return waiting, ended
