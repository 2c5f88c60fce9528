"""A checksum of all that a kernel's machine code is made from.

numba's cache notices a change in a kernel's own file. It misses one in a function or a constant that the
kernel takes from another file. So the checksum is part of the name under which a kernel is cached.
"""

import inspect
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np

_FOLDER = Path(__file__).parent
_FILES = [path for path in sorted(_FOLDER.rglob("*.py")) if path.stem.isidentifier() and path.is_file()]

FOLDER_CHECKSUM = f"{zlib.crc32(b''.join(path.read_bytes() for path in _FILES)):08x}"
"""A checksum of this folder's sources. It covers their kernels, which import nothing else of the package."""


def _names_in(code: CodeType) -> Iterator[str]:
    """The globals and attributes that the code reads, with those of its inner functions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _values_named(
    namespace: dict[str, object], names: list[str], searched: set[ModuleType]
) -> Iterator[object]:
    """The values of these names. A module among them is searched for the same names."""
    for name in names:
        value = namespace.get(name)
        if not isinstance(value, ModuleType):
            yield value
            continue
        package = value.__name__.partition(".")[0]
        if value not in searched and package not in ("numpy", "numba"):
            searched.add(value)
            yield from _values_named(vars(value), names, searched)


def _function_ingredients(function: FunctionType, seen: set[FunctionType]) -> Iterator[bytes]:
    """Bytes that change with a function's code, its defaults, and the globals and closure that it uses."""
    code = function.__code__
    if function in seen or Path(code.co_filename).is_relative_to(_FOLDER):
        yield function.__name__.encode()
        return

    seen.add(function)
    used = tuple(_values_named(function.__globals__, list(_names_in(code)), set()))
    enclosed = tuple(cell.cell_contents for cell in function.__closure__ or ())
    yield from _ingredients((code, function.__defaults__, used, enclosed), seen)


def _ingredients(value: object, seen: set[FunctionType]) -> Iterator[bytes]:
    """Bytes that change whenever a constant does, or a function, or anything that the function uses."""
    if callable(value):
        value = inspect.unwrap(value)

    if isinstance(value, FunctionType):
        yield from _function_ingredients(value, seen)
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


def checksum_of(kernel: Callable[..., object]) -> str:
    """A kernel's checksum, which ends in FOLDER_CHECKSUM. Its module must have run, to define its globals."""
    own = zlib.crc32(b"\0".join(_ingredients(kernel, set())))
    return f"{own:08x}{FOLDER_CHECKSUM}"
