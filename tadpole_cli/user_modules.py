"""Importing the modules that a user names."""

import sys
from importlib import import_module
from pathlib import Path

from typer import BadParameter


def search_working_folder_first() -> None:
    """Let imports look in the working folder before any other, as `python -m` would."""
    working_folder = str(Path.cwd())
    if sys.path[:1] != [working_folder]:
        sys.path.insert(0, working_folder)


def search_working_folder_last() -> None:
    """Let imports look in the working folder too, without hiding any installed module."""
    working_folder = str(Path.cwd())
    if working_folder not in sys.path:
        sys.path.append(working_folder)


def import_modules(modules: list[str] | None) -> list[str] | None:
    """Import the modules of `--import`. As that flag's callback, it returns its value."""
    for module in modules or []:
        search_working_folder_first()
        try:
            import_module(module.removesuffix(".py"))
        except (ImportError, ValueError, TypeError) as error:
            raise BadParameter(f"cannot import {module!r}: {error}") from error
    return modules
