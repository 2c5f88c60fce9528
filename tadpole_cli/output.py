"""What a command prints: its result on standard output, and its progress on standard error."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from tadpole_gym.comparing.tables import Table, as_json, number, printable


def report(data: Any, tables: Iterable[Table], json_: bool) -> None:
    if json_:
        print(as_json(data), end="")
    else:
        for table in tables:
            table.print()


def progress_bar(keep: bool = False) -> Progress:
    """A bar on standard error. Each task has the field `note`."""
    console = Console(stderr=True)
    # Else an older rich ends even a disabled bar with a line.
    console.quiet = not (keep or console.is_terminal)
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=24),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TimeRemainingColumn(),
        TextColumn("{task.fields[note]}", markup=False),
        console=console,
        transient=not keep,
        disable=console.quiet,
        redirect_stdout=False,
    )


@contextmanager
def progress_of_work() -> Iterator[Callable[[str, int, int, float | None], None]]:
    """A bar, as a function of what is being done, how much of how much, and the worst ratio so far."""
    with progress_bar() as bar:
        task = bar.add_task("", total=None, note="")

        def update(what: str, done: int, total: int, worst: float | None) -> None:
            note = f"worst {number(worst)}" if worst else ""
            bar.update(task, description=printable(what), completed=done, total=total, note=note)

        yield update
