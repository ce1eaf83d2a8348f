"""Each stage's results, kept under a key made of that stage's inputs: in memory, and the costly ones on disk too."""

import gc
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import shapely

from georisk._version import __version__
from georisk.findings import Caution, caution, cautions_to

T = TypeVar("T")

_LARGEST = 2 << 30
_DIGEST = 32
_LIBRARIES = "numpy", "scipy", "numba", "pandas", "shapely", "pyproj", "rasterio", "pyogrio", "folium", "xlsxwriter"
_memory: "ContextVar[Memory | None]" = ContextVar("memory", default=None)


class Memory:
    """What one assessment has used. It can draw on the memory of those that it was changed from."""

    def __init__(self, earlier: "Memory | None" = None) -> None:
        self.stores: list[dict[str, Any]] = [{}, *(earlier.stores if earlier else ())]

    def forget_ancestors(self) -> None:
        """All but the nearest, so that a long run of changes does not pile up."""
        del self.stores[2:]

    @contextmanager
    def in_use(self) -> Iterator[None]:
        token, collects = _memory.set(self), gc.isenabled()
        # The work makes many objects and few cycles, so searching all that is kept for garbage would only slow it.
        gc.disable()
        try:
            yield
        finally:
            if collects:
                gc.enable()
            _memory.reset(token)


def recall(key: str, on_disk: bool = False) -> Any | None:
    memory = _memory.get()
    found = next((store[key] for store in (memory.stores if memory else ()) if key in store), None)
    return remember(key, _fetch(key) if found is None and on_disk else found)


def remember(key: str, value: T) -> T:
    if value is not None and (memory := _memory.get()):
        memory.stores[0][key] = value
    return value


def once(key: str, work: Callable[[], T], record: dict[str, Any] | None = None, on_disk: bool = False) -> T:
    """The result of ``work``, which must not be changed. Its warnings, and what it notes in ``record``, come again
    each time.
    """
    heard: list[Caution] = []
    record = {} if record is None else record
    before = dict(record)
    try:
        if (entry := recall(key, on_disk)) is None:
            record.clear()
            with cautions_to(heard.append):
                entry = remember(key, (work(), heard, dict(record)))
            if on_disk:
                keep(key, entry)
        value, heard, noted = entry
        record.clear()
        record.update(before | noted)
        return value
    finally:
        record.update(before)
        for each in heard:
            caution(each.tag, each)


def stamps(files: Iterable[Path]) -> list[tuple[str, int, int]]:
    """They stand for the files' content in a key that is kept in memory."""
    return [(str(path), found.st_size, found.st_mtime_ns) for path in files if path.exists() for found in [path.stat()]]


def cache_folder() -> Path | None:
    """None if GEORISK_CACHE turns it off."""
    if chosen := os.environ.get("GEORISK_CACHE"):
        return None if chosen.lower() == "off" else Path(chosen)
    with suppress(RuntimeError):
        usual = {"win32": "AppData/Local", "darwin": "Library/Caches"}.get(sys.platform, ".cache")
        return Path(
            os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / usual, "georisk"
        )
    return None


def key_of(*inputs: object) -> str:
    """Of arrays, shapes, and values whose ``repr`` says all of them; so no array may lie within a value."""
    digest = hashlib.sha256()
    for each in inputs:
        if isinstance(each, shapely.Geometry):
            each = each.wkb
        elif isinstance(each, np.ndarray):
            digest.update(repr((each.shape, each.dtype.char)).encode())
            each = b"".join(shapely.to_wkb(each)) if each.dtype == object else each.tobytes()
        digest.update(each if isinstance(each, bytes) else f"{each!r};".encode())
    return digest.hexdigest()


@cache
def _program() -> str:
    package = Path(__file__).parent
    digest = hashlib.sha256(repr([__version__, sys.version, *map(metadata.version, _LIBRARIES)]).encode())
    for path in sorted(package.rglob("*.*")):
        if "__pycache__" not in path.parts and path.is_file():
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _fetch(key: str) -> Any | None:
    """None for an entry that is absent or damaged."""
    if (folder := cache_folder()) is None:
        return None
    key = key_of(_program(), key)
    try:
        stored = (folder / f"{key}.physics").read_bytes()
        if hashlib.sha256(key.encode() + stored[_DIGEST:]).digest() != stored[:_DIGEST]:
            return None
        os.utime(folder / f"{key}.physics")
    except OSError:
        return None
    return pickle.loads(stored[_DIGEST:])


def keep(key: str, value: object) -> None:
    """An entry appears whole or not at all, so two runs may share the folder. A failure costs only time.

    A changed assessment is one try among many, and leaves nothing.
    """
    if (folder := cache_folder()) is None or ((memory := _memory.get()) and len(memory.stores) > 1):
        return
    key = key_of(_program(), key)
    content, unfinished = pickle.dumps(value, pickle.HIGHEST_PROTOCOL), None
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".physics", delete=False) as file:
            unfinished = Path(file.name)
            file.write(hashlib.sha256(key.encode() + content).digest() + content)
        unfinished.replace(folder / f"{key}.physics")
    except OSError:
        with suppress(OSError):
            if unfinished is not None:
                unfinished.unlink()


def trim() -> None:
    """Remove the entries longest unused, beyond two gigabytes."""
    if (folder := cache_folder()) is None:
        return
    with suppress(OSError):
        entries, size = (
            sorted(((path.stat(), path) for path in folder.glob("*.physics")), key=lambda e: -e[0].st_mtime),
            0,
        )
        for status, path in entries:
            if (size := size + status.st_size) > _LARGEST:
                path.unlink()
