"""A frontier edge of a general graph. There is no junction, so two of an `Arm`'s fields have no value."""

from typing import NoReturn

from tadpole_gym.errors import OnlyOnTadpolesError
from tadpole_gym.exploration.view import Arm


class _NoValue(float):
    """Stands in the two fields that have no value. NumPy reads it as NaN, and Python refuses to use it."""

    def _refuse(self, *others: object) -> NoReturn:
        raise OnlyOnTadpolesError("an arm's reach or holds_start")

    __bool__ = __neg__ = __eq__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _refuse
    __hash__ = float.__hash__

    def __repr__(self) -> str:
        return "<only on tadpoles>"

    def __reduce__(self) -> str:
        return "NO_VALUE"  # a string tells pickle and copy to use the global of that name


NO_VALUE = _NoValue("nan")


class GeneralArm(Arm):
    """An `Arm` that says why `reach` and `holds_start` cannot be read."""

    __slots__ = ()

    @property
    def reach(self) -> NoReturn:
        raise OnlyOnTadpolesError("an arm's reach")

    @property
    def holds_start(self) -> NoReturn:
        raise OnlyOnTadpolesError("an arm's holds_start")
