"""The entry point, and the one place where an error becomes a line of text."""

import io
import logging
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from tadpole_cli.commands.audit import audit
from tadpole_cli.commands.compare import compare
from tadpole_cli.commands.generate import generate
from tadpole_cli.commands.play import play
from tadpole_cli.commands.predictions import predictions
from tadpole_cli.commands.show import show
from tadpole_cli.commands.solve import solve
from tadpole_cli.commands.table import table
from tadpole_cli.commands.theorems import theorems
from tadpole_cli.commands.train import train
from tadpole_cli.exit_status import BAD_INPUT, INTERRUPTED
from tadpole_cli.flag_groups import with_flag_groups
from tadpole_cli.user_modules import search_working_folder_last

app = typer.Typer(
    help="Train, compare and attack policies for online exploration of tadpoles and other graphs.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (train, compare, table, audit, solve, predictions, theorems, generate, show, play):
    app.command()(with_flag_groups(command))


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
    """The flags before a command: only --version, whose callback does the work."""


class _NoteHandler(logging.Handler):
    """Prints what the library logs as notes, on whatever is standard error at that time."""

    def emit(self, record: logging.LogRecord) -> None:
        print("note:", record.getMessage(), file=sys.stderr)


_NOTE_HANDLER = _NoteHandler()


def _set_up_output() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a legacy code page lacks "≥", and perhaps a user's names
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")
    logger = logging.getLogger("tadpole_gym")
    logger.addHandler(_NOTE_HANDLER)
    logger.setLevel(logging.INFO)


def _usage_message(error: typer.TyperException) -> str:
    """Typer's message, with the value that it refused. Only the error's cause holds that, if it has one."""
    message = str(error.format_message())
    list_failures = getattr(error.__cause__, "errors", None)
    failures = list_failures() if list_failures else []
    if failures:
        message += f" (got {failures[0]['input']!r})"
    return message


def _error_message(error: Exception) -> str | None:
    """The message for an error that the user can mend. Any other is a bug, and has None."""
    if isinstance(error, typer.TyperException):
        return _usage_message(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory for this; try fewer or smaller graphs, or fewer environments"
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)

    from tadpole_gym import TadpoleError

    return str(error) if isinstance(error, TadpoleError) else None


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if arguments is None:
        arguments = sys.argv[1:]
    _set_up_output()
    search_working_folder_last()

    try:
        status = app(list(arguments) or ["--help"], prog_name="tadpole", standalone_mode=False)
        return int(status or 0)  # a command that ends normally returns None
    except (typer.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except Exception as error:
        message = _error_message(error)
        if message is None:
            raise  # a bug keeps its traceback
        print("error:", message.replace("\n", " "), file=sys.stderr)
        return BAD_INPUT
