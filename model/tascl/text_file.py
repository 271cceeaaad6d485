"""Reads users' text files, whatever editor saved them."""

import codecs
from pathlib import Path

from .errors import InputError


def read_text(path: Path) -> str:
    """UTF-8, or UTF-16 where a byte-order mark or the zero bytes say so; line ends become \\n.

    Only comments and titles hold anything but ASCII, so other code pages are read with U+FFFD
    in place of their letters.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    return data.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
