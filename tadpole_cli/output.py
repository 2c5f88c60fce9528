"""What a command prints: its result on standard output, and its progress on standard error."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import (
    BarColumn,
    Progress,
    TaskProgressColumn,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from tadpole_gym.comparing import playing
from tadpole_gym.comparing.formatting import as_json, number, printable
from tadpole_gym.comparing.tables import Table


def print_result(data: object, tables: Iterable[Table], json: bool) -> None:
    """Print a command's result: its `data` if `--json` is given, and else its tables."""
    if json:
        print(as_json(data), end="")
    else:
        for table in tables:
            table.print()


def progress_bar(keep: bool = False) -> Progress:
    """A bar on standard error, whose tasks each have the field `note`.

    It shows only in a terminal, and goes away at the end, unless it is one to `keep`.
    """
    console = Console(stderr=True)
    # The console itself must be quiet, since an older rich ends even a disabled bar with a line.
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
def progress_callback() -> Iterator[playing.Progress]:
    """Show a bar, and give the function that moves it, in the form that `tadpole_gym.compare` takes."""
    with progress_bar() as bar:
        task = bar.add_task("", total=None, note="")

        def update(doing: str, done: int, total: int, worst: float | None) -> None:
            note = f"worst {number(worst)}" if worst else ""
            bar.update(task, description=printable(doing), completed=done, total=total, note=note)

        yield update
