"""The formats that GDAL reads for georisk.

GDAL picks a driver by a file's content, and some of its drivers open other files and addresses. So a file reaches it
only if it begins as its format must.
"""

import re
import sqlite3
import struct
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyogrio
from pyogrio import errors
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from georisk.findings import INPUT, UNDERSTATED, Caution, InputError, caution, cautions_to, some_of, suggestion
from georisk.gis.formats import contents
from georisk.gis.formats.contents import Contents, sidecar, unreadable
from georisk.gis.formats.filters import EXAMPLE, with_columns
from georisk.gis.layers.table import Provenance
from georisk.study.layer import LayerSpec
from georisk.textfiles import check_count, codec_name, likely_code_page

_SQLITE = rb"SQLite format 3\0"
SIGNATURES = {
    ".shp": rb"\0\0\x27\x0a",
    ".gpkg": _SQLITE,
    ".sqlite": _SQLITE,
    ".db": _SQLITE,
    ".fgb": rb"fgb\x03fgb",
    ".pbf": rb"\0\0\0.\x0a\x09OSMHeader",
    ".tab": rb"(?i)\s*!table",
    ".mif": rb"(?i)\s*version\s",
    ".dxf": rb"(\xef\xbb\xbf)?(\s*999\s*\n[^\n]*\n)*\s*0\s+SECTION|AutoCAD Binary DXF",
}
_DRIVERS = {
    "ESRI Shapefile", "GPKG", "SQLite", "FlatGeobuf", "OSM", "MapInfo File", "DXF", "OpenFileGDB", "LIBKML", "KML",
    "GML", "GPX", "TopoJSON", "ESRIJSON",
}  # fmt: skip
_CLAIMED_BY_OTHERS = re.compile(
    rb"(?i)<OGR\w*DataSource|WFS_Capabilities|gdal_streamed_alg|PDS_VERSION_ID|ODL_VERSION_ID|pds\.nasa\.gov|LBLSIZE"
)
_REACHES_OUT = re.compile(r"(?i)\bvirtual(?!spatialindex|elementary|knn)\w+|\b(ogr|gdal)_\w+\W*\(|load_extension")
_OFFLINE = {
    # No address has this name, and no proxy this scheme: both fail before a socket is opened.
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "offline://none",
    "GDAL_HTTPS_PROXY": "offline://none",
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_READ_GROUND_OVERLAY": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
}
_UNREADABLE = (errors.DataSourceError, errors.DataLayerError, CRSError, GEOSException, ValueError)
_SELECT = "Cut it down to the area round the site, or select a part with where."
_LARGE_IS_USUAL = {".gpkg", ".sqlite", ".db", ".fgb", ".gdb", ".shp"}


def read_dataset(path: Path, spec: LayerSpec, label: str) -> Contents:
    """A database or a set of files, from which ``where`` may pick a part without reading the whole."""
    suffix = path.suffix.lower()
    if suffix != ".gdb":
        check_signature(path, label)
    elif not (path / "a00000001.gdbtable").is_file():
        raise unreadable(label, "it is not the folder of a file geodatabase")
    if spec.where is None or suffix not in _LARGE_IS_USUAL:
        files = list(path.iterdir()) if path.is_dir() else [path]
        largest = max((file.stat().st_size for file in files), default=0)
        check_count(label, largest, contents.MOST_BYTES, "bytes", _SELECT)
    if SIGNATURES.get(suffix) == _SQLITE:
        _check_database(path, label)
    if suffix == ".tab" and re.search(rb'(?i)open table|IsSeamless|file\s+"[^"]*[/\\]', path.read_bytes()):
        raise InputError(f"{label}: this MapInfo table refers to others. Save it as one table, or as a GeoPackage.")
    if suffix == ".shp" and spec.encoding is None:
        spec = spec.model_copy(update={"encoding": _shapefile_encoding(path, label)})
    result = read_with_gdal(path, spec, label)
    if suffix == ".shp":
        result.provenance.names_are_cut = True
        fault = "its .prj file cannot be read" if sidecar(path, ".prj") else "it has no .prj file"
        result.provenance.no_crs = f"{fault}, so {result.provenance.no_crs}"
        if sidecar(path, ".dbf") is None:
            caution(
                UNDERSTATED("shapefile-without-columns"),
                f"{label}: its .dbf file is missing, so it has no columns. Copy all the files of that name.",
            )
    return result


