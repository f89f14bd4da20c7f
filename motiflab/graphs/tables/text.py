"""From a file to its text."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from motiflab.errors import suggest
from motiflab.graphs.tables import archives
from motiflab.graphs.tables.faults import Fault

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "a workbook or an archive. Save the table as CSV",
    rb"\x89HDF": "an HDF5 file. Save the table as CSV or .npy",
    rb"MATLAB \d.\d MAT": "a MATLAB file. Save the table as CSV",
    rb"\x80[\x02-\x05]": "a pickle, which is unsafe to load. Save it as CSV, .npy or GraphML",
    rb"(?s).{257}ustar(\x0000|  \x00)": "a tar archive. Unpack it, and give the file within",
}
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_ODD_SPACE = re.compile("[\u00a0\u2007\u2009\u202f]")
_CONTROLS = "".join(map(chr, [*range(9), *range(14, 32), 127]))


def read_bytes(name: str | os.PathLike[str]) -> bytes:
    """The file's content, unpacked if it is compressed."""
    path = Path(name)
    try:
        path = path.expanduser() if path.parts[:1] == ("~",) else path
        with path.open("rb") as file:
            # A pipe has no size, so the reading is bounded too.
            too_large = path.stat().st_size > archives.MOST_BYTES
            data = b"" if too_large else file.read(archives.MOST_BYTES + 1)
    except FileNotFoundError:
        names = sorted(other.name for other in path.parent.glob("*.*") if other.is_file())
        hint = suggest(path.name, names).partition("Choices:")[0]
        raise Fault(None, f"there is no such file. {hint}Check the path.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise Fault(None, f"it cannot be read: {cause}. Check the path.") from None
    if too_large or len(data) > archives.MOST_BYTES:
        raise Fault(
            None, f"it is larger than {archives.MOST_BYTES // 10**6} MB. Give a part of it."
        )
    return archives.uncompressed(data)


def decode(
    data: bytes, encoding: str | None, notes: list[str], prefix: str | None = "motif."
) -> str:
    """Text with plain line ends and spaces. An encoding that had to be guessed is noted.

    `prefix` starts the key `encoding` in messages; it is None where there is no such key.
    """
    for start, what in _NOT_TEXT.items():
        if re.match(start, data):
            raise Fault(None, f"it is {what}.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    declared = _DECLARED.match(data)
    if not marked and not encoding and declared and not re.match(rb"(?i)utf", declared[1]):
        encoding = declared[1].decode()
    known = marked or encoding or _unmarked_utf16(data)
    try:
        text = _decoded(data, known or "utf-8", prefix)
    except Fault:
        # Beside valid UTF-8, a stray byte is damage, and no sign of a code page.
        if known or _has_utf8(data):
            raise
        text = _decoded(data, "cp1252", prefix)
        other_way = "" if prefix is None else f" ({prefix}encoding names another code page)"
        notes.append(f"read as Windows-1252{other_way}")
    text = text.removesuffix("\x1a").replace("\r\n", "\n")
    text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    # Looking for each character is much quicker than the pattern.
    if any(char in text for char in _CONTROLS) and (control := re.search(f"[{_CONTROLS}]", text)):
        raise Fault(
            text.count("\n", 0, control.start()) + 1,
            f"{control[0]!r} is not text, and the file has no known format. Save it as CSV.",
        )
    return text if text.isascii() else plain(text)


def plain(text: str) -> str:
    """The one form of texts that look alike."""
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))


def _has_utf8(data: bytes) -> bool:
    valid = len(re.findall(r"[^\x00-\x7f\ufffd]", text := data.decode(errors="replace")))
    return valid >= text.count("\ufffd")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) <= len(data[:400]) // 8:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _decoded(data: bytes, encoding: str, prefix: str | None) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        key = f"{prefix}encoding, such as cp1250 or shift_jis"
        other_way = "" if prefix is None else f", or give its {key}"
        raise Fault(
            data[: error.start].decode(encoding, "replace").count("\n") + 1,
            f"this is not {encoding} text. Save the file as UTF-8{other_way}.",
        ) from None
    except (LookupError, ValueError):
        remedy = (
            "Save it as UTF-8" if prefix is None else f"Give {prefix}encoding=cp1250 or the like"
        )
        raise Fault(None, f"{encoding!r} is no encoding. {remedy}.") from None
