"""The flags that cut maps: `--split`, then `--pieces`, then `--starts`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from typer import BadParameter, Option

from tadpole_cli import flags
from tadpole_cli.parsing import parse_numbers, parse_optional_size

if TYPE_CHECKING:
    from tadpole_gym.graphs.tadpole import AnyGraph


@dataclass(frozen=True)
class CuttingFlags:
    """How to cut maps."""

    split: Annotated[
        str | None, Option(metavar="A,B,...", help="Split each graph into regions with these shares.")
    ] = None
    region: Annotated[int | None, Option(help="Which region of the split to take, from 0.")] = None
    split_seed: Annotated[
        int | None, Option(help="Seed for the split (default: 0). --seed does not change it.")
    ] = None
    pieces: Annotated[int | None, Option(help="Cut so many pieces from each graph or region.")] = None
    piece_size: Annotated[str | None, Option(metavar="N|LOW-HIGH", help="Vertices in a piece.")] = None
    starts: Annotated[int | None, Option(help="Take each graph, region or piece from so many starts.")] = None

    def check(self, start: str | None) -> None:
        """Refuse flags that do not go together, or with the value `start` of `--start`."""
        flags.only_with("split", self.split is not None, region=self.region, split_seed=self.split_seed)
        flags.only_with("pieces", self.pieces is not None, piece_size=self.piece_size)
        # Each of the three cuts chooses the starts itself.
        flags.at_most_one(start=start, split=self.split)
        flags.at_most_one(start=start, pieces=self.pieces)
        flags.at_most_one(start=start, starts=self.starts)
        if self.split is not None and self.region is None:
            raise BadParameter("--split needs --region, to say which one to take; the first is 0")
        if self.pieces is not None and self.piece_size is None:
            raise BadParameter("--pieces needs --piece-size, such as 200 or 100-300")


class MapCutter:
    """Cuts graphs as a command's flags ask. It checks the flags at once, before any graph is read.

    Args:
        cutting: The flags that cut maps.
        start: The value of `--start`.
        seed: The value of `--seed`. Pieces and starts of the i-th graph are drawn with this seed plus i.
    """

    def __init__(self, cutting: CuttingFlags, start: str | None, seed: int) -> None:
        from tadpole_gym.checks import whole
        from tadpole_gym.graphs.maps import fractions

        cutting.check(start)
        self._shares: list[float] = []
        self._region = 0
        if cutting.split is not None:
            self._shares = fractions(parse_numbers(cutting.split, float, "--split"))
            self._region = whole(cutting.region, "--region", low=0, high=len(self._shares) - 1)
        self._split_seed = cutting.split_seed or 0
        self._pieces = cutting.pieces
        self._piece_size = parse_optional_size(cutting.piece_size)
        self._starts = cutting.starts
        self._seed = seed

    @property
    def cuts_anything(self) -> bool:
        """Whether any of the three cuts was asked for."""
        return bool(self._shares) or self._pieces is not None or self._starts is not None

    def cut(self, graphs: Iterable[AnyGraph]) -> list[AnyGraph]:
        """The graphs after `Graph.split`, `Graph.pieces` and `Graph.starts`, as far as they are asked for."""
        return list(self._take_starts(self._take_pieces(self._take_region(graphs))))

    def title(self, source: str) -> str:
        """What to call the graphs that are cut from `source`."""
        title = source
        if self._shares:
            title = f"region {self._region} of {title}"
        if self._pieces:
            title = f"pieces of {title}"
        if self._starts:
            title = f"starts in {title}"
        return title

    def _take_region(self, graphs: Iterable[AnyGraph]) -> Iterable[AnyGraph]:
        if not self._shares:
            return graphs
        return [graph.split(self._shares, self._split_seed)[self._region] for graph in graphs]

    def _take_pieces(self, graphs: Iterable[AnyGraph]) -> Iterable[AnyGraph]:
        if self._pieces is None or self._piece_size is None:
            return graphs
        pieces: list[AnyGraph] = []
        for index, graph in enumerate(graphs):
            pieces += graph.pieces(self._piece_size, self._pieces, self._seed + index)
        return pieces

    def _take_starts(self, graphs: Iterable[AnyGraph]) -> Iterable[AnyGraph]:
        if self._starts is None:
            return graphs
        restarted: list[AnyGraph] = []
        for index, graph in enumerate(graphs):
            restarted += graph.starts(self._starts, self._seed + index)
        return restarted
