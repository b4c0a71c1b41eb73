"""From a file's bytes to text, however it was saved, and the limits on its size."""

import codecs
import gzip
import io
import re
import warnings
import zlib
from pathlib import Path

from .saving import PathLike

MOST_ENTRIES = 5_000_000  # arcs, and nodes
MOST_BYTES = 1_000_000_000

# UTF-32's marks come first, because one of them begins with one of UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
NOT_TEXT = {
    (b"PK\x03\x04",): "a workbook or an archive; a workbook's name must end in .xlsx",
    (b"\xd0\xcf\x11\xe0",): "an old .xls workbook, or has a password; save it as a plain .xlsx",
}
GZIP, CHUNK = b"\x1f\x8b", 2**20


class TooLarge(ValueError):
    """A file is past the limit on bytes."""


def check_bytes(path: PathLike, size: int) -> None:
    """Refuse a file that holds, or unpacks to, too much."""
    if size > MOST_BYTES:
        raise TooLarge(f"{path}: it holds, or unpacks to, more than the limit of {MOST_BYTES:,} bytes for a file")


def check_size(count: float, what: str) -> None:
    """Refuse more arcs or nodes than a file may hold."""
    if count > MOST_ENTRIES:
        raise ValueError(f"{count:,.0f} {what} are past the limit of {MOST_ENTRIES:,} for a file")


def read_bytes(path: PathLike) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    if not Path(path).exists():
        raise FileNotFoundError(f"{path}: there is no such file")
    if not Path(path).is_file():
        raise ValueError(f"{path}: it is a folder or a device, not a file")
    check_bytes(path, Path(path).stat().st_size)
    content = Path(path).read_bytes()
    if not content.startswith(GZIP):
        return content
    try:
        with gzip.open(io.BytesIO(content)) as packed:
            while packed.read(CHUNK):  # measured before any of it is kept
                check_bytes(path, packed.tell())
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"{path}: it is a damaged gzip file, or is cut short ({error})") from None


def read_text(path: PathLike, encoding: str | None = None, *, holds_names: bool = True) -> str:
    """A file's text, with every kind of line end as a newline."""
    content = read_bytes(path)
    for starts, description in NOT_TEXT.items():
        if content.startswith(starts):
            raise ValueError(f"{path}: it is {description}")
    text = _decoded(content, path, encoding, holds_names).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise ValueError(f"{path}: it is not a text file")
    if not text or text.isspace():
        raise ValueError(f"{path}: it is empty")
    return re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text


def _decoded(content: bytes, path: PathLike, encoding: str | None, holds_names: bool) -> str:
    encoding = _evident_encoding(content) or encoding
    if encoding is None:
        try:
            return content.decode("utf-8")
        except UnicodeDecodeError as error:
            encoding = "cp1252"
            if not holds_names:
                return content.decode(encoding, "replace")
            lenient = content.decode("utf-8", "replace")
            if len(re.findall("[^\0-\x7f\ufffd]", lenient)) > lenient.count("\ufffd"):
                raise ValueError(f"{_place(path, error)}: a damaged character in UTF-8 text; type it again") from None
            # Code pages agree on digits, so the wrong one can only misspell a name.
            if re.search(rb"[\x80-\x95\x97-\x9f\xa1-\xff]", content) and b"\0" not in content:
                advice = "if names look wrong, give the encoding (such as cp1250), or save as UTF-8"
                warnings.warn(f"{_place(path, error)}: not UTF-8, so read as Windows-1252; {advice}", stacklevel=4)
    try:
        return content.decode(encoding)
    except LookupError:
        raise ValueError(f"there is no encoding named {encoding!r}; try one such as cp1252") from None
    except UnicodeDecodeError as error:
        raise ValueError(f"{_place(path, error)}: not {encoding} text; give its encoding, or save as UTF-8") from None


def _evident_encoding(content: bytes) -> str | None:
    """By a byte-order mark, by an XML declaration, or by the zero bytes that UTF-16 puts beside every plain letter."""
    for mark, encoding in MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if declared := re.match(rb"""<\?xml[^>]*encoding=["']((?:iso|windows|latin)[\w-]*)""", start, re.IGNORECASE):
        return declared[1].decode()
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _place(path: PathLike, error: UnicodeDecodeError) -> str:
    lines = (error.object[: error.start] + b"?").splitlines()
    return f"{path}, line {len(lines)}, column {len(lines[-1])}"
