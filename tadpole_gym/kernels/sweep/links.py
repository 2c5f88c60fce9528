"""What it costs at most to link two vertices of an unfinished walk, and which states that rules out.

Let a set of edges cover the needed vertices, and let a and b lie in two parts of it. The path from a to b
along a spanning tree of the needed vertices leaves a's part somewhere. So crossing one of its stretches
twice joins two parts, and the heaviest of them bounds the price. A state that costs more than another
with the same parities, plus the links that this one lacks, is in no optimal walk.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general.arrays import arange, full_floats, full_ints
from tadpole_gym.kernels.general.heap import argsort
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import greater
from tadpole_gym.kernels.sweep.labels import label, relabelled

LINK = np.dtype([("price", "f8"), ("a", "i4"), ("b", "i4")], align=True)
"""A link between the open vertices in the places a and b."""

_ROUNDING = 1.0 + 1e-12  # more than rounding can add to a sum


class Prices(NamedTuple):
    """What `link_price` needs. Each array has an entry for each vertex."""

    base: np.ndarray
    """The nearest needed vertex."""
    reach: np.ndarray
    """The price of the path there."""
    parents: np.ndarray
    """This and `joined_at` come from `kruskal_tree`."""
    joined_at: np.ndarray


@kernel(allocates=True)
def kruskal_tree(n: int, u: np.ndarray, v: np.ndarray, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The unions of Kruskal's algorithm: each vertex's parent, and the price at which it got that.

    The smaller set goes under the larger, and no path is compressed. So the path to the root is short, and
    the prices rise along it.
    """
    parents = arange(n)
    sizes = full_ints(n, 1)
    joined_at = full_floats(n, np.inf)
    for edge in argsort(prices):
        a, b = u[edge], v[edge]
        while parents[a] != a or parents[b] != b:
            a, b = parents[a], parents[b]
        if a == b:
            continue
        if sizes[a] > sizes[b]:
            a, b = b, a
        parents[a] = b
        joined_at[a] = prices[edge]
        sizes[b] += sizes[a]
    return parents, joined_at


@subroutine
def link_price(prices: Prices, a: int, b: int) -> float:
    """The price of the heaviest stretch between two vertices."""
    price = greater(prices.reach[a], prices.reach[b])
    a, b = prices.base[a], prices.base[b]
    while a != b:
        if prices.joined_at[b] < prices.joined_at[a] or prices.parents[a] == a:
            a, b = b, a
        price = greater(price, prices.joined_at[a])
        a = prices.parents[a]
    return float(price)


@subroutine(inline=False)
def list_links(labels: int, width: int, pair_prices: np.ndarray, links: np.ndarray) -> int:
    """Write links that make the parts of these labels, the cheapest first. Returns how many they are.

    Each of the `width` vertices is linked to the cheapest earlier one of its part. `pair_prices[a, b]` is the
    `link_price` for the places a < b.
    """
    count = 0
    for b in range(1, width):
        part = label(labels, b)
        if part == b:
            continue
        a = part
        for other in range(part + 1, b):
            if label(labels, other) == part and pair_prices[other, b] < pair_prices[a, b]:
                a = other

        price = pair_prices[a, b]
        at = count
        while at and links[at - 1].price > price:
            links[at].price = links[at - 1].price
            links[at].a = links[at - 1].a
            links[at].b = links[at - 1].b
            at -= 1
        links[at].price = price
        links[at].a = a
        links[at].b = b
        count += 1
    return count


@subroutine
def cost_with_links(cost: float, labels: int, links: np.ndarray, count: int, limit: float) -> float:
    """A state's cost with those of the first `count` links that it lacks, or some number above `limit`.

    Each link makes it a little too high, so that only a state that is strictly worse can lose against it.
    """
    for at in range(count):
        a, b = label(labels, links[at].a), label(labels, links[at].b)
        if a != b:
            cost = (cost + links[at].price) * _ROUNDING + 1e-300  # which raises a cost of 0 too
            if cost > limit:
                break
            labels = relabelled(labels, b, a)
    return cost
