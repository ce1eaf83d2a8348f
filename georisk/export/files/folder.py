"""Replacing a folder's results all at once, and touching nothing that georisk did not write."""

import json
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from georisk.export.files.names import is_ours
from georisk.findings import InputError, some_of

# A manifest lists the files of its run, which is how a later run knows them for its own.
MANIFEST = "summary.json"

_STAGING = ".georisk-unfinished-"
_ABANDONED_AFTER = 24 * 3600


def check_folder(folder: Path, names: Collection[str], manifest: str = MANIFEST) -> set[str]:
    """Refuse a folder in which writing these names would destroy something; return the earlier run's files."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and results need a folder. Name another.")
    ours = _earlier_files(folder / manifest)
    if foreign := sorted(name for name in names if name not in ours and (folder / name).exists()):
        raise InputError(
            f"{folder}: it holds {some_of(foreign, 12)}, which no {manifest} there lists as georisk's. "
            "Nothing was changed. Name another folder, or move those files."
        )
    if in_the_way := sorted(name for name in ours if (folder / name).is_dir()):
        raise InputError(f"{folder / in_the_way[0]}: this is a folder where a result file belongs. Move it.")
    for name in names:
        # A database's unwritten changes would be replayed into the new file of that name, and ruin it.
        if (log := folder / f"{name}-wal").exists() and log.stat().st_size:
            raise InputError(f"{folder / name}: another program, such as QGIS, has it open. Close it and run again.")
    return ours


@contextmanager
def replacing(folder: Path, names: Collection[str], manifest: str = MANIFEST) -> Iterator[Path]:
    """Yield a place to write ``names``, and move them into ``folder`` only once all are written."""
    aside = None
    try:
        earlier = check_folder(folder, names, manifest)
        folder.mkdir(parents=True, exist_ok=True)
        _clear_abandoned(folder)
        staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder))
        aside = staging / "earlier"
        try:
            (staging / "new").mkdir()
            yield staging / "new"
            with _signals_held():
                _swap(folder, staging, earlier, names, manifest)
        finally:
            # Earlier results that could not be put back must outlive the failure.
            if not any(aside.glob("*")):
                shutil.rmtree(staging, ignore_errors=True)
    except OSError as error:
        name = Path(str(error.filename)).name
        reason = f"{name}: {error.strerror}" if name in names else error.strerror or error
        where = f", some of them in {aside}" if aside and any(aside.glob("*")) else ""
        raise InputError(
            f"{folder}: the results could not be written ({reason}). Earlier results were kept{where}. "
            "Check the free space and permissions, and close any program that has a result file open."
        ) from None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """For a file that stands alone."""
    try:
        yield
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{path}: it cannot be written ({reason}). Check the folder and the free space.") from None


def write_new(path: Path, text: str) -> Path:
    """A file that is already there, and differs, is never replaced."""
    with writing(path):
        if path.exists() and path.read_bytes() != text.encode():
            raise InputError(
                f"{path}: this file exists already, and may hold your edits. Name a new one, or remove it."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
    return path


def write_manifest(summary: dict[str, Any], path: Path) -> None:
    path.write_text(json.dumps(summary, indent=2, allow_nan=False), encoding="utf-8")


def _earlier_files(manifest: Path) -> set[str]:
    try:
        summary = json.loads(manifest.read_bytes())
        listed = set(summary["files"]) if "georisk_version" in summary else set()
        return set(filter(is_ours, listed))
    except (OSError, ValueError, KeyError, TypeError):
        return set()


def _swap(folder: Path, staging: Path, earlier: set[str], names: Collection[str], manifest: str) -> None:
    """Old files leave before new ones come, so that even a power cut cannot mix two runs."""
    aside = staging / "earlier"
    aside.mkdir()
    leaving = sorted((name for name in earlier if (folder / name).exists()), key=lambda name: name == manifest)
    moves = [(folder / name, aside / name) for name in leaving]
    moves += [(staging / "new" / name, folder / name) for name in sorted(names, key=lambda name: name != manifest)]
    done = []
    try:
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
    shutil.rmtree(aside, ignore_errors=True)


@contextmanager
def _signals_held() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    numbers = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) is not None]
    handlers = {number: signal.signal(number, lambda received, _: held.append(received)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for received in held:
            signal.raise_signal(received)


def _clear_abandoned(folder: Path) -> None:
    """What a killed run left. A recent one may belong to a run that is still going."""
    for staging in folder.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if time.time() - staging.stat().st_mtime > _ABANDONED_AFTER and not (staging / "earlier").exists():
                shutil.rmtree(staging)
