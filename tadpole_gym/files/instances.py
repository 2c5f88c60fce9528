"""Graphs in whichever form a user gives them: our own, NetworkX's, dicts or a file."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.json_graphs import from_dict
from tadpole_gym.files.store import load
from tadpole_gym.graphs.convert import from_networkx, is_networkx
from tadpole_gym.graphs.tadpole import AnyGraph, tadpole_or_graph

Instances = Iterable[AnyGraph | Mapping[str, Any]] | AnyGraph | str | os.PathLike[str]


def as_graph(graph: object) -> AnyGraph:
    """One of our own graphs, from such a graph, its `to_dict()` or a graph of NetworkX."""
    if isinstance(graph, AnyGraph):
        return graph
    if not is_networkx(graph):
        return from_dict(graph)
    try:
        return tadpole_or_graph(from_networkx(graph, start=None, weight="weight"))
    except TadpoleError as error:
        raise TadpoleError(f"{error} (Graph.from_networkx and Tadpole.from_networkx take options)") from None


def as_graphs(instances: Instances, name: str = "instances") -> list[AnyGraph]:
    """A list of graphs from several, from one, or from a file. Errors call the argument by `name`."""
    if isinstance(instances, str | os.PathLike):
        return load(instances)
    if isinstance(instances, AnyGraph | Mapping) or is_networkx(instances):
        return [as_graph(instances)]
    if not isinstance(instances, Iterable):
        raise TadpoleError(f"{name} must be a list of graphs or a file's path, not {show(instances)}")

    graphs = [as_graph(graph) for graph in instances]
    if not graphs:
        raise TadpoleError(f"{name} is empty; it needs at least one graph")
    return graphs
