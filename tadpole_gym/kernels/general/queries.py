"""What a policy may ask of its knowledge.

Each kernel serves the given rows, or else the first row. It changes only the results of searches.
"""

import numpy as np

from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row
from tadpole_gym.kernels.general.searching import list_nearest, search
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import widen
from tadpole_gym.kernels.rules import NONE


@kernel
def list_all(rows: np.ndarray, knowledge: Knowledge, count: int) -> None:
    """Have the `count` nearest frontier vertices listed in each of these rows."""
    for row in rows:
        list_nearest(knowledge_row(knowledge, row), count)


@subroutine
def _listed_action(known: KnowledgeRow, target: int) -> int:
    """The action that visits a vertex, or NONE if the vertex is not listed."""
    for action in range(known.record.listed):
        if known.nodes[action].nearest == target:
            return action
    return NONE


@kernel
def actions_to(rows: np.ndarray, knowledge: Knowledge, targets: np.ndarray, actions: np.ndarray) -> None:
    """Write the action that visits each row's target, or NONE if that is not on the frontier."""
    for at in range(len(rows)):
        known = knowledge_row(knowledge, rows[at])
        view, nodes, _, _ = known
        target = targets[at]
        if not 0 <= target < view.known or nodes[target].stamp != NONE:
            actions[at] = NONE
            continue

        actions[at] = _listed_action(known, target)
        if actions[at] == NONE:
            search(known, view.position, 1, target, np.inf)
            actions[at] = _listed_action(known, target)


@kernel
def path_between(
    knowledge: Knowledge, source: int, target: int, visited: int, path: np.ndarray
) -> tuple[float, int]:
    """Find a shortest path that passes only the first so many `visited` vertices.

    `path` gets the vertices after `source`, last first. Returns the distance, and how many those are.
    """
    known = knowledge_row(knowledge, 0)
    view, nodes, arcs, _ = known

    # For this search, the target and the later visits count as frontier.
    for stamp in range(visited, view.visited):
        nodes[nodes[stamp].visit].stamp = NONE
    target_stamp = nodes[target].stamp
    nodes[target].stamp = NONE

    search(known, source, 0, target, np.inf)

    view.listed = 0
    nodes[target].stamp = target_stamp
    for stamp in range(visited, view.visited):
        nodes[nodes[stamp].visit].stamp = stamp

    count = 0
    vertex = target
    while vertex != source:
        path[count] = vertex
        count += 1
        vertex = widen(arcs[nodes[vertex].via ^ 1].to)
    return nodes[target].distance, count


@kernel
def edges_at(knowledge: Knowledge, vertex: int, out: np.ndarray) -> int:
    """Write the known edges at a vertex, as LINK records. Returns how many they are."""
    arcs = knowledge.arcs[0]
    at = knowledge.nodes[0, vertex].first
    count = 0
    while at != NONE:
        out[count].to = arcs[at].to
        out[count].weight = arcs[at].weight
        count += 1
        at = arcs[at].next
    return count


@kernel
def search_everything(knowledge: Knowledge) -> None:
    """Find the distance from the searcher to every known vertex."""
    known = knowledge_row(knowledge, 0)
    search(known, known.record.position, known.record.known, NONE, np.inf)
