"""From a file's bytes to its text."""

import bz2
import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from tadpole_gym.errors import TadpoleError

MAX_BYTES = 256 * 2**20
PACKED_SUFFIXES = (".gz", ".bz2")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)

_SNIFFED_BYTES = 400  # searched for the zero bytes of UTF-16


def read_bytes(path: Path) -> bytes:
    """A file's bytes, if there are at most `MAX_BYTES`."""
    if path.stat().st_size <= MAX_BYTES:
        with path.open("rb") as file:  # a pipe has no size, so the read is limited too
            data = file.read(MAX_BYTES + 1)
        if len(data) <= MAX_BYTES:
            return data
    raise TadpoleError(f"the file is larger than the limit of {MAX_BYTES // 2**20} MiB")


def read_unpacked(path: Path) -> bytes:
    """A file's bytes, unpacked if they are gzip's or bzip2's. `MAX_BYTES` holds for the result too."""
    data = read_bytes(path)
    is_gzip = data.startswith(b"\x1f\x8b")
    is_bzip2 = re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", data)  # the header, then a block or the end
    if not (is_gzip or is_bzip2):
        return data

    unpack = gzip.open if is_gzip else bz2.open
    try:
        with unpack(io.BytesIO(data)) as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        packing = "gzip" if is_gzip else "bzip2"
        raise TadpoleError(f"it is cut off or is not valid {packing} ({error})") from None
    if len(data) > MAX_BYTES:
        raise TadpoleError(f"unpacked, the file is larger than the limit of {MAX_BYTES // 2**20} MiB")
    return data


def is_utf8(data: bytes) -> bool:
    """Whether the bytes are valid UTF-8. If not, `decode` without an encoding falls back on Windows-1252."""
    if data.isascii():
        return True
    try:
        data.decode()
    except ValueError:
        return False
    return True


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding

    # In UTF-16, every other byte of ASCII text is 0. A text counts as that if over a third of the bytes
    # at one parity are 0, and over four times as many as at the other.
    even, odd = data[0:_SNIFFED_BYTES:2], data[1:_SNIFFED_BYTES:2]
    if odd.count(0) > max(len(odd) // 3, 4 * even.count(0)):
        return "utf-16-le"
    if even.count(0) > max(len(even) // 3, 4 * odd.count(0)):
        return "utf-16-be"
    return None


def _decode_windows_1252(data: bytes) -> str:
    """Decode Windows-1252, and keep the five bytes that it leaves undefined as Latin-1 has them."""
    # The two encodings differ only in the bytes 0x80 to 0x9F.
    differences = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
    return data.decode("latin-1").translate(differences)


def decode(data: bytes, encoding: str | None) -> str:
    """The text of a file's bytes, with line feeds for line ends.

    Bytes that are not UTF-8 are read as Windows-1252. If they were another one-byte code page, the
    names look wrong, but different names stay different, so the graph is the same.
    """
    encoding = encoding or marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise TadpoleError(f"unknown encoding {encoding!r}; try utf-8, cp1252 or shift_jis") from None
    except ValueError as error:
        if encoding:
            raise TadpoleError(f"the file is not valid {encoding} ({error})") from None
        text = _decode_windows_1252(data)

    text = text.replace("\ufeff", "").rstrip("\x1a\x00")  # byte-order marks, DOS's end of file, padding
    if "\x00" in text:
        raise TadpoleError("the file is not text; save it as CSV, JSON or GraphML")
    return text.replace("\r\n", "\n").replace("\r", "\n")
