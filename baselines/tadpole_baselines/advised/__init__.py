"""The algorithms with advice. Only bits pass from an oracle, which sees the graph, to its searcher."""

from tadpole_baselines.advised.marked import MarkedEdgeSearcher, marked_edge
from tadpole_baselines.advised.optimal import Optimal
from tadpole_baselines.advised.two_bit import TwoBitSearcher, two_bits

__all__ = [
    "MarkedEdgeSearcher",
    "Optimal",
    "TwoBitSearcher",
    "marked_edge",
    "two_bits",
]
