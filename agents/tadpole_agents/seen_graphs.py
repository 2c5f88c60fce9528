"""Whether a run has already met the graphs on which its policy is measured."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tadpole_agents.run_files import RUN, kept_graphs
from tadpole_agents.streets import Streets
from tadpole_gym import load

_DEEPEST = 3  # a checkpoint lies so many folders below its run


@dataclass(frozen=True)
class SeenGraphs:
    """The graphs that a run keeps. Its files are read only when it is asked."""

    files: tuple[tuple[str, str], ...]
    """The name and the path of each list."""

    @classmethod
    def of_run_around(cls, path: Path) -> "SeenGraphs | None":
        """For the folder of a run or of a seed, or for a model in a seed's folder."""
        places = [path.resolve(), *path.resolve().parents][: _DEEPEST + 1]
        seeds = [place.parent for place in places if place.name.startswith("seed-")]
        run = next((folder for folder in (places[0], *seeds) if (folder / RUN).is_file()), None)
        if run is None or not (files := kept_graphs(run)):
            return None
        return cls(tuple(files.items()))

    def _kept(self, role: str, regions: bool) -> list[Any]:
        paths = [
            Path(path)
            for name, path in self.files
            if name.startswith(role) and name.endswith("regions") == regions
        ]
        return [graph for path in paths if path.is_file() for graph in load(path)]

    def _shared_streets(self, role: str, graphs: Sequence[Any]) -> Iterator[str]:
        if not (regions := self._kept(role, regions=True)):
            return
        streets = Streets()
        streets.add(regions, role)
        streets.remove(self._kept("test", regions=True))  # those of unrelated maps may agree by chance
        overlaps = filter(None, map(streets.overlap, graphs))
        if shared := sum(overlap.shared for overlap in overlaps if not overlap.may_be_chance):
            total = sum(len(graph.edges()) for graph in graphs)
            yield f"{shared:,} of these graphs' {total:,} edges lie in its {role} regions"

    def _shared_graphs(self, role: str, graphs: Sequence[Any]) -> Iterator[str]:
        """From any start, and as either kind of graph."""
        if not (listed := {graph.to_graph().edges for graph in self._kept(role, regions=False)}):
            return
        if shared := sum(graph.to_graph().edges in listed for graph in graphs):
            yield f"{shared:,} of these {len(graphs):,} graphs are among its {role} graphs"

    def __call__(self, graphs: Sequence[Any]) -> list[str]:
        """What it has met of these graphs, in words."""
        found = []
        for role in ("training", "validation"):
            found += [*self._shared_streets(role, graphs), *self._shared_graphs(role, graphs)]
        return found
