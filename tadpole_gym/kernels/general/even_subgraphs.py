"""A block's shortest closed walk, as the least w(E) + 2 MST(G / E) over its even subgraphs E.

An optimal walk uses each edge at most twice. The edges used once form an even subgraph, in which every degree
is even, and those used twice join up the rest. The even subgraphs are the xors of fundamental cycles, so a
block with c independent cycles has 2^c of them. A cheap lower bound rules out nearly all.

Edges always come in the order of weight.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.arrays import arange, full_floats, full_ints
from tadpole_gym.kernels.general.disjoint_sets import join, root_of
from tadpole_gym.kernels.general.spanning_tree import fundamental_cycle, minimum_spanning_tree
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import index, lesser, pick
from tadpole_gym.kernels.rules import NONE

MOST_CYCLES = 16
"""The most independent cycles of a block that `best_even_subgraph` takes."""


_ROUNDING = 1.0 + 1e-9  # more than rounding can put between two sums of the same weights


class _Block(NamedTuple):
    u: np.ndarray
    v: np.ndarray
    w: np.ndarray
    parents: np.ndarray
    """Room for disjoint sets of its vertices, with exactly one entry for each."""


@subroutine(inline=False)
def _walk_cost(block: _Block, once: np.ndarray, limit: float, uses: np.ndarray) -> float:
    """w(E) + 2 MST(G / E), where `once` is 1 for the edges of E and 0 for the others.

    A cost from `limit` up is not computed to the end: the result is then just some number from `limit` up.
    Unless `uses` is empty, it gets how often the walk uses each edge.
    """
    u, v, w, parents = block
    cost = 0.0
    for edge in range(len(w)):
        cost += w[edge] * once[edge]
    if cost >= limit:
        return cost

    for vertex in range(len(parents)):
        parents[vertex] = vertex
    missing = len(parents) - 1  # edges, until everything is connected
    for edge in range(len(w)):
        if once[edge] and join(parents, u[edge], v[edge]):
            missing -= 1

    for edge in range(len(w)):
        twice = missing > 0 and not once[edge] and join(parents, u[edge], v[edge])
        if twice:
            cost += 2.0 * w[edge]
            missing -= 1
        if len(uses):
            uses[edge] = 2 if twice else once[edge]
            continue
        at_least = cost + 2.0 * missing * w[edge]  # no later edge is lighter
        if not missing or at_least >= limit:
            return float(at_least)
    return cost


@kernel(allocates=True)
def _list_even_subgraphs(n: int, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each edge's bit, and all even subgraphs as sets of those bits, in the order of the Gray code.

    Edges that lie on the same cycles form a class and share a bit. So a block with c independent cycles
    needs fewer than 3c bits.
    """
    tree = minimum_spanning_tree(n, u, v)
    cycles_at = full_ints(len(u), 0)  # for each edge, a bit for each fundamental cycle that it lies on
    cycle = np.empty(n + 1, np.int64)
    cycles = 0
    for chord in range(len(u)):
        if not tree.has_edge[chord]:
            for at in range(fundamental_cycle(tree, u, v, chord, cycle)):
                cycles_at[cycle[at]] |= 1 << cycles
            cycles += 1

    # Two arrays that have served are used again, which spares allocations.
    cycles_of_class = tree.has_edge
    bits = cycles_at
    classes = 0
    for edge in range(len(u)):
        cycles_of_class[classes] = cycles_at[edge]  # so the search ends, at a new class if at no other
        its_class = 0
        while cycles_of_class[its_class] != cycles_at[edge]:
            its_class += 1
        if its_class == classes:
            classes += 1
        bits[edge] = 1 << its_class

    subgraphs = np.empty(1 << cycles, np.int64)
    subgraphs[0] = 0
    for number in range(cycles):
        cycle_bits = 0
        for its_class in range(classes):
            cycle_bits |= ((cycles_of_class[its_class] >> number) & 1) << its_class
        # A reflected Gray code: the second half is the first in reverse, with this cycle flipped.
        half = 1 << number
        for at in range(half):
            subgraphs[half + at] = subgraphs[half - 1 - at] ^ cycle_bits
    return bits, subgraphs


