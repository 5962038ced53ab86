"""The bytes of a text file to UTF-8."""

import codecs
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress

from xlcal.errors import InputError
from xlcal.notes import Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CHUNK = 1 << 22
_OTHER_SCRIPTS = ["cp1251", "cp932", "gbk", "cp949", "cp950", "cp1253"]
# Bytes that UTF-8 leaves undecoded, to their letters in the Western code page.
_WESTERN = {chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def as_utf8(content: bytes, name: str) -> tuple[bytes, list[Note]]:
    """Digits and separators are the same in every code page, so a wrong guess can only misspell a name."""
    if wide := _wide_encoding(content):
        try:
            return content.decode(wide).encode(), []
        except UnicodeDecodeError:
            raise InputError(f"{name} is cut short or damaged: it is not whole {wide}. Fetch it again.") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        if content.isascii() or deque(codecs.iterdecode(_chunks(content), "utf-8"), maxlen=1):
            return content, []
    page = _other_script(content)
    texts = codecs.iterdecode(_chunks(content), page or "utf-8", "replace" if page else "surrogateescape")
    converted = b"".join(re.sub("[\udc80-\udcff]", lambda byte: _WESTERN[byte[0]], text).encode() for text in texts)
    message = (
        f"{name} is not UTF-8, and was read in the Windows code page {page or 'cp1252'}. "
        "If a name looks wrong, save the file as CSV UTF-8."
    )
    return converted, [Note("encoding", message)]


def _chunks(content: bytes) -> Iterator[bytes]:
    """As one string, a large file could take four bytes for each of its own."""
    return (content[start : start + _CHUNK] for start in range(0, len(content), _CHUNK))


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _other_script(content: bytes) -> str | None:
    """Western text has its accents one or two at a time; other scripts fill whole words with high bytes."""
    start = content[:100_000]
    if not re.search("[\udc80-\udcff]{3}", start.decode(errors="surrogateescape")) and not re.search(
        rb"(?<![a-zA-Z])[\x81-\xfe]{4}", start
    ):
        return None
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    words = dict.fromkeys(word for word in re.split(rb'[\r\n,;\t"]', start.rpartition(b"\n")[0]) if not word.isascii())
    best = from_bytes(b" ".join(words), cp_isolation=["utf_8", *_OTHER_SCRIPTS], threshold=0.5).best()
    return best.encoding if best else None
