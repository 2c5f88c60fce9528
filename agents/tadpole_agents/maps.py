"""A recipe's maps: their regions for training, validation and tests, and the graphs that come from each."""

from __future__ import annotations

import inspect
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tadpole_gym import Graph, TadpoleError, load
from tadpole_gym.checks import choice, real, show, size_range, whole
from tadpole_gym.files.store import read, summary
from tadpole_gym.graphs.maps import fractions

ROLES = ("training", "validation", "test")
_PLAYED_WHOLE = 5_000  # vertices, at most, of a region that validates or tests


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

    def __post_init__(self) -> None:
        for name in ("files", "regions"):
            paths = getattr(self, name)
            if not isinstance(paths, list) or not all(isinstance(path, str) for path in paths):
                raise TadpoleError(f"the maps' {name} must be a list of paths, not {show(paths)}")
        if len({Path(path).resolve() for path in self.files}) < len(self.files):
            raise TadpoleError(f"the maps' files must all differ, but are {show(self.files)}")
        if not isinstance(self.read, dict):
            raise TadpoleError(f"the maps' read must be a table of options, not {show(self.read)}")
        for name in self.read:
            choice(name, "option for reading maps", [*inspect.signature(load).parameters][1:])
        if len(fractions(self.split)) != 3 or len(self.regions) not in (0, 3):
            raise TadpoleError(
                "the maps' split, or their regions, must be three: to train, validate and test"
            )
        size_range(self.size, stem=False)
        whole(self.seed, "the maps' seed")
        whole(self.starts, "the maps' starts", 1, 100_000)
        if real(self.noise, "the maps' noise") > 5:
            raise TadpoleError(f"the maps' noise must be at most 5, not {self.noise}")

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
            lists = [[graph.to_graph() for graph in load(path)] for path in self.regions]
            return dict(zip(ROLES, lists, strict=True))
        if not self.files:
            raise TadpoleError("this recipe trains on your maps: give --map FILE, or files in its table maps")
        splits = [
            [region._traced(graph.family) for region in graph.split(self.split, self.seed)]
            for graph in self._named(self.files)
        ]
        return {role: [regions[at] for regions in splits] for at, role in enumerate(ROLES)}

    def plays(self, role: str) -> list[Graph]:
        """Each region from `starts` starts, or from all if it has fewer. A large one gives as many pieces."""
        graphs = []
        for region in self.by_role[role]:
            if region.n <= _PLAYED_WHOLE:
                graphs += region.starts(min(self.starts, region.n), self.seed)
            else:
                pieces = region.pieces(self._sizes_in(region), self.starts, self.seed)
                graphs += [piece._traced(region.family) for piece in pieces]
        return graphs

    def _sizes_in(self, region: Graph) -> list[int]:
        return [min(size, region.n) for size in size_range(self.size, stem=False)]

    def _draw(self, generator: np.random.Generator) -> Graph:
        regions = self.by_role["training"]
        counts = np.array([region.n for region in regions])
        region = regions[generator.choice(len(regions), p=counts / counts.sum())]
        (piece,) = region.pieces(self._sizes_in(region), 1, int(generator.integers(2**63)))
        ends, weights = piece.arrays()
        weights *= np.exp(self.noise * generator.normal(size=len(weights)))
        return Graph._generated(piece.start, ends, weights, np.array(piece.ids), np.zeros(0))

    def source(self) -> dict[str, Any]:
        """An environment's options for fresh pieces. A training region is drawn in proportion to its size."""
        return {"family": self._draw, "size": self.size}
