"""Tells whether a run has trained or validated on the graphs on which its policy is being measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tadpole_agents.map_overlap import KnownStreets
from tadpole_agents.run_files import RUN, kept_graphs
from tadpole_gym import load
from tadpole_gym.graphs.tadpole import AnyGraph

_CHECKPOINT_DEPTH = 3  # RUN/seed-0/checkpoints/step-1.zip lies so many levels below its run


def _run_around(path: Path) -> Path | None:
    """The folder of the run that `path` is, or in one of whose seeds it lies."""
    path = path.resolve()
    if (path / RUN).is_file():
        return path
    for place in [path, *path.parents[:_CHECKPOINT_DEPTH]]:
        if place.name.startswith("seed-") and (place.parent / RUN).is_file():
            return place.parent
    return None


@dataclass(frozen=True)
class SeenGraphs:
    """The graphs that a run keeps. Their files are read only when this is called."""

    files: tuple[tuple[str, str], ...]
    """The name and the path of each list of graphs."""

    @classmethod
    def of_run_around(cls, path: Path) -> SeenGraphs | None:
        """The graphs of the run at `path`: the folder of a run or of a seed, or a model in a seed's folder.

        It is None if there is no such run, or the run keeps no graphs.
        """
        run = _run_around(path)
        if run is None:
            return None
        files = kept_graphs(run)
        return cls(tuple(files.items())) if files else None

    def __call__(self, graphs: Sequence[AnyGraph]) -> list[str]:
        """Phrases that say how much of `graphs` the run has met. There are none if all are new to it."""
        phrases = []
        for role in ("training", "validation"):
            if edges := self._count_shared_edges(role, graphs):
                total = sum(len(graph.edges()) for graph in graphs)
                phrases.append(f"{edges:,} of these graphs' {total:,} edges lie in its {role} regions")
            if shared := self._count_shared_graphs(role, graphs):
                phrases.append(f"{shared:,} of these {len(graphs):,} graphs are among its {role} graphs")
        return phrases

    def _load(self, role: str, *, regions: bool) -> list[AnyGraph]:
        """The run's graphs for a role: either its maps' regions, or the graphs that its recipe listed."""
        graphs: list[AnyGraph] = []
        for name, path in self.files:
            is_wanted = name.startswith(role) and name.endswith("regions") == regions
            if is_wanted and Path(path).is_file():
                graphs += load(Path(path))
        return graphs

    def _count_shared_edges(self, role: str, graphs: Sequence[AnyGraph]) -> int:
        """How many edges of `graphs` lie in the run's regions for this role."""
        regions = self._load(role, regions=True)
        if not regions:
            return 0
        streets = KnownStreets()
        streets.add(regions, role)
        streets.remove(self._load("test", regions=True))  # unrelated maps may share edges by chance

        shared = 0
        for graph in graphs:
            overlap = streets.overlap(graph)
            if overlap and not overlap.may_be_chance:
                shared += overlap.shared
        return shared

    def _count_shared_graphs(self, role: str, graphs: Sequence[AnyGraph]) -> int:
        """How many of `graphs` the run lists for this role, from any start and as either kind of graph."""
        listed = {graph.to_graph().edges for graph in self._load(role, regions=False)}
        if not listed:
            return 0
        return sum(1 for graph in graphs if graph.to_graph().edges in listed)
