"""The bytes of a user's file, unpacked, and its text, whatever it was saved in."""

import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from ..errors import InputError
from .limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, check_file

_MARKS = (  # UTF-32's begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = "lee_gym.windows-1252"
_MAX_MEMBERS = 10_000
_DAMAGED = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


def unpack(path: str | Path) -> list[tuple[str, bytes]]:
    """Return the name and content of a file, or of each file in a zip or gzip. A workbook stays whole."""
    content = check_file(path).read_bytes()
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1)
            if len(content) > MAX_FILE_BYTES:
                raise InputError(f"{path}: unpacks to over the limit of {MAX_FILE_BYTES:,} bytes")
        if not content.startswith(b"PK\x03\x04"):
            return [(str(path), content)]
        archive = open_zip(str(path), content)
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
            return [(str(path), content)]
        return [
            (f"{path}/{member.filename}", archive.read(member))
            for member in archive.infolist()
            if member.file_size and not PurePosixPath(member.filename).name.startswith(".")
        ]
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"{path}: the archive is damaged, cut short or encrypted ({error})") from error


def open_zip(name: str, content: bytes) -> zipfile.ZipFile:
    """Open an archive whose members are within the limits. No member yields more than its stated size."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    if len(members) > _MAX_MEMBERS or sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(f"{name}: unpacks to over the limit of {MAX_UNPACKED_BYTES:,} bytes or {_MAX_MEMBERS:,} files")
    return archive


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("windows-1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_windows_1252)


def to_utf8(name: str, content: bytes) -> bytes:
    """Return text as UTF-8 without a byte-order mark.

    Unless the text is UTF-16 or UTF-32, each byte that is not valid UTF-8 is read as Windows-1252. That serves a whole
    file in that code page, and a UTF-8 file into which one such line was pasted.
    """
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is not None:
        try:
            content = content.decode(encoding).encode()
        except UnicodeError as error:
            raise InputError(f"{name}: not a text file, or {encoding} text that is cut short") from error
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\0")
    if b"\0" in content:
        raise InputError(f"{name}: not a text file or an xlsx workbook")
    return content if content.isascii() else content.decode(errors=_STRAY_BYTES).encode()
