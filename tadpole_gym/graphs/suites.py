"""The frozen evaluation suites. Their seeds are hashes, so no training seed meets them by chance."""

from functools import cache
from typing import Any, NamedTuple

from tadpole_gym.checks import choice
from tadpole_gym.graphs.families import generate
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.seeding import derive_seed


class _Part(NamedTuple):
    """The graphs that a suite has from one family."""

    family: str
    size: tuple[int, int] | None
    graphs: int
    stem: bool = True


_RANDOM = ("unit", "uniform", "lognormal", "heavy-edge", "decoy")
_HARD = ("theorem-1", "greedy-trap", "doubling", "dfs-trap")
_GENERAL = ("tree", "unicyclic", "cactus", "lollipop", "barbell", "wheel", "grid", "roads", "complete")
_SUITES = {
    "standard": [_Part(family, (8, 32), 2000) for family in _RANDOM],
    "large": [_Part(family, (64, 1024), 200) for family in _RANDOM],
    "adversarial": [
        *(_Part(family, (8, 256), 50) for family in _HARD),
        _Part("greedy-trap", (8, 256), 25, stem=False),
        _Part("dfs-trap", (8, 256), 25, stem=False),
    ],
    "general": [
        *(_Part(family, None, 200) for family in _GENERAL),
        _Part("rosenkrantz", (7, 63), 8),
    ],
}
SUITES = ("standard", "large", "adversarial")
"""The suites of tadpoles, without "general", which `suite` takes too."""
ALL_SUITES = tuple(_SUITES)


@cache
def _labelled_graphs(name: str) -> tuple[tuple[str, AnyGraph], ...]:
    """Each graph of a suite, after the name of its family."""
    labelled = []
    for index, part in enumerate(_SUITES[name]):
        seed = derive_seed("suite", name, index)
        graphs = generate(part.family, part.size, count=part.graphs, seed=seed, stem=part.stem)
        family = part.family if part.stem else f"{part.family} (cycles)"
        labelled += [(family, graph) for graph in graphs]
    return tuple(labelled)


def suite(name: str) -> list[Any]:
    """The graphs of an evaluation suite, which no release will change. Do not tune on them.

    Args:
        name: "standard", "large", "adversarial" or "general".

    Returns:
        A list of graphs.

    Raises:
        TadpoleError: For any other name.
    """
    return [graph for _, graph in _labelled_graphs(choice(name, "suite", ALL_SUITES))]


def suite_families(name: str) -> list[str]:
    """Which family each graph of a suite is from.

    Args:
        name: The suite's name.

    Returns:
        A family's name for each graph of `suite(name)`.

    Raises:
        TadpoleError: For an unknown suite.
    """
    return [family for family, _ in _labelled_graphs(choice(name, "suite", ALL_SUITES))]


def suite_of(graphs: list[AnyGraph]) -> str | None:
    """The name of the suite that has just these graphs, if one has."""
    for name, parts in _SUITES.items():
        count = sum(part.graphs for part in parts)
        if count == len(graphs) and suite(name) == graphs:
            return name
    return None
