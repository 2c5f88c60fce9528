"""Checks that what a user's observation gives fits its space, before a policy gets it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from tadpole_gym.errors import TadpoleError


def write_checked(name: str, made: object, space: Any, rows: np.ndarray, out: Any) -> None:
    """Copy what the observation `name` has `made` into these `rows` of `out`.

    `space` and `out` are a `Box` and an array, or a `Dict` and a dict of arrays.

    Raises:
        TadpoleError: If `made` does not fit the `space`.
    """
    if not isinstance(space, spaces.Dict):
        out[rows] = _checked(name, made, space, len(rows))
        return
    if not isinstance(made, Mapping) or made.keys() != out.keys():
        raise TadpoleError(f"the observation {name!r} must give a dict with the keys {', '.join(out)}")
    for key, box in space.items():
        assert isinstance(box, spaces.Box)
        out[key][rows] = _checked(name, made[key], box, len(rows))


def _checked(name: str, made: object, box: spaces.Box, count: int) -> np.ndarray:
    """`made` as an array, if it has `count` rows that all lie in the `box`."""
    array = np.asarray(made)
    shape = (count, *box.shape)
    if array.shape != shape:
        raise TadpoleError(f"the observation {name!r} must give the shape {shape}, not {array.shape}")

    dtype = np.dtype(box.dtype)
    values = array.astype(dtype) if dtype.kind == "f" else array  # floats may be rounded, but not integers
    fits = (box.low <= values) & (values <= box.high) & (values == values.astype(dtype))
    if not fits.all():
        raise TadpoleError(f"the observation {name!r} gave {array[~fits][0]}, which is outside {box}")
    return array
