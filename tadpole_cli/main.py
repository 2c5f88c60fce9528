"""The entry point, and the one place where an error becomes a line of text."""

import io
import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from tadpole_cli import audit, compare, generate, play, predictions, show, solve, table, theorems, train

app = typer.Typer(
    help="Train, compare and attack policies for online exploration of tadpoles and other graphs.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (train.train, compare.compare, table.table, audit.audit, solve.solve, predictions.predictions):
    app.command()(command)
for other in (theorems.theorems, generate.generate, show.show, play.play):
    app.command()(other)


def _print_version(asked: bool) -> None:
    if asked:
        from tadpole_gym import __version__

        print("tadpole-gym", __version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Only --version, whose callback does the work."""


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print("note:", record.getMessage(), file=sys.stderr)


_NOTES = _Notes()
BAD_INPUT = 2
INTERRUPTED = 130


def _explain(error: Exception) -> str | None:
    """The line for an error that the user can mend. Any other is a bug, and keeps its traceback."""
    if isinstance(error, typer.TyperException):
        # Typer's own message leaves the value out.
        details: list[dict[str, object]] = getattr(error.__cause__, "errors", list)()
        return str(error.format_message()) + (f" (got {details[0]['input']!r})" if details else "")
    if isinstance(error, MemoryError):
        return "there is not enough memory for this; try fewer or smaller graphs, or fewer environments"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    from tadpole_gym import TadpoleError

    return str(error) if isinstance(error, TadpoleError) else None


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page lacks "≥", and perhaps a user's names
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    logging.getLogger("tadpole_gym").addHandler(_NOTES)
    logging.getLogger("tadpole_gym").setLevel(logging.INFO)
    if (here := str(Path.cwd())) not in sys.path:
        sys.path.append(here)  # for the modules that a user names
    try:
        return int(app(list(arguments) or ["--help"], prog_name="tadpole", standalone_mode=False) or 0)
    except (typer.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except Exception as error:
        if (line := _explain(error)) is None:
            raise
        print("error:", *line.split("\n"), file=sys.stderr)
        return BAD_INPUT
