"""The results of costly physics, kept on disk between runs."""

import hashlib
import os
import pickle
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from georisk._version import __version__

_LARGEST = 1 << 30
_DIGEST = 32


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
    """``repr`` of the inputs must say all that affects the result. The program itself is added here."""
    return hashlib.sha256(f"{_program()}{inputs!r}".encode()).hexdigest()


@cache
def _program() -> str:
    package = Path(__file__).parent
    digest = hashlib.sha256(
        repr([__version__, sys.version, *map(metadata.version, ("numpy", "scipy", "numba"))]).encode()
    )
    for path in sorted(package.rglob("*")):
        if path.suffix in (".py", ".toml", ".json"):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def fetch(key: str) -> Any | None:
    """None for an entry that is absent or damaged."""
    if (folder := cache_folder()) is None:
        return None
    try:
        stored = (folder / f"{key}.physics").read_bytes()
        if hashlib.sha256(key.encode() + stored[_DIGEST:]).digest() != stored[:_DIGEST]:
            return None
        os.utime(folder / f"{key}.physics")
    except OSError:
        return None
    return pickle.loads(stored[_DIGEST:])


def keep(key: str, value: object) -> None:
    """An entry appears whole or not at all, so two runs may share the folder. A failure costs only time."""
    if (folder := cache_folder()) is None:
        return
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
    """Remove the entries longest unused, beyond a gigabyte."""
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
