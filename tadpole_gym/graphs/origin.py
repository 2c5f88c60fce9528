"""Where a graph came from: the family that it was drawn from, or what its reader decided."""

import warnings
from collections.abc import Iterable
from typing import TypeVar


class Caution(str):
    """A remark that Python also gives as a warning: something was dropped or merged, or is in doubt."""


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 loop" or "2,000 loops"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def warn_of_cautions(source: str, remarks: Iterable[str], stacklevel: int) -> None:
    """Give one warning that lists the `Caution`s among the remarks, if there are any."""
    cautions = [remark for remark in dict.fromkeys(remarks) if isinstance(remark, Caution)]
    if cautions:
        warnings.warn(f"{source}: {'; '.join(cautions)}", stacklevel=stacklevel + 1)


class HasOrigin:
    """A graph that knows its origin, which plays no part in comparisons."""

    family: str | None = None
    """The family that `generate` drew it from, if any, or what it is a piece of. Tables group by that."""
    remarks: tuple[str, ...] = ()
    """What was decided when it was read: the columns of the ends and weights, and all that was left out."""


GraphT = TypeVar("GraphT", bound=HasOrigin)


def set_origin(graph: GraphT, family: str | None = None, remarks: Iterable[str] = ()) -> GraphT:
    """Set a graph's `family` and `remarks` in place, and return it. Only for one that has just been made."""
    # Graphs are frozen dataclasses, so this writes to the instance's dict.
    if family is not None:
        vars(graph)["family"] = family
    if remarks:
        vars(graph)["remarks"] = tuple(remarks)
    return graph
