"""A checksum of all that a kernel's machine code is made from.

numba's cache notices a change in a kernel's own file. It misses one in a function or a constant that the
kernel takes from another file. So the checksum is part of the name under which a kernel is cached.
"""

import inspect
import zlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_FOLDER = Path(__file__).parent
_FILES = [path for path in sorted(_FOLDER.rglob("*.py")) if path.stem.isidentifier() and path.is_file()]

OF_THIS_FOLDER = f"{zlib.crc32(b''.join(path.read_bytes() for path in _FILES)):08x}"
"""It is enough for the kernels in this folder, which import nothing from the rest of the package."""


def _names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that the code reads, with those of its inner functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _values_named(namespace: dict[str, Any], names: list[str], opened: set[ModuleType]) -> Iterator[Any]:
    """The values of these names. A module among them is searched for the same names."""
    for name in names:
        value = namespace.get(name)
        if not isinstance(value, ModuleType):
            yield value
        elif value not in opened and value.__name__.partition(".")[0] not in ("numpy", "numba"):
            opened.add(value)
            yield from _values_named(vars(value), names, opened)


def _ingredients(value: Any, seen: set[FunctionType]) -> Iterator[bytes]:
    """Bytes that change whenever a constant does, or a function, or anything that the function uses."""
    value = inspect.unwrap(value)
    if isinstance(value, FunctionType):
        if value in seen or Path(value.__code__.co_filename).is_relative_to(_FOLDER):
            yield value.__name__.encode()
            return
        seen.add(value)
        names = list(_names_in(value.__code__))
        used = tuple(_values_named(value.__globals__, names, set()))
        enclosed = tuple(cell.cell_contents for cell in value.__closure__ or ())
        yield from _ingredients((value.__code__, value.__defaults__, used, enclosed), seen)
    elif isinstance(value, CodeType):
        yield value.co_code
        yield from _ingredients((value.co_names, value.co_consts), seen)
    elif isinstance(value, tuple):
        for item in value:
            yield from _ingredients(item, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode() + value.tobytes()
    elif isinstance(value, type):
        yield repr((value, getattr(value, "_fields", None))).encode()
    elif isinstance(value, int | float | str | np.generic | np.dtype | None):
        yield repr(value).encode()


def checksum_of(kernel: Any) -> str:
    """Call this once the kernel's module has run, so that all its globals are there."""
    own = zlib.crc32(b"\0".join(_ingredients(kernel, set())))
    return f"{own:08x}{OF_THIS_FOLDER}"