def read_with_gdal(path: Path, spec: LayerSpec, label: str, driver: str = "") -> Contents:
    source = f"{driver}:{path}" if driver else path
    with gdal_offline(label):
        layers = dict(pyogrio.list_layers(source).tolist())
        if spec.layer is not None and spec.layer not in layers:
            raise InputError(f"{label}: it has no layer '{spec.layer}'. {suggestion(spec.layer, layers)}")
        chosen = [spec.layer] if spec.layer else [name for name, geometry in layers.items() if geometry]
        if len(chosen) > 1:
            raise InputError(f"{label}: it holds several layers: {some_of(chosen, 20)}. Name one with layer: NAME.")
        if not layers:
            raise InputError(f"{label}: the file has no layers. Check that it opens in a GIS.")
        return read_one(source, (chosen or list(layers))[0], label, spec.where, spec.encoding)


def read_one(
    source: Path | str | bytes, layer: str | int, label: str, where: str | None = None, encoding: str | None = None
) -> Contents:
    """To be called inside ``gdal_offline``."""
    options = {"layer": layer, "encoding": encoding and codec_name(encoding, label) and encoding}
    info = pyogrio.read_info(source, **options)
    if info["driver"] not in _DRIVERS:
        raise unreadable(label, f"its content is {info['driver']}, which is not what its name says")
    key, count = info["fid_column"], info["features"]
    if where is not None:
        tokens, used = with_columns(where, list(dict.fromkeys([*info["fields"], key or "fid"])), label)
        quoted = {i: '"{}"'.format(column.replace('"', '""')) for i, column in used.items()}
        where = " ".join(quoted.get(i, token) for i, token in enumerate(tokens))
    must_count = count < 0 or (where is not None and count * len(info["fields"]) > contents.MOST_FEATURES)
    if must_count and info["geometry_type"] and info["driver"] != "OSM":
        count = len(pyogrio.read_bounds(source, layer=layer, where=where, max_features=contents.MOST_FEATURES + 1)[0])
    check_count(label, count, contents.MOST_FEATURES, "features", _SELECT)
    check_count(label, count * len(info["fields"]), contents.MOST_VALUES, "values", _SELECT)
    features = pyogrio.read_dataframe(source, where=where, fid_as_index=True, on_invalid="fix", **options)
    has_shapes = hasattr(features, "crs") and features.active_geometry_name is not None
    table = pd.DataFrame(features.drop(columns=features.active_geometry_name) if has_shapes else features)
    provenance = Provenance() if where is None else Provenance("fid", table.index.tolist())
    # A GeoPackage hides its key column, which is often the id.
    if key and key not in table.columns:
        table[key] = table.index
        provenance.own_columns.add(key)
    shapes = np.asarray(features.geometry.array, dtype=object) if has_shapes else np.empty(0, dtype=object)
    crs = features.crs if has_shapes else None
    return Contents(table.reset_index(drop=True), shapes, crs, provenance, is_filtered=where is not None)


