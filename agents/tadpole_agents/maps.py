"""A recipe's maps: their regions for training, validation and tests, and the graphs that come from each."""

from __future__ import annotations

import inspect
import logging
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_agents.streets import Streets
from tadpole_gym import Graph, TadpoleError, load
from tadpole_gym.checks import Size, choice, real, show, size_range, whole
from tadpole_gym.files.store import read, summary
from tadpole_gym.graphs.maps import fractions

ROLES = ("training", "validation", "test")
_PLAYED_WHOLE = 5_000  # vertices, at most, of a region that validates or tests


def _sizes_in(region: Graph, size: Size) -> list[int]:
    return [min(end, region.n) for end in size_range(size, stem=False)]


@dataclass(frozen=True)
class Maps:
    """The table `maps` of a recipe. No file is read before its graphs are needed."""

    files: list[str] = field(default_factory=list)
    """Each graph in these files is a map."""
    read: dict[str, Any] = field(default_factory=dict)
    """Options of `load`, such as `largest` or `weight`."""
    split: list[float] = field(default_factory=lambda: [0.5, 0.2, 0.3])
    """Each map's shares for training, validation and tests."""
    seed: int = 0
    """Of the split and the starts. It is not a training seed, so all those share their regions."""
    size: int | list[int] = field(default_factory=lambda: [200, 600])
    """Of the pieces that train. Where a region is smaller, it is played whole."""
    noise: float = 0.0
    """Each weight of a piece that trains is multiplied by exp(noise · a standard normal number)."""
    starts: int = 32
    """From how many starts each region validates or tests."""
    regions: list[str] = field(default_factory=list)
    """In place of splitting the `files`: three files, with the regions for the three roles."""
    unrelated: bool = False
    """True states that the maps are different places, whose edges agree only by chance."""

    def __post_init__(self) -> None:
        for name in ("files", "regions"):
            paths = getattr(self, name)
            if not isinstance(paths, list) or not all(isinstance(path, str) for path in paths):
                raise TadpoleError(f"the maps' {name} must be a list of paths, not {show(paths)}")
        if self.files and self.regions:
            raise TadpoleError("give the maps as files to split or as regions, not both")
        if not isinstance(self.read, dict):
            raise TadpoleError(f"the maps' read must be a table of options, not {show(self.read)}")
        for name in self.read:
            choice(name, "option for reading maps", [*inspect.signature(load).parameters][1:])
        if len(fractions(self.split)) != 3 or len(self.regions) not in (0, 3):
            raise TadpoleError(
                "the maps' split, or their regions, must be three: to train, validate and test"
            )
        if not isinstance(self.unrelated, bool):
            raise TadpoleError(f"the maps' unrelated must be true or false, not {show(self.unrelated)}")
        size_range(self.size, stem=False)
        whole(self.seed, "the maps' seed")
        whole(self.starts, "the maps' starts", 1, 100_000)
        real(self.noise, "the maps' noise", 0, 5)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Maps:
        known = cls.__dataclass_fields__
        return cls(**{choice(name, "field of maps", known): value for name, value in data.items()})

    def _named(self, paths: list[str]) -> list[Graph]:
        """The files' graphs. Each one's family is a name of its own, by which tables then group."""
        stems = [Path(path).name.split(".")[0] for path in paths]
        maps = []
        for path, stem in zip(paths, stems if len(set(stems)) == len(stems) else paths, strict=True):
            graphs = read(path, **self.read)
            logging.getLogger("tadpole_gym").warning("read %s: %s", path, summary(graphs))
            for at, graph in enumerate(graphs):
                maps.append(graph.to_graph()._traced(f"{stem} {at}" if len(graphs) > 1 else stem))
        return maps

    @cached_property
    def by_role(self) -> dict[str, list[Graph]]:
        """The regions."""
        if self.regions:
            lists = [[graph.to_graph() for graph in load(path, **self.read)] for path in self.regions]
            return dict(zip(ROLES, lists, strict=True))
        if not self.files:
            raise TadpoleError("this recipe trains on your maps: give --map FILE, or files in its table maps")
        splits = [self._split(graph) for graph in self._named(self.files)]
        return {role: [regions[at] for regions in splits] for at, role in enumerate(ROLES)}

    def _split(self, graph: Graph) -> list[Graph]:
        try:
            return [region._traced(graph.family) for region in graph.split(self.split, self.seed)]
        except TadpoleError as error:
            raise TadpoleError(f"the map {graph.family}: {error}") from None

    def check_apart(self, listed: list[Any]) -> None:
        """Refuse a region that validates or tests, if another region or a `listed` graph has its streets."""
        if self.unrelated:
            return
        streets = Streets()
        streets.add(listed, "a graph that mix lists")
        for role in ROLES:
            for at, region in enumerate(self.by_role[role]):
                name = f"the {role} region " + (f"of {region.family}" if region.family else str(at))
                if role != "training" and (overlap := streets.overlap(region)):
                    message = (
                        f"{name} has {overlap.shared:,} of its {overlap.total:,} edges in common with "
                        f"{overlap.owner}; give maps that do not overlap. If they are different places whose "
                        "vertices only have the same names, set unrelated = true in the table maps"
                    )
                    if not overlap.may_be_chance:
                        raise TadpoleError(message)
                    warnings.warn(message, stacklevel=4)
                streets.add([region], name)

    def plays(self, role: str, entire: bool = True, size: Size | None = None) -> list[Graph]:
        """Each region from `starts` starts, or from all if it has fewer.

        One that is large, or may not be played `entire`, gives as many pieces of this `size`, or the maps'.
        """
        graphs = []
        for region in self.by_role[role]:
            if entire and region.n <= _PLAYED_WHOLE:
                graphs += region.starts(min(self.starts, region.n), self.seed)
            else:
                pieces = region.pieces(_sizes_in(region, size or self.size), self.starts, self.seed)
                graphs += [piece._traced(region.family) for piece in pieces]
        return graphs

    def _draw(self, generator: np.random.Generator, size: Size | None = None) -> Graph:
        regions = self.by_role["training"]
        counts = np.array([region.n for region in regions])
        region = regions[generator.choice(len(regions), p=counts / counts.sum())]
        (piece,) = region.pieces(_sizes_in(region, size or self.size), 1, int(generator.integers(2**63)))
        ends, weights = piece.arrays()
        weights *= np.exp(self.noise * generator.normal(size=len(weights)))
        return Graph._generated(piece.start, ends, weights, np.array(piece.ids), np.zeros(0))

    def source(self, size: Size | None = None) -> dict[str, Any]:
        """An environment's options for fresh pieces. A training region is drawn in proportion to its size."""
        size = self.size if size is None else size
        return {"family": partial(self._draw, size=size), "size": size}
