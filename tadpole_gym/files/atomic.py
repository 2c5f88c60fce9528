"""Writing files so that a crash leaves the old one or the new one, and never half of either."""

import errno
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


def _about_path(path: PathLike, error: OSError) -> OSError:
    """A copy of the error that names the caller's own path, and not a temporary one."""
    return OSError(error.errno, f"cannot be written: {error.strerror or error}", os.fspath(path))


def check_writable(path: PathLike) -> None:
    """Raise, under the caller's own path, unless a file can be written there. Nothing is left behind."""
    target = Path(path).resolve()
    try:
        if target.is_dir():
            raise IsADirectoryError(errno.EISDIR, "it is a folder, not a file")
        nearest_folder = next(folder for folder in target.parents if folder.exists())
        tempfile.TemporaryFile(dir=nearest_folder).close()
    except OSError as error:
        raise _about_path(path, error) from None


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A temporary path with the same suffix, which takes the place of `path` if all goes well."""
    check_writable(path)
    target = Path(path).resolve()
    temporary = target.with_name(f".partial-{secrets.token_hex(4)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
    except OSError as error:
        is_about_another_file = error.filename is not None and str(error.filename) != str(temporary)
        if is_about_another_file:
            raise
        raise _about_path(path, error) from None
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: PathLike, text: str) -> None:
    """Write a UTF-8 file atomically, with the text's own line ends."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="")
