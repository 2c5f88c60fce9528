"""JSON documents that name their format and its version."""

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from tadpole_gym.checks import show
from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.text import decode, read_bytes

MAX_NESTING = 32  # levels of JSON or XML

_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[\[\]{}]', re.DOTALL)
_DEPTH_CHANGE = {"[": 1, "{": 1, "]": -1, "}": -1}


def stamp(kind: str, version: int) -> dict[str, Any]:
    """The fields that begin a document."""
    return {"format": f"tadpole-gym/{kind}", "version": version}


def parse_json(text: str) -> Any:
    """Parse JSON, but refuse what is nested so deep that it could exhaust the stack."""
    depth = 0
    for token in _STRING_OR_BRACKET.finditer(text):
        depth += _DEPTH_CHANGE.get(text[token.start()], 0)
        if depth > MAX_NESTING:
            raise TadpoleError(f"the JSON is nested more than {MAX_NESTING} deep")
    try:
        return json.loads(text)
    except ValueError as error:
        raise TadpoleError(f"it is cut off or is not valid JSON ({error})") from None


def unstamp(document: Any, kind: str, newest: int) -> dict[str, Any]:
    """A document's fields without its `stamp`. It must have this kind, and a version up to `newest`."""
    expected = stamp(kind, newest)["format"]
    found = document.get("format") if isinstance(document, Mapping) else None
    if found != expected:
        raise TadpoleError(f"its 'format' must be {expected!r}, not {show(found)}")

    version = document.get("version")
    if type(version) is not int or version < 1:
        raise TadpoleError(f"its 'version' must be a whole number from 1, not {show(version)}")
    if version > newest:
        raise TadpoleError(
            f"its format is version {show(version)}, newer than this release's {newest}; upgrade tadpole-gym"
        )
    return {key: value for key, value in document.items() if key not in ("format", "version")}


def read_document(path: Path, kind: str, newest: int, required: Collection[str]) -> dict[str, Any]:
    """The fields of the document in a file. Errors name the file."""
    try:
        text = decode(read_bytes(path), encoding=None)
        document = unstamp(parse_json(text), kind, newest)
        for field in required:
            if field not in document:
                raise TadpoleError(f"it has no {field!r}")
    except FileNotFoundError:
        raise TadpoleError(f"{path} is missing") from None
    except TadpoleError as error:
        raise TadpoleError(f"{path}: {error}") from None
    return document
