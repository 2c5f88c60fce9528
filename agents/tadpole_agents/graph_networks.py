"""Turns graph observations into the tensors that graph networks take."""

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
        first = 0  # the observation's first row of `x`
        for observation, vertices in enumerate(self.batch.bincount().tolist()):
            is_own_edge = self.batch[self.edge_index[0]] == observation
            has_vertex = self.action_index[observation] >= 0
            graphs.append(
                {
                    "x": self.x[first : first + vertices],
                    "edge_index": self.edge_index[:, is_own_edge] - first,
                    "edge_attr": self.edge_attr[is_own_edge],
                    "action_mask": has_vertex[None],
                    "target_index": self.action_index[observation, has_vertex] - first,
                }
            )
            first += vertices
        return graphs

    def __getitem__(self, key: str) -> Any:
        return vars(self)[key]

    def __iter__(self) -> Iterator[str]:
        return iter(vars(self))

    def __len__(self) -> int:
        return len(vars(self))


def _were_scaled(tensors: Mapping[str, Tensor]) -> bool:
    """Whether a wrapper has scaled or shifted these observations, as their flags and vertex numbers show."""
    known = tensors["known"]
    knows_the_start = (known[:, 0] == 1).all()
    is_binary = ((known == 0) | (known == 1)).all()
    if not (knows_the_start and is_binary):
        return True
    for key, tensor in tensors.items():
        if key != "edge_weight" and tensor.is_floating_point() and (tensor % 1).any():
            return True
    return False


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
    tensors = {key: torch.atleast_2d(torch.as_tensor(observations[key])) for key in _NEEDED}
    if tensors["known"].ndim > 2:
        raise TadpoleError(
            f"graph_batch takes one batch dimension, not the shape {tuple(tensors['known'].shape)}"
        )
    if _were_scaled(tensors):
        raise TadpoleError("these observations were scaled or shifted, so their vertices' numbers are lost")

    is_vertex = tensors["known"] == 1
    is_edge = tensors["edge_known"] == 1
    batch, vertex_numbers = is_vertex.nonzero(as_tuple=True)
    flags = [tensors[key][is_vertex] == 1 for key in _FLAGS]
    is_start = vertex_numbers == 0

    # Vertices are numbered as they are found, so the known ones come first. A vertex's row of `x` is
    # therefore its number plus the offset of its observation.
    counts = is_vertex.sum(dim=1, keepdim=True)
    offsets = counts.cumsum(dim=0) - counts
    sources = (tensors["edge_from"].long() + offsets)[is_edge]
    targets = (tensors["edge_to"].long() + offsets)[is_edge]
    ends = torch.stack([sources, targets])
    weights = tensors["edge_weight"][is_edge].float()
    action_vertices = tensors["action_vertex"].long()
    return GraphBatch(
        x=torch.stack([*flags, is_start], dim=1).float(),
        edge_index=torch.cat([ends, ends.flip(0)], dim=1),
        edge_attr=weights.repeat(2)[:, None],
        batch=batch,
        action_index=torch.where(action_vertices < 0, -1, action_vertices + offsets),
    )
