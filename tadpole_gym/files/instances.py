"""Graphs in whichever form a user gives them: objects, dicts or a file."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.store import from_dict, load
from tadpole_gym.graphs.tadpole import AnyGraph

Instances = Iterable[AnyGraph | Mapping[str, Any]] | AnyGraph | str | os.PathLike[str]


def as_graph(graph: Any) -> Any:
    return graph if isinstance(graph, AnyGraph) else from_dict(graph)


def as_graphs(instances: Instances) -> list[Any]:
    """The graphs of a list, of a file, or just one."""
    if isinstance(instances, str | os.PathLike):
        return load(instances)
    if isinstance(instances, AnyGraph | Mapping):
        return [as_graph(instances)]
    if not isinstance(instances, Iterable):
        raise TadpoleError(f"instances must be a list of graphs or a file's path, not {show(instances)}")
    if graphs := [as_graph(graph) for graph in instances]:
        return graphs
    raise TadpoleError("instances is empty; it needs at least one graph")
