"""A table for each node of a plan: the cheapest ways to use its edges, by what the rest must know of them.

Each edge is used 0, 1 or 2 times. The rest of the graph must know each open vertex's parity, whether the walk
reaches it, and which of them are joined. That is a *state*. A vertex closes only with its right parity, and
only while its part has an open vertex.

A table lists its states by their parities, which are the set of the odd places. Those with the same parities
come by cost, and none is kept that links.py rules out. All progress is in the CURSOR, so that the caller can
pause the work, or give it more room.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.heap import pop, push
from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import lesser, pick, widen
from tadpole_gym.kernels.sweep.labels import ALL_APART, ALL_JOINED, all_joined_to, label, with_part
from tadpole_gym.kernels.sweep.links import LINK, Prices, cost_with_links, link_price, list_links
from tadpole_gym.kernels.sweep.plan import WIDEST, Plan

STATE = np.dtype(
    [
        ("cost", "f8"),
        ("labels", "i8"),  # which open vertices are joined; see labels.py
        ("reached", "i4"),  # the set of those that the walk reaches, or that are needed
        ("left", "i4"),  # the left child's state that it is made of; for an edge, its uses
        ("right", "i4"),  # the right child's
    ],
    align=True,
)

CURSOR = np.dtype(
    [
        ("done", "i8"),  # how many nodes are done
        ("parities", "i8"),  # and how many parities of the next
        ("states", "i8"),  # how many entries of `Tables.states` are used
        ("starts", "i8"),  # and of `Tables.starts`
        ("found", "i8"),  # how many states have been found, also those that were dropped
        ("work", "i8"),
    ]
)

MOST_FOUND = 2**14
"""States with the same parities, before the needless ones are dropped."""

PAUSED, FINISHED, NEEDS_ROOM, TOO_MANY = range(4)
"""Why `fill_tables` returned. It needs room in `states`, or it found too many states to go on at all."""

_CUT_OFF = -1  # in place of labels
# The length of a row of `_Child.parts`: the reached places, up to WIDEST // 2 parts with several, and a 0.
_ROW = WIDEST // 2 + 2


class Walks(NamedTuple):
    """The walks that are sought."""

    costs: np.ndarray
    """What 0, 1 and 2 uses of each edge cost. None is negative."""
    needed: np.ndarray
    """For each vertex, whether the walk must reach it."""
    odd: np.ndarray
    """For each vertex, whether its degree must be odd."""


class Tables(NamedTuple):
    """All nodes' tables. A node's states with the parities p begin at `states[starts[first[node] + p]]`."""

    states: np.ndarray
    starts: np.ndarray
    first: np.ndarray
    found: np.ndarray
    """Room for the states with the current parities, before the needless ones are dropped."""
    slots: np.ndarray
    """A hash table of those, by their numbers in the cursor's count. So it never needs clearing."""
    heap: np.ndarray
    """Room to sort them."""


class _Child(NamedTuple):
    """A child's table, in its parent's places. The vertices that close have places after the parent's own."""

    starts: np.ndarray
    """Where its states with each of its own parities begin."""
    places: np.ndarray
    """The parent's place for each of its open vertices."""
    parts: np.ndarray
    """For each state, a row of sets: the reached places, each part with several, and a 0."""


class _Union(NamedTuple):
    """What stays the same while a node's table is made from those of its children."""

    left: _Child
    right: _Child
    staying: int
    """The set of the places that stay open."""
    odd: int
    """The set of those that close and must be odd."""
    common: int
    """The set of those that are open in both children."""
    ways: int
    """How many subsets `common` has. Each is one way to share parities between the children."""
    flips: np.ndarray
    """A column for each such subset, with that set in the left child's places and in the right's."""


class _Links(NamedTuple):
    """The links between a node's open vertices."""

    pair_prices: np.ndarray
    spanning: np.ndarray
    """Those that join them all."""
    scratch: np.ndarray
    """Room for those of one state."""


@subroutine
def _write(state: Record, cost: float, labels: int, reached: int, left: int, right: int) -> None:
    state.cost = cost
    state.labels = labels
    state.reached = reached
    state.left = left
    state.right = right


