"""The one way in which a module calls code that stands above it in the order of imports."""

from collections.abc import Callable
from typing import Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


class Hook(Generic[Arguments, Returned]):
    """A function that one module declares and calls, and that a module above it supplies."""

    def __init__(self) -> None:
        self._function: Callable[Arguments, Returned] | None = None

    @property
    def is_supplied(self) -> bool:
        return self._function is not None

    def supply(self, function: Callable[Arguments, Returned]) -> None:
        self._function = function

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        assert self._function, "nothing has supplied this hook"
        return self._function(*arguments, **keywords)
