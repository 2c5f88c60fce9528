"""What an audit finds along the way, and what it reports in the end."""

from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from tadpole_gym.graphs.tadpole import AnyGraph
from tadpole_gym.notebooks import Pictured

GraphT_co = TypeVar("GraphT_co", covariant=True)


class Finding(NamedTuple, Generic[GraphT_co]):
    """The worst graph of one piece of an audit's work."""

    ratio: float
    graph: GraphT_co
    episodes: int
    """How many episodes the piece took."""
    sampled: bool = False
    """In an exhaustive audit, whether any ratio of the piece is only an estimate."""


@dataclass(frozen=True)
class Audit(Pictured):
    """What `audit` returns: the worst graph that it found. A notebook shows it as a picture."""

    ratio: float
    """The ratio from replaying `instance`. For a randomised policy, the expected ratio."""
    instance: AnyGraph
    """The graph."""
    exact: bool
    """Whether no graph of the class is worse. If not, `ratio` is a lower bound on the worst case."""
    episodes: int
    """How many episodes the audit played."""
    interrupted: bool = False
    """Whether Ctrl-C cut the audit short."""
    interval: tuple[float, float] | None = None
    """For a randomised policy, the 95% confidence interval of `ratio`: one point if that was computed."""
    max_vertices: int | None = None
    """The largest graph that it was to try."""
    budget: int | None = None
    """The most episodes that its search could play, as given or by default. With weights, None."""

    def _subject(self) -> tuple[AnyGraph, None, str]:
        claim = "the worst" if self.exact else "the worst found"
        return self.instance, None, f"ratio {self.ratio:.4f}, {claim}"

    def to_dict(self) -> dict[str, Any]:
        """Returns the fields in a JSON-serialisable form."""
        return vars(self) | {"instance": self.instance.to_dict()}
