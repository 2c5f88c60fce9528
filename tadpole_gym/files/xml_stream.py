"""XML, read as a stream. A document type is refused, so no entity is ever expanded or fetched."""

import re
from collections.abc import Callable
from xml.parsers import expat

from tadpole_gym.errors import TadpoleError
from tadpole_gym.files.documents import MAX_NESTING

_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]{1,40})["']""")

Element = tuple[str, dict[str, str]]
"""A tag, in lower case and without its prefix, and its attributes. It is a plain tuple, for speed."""

_DECLARATION_BYTES = 400  # at the file's beginning, searched for the declaration


def declared_encoding(data: bytes) -> str | None:
    """The encoding in an XML declaration, if it can be that of these bytes and is not the default."""
    found = _DECLARATION.match(data[:_DECLARATION_BYTES])
    if not found or found[1].lower().startswith(b"utf"):
        return None
    return found[1].decode()


def required_attribute(element: Element, name: str, line: int) -> str:
    """The value of an attribute that the element must have."""
    tag, attributes = element
    if name not in attributes:
        raise TadpoleError(f"line {line}: <{tag}> has no {name}")
    return attributes[name].strip()


def root_tag(text: str) -> str:
    """The first tag, as in an `Element`, or "" if there is none."""
    found = re.match(r"(?s)(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^<]*)*+<(?:[\w.-]+:)?(\w+)", text)
    return found[1].lower() if found else ""


def walk(
    text: str,
    opened: Callable[[list[Element], int], None],
    closed: Callable[[list[Element], str], None] | None = None,
) -> None:
    """Call `opened(path, line)` and `closed(path, text)` for each element.

    `path` lists the elements from the root down to that one.
    """
    parser = expat.ParserCreate()
    path: list[Element] = []
    pieces: list[str] = []  # of the text since the latest tag

    def refuse_doctype(*_: object) -> None:
        raise TadpoleError("XML with a <!DOCTYPE> is not read; remove that declaration")

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append((tag.rpartition(":")[2].lower(), attributes))
        pieces.clear()
        if len(path) > MAX_NESTING:
            raise TadpoleError(f"the XML is nested more than {MAX_NESTING} deep")
        opened(path, parser.CurrentLineNumber)

    def end(_: str) -> None:
        if closed:
            closed(path, "".join(pieces).strip())
        path.pop()
        pieces.clear()

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = pieces.append
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(text.lstrip(), True)  # True: this is the whole document
    except (expat.ExpatError, UnicodeError) as error:
        raise TadpoleError(f"it is cut off or is not valid XML ({error})") from None
