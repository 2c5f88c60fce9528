"""Finds names in a file that are spelt alike, and decides whether they mean one vertex."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice

from tadpole_gym.graphs.edge_set import ROUNDING, EdgeSet
from tadpole_gym.graphs.field_checks import normal_form


def _variants(names: Iterable[str], plain: Callable[[str], str]) -> dict[str, str]:
    """From each name that has the same `plain` form as an earlier one, to the first with that form."""
    first_with_form: dict[str, str] = {}
    variants = {}
    for name in names:
        usual = first_with_form.setdefault(plain(name), name)
        if name != usual:
            variants[name] = usual
    return variants


def other_forms(names: Iterable[str]) -> dict[str, str]:
    """From each name that differs from an earlier one only in its Unicode form, to that one."""
    return _variants(names, lambda name: normal_form("NFC", name))


def plain_name(name: str) -> str:
    """A name without its case and its spacing."""
    if name.endswith(".0") and name[:-2].isdecimal():  # as pandas writes a column that once had a gap
        return name[:-2]
    return " ".join(normal_form("NFKC", name).casefold().split())


def other_spellings(names: Iterable[str]) -> dict[str, str]:
    """From each name that differs from an earlier one only in case, spacing or a ".0", to that one."""
    return _variants(names, plain_name)


def _could_be_one(edges: EdgeSet[str], group: list[str]) -> bool:
    """Whether no edge joins two names of a group, and no two lead to one vertex with different weights."""
    weights: dict[str, float] = {}
    for name in group:
        for other, weight in edges.neighbours[name].items():
            first_weight = weights.setdefault(other, weight)
            if abs(first_weight - weight) > ROUNDING * weight:
                return False
    return weights.keys().isdisjoint(group)


def _are_stray(edges: EdgeSet[str], group: list[str]) -> bool:
    """Whether all but the best connected name of a group bring at most one edge of their own."""
    main, *others = sorted((edges.neighbours[name] for name in group), key=len, reverse=True)
    return all(len(own.keys() - main.keys()) <= 1 for own in others)


def _merging_connects(spellings: Mapping[str, str], components: list[list[str]]) -> bool:
    """Whether merging the spellings would join all components into one."""
    component_of = {}
    links: EdgeSet[int] = EdgeSet()
    for number, component in enumerate(components):
        component_of.update(dict.fromkeys(component, number))
        links.add_vertex(number)
    for name, usual in spellings.items():
        if component_of[name] != component_of[usual]:
            links.add(component_of[name], component_of[usual], weight=1.0, source="")
    return len(links.components()) == 1


def are_typos(edges: EdgeSet[str], spellings: Mapping[str, str], components: list[list[str]]) -> bool:
    """Whether a graph's `other_spellings` are typing mistakes, and not vertices of their own."""
    groups: dict[str, list[str]] = {}
    for name, usual in spellings.items():
        groups.setdefault(usual, [usual]).append(name)

    if len(components) == 1 and edges.is_tadpole():
        return False
    if not all(_could_be_one(edges, group) for group in groups.values()):
        return False
    first_row = list(islice(edges.neighbours, 2))
    if first_row in components and all(name in groups for name in first_row):
        return False  # it may be a header, like a,b above A and B

    if all(_are_stray(edges, group) for group in groups.values()):
        return True
    return len(components) > 1 and _merging_connects(spellings, components)
