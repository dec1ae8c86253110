"""Turn a text file's bytes into text, whichever program saved it."""

import codecs
import re

from ..problems.errors import InputError
from .options import settle

_MARKS = (  # UTF-32's marks begin like UTF-16's, so they come first.
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_WESTERN = "Windows-1252"
_UTF8_ACCENT = re.compile(rb"[A-Za-z][\xc3-\xc5][\x80-\xbf]")
# Western text has its accents among plain letters. Unassigned bytes, a run of accents, or the pairs of
# Shift JIS show another script.
_OTHER_SCRIPT = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{4}|(?:[\x82-\x8c][\x40-\xfc]){2}")


def is_workbook(content: bytes) -> bool:
    """Whether the bytes are a zip file, as xlsx is, or have the container of old and encrypted workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, with every line ending in a line feed, and its encoding in words for a note."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    name = marked or encoding or _unmarked_utf16(content) or "UTF-8"
    try:
        text = content.decode(name)
    except UnicodeDecodeError as error:
        if marked or encoding or name != "UTF-8":
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} is not {name} text.") from None
        text, name = _western(content), f"{_WESTERN}, which --encoding changes"
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}; examples are utf-8, cp1250 and shift-jis.") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is neither a text file nor an xlsx workbook.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, name


def _unmarked_utf16(content: bytes) -> str | None:
    """In UTF-16, every other byte of digits and separators is zero."""
    start = content[:2000].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) <= len(start) // 8:
        return None
    return "UTF-16-LE" if odd > even else "UTF-16-BE"


def _western(content: bytes) -> str:
    """Text that is not UTF-8, or only in part, as after edits in two programs."""
    if _UTF8_ACCENT.search(content):
        mixed = content.decode("UTF-8", "surrogateescape")
        if not re.search("[\udc80-\udcff]{2}", mixed):
            return re.sub("[\udc80-\udcff]", lambda byte: _western_letter(ord(byte[0]) - 0xDC00), mixed)
    if foreign := _OTHER_SCRIPT.search(content):
        line = content.count(b"\n", 0, foreign.start()) + 1
        raise InputError(
            f"line {line} is neither UTF-8 nor Western European text. Save the file as UTF-8, "
            f"or name its code page, as in {settle('encoding', 'cp1251')}."
        )
    return content.decode(_WESTERN)


def _western_letter(byte: int) -> str:
    return bytes([byte]).decode(_WESTERN, "replace")
