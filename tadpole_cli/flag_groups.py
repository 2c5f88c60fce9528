"""Flags that belong together, as one parameter of a command.

A group is a dataclass with a field for each flag, annotated as Typer's parameters are. A field may itself be
a group.

    @dataclass(frozen=True)
    class WorkerFlags:
        jobs: Annotated[int, Option(help="Local processes to use.")] = 1

    def audit(policy: str, workers: WorkerFlags) -> None: ...

In `with_flag_groups(audit)`, Typer sees `audit(policy, jobs=1)`. The command gets a `WorkerFlags`.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import is_dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import TypeVar

_Result = TypeVar("_Result")


def flags_of(command_or_group: Callable[..., object]) -> Iterator[Parameter]:
    """The single flags of a command or a group, with those of each group in that group's place."""
    for parameter in _parameters(command_or_group):
        if _is_a_group(parameter):
            yield from flags_of(parameter.annotation)
        else:
            yield parameter.replace(kind=Parameter.KEYWORD_ONLY)


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Turn a command that takes groups into one that takes their single flags, as Typer needs it."""

    @wraps(command)
    def flat_command(**values: object) -> None:
        _call_with_groups(command, values)

    flags = list(flags_of(command))
    # Typer finds the flags in these two attributes. mypy knows no `__signature__`, hence `vars`.
    vars(flat_command)["__signature__"] = Signature(flags)
    flat_command.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return flat_command


def _call_with_groups(command_or_group: Callable[..., _Result], values: Mapping[str, object]) -> _Result:
    """Call a command, or make a group, from the values of the single flags."""
    arguments = {}
    for parameter in _parameters(command_or_group):
        if _is_a_group(parameter):
            arguments[parameter.name] = _call_with_groups(parameter.annotation, values)
        else:
            arguments[parameter.name] = values[parameter.name]
    return command_or_group(**arguments)


def _parameters(command_or_group: Callable[..., object]) -> list[Parameter]:
    return list(signature(command_or_group, eval_str=True).parameters.values())


def _is_a_group(parameter: Parameter) -> bool:
    return is_dataclass(parameter.annotation)
