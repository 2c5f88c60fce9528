"""From the text of a flag to its value: sizes, counts, lists of numbers and settings."""

import json
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeVar

from typer import BadParameter

_Number = TypeVar("_Number", int, float)

# At most 18 digits, so that a size fits in a 64-bit integer.
_SIZE = r"\s*(?P<low>\d{1,18})(?:\s*(?:-|,|:|\.\.)\s*(?P<high>\d{1,18}))?\s*"
_RANGE = r"\s*\d+\s*-\s*\d+\s*"
_SCIENTIFIC_NUMBER = r"\s*[-+]?\d[\d_]*(\.\d+)?([eE]\+?\d\d?)?\s*"


def parse_size(text: str) -> int | list[int]:
    """A number of vertices or a range [low, high], from "20", "8-32" or "8,32"."""
    match = re.fullmatch(_SIZE, text)
    if not match:
        raise BadParameter(f"{text!r} is not a size; write a number like 20, or a range like 8-32")
    if match["high"]:
        return [int(match["low"]), int(match["high"])]
    return int(match["low"])


def parse_optional_size(text: str | None) -> int | list[int] | None:
    """The value of `--size`, or None if it is left out."""
    return None if text is None else parse_size(text)


def parse_sizes(text: str) -> list[int]:
    """Ascending sizes, from "8,12,20", or from "8-100", which doubles: 8, 16, 32, 64 and 100."""
    from tadpole_gym.checks import size_range

    if re.fullmatch(_RANGE, text):
        size, high = size_range(parse_size(text), stem=False)
        doublings = []
        while size < high:
            doublings.append(size)
            size *= 2
        return [*doublings, high]

    sizes = parse_numbers(text, int, "--sizes")
    if not sizes:
        raise BadParameter("--sizes needs a range like 8-512, or numbers like 8,12,20")
    return sorted(set(sizes))


def parse_count(text: str) -> int:
    """A whole number, which may be written like 1e5."""
    if re.fullmatch(_SCIENTIFIC_NUMBER, str(text)):
        number = Fraction(text)
        if number.denominator == 1:
            return int(number)
    raise BadParameter(f"{text!r} is no whole number, such as 100000 or 1e5")


def parse_numbers(text: str, kind: type[_Number], flag: str) -> list[_Number]:
    """The numbers of a flag, with commas or spaces between them."""
    try:
        return [kind(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise BadParameter(f"{flag} takes numbers like 1,2,3, not {text!r}") from None


def parse_settings(pairs: Iterable[str]) -> dict[str, Any]:
    """A dict from "name=value" pairs. A value is JSON if it can be, and else text."""
    settings = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise BadParameter(f"{pair!r} is not of the form name=value")
        try:
            settings[name] = json.loads(value)
        except ValueError:
            settings[name] = value
    return settings
