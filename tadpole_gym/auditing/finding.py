"""What an audit reports."""

from dataclasses import dataclass
from typing import Any

from tadpole_gym.notebooks import Pictured


@dataclass(frozen=True)
class Audit(Pictured):
    """What `audit` returns: the worst graph that it found. A notebook shows it as a picture."""

    ratio: float
    """The ratio from replaying `instance`. For a randomised policy, the expected ratio."""
    instance: Any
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

    def _subject(self) -> tuple[Any, Any, str]:
        return self.instance, None, f"ratio {self.ratio:.4f}, the worst{' found' * (not self.exact)}"

    def to_dict(self) -> dict[str, Any]:
        """Returns the fields in a JSON-serialisable form."""
        return vars(self) | {"instance": self.instance.to_dict()}
