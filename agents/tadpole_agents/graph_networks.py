"""Graph observations as the tensors that graph networks take."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from tadpole_gym import TadpoleError
from tadpole_gym.checks import show
from tadpole_gym.errors import how_to_install

if TYPE_CHECKING:
    from torch import Tensor

_FLAGS = ("visited", "frontier", "position")
_NEEDED = (*_FLAGS, "known", "edge_known", "edge_from", "edge_to", "edge_weight", "action_vertex")


@dataclass(frozen=True, eq=False)
class GraphBatch(Mapping[str, Any]):
    """Known graphs as one graph, without padding. Its tensors are attributes, and also keys for `**`."""

    x: Tensor
    """float32, a row a vertex: whether it is visited, on the frontier, the searcher's, and the start."""
    edge_index: Tensor
    """int64, two rows: each edge's source and target. Every edge is there in both directions."""
    edge_attr: Tensor
    """float32, one column: each edge's weight over the heaviest known one of its graph."""
    batch: Tensor
    """int64, ascending: which observation each vertex is from."""
    action_index: Tensor
    """int64, a row an observation: the vertex of each action as a row of `x`, or -1 if there is none.

    PyTorch Geometric's batching would shift the -1 to a real vertex, so give it `graphs()` instead.
    """

    def graphs(self) -> list[dict[str, Tensor]]:
        """Returns each observation as the arguments of PyTorch Geometric's `Data`, which it batches rightly.

        Each dict has `x`, `edge_index` and `edge_attr`. In the place of `action_index` it has `action_mask`,
        one row that says which actions have a vertex, and `target_index`, which lists those vertices.
        """
        graphs = []
        first = 0
        for at, count in enumerate(self.batch.bincount().tolist()):
            edges = self.batch[self.edge_index[0]] == at
            has_vertex = self.action_index[at] >= 0
            graphs.append(
                {
                    "x": self.x[first : first + count],
                    "edge_index": self.edge_index[:, edges] - first,
                    "edge_attr": self.edge_attr[edges],
                    "action_mask": has_vertex[None],
                    "target_index": self.action_index[at, has_vertex] - first,
                }
            )
            first += count
        return graphs

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


def graph_batch(observations: Mapping[str, Any]) -> GraphBatch:
    """Turn graph observations into tensors without padding, in PyTorch Geometric's conventions.

    Args:
        observations: One "graph" or "full" observation, or a batch. The values may be arrays, or tensors on
            any device, such as those that Stable-Baselines3 gives a features extractor.

    Returns:
        The `GraphBatch`. Only torch is needed.

    Raises:
        TadpoleError: For other observations, and for scaled ones.
    """
    if find_spec("torch") is None:
        raise TadpoleError(f"graph_batch needs torch, which the extra [train] has: {how_to_install('train')}")
    import torch

    if not isinstance(observations, Mapping) or not observations.keys() >= set(_NEEDED):
        raise TadpoleError(
            f"graph_batch takes the dict of observation='graph' or 'full', not {show(observations)}"
        )
    seen = {key: torch.atleast_2d(torch.as_tensor(observations[key])) for key in _NEEDED}
    if seen["known"].ndim > 2:
        raise TadpoleError(
            f"graph_batch takes one batch dimension, not the shape {tuple(seen['known'].shape)}"
        )
    known, edges = seen["known"] == 1, seen["edge_known"] == 1
    if not (known[:, 0].all() and (known | (seen["known"] == 0)).all()) or any(
        (seen[key] % 1).any() for key in _NEEDED if key != "edge_weight" and seen[key].is_floating_point()
    ):
        raise TadpoleError("these observations were scaled or shifted, so their vertices' numbers are lost")
    counts = known.sum(dim=1, keepdim=True)
    first = counts.cumsum(dim=0) - counts  # vertices are numbered as they are found, so the known come first
    batch, numbers = known.nonzero(as_tuple=True)
    ends = torch.stack([(seen[key].long() + first)[edges] for key in ("edge_from", "edge_to")])
    actions = seen["action_vertex"].long()
    return GraphBatch(
        x=torch.stack([*(seen[key][known] == 1 for key in _FLAGS), numbers == 0], dim=1).float(),
        edge_index=torch.cat([ends, ends.flip(0)], dim=1),
        edge_attr=seen["edge_weight"][edges].float().repeat(2)[:, None],
        batch=batch,
        action_index=torch.where(actions < 0, -1, actions + first),
    )
