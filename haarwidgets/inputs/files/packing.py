"""Compressed data, whose size is checked before it is unpacked."""

import io
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from haarwidgets.errors import HaarError
from haarwidgets.limits import check_limit, limits

BYTES_PER_ENTRY = 56  # a complex number from numpy.savetxt, or a cell in a workbook's XML
_ROOM_FOR_HEADERS = 100_000


def most_bytes() -> int:
    """The size past which no file is read: what the limit on entries allows for."""
    return int(min(limits.entries * BYTES_PER_ENTRY + _ROOM_FOR_HEADERS, sys.maxsize - 1))


def check_bytes(count: int, what: str) -> None:
    if count > most_bytes():
        way_out = "Save the matrix alone, or a smaller one."
        check_limit(
            "entries",
            count,
            f"{what} at least {{}} bytes",
            way_out,
            times=most_bytes() / max(limits.entries, 1),
        )


def inflated(data: bytes, before: int = 0) -> bytes:
    """The content of a gzip or zlib stream. `before` bytes of the same file have been unpacked already."""
    stream = zlib.decompressobj(zlib.MAX_WBITS | 32)
    content = stream.decompress(data, most_bytes() + 1)
    check_bytes(before + len(content), "Unpacked, the file takes")
    if not stream.eof or stream.unused_data.strip(b"\0"):
        raise zlib.error
    return content


def opened_archive(data: bytes) -> zipfile.ZipFile:
    """A zip archive. Python unpacks no more of a member than the size that is checked here."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_bytes(sum(member.file_size for member in archive.infolist()), "Unpacked, the file takes")
    return archive


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """Turns whatever a library raises for a faulty file into a refusal."""
    try:
        yield
    except (HaarError, ImportError):
        raise
    except Exception:
        raise HaarError(f"The {kind} is damaged or cut short. Save it again.") from None
