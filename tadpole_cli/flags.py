"""Flags that several commands share, and checks of which flags go together."""

from dataclasses import dataclass
from typing import Annotated

from typer import BadParameter, Option

from tadpole_cli.user_modules import import_modules

Json = Annotated[bool, Option("--json", help="Print JSON instead of a table.")]
Seed = Annotated[int, Option(help="Seed for the graphs, and for randomised policies.")]
LowerBound = Annotated[
    str | None, Option(help="With --slack: lightest (the default), or tree, which overrules less often.")
]
Family = Annotated[
    str | None,
    Option(help="A family of graphs, such as mixed, decoy or roads, or module:function."),
]
Size = Annotated[str | None, Option(metavar="N|LOW-HIGH", help="Vertices in a graph of the family.")]
Cycles = Annotated[bool, Option("--cycles", help="Plain cycles instead of tadpoles.")]
Adversary = Annotated[
    int | None, Option("--adversary", metavar="K", help="The adaptive adversary with this k.")
]
Imports = Annotated[
    list[str] | None,
    Option(
        "--import",
        metavar="MODULE",
        callback=import_modules,
        help="Import your module first, such as one that registers an observation. Repeatable.",
    ),
]
"""The flag --import. Its callback imports the modules, so a command need not read its value."""


@dataclass(frozen=True)
class WorkerFlags:
    """Which processes share a command's work."""

    jobs: Annotated[int, Option(help="Local processes to use. Results do not depend on it.")] = 1
    ray: Annotated[str | None, Option(metavar="ADDRESS", help="Use the Ray cluster at this address.")] = None


def at_most_one(**flags: object) -> None:
    """Refuse flags that exclude each other."""
    given = _given_flags(flags)
    if len(given) > 1:
        raise BadParameter(f"{given[0]} and {given[1]} exclude each other")


def only_with(required: str, is_given: bool, **flags: object) -> None:
    """Refuse flags that would be ignored, because the flag `required` is missing."""
    given = _given_flags(flags)
    if given and not is_given:
        raise BadParameter(f"{given[0]} only goes with --{required}")


def _given_flags(flags: dict[str, object]) -> list[str]:
    """The flags that the user gave, as they are typed. One that is left out is None or False."""
    names = [name for name, value in flags.items() if value is not None and value is not False]
    return ["--" + name.replace("_", "-") for name in names]