@contextmanager
def gdal_offline(label: str, **more: str) -> Iterator[None]:
    """GDAL with no network, its notes turned into cautions and its errors into messages."""
    settings = _OFFLINE | more
    before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
    pyogrio.set_gdal_config_options(settings)
    heard: list[Caution] = []
    try:
        # Outside a run a caution is a Python warning, which would be caught here and lose its tag.
        with warnings.catch_warnings(record=True) as notes, cautions_to(heard.append):
            warnings.simplefilter("always")
            yield
    except InputError:
        raise
    except (UnicodeError, LookupError):
        raise InputError(f"{label}: its text cannot be decoded. Give its encoding, like encoding: cp1252.") from None
    except UnboundLocalError:
        # What pyogrio raises for a definition that is not UTF-8.
        raise unreadable(label, "the definition of its coordinate system is damaged") from None
    except _UNREADABLE as error:
        if re.search("Invalid SQL query|Failed to prepare SQL.* WHERE", str(error)):
            raise InputError(f"{label}: where cannot be understood in a file of this format. {EXAMPLE}") from None
        raise unreadable(label, error) from None
    finally:
        pyogrio.set_gdal_config_options(before)
        for said in heard:
            caution(said.tag, str(said))
    for text in dict.fromkeys(str(note.message) for note in notes if issubclass(note.category, RuntimeWarning)):
        caution(INPUT("gdal-note"), f"GDAL reports on {label}: {text.rstrip('.')}.")


def check_signature(path: Path, label: str) -> None:
    with path.open("rb") as file:
        start = file.read(4096)
    if not re.match(SIGNATURES[path.suffix.lower()], start, re.DOTALL):
        is_pointer = start.startswith(b"version https://git-lfs")
        reason = "it is a Git LFS pointer" if is_pointer else f"it does not begin as a {path.suffix} file does"
        raise unreadable(label, reason if start else "the file is empty")
    check_unclaimed(start, label)


def check_unclaimed(start: bytes, label: str) -> None:
    if match := _CLAIMED_BY_OTHERS.search(start[:4096]):
        raise unreadable(label, f"it holds '{match[0].decode()}', the mark of a format that refers to other files")


def _check_database(path: Path, label: str) -> None:
    """A view or a virtual table can open any file or address, or run for ever."""
    has_log = path.with_name(f"{path.name}-wal").exists()
    try:
        with closing(
            sqlite3.connect(f"{path.as_uri()}?{'mode=ro' if has_log else 'immutable=1'}", uri=True)
        ) as database:
            database.text_factory = lambda raw: raw.decode(errors="replace")
            entries: list[Any] = database.execute("SELECT type, name, sql FROM sqlite_master").fetchall()
    except sqlite3.Error as error:
        raise unreadable(label, error) from None
    for kind, name, sql in entries:
        is_view = kind == "view"
        body = (sql or "") if is_view else re.sub(r"(?is)^create\s+(?!virtual).*", "", sql or "")
        if kind != "trigger" and (_REACHES_OUT.search(body) or (is_view and re.search(r"(?i)\bwith\b", body))):
            raise InputError(
                f"{label}: its {kind} '{name}' reads other files or runs a query that may never end. "
                "Export the layer you need to a new GeoPackage."
            )


def _shapefile_encoding(path: Path, label: str) -> str | None:
    """None where the shapefile says, or where it does not matter."""
    table = sidecar(path, ".dbf")
    if table is None or sidecar(path, ".cpg"):
        return None
    with table.open("rb") as file:
        raw = file.read(50_000_000)
    if len(raw) < 32:
        return None
    header_length, language = struct.unpack_from("<H", raw, 8)[0], raw[29]
    names = b" ".join(raw[start : start + 11].split(b"\0")[0] for start in range(32, header_length - 31, 32))
    text = names + b" " + raw[header_length:]
    if text.isascii():
        return None
    try:
        (text if len(raw) < 50_000_000 else text[: text.rfind(b" ")]).decode()
        return "UTF-8"
    except UnicodeDecodeError:
        # 87 means only "this computer's code page".
        if language not in (0, 87):
            return None
    code_page = likely_code_page(text)
    word = re.search(rb"[A-Za-z]{0,20}[\x80-\xff]+[A-Za-z]{0,20}", text)
    caution(
        INPUT("encoding-guessed"),
        f"{label} has no .cpg file, and its text was read as {code_page}, in which it holds "
        f"{word[0][:60].decode(code_page, 'replace') if word else ''!r}. If that is wrong, give its encoding, "
        "like encoding: cp1250.",
    )
    return code_page