@subroutine
def _fill_edge_table(plan: Plan, walks: Walks, tables: Tables, cursor: Record, edge: int) -> None:
    """Write a leaf's table. With 0 or 2 uses both ends are even, and with 1 both are odd."""
    costs = walks.costs[edge]
    both_ends = 0b11
    joined = with_part(ALL_APART, both_ends)
    needed = 0
    for place in range(2):
        if walks.needed[plan.open[edge, place]]:
            needed |= 1 << place

    first = cursor.states
    unused, twice, once = first, first + 1, first + 2
    if costs[2] < costs[0]:
        unused, twice = twice, unused
    _write(tables.states[unused], costs[0], ALL_APART, needed, 0, 0)
    _write(tables.states[twice], costs[2], joined, both_ends, 2, 0)
    _write(tables.states[once], costs[1], joined, both_ends, 1, 0)
    cursor.states = once + 1 if costs[1] < np.inf else once

    starts = tables.starts[cursor.starts :]
    starts[0b00] = first
    starts[0b01] = once  # no state has just one odd end
    starts[0b10] = once
    starts[0b11] = once
    starts[0b11 + 1] = cursor.states


@kernel(allocates=True)
def _read_child(
    plan: Plan, tables: Tables, child: int, vertices: np.ndarray, count: int
) -> tuple[_Child, int]:
    """Put a child's table into its parent's places, whose vertices are the first `count` of `vertices`.

    Those that are missing there are appended. Returns the new count too.
    """
    width = plan.widths[child]
    places = np.empty(width, np.int64)
    for at in range(width):
        vertex = plan.open[child, at]
        place = 0
        while place < count and vertices[place] != vertex:
            place += 1
        if place == count:
            vertices[place] = vertex
            count += 1
        places[at] = place

    first = tables.first[child]
    starts = tables.starts[first : first + (1 << width) + 1]
    parts = np.empty((starts[-1] - starts[0], _ROW), np.int32)
    by_label = np.empty(width, np.int64)
    for row in range(len(parts)):
        state = tables.states[starts[0] + row]
        reached = 0
        for at in range(width):
            reached |= ((state.reached >> at) & 1) << places[at]
            by_label[at] = 0  # no earlier place has the label `at`, so this erases nothing
            by_label[label(state.labels, at)] |= 1 << places[at]
        parts[row, 0] = reached

        filled = 1
        for at in range(width):
            part = by_label[at]
            has_several = (part & (part - 1)) != 0  # a bit is left once the lowest is cleared
            parts[row, filled] = part
            filled += pick(has_several, 1, 0)
        parts[row, filled] = 0
    return _Child(starts, places, parts), count


@subroutine
def _in_own_places(child: _Child, places: int) -> int:
    """A set of the parent's places, as a set of the child's own."""
    own = 0
    for at in range(len(child.places)):
        own |= ((places >> child.places[at]) & 1) << at
    return own


@kernel(allocates=True)
def _union_at(plan: Plan, walks: Walks, tables: Tables, node: int) -> _Union:
    width = plan.widths[node]
    vertices = np.empty(3 * WIDEST, np.int64)
    for place in range(width):
        vertices[place] = plan.open[node, place]
    left, count = _read_child(plan, tables, plan.children[node, 0], vertices, width)
    right, count = _read_child(plan, tables, plan.children[node, 1], vertices, count)

    odd = 0
    for place in range(width, count):
        if walks.odd[vertices[place]]:
            odd |= 1 << place

    common = 0
    flips = np.empty((2, 1 << lesser(len(left.places), len(right.places))), np.int64)
    flips[0, 0] = 0
    flips[1, 0] = 0
    ways = 1
    for place in range(count):
        in_left = _in_own_places(left, 1 << place)
        in_right = _in_own_places(right, 1 << place)
        if in_left and in_right:
            common |= 1 << place
            for way in range(ways):
                flips[0, ways + way] = flips[0, way] ^ in_left
                flips[1, ways + way] = flips[1, way] ^ in_right
            ways *= 2
    return _Union(left, right, (1 << width) - 1, odd, common, ways, flips)


