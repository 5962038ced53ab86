"""The bytes of a text file to text."""

import codecs
import re
from contextlib import suppress

from xlcal.errors import InputError
from xlcal.notes import Note

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp932", "gbk", "cp949", "cp950", "cp1253"]
# Bytes that UTF-8 leaves undecoded, to their letters in the Western code page.
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def decode(content: bytes, name: str) -> tuple[str, list[Note]]:
    """Digits and separators are the same in every code page, so a wrong guess can only misspell a name."""
    if wide := _wide_encoding(content):
        try:
            return content.decode(wide), []
        except UnicodeDecodeError:
            raise InputError(f"{name} is cut short or damaged: it is not whole {wide}. Fetch it again.") from None
    content = content.removeprefix(codecs.BOM_UTF8)
    with suppress(UnicodeDecodeError):
        return content.decode(), []
    page = _other_script(content)
    text = content.decode(page, "replace") if page else content.decode(errors="surrogateescape").translate(_WESTERN)
    message = (
        f"{name} is not UTF-8, and was read in the Windows code page {page or 'cp1252'}. "
        "If a name looks wrong, save the file as CSV UTF-8."
    )
    return text, [Note("encoding", message)]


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
