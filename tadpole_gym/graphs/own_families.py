"""A user's family: a function from a NumPy generator to a graph."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from tadpole_gym.checks import MAX_GRAPHS, check_total, imported, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.origin import set_origin
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.progress import Progress

FamilyFunction = Callable[[np.random.Generator], Any]  # what it returns is checked


def is_family_function(family: object) -> bool:
    """Whether a `family` option is a user's function, as itself or as "module:function"."""
    return callable(family) or (isinstance(family, str) and ":" in family)


def function_of(family: str | FamilyFunction) -> FamilyFunction:
    """The function that a `family` option is, or that it names as "module:function"."""
    function: FamilyFunction = imported(family) if isinstance(family, str) else family
    if not callable(function):
        raise TadpoleError(f"the family {family!r} must name a function, not {show(function)}")
    return function


def draw_one(function: FamilyFunction, generator: np.random.Generator) -> AnyGraph:
    """Call a family function, and check that it returns a graph."""
    graph = function(generator)
    if isinstance(graph, AnyGraph):
        return graph
    if hasattr(graph, "adj"):  # a NetworkX graph
        raise TadpoleError(
            "a family function must return a Tadpole or a Graph; convert it with their from_networkx"
        )
    raise TadpoleError(f"a family function must return a graph, not {show(graph)}")


def draw_many(family: str | FamilyFunction, count: int, seed: int, stem: bool) -> list[AnyGraph]:
    """The graphs that an environment plays after `reset(seed=seed)`. Without `stem`, they must be cycles."""
    function = function_of(family)
    generator = np.random.default_rng(whole(seed, "seed"))
    name = family if isinstance(family, str) else getattr(function, "__name__", "your function")
    check_total(whole(count, "count"), "graphs", most=MAX_GRAPHS, room=1, of=name)

    graphs = []
    total_vertices = 0
    progress = Progress(f"drawing graphs of {name}")
    for done in range(count):
        progress(f"{done:,} of {count:,}")
        graph = draw_one(function, generator)
        if not stem and graph.kind != "cycles":
            raise TadpoleError(f"plain cycles were asked for, and {name} gave one of the {graph.kind}")
        total_vertices += graph.n
        check_total(done + 1, "graphs", most=MAX_GRAPHS, room=total_vertices / (done + 1), of=name)
        graphs.append(set_origin(copy.copy(graph), name))  # the function may keep the graph itself
    return graphs
