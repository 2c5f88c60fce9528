"""A user's family: a function from a NumPy generator to a graph."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from tadpole_gym.checks import MAX_GRAPHS, check_total, imported, show, whole
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.progress import Progress

FamilyFunction = Callable[[np.random.Generator], Any]


def is_a_function(family: Any) -> bool:
    """As itself, or as "module:function"."""
    return callable(family) or (isinstance(family, str) and ":" in family)


def function_of(family: Any) -> FamilyFunction:
    function: FamilyFunction = imported(family) if isinstance(family, str) else family
    if not callable(function):
        raise TadpoleError(f"the family {family!r} must name a function, not {show(function)}")
    return function


def draw_one(function: FamilyFunction, generator: np.random.Generator) -> Any:
    if not isinstance(graph := function(generator), AnyGraph):
        if hasattr(graph, "adj"):
            raise TadpoleError(
                "a family function must return a Tadpole or a Graph; convert it with their from_networkx"
            )
        raise TadpoleError(f"a family function must return a graph, not {show(graph)}")
    return graph


def draw_many(family: Any, count: int, seed: int, stem: bool) -> list[Any]:
    """The graphs that an environment plays after `reset(seed=seed)`. Without `stem`, they must be cycles."""
    function, generator = function_of(family), np.random.default_rng(whole(seed, "seed"))
    name = family if isinstance(family, str) else getattr(function, "__name__", "your function")
    check_total(whole(count, "count"), "graphs", MAX_GRAPHS, 1, name)
    graphs: list[Any] = []
    vertices, progress = 0, Progress(f"drawing graphs of {name}")
    for done in range(count):
        progress(f"{done:,} of {count:,}")
        graph = draw_one(function, generator)
        if not stem and graph.kind != "cycles":
            raise TadpoleError(f"plain cycles were asked for, and {name} gave one of the {graph.kind}")
        vertices += graph.n
        check_total(done + 1, "graphs", MAX_GRAPHS, vertices / (done + 1), name)
        graphs.append(copy.copy(graph)._traced(name))  # the function may keep the graph itself
    return graphs
