"""The errors that bad input raises."""


class TadpoleError(ValueError):
    """Bad input. The message names the value and what is allowed."""


class UnknownOptionError(TadpoleError, TypeError):
    """An environment has no such option.

    It has the type and the words of Python's own error, by which TorchRL finds out what it may pass.
    """


class UnsupportedGraphError(TadpoleError):
    """A policy was asked to play a graph outside the class that it is defined for."""


class OnlyOnTadpolesError(UnsupportedGraphError, AttributeError):
    """A policy read from a general graph's view what only a tadpole's has."""

    def __str__(self) -> str:
        return f"the policy reads {self.args[0]}, which only tadpoles have"


class UnrepeatableError(TadpoleError):
    """A policy that seems deterministic did not repeat the play that an audit was to report."""


class ContradictionError(TadpoleError):
    """An adversary's answers fit no tadpole and no cycle."""


def how_to_install(extra: str) -> str:
    """The commands that install one of the package's extras, for a message."""
    return f"pip install 'tadpole-gym[{extra}]', or in a checkout pip install '.[{extra}]'"
