"""Zipped and gzipped files."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from georisk.findings import InputError
from georisk.textfiles import check_count

MOST_ENTRIES = 100_000


@contextmanager
def opened(source: Path | io.BytesIO, label: str) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(source) as archive:
            check_count(label, len(archive.infolist()), MOST_ENTRIES, "files")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _damaged(label, error) from None


def members(archive: zipfile.ZipFile) -> dict[PurePosixPath, zipfile.ZipInfo]:
    """Its files, without those that macOS adds."""
    entries = {PurePosixPath(entry.filename.replace("\\", "/")): entry for entry in archive.infolist()}
    return {
        name: entry
        for name, entry in entries.items()
        if not entry.is_dir() and "__MACOSX" not in name.parts and not name.name.startswith(".")
    }


def unpacked(raw: bytes, label: str, most: int, choose: Callable[[Collection[PurePosixPath]], PurePosixPath]) -> bytes:
    """What a gzip holds, or the chosen file of a zip. Anything else is given back as it is."""
    try:
        if raw.startswith(b"\x1f\x8b"):
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(most + 1)
        elif raw.startswith(b"PK\x03\x04"):
            with opened(io.BytesIO(raw), label) as archive:
                entries = members(archive)
                raw = archive.open(entries[choose(entries)]).read(most + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise _damaged(label, error) from None
    check_count(label, len(raw), most, "bytes once unpacked", "Cut it down.")
    return raw


def _damaged(label: str, error: Exception) -> InputError:
    reason = "it needs a password" if "password" in str(error) else error
    return InputError(f"{label} cannot be unpacked ({reason}). Download it again, or unpack it yourself.")
