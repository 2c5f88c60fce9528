"""Reads weights as people write them: with a decimal point or comma, and with digits in groups."""

import re
from collections.abc import Callable, Sequence

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.graphs.field_checks import normal_form

_PLAIN = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# Digits in groups of three, by the mark between the groups.
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?![0-9])") for mark in (".", ",", " '")
}
_NUMERAL = re.compile(r"[+-]?[0-9.,][0-9., ']*(?:[eE][+-]?[0-9]+)?|[+-]?(?:nan|inf|infinity)", re.IGNORECASE)

_LONGEST_NUMERAL = 1000  # characters


def _ascii(text: str) -> str:
    """A numeral with ASCII in place of wide digits, the minus sign and the typographic apostrophe."""
    if text.isascii():
        return text
    return normal_form("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")


def is_numeral(text: str) -> bool:
    """Whether the text is meant as a number, even as a bad one."""
    return bool(_NUMERAL.fullmatch(_ascii(text)))


def _value(text: str, decimal: str) -> float | None:
    """The number that a text is with this decimal mark, or None if it is none."""
    other_mark = "," if decimal == "." else "."
    grouped = _GROUPED[other_mark].match(text) or _GROUPED[" '"].match(text)
    if grouped:
        text = re.sub("[., ']", "", grouped[0]) + text[grouped.end() :]
    if other_mark in text or len(text) > _LONGEST_NUMERAL:
        return None
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def _leading_values(texts: Sequence[str], decimal: str) -> list[float]:
    """The numbers that the texts are with this decimal mark, up to the first text that is none."""
    values = []
    for text in texts:
        value = _value(text, decimal)
        if value is None:
            break
        values.append(value)
    return values


def _unreadable(text: str, where: str) -> TadpoleError:
    """The error for the text at which the reading of a column stopped."""
    if not text:
        return TadpoleError(f"{where} has no weight, but other edges have one")
    if any(_value(text, mark) is not None for mark in ".,"):
        return TadpoleError(f"{where}: the weight {show(text)} has another decimal mark than the rest")
    return TadpoleError(f"{where}: a weight must be a finite, non-negative number, not {show(text)}")


def read_weights(
    texts: Sequence[str], place: Callable[[int], str], decimal: str | None, point_is_decimal: bool
) -> tuple[list[float], str]:
    """Read a column of numbers that all have one decimal mark. Returns them, and that mark.

    A number like 1,234 has two readings. Another number of the column may settle which. Otherwise a point
    is a decimal mark if the file's form says so, and else it is an error.

    Args:
        texts: The column.
        place: Says for a message where the text with this index stands.
        decimal: The decimal mark, if the user gave it.
        point_is_decimal: Whether the file's form says that a point is a decimal mark.
    """
    expects_point = point_is_decimal and decimal != ","
    if expects_point and all(len(text) < _LONGEST_NUMERAL and _PLAIN.fullmatch(text) for text in texts):
        return list(map(float, texts)), "."

    texts = [_ascii(text) for text in texts]
    marks = [decimal] if decimal else [".", ","]
    readings: dict[str, list[float]] = {}
    furthest_failure = 0
    for mark in marks:
        values = _leading_values(texts, mark)
        if len(values) < len(texts):
            furthest_failure = max(furthest_failure, len(values))
            continue
        readings[mark] = values
        if point_is_decimal and not any("," in text for text in texts):
            break
    if not readings:
        raise _unreadable(texts[furthest_failure], place(furthest_failure))

    if len(readings) == 2:
        for index, (with_point, with_comma) in enumerate(zip(readings["."], readings[","], strict=True)):
            if with_point != with_comma:
                raise TadpoleError(
                    f"{place(index)}: the weight {show(texts[index])} may be {with_point:g} or "
                    f"{with_comma:g}; say which decimal mark the file uses, with decimal= or --decimal"
                )
    mark = next(iter(readings))
    return readings[mark], mark