@kernel(allocates=True)
def _lower_bounds(block: _Block, bits: np.ndarray, subgraphs: np.ndarray) -> np.ndarray:
    """A lower bound for each even subgraph's walk, which is close if the subgraph is connected.

    Kruskal's algorithm runs once, on the whole block. While it has a component that E does not touch, the
    doubled edges must pay for that: twice the weights from the one that formed it to the one that ends it.
    """
    u, v, w, _ = block
    n = len(block.parents)
    bounds = full_floats(len(subgraphs), 0.0)
    parents = arange(n)
    formed_at = full_floats(n, 0.0)  # by a component's root: the weight at which it was formed
    touching = full_ints(n, 0)  # and the bits of the edges at its vertices
    for edge in range(len(w)):
        touching[u[edge]] |= bits[edge]
        touching[v[edge]] |= bits[edge]

    for edge in range(len(w)):
        a, b = root_of(parents, u[edge]), root_of(parents, v[edge])
        weight = w[edge]
        bit = bits[edge]
        touching_a, touching_b = touching[index(a)], touching[index(b)]
        price_a = pick(a != b, 2.0 * (weight - formed_at[index(a)]), 0.0)
        price_b = pick(a != b, 2.0 * (weight - formed_at[index(b)]), 0.0)
        for at in range(len(bounds)):  # without a branch, this becomes vector instructions
            subgraph = subgraphs[at]
            bounds[at] += (
                pick(subgraph & bit, weight, 0.0)
                + pick(subgraph & touching_a, 0.0, price_a)
                + pick(subgraph & touching_b, 0.0, price_b)
            )
        parents[index(a)] = b
        touching[index(b)] = touching_a | touching_b
        formed_at[index(b)] = pick(a != b, weight, formed_at[index(b)])

    bounds[0] -= 2.0 * formed_at[root_of(parents, 0)]  # if E is empty, one component at a time is free
    return bounds


@subroutine
def _unpack(subgraph: int, bits: np.ndarray, once: np.ndarray) -> None:
    """Set `once` to 1 for the edges of a subgraph, and to 0 for the others."""
    for edge in range(len(bits)):
        once[edge] = (subgraph & bits[edge]) != 0


@kernel(allocates=True)
def best_even_subgraph(n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray, uses: np.ndarray) -> float:
    """The cost of a cheapest walk, for at most MOST_CYCLES independent cycles. `uses` gets each edge's."""
    block = _Block(u, v, w, arange(n))
    bits, subgraphs = _list_even_subgraphs(n, u, v)
    bounds = _lower_bounds(block, bits, subgraphs)
    once = np.empty(len(w), np.int64)

    # The subgraph with the least bound is likely the best, so its cost rules out most others.
    likeliest = 0
    least_bound = np.inf
    for trial in range(len(bounds)):
        likeliest = pick(bounds[trial] < least_bound, trial, likeliest)
        least_bound = lesser(least_bound, bounds[trial])
    _unpack(subgraphs[likeliest], bits, once)
    likeliest_cost = _walk_cost(block, once, np.inf, uses)

    # Of equal walks the first is taken, so the cost to beat begins just above that one. The 1e-300
    # keeps it above a cost of 0 too.
    best = NONE
    best_cost = likeliest_cost * _ROUNDING + 1e-300
    for trial in range(len(bounds)):
        if bounds[trial] <= best_cost * _ROUNDING:
            if trial == likeliest and best == NONE:
                cost = likeliest_cost
            else:
                _unpack(subgraphs[trial], bits, once)
                cost = _walk_cost(block, once, best_cost, uses[:0])
            if cost < best_cost:
                best = trial
                best_cost = cost

    if best == likeliest:
        return likeliest_cost
    _unpack(subgraphs[best], bits, once)
    return _walk_cost(block, once, np.inf, uses)


@subroutine
def _flip(edges: np.ndarray, once: np.ndarray) -> None:
    for edge in edges:
        once[edge] ^= 1


@kernel(allocates=True)
def good_even_subgraph(
    n: int, u: np.ndarray, v: np.ndarray, w: np.ndarray, work: int, uses: np.ndarray
) -> float:
    """The cost of a good walk, for any number of cycles. `uses` gets each edge's.

    It goes round the fundamental cycles, and flips each where that helps. It stops after a round without a
    gain, or when it has looked at about `work` edges.
    """
    m = len(w)
    block = _Block(u, v, w, arange(n))
    tree = minimum_spanning_tree(n, u, v)
    cycle = np.empty(n + 1, np.int64)
    once = full_ints(m, 0)
    best_cost = _walk_cost(block, once, np.inf, uses[:0])

    chord = 0
    end_of_round = m - 1
    while work > 0:
        if not tree.has_edge[chord]:
            work -= m
            edges = cycle[: fundamental_cycle(tree, u, v, chord, cycle)]
            _flip(edges, once)
            cost = _walk_cost(block, once, best_cost, uses[:0])
            if cost < best_cost:
                best_cost = cost
                end_of_round = (chord - 1) % m
            else:
                _flip(edges, once)
        if chord == end_of_round:
            break
        chord = (chord + 1) % m
    return _walk_cost(block, once, np.inf, uses)
