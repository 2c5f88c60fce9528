"""A partition of a node's open vertices into *parts*, packed into one integer.

An open vertex is named by its *place* among them, from 0 to 14. It has four bits of the `labels`, which hold
its label: the least place in its part. So each partition has exactly one such integer, and 0 is one part of
all. A set of places is an integer too, with one bit for each.
"""

from tadpole_gym.kernels.jit import subroutine
from tadpole_gym.kernels.primitives import lowest_bit

ALL_APART = 0xEDCBA9876543210
"""The labels where no two vertices are joined."""
ALL_JOINED = 0

_ONES = 0x111111111111111  # times a label, this puts that label in every place


@subroutine
def label(labels: int, place: int) -> int:
    return (labels >> (4 * place)) & 15


@subroutine
def _spread(places: int) -> int:
    """Move each bit i to bit 4i. Each line halves the groups of bits that are still together, from 8 to 1."""
    places = (places | (places << 24)) & 0xFF000000FF
    places = (places | (places << 12)) & 0xF000F000F000F
    places = (places | (places << 6)) & 0x303030303030303
    return (places | (places << 3)) & _ONES


@subroutine
def with_part(labels: int, part: int) -> int:
    """The labels once a set of places, which were all apart, are one part."""
    # An xor with `changes` turns each place's own number into the part's least place. `_spread(part) * 15`
    # has all four bits set at each place of the part, and so confines the change to those.
    changes = ALL_APART ^ (lowest_bit(part) * _ONES)
    return labels ^ (changes & (_spread(part) * 15))


@subroutine
def relabelled(labels: int, old: int, new: int) -> int:
    """The labels with `new` in place of every `old`. `new` need not be the least place of the joined part."""
    # All places at once: the four bits of `differences` are 0 exactly where the label is `old`. There
    # `has_old` gets a 1, and an xor with `old ^ new` turns the label into `new`.
    differences = labels ^ (old * _ONES)
    any_bit = differences | (differences >> 1) | (differences >> 2) | (differences >> 3)
    has_old = ~any_bit & _ONES
    return labels ^ (has_old * (old ^ new))


@subroutine
def all_joined_to(labels: int, places: int, anchors: int) -> bool:
    """Whether each of a set of `places` shares its part with one of the `anchors`."""
    if not places:
        return True
    anchored = 0  # a bit for each label of an anchor
    while anchors:
        anchored |= 1 << label(labels, lowest_bit(anchors))
        anchors &= anchors - 1  # clears the lowest bit
    while places:
        if not (anchored >> label(labels, lowest_bit(places))) & 1:
            return False
        places &= places - 1
    return True