@kernel(allocates=True)
def _links_at(plan: Plan, prices: Prices, node: int) -> _Links:
    width = plan.widths[node]
    pair_prices = np.empty((width, width))
    for b in range(width):
        for a in range(b):
            pair_prices[a, b] = link_price(prices, widen(plan.open[node, a]), widen(plan.open[node, b]))
    spanning = np.empty(WIDEST, LINK)
    list_links(ALL_JOINED, width, pair_prices, spanning)
    return _Links(pair_prices, spanning, np.empty(WIDEST, LINK))


@subroutine
def _joint_labels(left: np.ndarray, right: np.ndarray, staying: int, parts: np.ndarray) -> int:
    """The labels of two states together, or _CUT_OFF if a part would keep no open vertex.

    `left` and `right` are their rows of `_Child.parts`, and `parts` is room for the parts of both.
    """
    count = 0
    while left[count + 1]:
        parts[count] = left[count + 1]
        count += 1

    # Each part of the right absorbs those that it overlaps.
    at = 1
    while right[at]:
        part = widen(right[at])
        kept = 0
        for other in range(count):
            members = parts[other]
            overlaps = (members & part) != 0
            parts[kept] = members
            kept += pick(overlaps, 0, 1)
            part |= pick(overlaps, members, 0)
        parts[kept] = part
        count = kept + 1
        at += 1

    labels = ALL_APART
    alone = left[0] | right[0]  # the reached places that are joined to no other
    for at in range(count):
        if not parts[at] & staying:
            return _CUT_OFF
        labels = with_part(labels, parts[at] & staying)
        alone &= ~parts[at]
    if alone & ~staying:
        return _CUT_OFF
    return labels


@subroutine
def _find_slot(tables: Tables, labels: int, reached: int, last_slot: int, earlier: int) -> int:
    """The slot of the hash table that has this state, or else a free one for it.

    A slot is free if its number is below `earlier`, the count of the states that other parities found.
    """
    # A multiplicative hash with linear probing. The shifts and the odd factor only mix the bits.
    bits = labels ^ (labels >> 29) ^ (reached << 13)
    slot = ((bits * 0x2545F4914F6CDD1D) >> 40) & last_slot
    while tables.slots[slot] >= earlier:
        state = tables.found[tables.slots[slot] - earlier]
        if state.labels == labels and state.reached == reached:
            break
        slot = (slot + 1) & last_slot
    return slot


@subroutine
def _find_states(
    tables: Tables, cursor: Record, union: _Union, links: _Links, parts: np.ndarray
) -> tuple[int, float]:
    """Put the cheapest way to each state with the cursor's parities into `tables.found`.

    Returns how many they are, or -1 for too many, and a cost above which no state is needed. That is the
    least for which some state can join all open vertices.
    """
    states, found, slots = tables.states, tables.found, tables.slots
    left, right, staying = union.left, union.right, union.staying
    width = len(links.pair_prices)
    # A narrow node has few states, and uses only 16 · 4^width slots. Their number is a power of two, so `&
    # last_slot` is the remainder.
    last_slot = lesser(len(slots), 16 << (2 * width)) - 1
    earlier = cursor.found

    # One way to share the parities gives the common places to the right. Flips on both sides give the others.
    parities = cursor.parities | union.odd
    first_left = _in_own_places(left, parities & ~union.common)
    first_right = _in_own_places(right, parities)

    count = 0
    bound = np.inf
    work = union.ways // 4  # in pairs of states looked at; a way counts as a quarter of one
    for way in range(union.ways):
        of_left = first_left ^ union.flips[0, way]
        of_right = first_right ^ union.flips[1, way]
        for a in range(left.starts[of_left], left.starts[of_left + 1]):
            left_parts = left.parts[a - left.starts[0]]
            for b in range(right.starts[of_right], right.starts[of_right + 1]):
                cost = states[a].cost + states[b].cost
                if cost > bound:
                    break
                work += 1
                right_parts = right.parts[b - right.starts[0]]
                labels = _joint_labels(left_parts, right_parts, staying, parts)
                if labels == _CUT_OFF:
                    continue

                reached = (left_parts[0] | right_parts[0]) & staying
                slot = _find_slot(tables, labels, reached, last_slot, earlier)
                at = slots[slot] - earlier
                if at < 0:  # the state is new
                    if 2 * count > last_slot:  # the hash table may get only half full
                        return -1, bound
                    at = count
                    slots[slot] = earlier + at
                    count += 1
                elif cost >= found[at].cost:
                    continue
                _write(found[at], cost, labels, reached, a, b)
                bound = lesser(bound, cost_with_links(cost, labels, links.spanning, width - 1, bound))

    cursor.found += count
    cursor.work += work
    return count, bound


