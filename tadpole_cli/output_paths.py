"""Choosing and checking the paths that a command writes to."""

import re
from collections.abc import Iterable
from pathlib import Path

from typer import BadParameter

_FILES_OF_A_RUN = ("run.json", "agent.*", "seed-*/agent.*")


def unused_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """A path that does not exist yet: `stem`, or else `stem-2`, `stem-3` and so on."""
    stem = re.sub(r"[^\w.]+", "-", stem).strip("-.")
    path = folder / f"{stem}{suffix}"
    number = 1
    while path.exists():
        number += 1
        path = folder / f"{stem}-{number}{suffix}"
    return path


def check_outputs(outputs: Iterable[Path], input_file: Path | None, policies: Iterable[str] = ()) -> None:
    """Check before the work starts that each output can be written, and is no file that the command reads."""
    from tadpole_gym.files.atomic import check_writable

    inputs = [input_file] if input_file else []
    for policy in map(Path, policies):
        inputs.append(policy)
        for pattern in _FILES_OF_A_RUN:
            inputs += policy.glob(pattern)

    for output in outputs:
        check_writable(output)
        if output.exists() and any(file.exists() and output.samefile(file) for file in inputs):
            raise BadParameter(f"{output} is a file that this command reads; write to another")
