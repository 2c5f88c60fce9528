"""Which of a file's names are one vertex."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from tadpole_gym.graphs.assemble import ROUNDING, EdgeSet
from tadpole_gym.graphs.field_checks import normal_form


def _variants(names: Iterable[str], plain: Callable[[str], str]) -> dict[str, str]:
    first: dict[str, str] = {}
    usual = ((name, first.setdefault(plain(name), name)) for name in names)
    return {name: other for name, other in usual if name != other}


def other_forms(names: Iterable[str]) -> dict[str, str]:
    """Each name that differs from an earlier one only in its Unicode form, and that one."""
    return _variants(names, lambda name: normal_form("NFC", name))


def plainly(name: str) -> str:
    """A name without its case and its spacing."""
    if name.endswith(".0") and name[:-2].isdecimal():  # as pandas writes a column that once had a gap
        return name[:-2]
    return " ".join(normal_form("NFKC", name).casefold().split())


def other_spellings(names: Iterable[str]) -> dict[str, str]:
    """Each name that differs from an earlier one only in case, spacing or a ".0", and that one."""
    return _variants(names, plainly)


def _could_be_one(edges: EdgeSet, group: list[str]) -> bool:
    """Whether no edge joins two of these, and no two lead to one vertex with different weights."""
    weights: dict[str, float] = {}
    for name in group:
        for other, weight in edges.neighbours[name].items():
            if abs(weights.setdefault(other, weight) - weight) > ROUNDING * weight:
                return False
    return weights.keys().isdisjoint(group)


def _are_stray(edges: EdgeSet, group: list[str]) -> bool:
    """Whether all but the best connected of these bring at most one edge of their own."""
    main, *others = sorted((edges.neighbours[name] for name in group), key=len, reverse=True)
    return all(len(own.keys() - main.keys()) <= 1 for own in others)


def are_slips(edges: EdgeSet, spellings: Mapping[str, str], parts: list[list[str]]) -> bool:
    """Whether the other spellings are slips of the pen. `parts` are the graph's components."""
    groups: dict[str, list[str]] = {}
    for name, usual in spellings.items():
        groups.setdefault(usual, [usual]).append(name)
    if (len(parts) == 1 and edges.is_tadpole()) or not all(_could_be_one(edges, g) for g in groups.values()):
        return False
    first = list(islice(edges.neighbours, 2))
    if first in parts and groups.keys() >= {*first}:  # the first row may be a header, like a,b above A and B
        return False
    if all(_are_stray(edges, group) for group in groups.values()):
        return True
    part_of, links = {name: at for at, part in enumerate(parts) for name in part}, EdgeSet()
    for at in range(len(parts)):
        links.add_vertex(at)
    for name, usual in spellings.items():
        if part_of[name] != part_of[usual]:
            links.add(part_of[name], part_of[usual], 1.0, "")
    return len(parts) > 1 and len(links.components()) == 1
