"""Text files, however they were saved."""

import codecs
from pathlib import Path

from ..problems import InputError, Notices

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(start: bytes) -> str:
    """The encoding that a file's first bytes show, by a byte-order mark or the zeros of UTF-16."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if len(start) >= 4 and (start[0] == start[2] == 0) != (start[1] == start[3] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8"


def read_text(path: Path, notices: Notices) -> str:
    """A file's text, with plain line ends. What is not Unicode is read as Windows-1252, with a notice."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path.name}: cannot be opened ({error.strerror}).") from None
    return decode_text(data, path.name, notices)


def decode_text(data: bytes, name: str, notices: Notices) -> str:
    try:
        text = data.decode(marked_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
        notices.add("repaired", f"{name} is not UTF-8, and was read as Windows-1252. Check its names.")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as plain text, such as CSV for a table.")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def split_commas(value: object) -> object:
    """Text as the list of its items. Anything else is left for its own checks."""
    return [item.strip() for item in value.split(",") if item.strip()] if isinstance(value, str) else value
