"""The one place where a text file is decoded."""

import codecs
import re
from pathlib import Path

from layoutopt.errors import InputError

MAX_TEXT_BYTES = 2**30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes, encoding: str | None = None) -> str:
    """Text from bytes: by its byte-order mark, else as `encoding`, as its XML declaration says, UTF-8 or cp1252."""
    head = data[:400]
    stated = next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not stated and head.count(0) > len(head) / 3:
        stated = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", head)
    if declared and not declared[1].lower().startswith(b"utf"):
        encoding = encoding or declared[1].decode()
    try:
        text = data.decode(stated or encoding or "utf-8")
    except (UnicodeDecodeError, LookupError):
        text = data.decode(stated or "cp1252", errors="replace")
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text, however it was saved, with plain line ends."""
    try:
        if path.stat().st_size > MAX_TEXT_BYTES:
            raise InputError(f"{path} is over {MAX_TEXT_BYTES >> 30} GB, the limit for a text file. Split it.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check the path.") from error
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path.name} is a workbook or an archive, not text. Save or unpack it as CSV.")
    return decode(data, encoding)