@subroutine
def _dominates(cheaper: Record, state: Record, links: np.ndarray, count: int) -> bool:
    """Whether a cheaper state can stand in for another, whose parts these links make."""
    if cost_with_links(cheaper.cost, cheaper.labels, links, count, state.cost) > state.cost:
        return False
    only_in_cheaper = cheaper.reached & ~state.reached
    return all_joined_to(cheaper.labels, only_in_cheaper, widen(state.reached))


@subroutine(inline=False)
def _keep_best(tables: Tables, cursor: Record, count: int, bound: float, links: _Links) -> None:
    """Append those found states to the table, by cost, that no cheaper one can stand in for."""
    states, found, heap = tables.states, tables.found, tables.heap
    size = 0
    for at in range(count):
        if found[at].cost <= bound:
            size = push(heap, size, found[at].cost, at)

    first = cursor.states
    while size:
        _, at, size = pop(heap, size)
        state = found[at]
        rival = first
        if rival < cursor.states:
            link_count = list_links(state.labels, len(links.pair_prices), links.pair_prices, links.scratch)
            while rival < cursor.states and not _dominates(states[rival], state, links.scratch, link_count):
                rival += 1
        cursor.work += rival - first + 4  # one for each rival, and four for the state itself
        if rival == cursor.states:
            states[cursor.states] = state
            cursor.states += 1


@subroutine(inline=False)
def _fill_parities(
    tables: Tables, cursor: Record, union: _Union, links: _Links, parts: np.ndarray, until: int
) -> int:
    """Go on with an inner node's table, from the cursor's parities. Returns why it stopped."""
    while cursor.parities <= union.staying:
        if cursor.work > until:
            return PAUSED
        if cursor.states + MOST_FOUND > len(tables.states):
            return NEEDS_ROOM

        tables.starts[cursor.starts + cursor.parities] = cursor.states
        count, bound = _find_states(tables, cursor, union, links, parts)
        if count < 0:
            return TOO_MANY
        _keep_best(tables, cursor, count, bound, links)
        cursor.parities += 1
    tables.starts[cursor.starts + cursor.parities] = cursor.states
    return FINISHED


@kernel(allocates=True)
def fill_tables(
    plan: Plan,
    order: np.ndarray,
    walks: Walks,
    prices: Prices,
    tables: Tables,
    cursors: np.ndarray,
    until: int,
) -> int:
    """Go on with the nodes in this order, and pause once the work passes `until`. Returns why it stops."""
    cursor = cursors[0]
    parts = np.empty(2 * WIDEST, np.int64)
    while cursor.done < len(order):
        node = order[cursor.done]
        tables.first[node] = cursor.starts
        if cursor.states + MOST_FOUND > len(tables.states):
            return NEEDS_ROOM

        if node < len(walks.costs):
            _fill_edge_table(plan, walks, tables, cursor, node)
        else:
            union = _union_at(plan, walks, tables, node)
            links = _links_at(plan, prices, node)
            outcome = _fill_parities(tables, cursor, union, links, parts, until)
            if outcome != FINISHED:
                return outcome

        cursor.starts += (1 << plan.widths[node]) + 1
        cursor.done += 1
        cursor.parities = 0
    return FINISHED


@kernel(allocates=True)
def trace(plan: Plan, order: np.ndarray, states: np.ndarray, last: int) -> np.ndarray:
    """Each edge's uses, in the walk that the root's state `last` stands for."""
    m = (len(order) + 1) // 2
    chosen = np.empty(len(order), np.int64)  # each node's state, and in the end each edge's uses
    chosen[-1] = last
    for node in order[::-1]:
        state: Record = states[chosen[node]]
        if node < m:
            chosen[node] = state.left
        else:
            chosen[plan.children[node, 0]] = state.left
            chosen[plan.children[node, 1]] = state.right
    return chosen[:m]
