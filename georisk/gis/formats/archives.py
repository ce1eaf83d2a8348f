"""Finding a layer among the files of a zip or a folder."""

import shutil
import zipfile
from collections.abc import Collection
from pathlib import Path, PurePosixPath

from georisk.findings import InputError, some_of, suggestion
from georisk.gis.formats import contents
from georisk.textfiles import check_count

SIDECARS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".tab": (".dat", ".map", ".id", ".ind"),
    ".mif": (".mid",),
    ".csv": (".prj",),
}


def choose(
    names: Collection[PurePosixPath], ranks: list[Collection[str]], layer: str | None, label: str
) -> tuple[PurePosixPath, bool]:
    """The one file to read, and whether ``layer`` named it. Tables count only where there is no GIS file."""
    names = {next((folder for folder in name.parents if folder.suffix.lower() == ".gdb"), name) for name in names}
    by_rank = [sorted(name for name in names if name.suffix.lower() in suffixes) for suffixes in ranks]
    every = [name for found in by_rank for name in found]
    if chosen := [name for name in every if layer in (name.stem, name.name, str(name), str(name.with_suffix("")))]:
        is_named = True
    else:
        chosen, is_named = next(filter(None, by_rank), []), False
    if not chosen:
        raise InputError(f"{label}: it holds no layer that georisk reads. Its files are: {some_of(sorted(names))}.")
    if len(chosen) > 1:
        hint = f"It has no layer '{layer}'. {suggestion(layer, chosen)} " if layer and not is_named else ""
        raise InputError(f"{label}: it holds several layers: {some_of(chosen, 20)}. {hint}Name one with layer: NAME.")
    return chosen[0], is_named


def belongs_to(name: PurePosixPath, main: PurePosixPath) -> bool:
    suffixes = (main.suffix.lower(), *SIDECARS.get(main.suffix.lower(), ()))
    return name.parent == main or (
        name.parent == main.parent and name.stem.lower() == main.stem.lower() and name.suffix.lower() in suffixes
    )


def unpack(archive: zipfile.ZipFile, targets: dict[Path, zipfile.ZipInfo], label: str) -> None:
    """An entry never unpacks to more than the size that it declares."""
    check_count(label, sum(entry.file_size for entry in targets.values()), contents.MOST_BYTES, "bytes once unpacked")
    for target, entry in targets.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        with archive.open(entry) as packed, target.open("wb") as file:
            shutil.copyfileobj(packed, file)
