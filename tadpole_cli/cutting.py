"""The flags that cut maps: `--split`, then `--pieces`, then `--starts`."""

from collections.abc import Iterable, Mapping
from typing import Any

from typer import BadParameter

from tadpole_cli import arguments as flags


class Cutting:
    """It checks a command's flags at once, and is true if they cut anything."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        from tadpole_gym.checks import whole
        from tadpole_gym.graphs.maps import fractions

        split, self._pieces, self._starts = given["split"], given["pieces"], given["starts"]
        flags.only_with("split", split is not None, region=given["region"], split_seed=given["split_seed"])
        flags.only_with("pieces", self._pieces is not None, piece_size=given["piece_size"])
        for name in ("split", "pieces", "starts"):  # each chooses the starts itself
            flags.at_most_one(start=given["start"], **{name: given[name]})
        if split is not None and given["region"] is None:
            raise BadParameter("--split needs --region, to say which one to take; the first is 0")
        if self._pieces is not None and given["piece_size"] is None:
            raise BadParameter("--pieces needs --piece-size, such as 200 or 100-300")
        self._shares = [] if split is None else fractions(flags.parse_numbers(split, float, "--split"))
        self._region = whole(given["region"], "--region", 0, len(self._shares) - 1) if self._shares else 0
        self._size, self._seed = flags.parse_size(given["piece_size"]), given["seed"]
        self._split_seed = given["split_seed"] or 0

    def __bool__(self) -> bool:
        return bool(self._shares) or self._pieces is not None or self._starts is not None

    def __call__(self, graphs: Iterable[Any]) -> list[Any]:
        """Each graph is cut as the methods of the same names cut it. The i-th has the seed plus i."""
        if self._shares:
            graphs = [graph.split(self._shares, self._split_seed)[self._region] for graph in graphs]
        if self._pieces is not None:
            each = (
                graph.pieces(self._size, self._pieces, seed) for seed, graph in enumerate(graphs, self._seed)
            )
            graphs = [piece for pieces in each for piece in pieces]
        if self._starts is not None:
            each = (graph.starts(self._starts, seed) for seed, graph in enumerate(graphs, self._seed))
            graphs = [graph for starts in each for graph in starts]
        return list(graphs)

    def title(self, source: str) -> str:
        """What to call the graphs that are cut from `source`."""
        steps = {
            "starts in": self._starts,
            "pieces of": self._pieces,
            f"region {self._region} of": self._shares,
        }
        return " ".join([*(words for words, given in steps.items() if given), source])
