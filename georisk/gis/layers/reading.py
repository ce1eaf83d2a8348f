"""Opening vector files."""

import shutil
import tempfile
from contextlib import suppress
from pathlib import Path, PurePosixPath

import numpy as np
import shapely
from geopandas import GeoDataFrame

from georisk import textfiles
from georisk.findings import UNDERSTATED, InputError, caution, cautions_to, some_of
from georisk.gis.formats import archives, contents, coordinates, gdal
from georisk.gis.formats.contents import Contents, sidecar
from georisk.gis.formats.dxf import read_dxf
from georisk.gis.formats.filters import matching
from georisk.gis.formats.geojson import read_geojson
from georisk.gis.formats.markup import read_kml, read_xml
from georisk.gis.formats.placing import place
from georisk.gis.formats.tables import read_delimited, read_workbook
from georisk.gis.layers.table import FeatureTable
from georisk.gis.shapes import local_crs
from georisk.study.layer import LayerSpec
from georisk.tables.archives import members, opened
from georisk.tables.rows import Unreadable
from georisk.textfiles import check_count, local_path, no_such_file

_JSON = {".geojson", ".json", ".geojsonl", ".geojsons", ".jsonl", ".ndjson", ".topojson"}
_XML = {".gml", ".xml", ".gpx", ".osm"}
_PARQUET = {".parquet", ".geoparquet"}
_TEXT = {".csv", ".tsv", ".txt", ".psv"}
_WORKBOOKS = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_GIS = {*gdal.SIGNATURES, *_JSON, *_XML, *_PARQUET, ".gdb", ".kml", ".kmz"}
# In an archive, the later ones are as likely to be notes and metadata.
_RANKS = [_GIS - {".xml", ".json", ".db"}, {".json", *_TEXT, *_WORKBOOKS} - {".txt"}, {".xml", ".txt"}]
_RASTERS = {".tif", ".tiff", ".asc", ".nc"}
_ADVICE = {
    ".vrt": "a VRT refers to other files and addresses, which georisk never follows. Name the file behind it.",
    ".dwg": "georisk cannot read DWG. Save the drawing as DXF.",
    **dict.fromkeys((".dbf", ".shx", ".prj"), "this is one part of a shapefile. Name the .shp file."),
    **dict.fromkeys((".qgz", ".qgs", ".qlr", ".lyrx", ".aprx"), "this is a GIS project. Name the layer's own file."),
    **dict.fromkeys(_RASTERS, "this layer cannot be a raster. Convert it to points or polygons."),
}


def read_layer(spec: LayerSpec, folder: Path) -> FeatureTable:
    path = _existing(spec, folder)
    if spec.crs is not None:
        local_crs(spec.crs)
    try:
        with tempfile.TemporaryDirectory(prefix="georisk-", ignore_cleanup_errors=True) as scratch:
            found, label = _read(path.resolve(), spec, str(path), Path(scratch))
    except OSError as error:
        raise InputError(
            f"{path}: it cannot be read ({error.strerror or error}). Close any program that has it open, and check "
            "the permissions and the free space."
        ) from None
    if len(found.shapes) < len(found.table):
        found = coordinates.with_shapes(found.table, found.provenance, spec, label)
        found.is_filtered = found.provenance.counted_in == "fid"
    if spec.where is not None and not found.is_filtered and len(found.table):
        found.keep(matching(found, spec.where, label, spec.decimal))
    faults = {row: shape.reason for row, shape in enumerate(found.shapes) if isinstance(shape, Unreadable)}
    if faults:
        found.shapes[list(faults)] = None
        _table(found, spec, label).refuse(faults)
    check_count(label, int(shapely.get_num_coordinates(found.shapes).sum()), contents.MOST_VERTICES, "vertices")
    if spec.skip_empty and (empty := shapely.is_missing(found.shapes) | shapely.is_empty(found.shapes)).any():
        named = some_of(map(_table(found, spec, label).feature, np.flatnonzero(empty).tolist()))
        caution(
            UNDERSTATED("empty-features-left-out"),
            f"{label}: features with no geometry were left out, with all that they hold: {named}.",
        )
        found.keep(~empty)
    place(found, spec, label)
    return _table(found, spec, label)


def source_files(spec: LayerSpec, folder: Path) -> list[Path]:
    """The files that a layer is read from: its own, then those that go with it."""
    path = _existing(spec, folder)
    if path.is_dir() and path.suffix.lower() != ".gdb":
        path = _in_folder(path, spec, str(path))[0]
    return _with_sidecars(path)


def _existing(spec: LayerSpec, folder: Path) -> Path:
    path = local_path(spec.path, folder)
    if not path.exists():
        raise no_such_file(path)
    if not (path.is_file() or path.is_dir()):
        raise InputError(f"{path}: this is not a file. Name one.")
    return path


def _with_sidecars(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file() and file.suffix != ".lock")
    others = [sidecar(path, suffix) for suffix in archives.SIDECARS.get(path.suffix.lower(), ())]
    # Edits that QGIS has saved may still lie in the log beside a GeoPackage.
    log = path.with_name(f"{path.name}-wal")
    return [path, *filter(None, others), *([log] if log.is_file() and log.stat().st_size else [])]


def _in_folder(folder: Path, spec: LayerSpec, label: str) -> tuple[Path, bool]:
    names = [PurePosixPath(file.name) for file in folder.iterdir() if not file.name.startswith((".", "~$"))]
    name, is_named = archives.choose(names, list(_RANKS), spec.layer, label)
    return folder / name, is_named


def _read(path: Path, spec: LayerSpec, label: str, scratch: Path) -> tuple[Contents, str]:
    suffix, is_named = path.suffix.lower(), False
    if path.is_dir() and suffix != ".gdb":
        path, is_named = _in_folder(path, spec, label)
    elif suffix in {".zip", ".shz"}:
        path, is_named = _unzipped(path, spec, label, scratch / "unzipped")
    spec = spec.model_copy(update={"layer": None}) if is_named else spec
    suffix = path.suffix.lower()
    if suffix in _WORKBOOKS:
        return read_workbook(path, spec, label)
    if suffix in _PARQUET:
        from georisk.gis.formats.parquet import read_parquet

        return read_parquet(path, label), label
    if suffix in _JSON:
        return read_geojson(path, spec, label), label
    if suffix in _TEXT:
        return read_delimited(path, spec, label), label
    if suffix == ".kmz":
        with opened(path, label) as archive:
            entries = [item for item in members(archive).items() if item[0].suffix.lower() == ".kml"]
            targets = {scratch / str(i) / _plain(name.name): entry for i, (name, entry) in enumerate(entries)}
            archives.unpack(archive, targets, label)
        return read_kml(list(targets), spec, label), label
    if suffix not in _GIS:
        known = "Save it as GeoPackage, GeoJSON, shapefile, KML, GeoParquet, DXF, CSV or Excel."
        raise InputError(f"{label}: {_ADVICE.get(suffix, f'georisk reads no layer from a file named so. {known}')}")
    is_markup = suffix in {".kml", *_XML}
    if is_markup:
        check_count(label, path.stat().st_size, textfiles.MOST_BYTES, "bytes")
    lacks_index = suffix == ".shp" and sidecar(path, ".shx") is None
    definition = sidecar(path, ".prj") if suffix == ".shp" else None
    is_resaved = definition is not None and not textfiles.read_bytes(definition, 1_000_000).isascii()
    # pyogrio takes these characters in a path for parts of an address.
    if is_markup or lacks_index or is_resaved or set(str(path)) & set("!;?"):
        path = _copied(path, scratch / "copy")
    if definition is not None and is_resaved:
        # GDAL reads a .prj as plain UTF-8 only. Accents stand in its names, which decide nothing.
        with cautions_to(lambda _: None), suppress(InputError):
            path.with_suffix(definition.suffix).write_text(textfiles.read_text(definition), encoding="utf-8")
    if is_markup:
        return read_kml([path], spec, label) if suffix == ".kml" else read_xml(path, spec, label), label
    if suffix == ".dxf":
        return read_dxf(path, spec, label), label
    with gdal.gdal_offline(label, SHAPE_RESTORE_SHX="YES" if lacks_index else "NO"):
        return gdal.read_dataset(path, spec, label), label


def _plain(name: str) -> str:
    return name.translate(str.maketrans(dict.fromkeys('!;?:*"<>|', "_")))


def _copied(path: Path, folder: Path) -> Path:
    target = folder / _plain(path.name)
    (holder := target if path.is_dir() else folder).mkdir(parents=True)
    for file in _with_sidecars(path):
        shutil.copyfile(file, holder / _plain(file.name))
    return target


def _unzipped(path: Path, spec: LayerSpec, label: str, folder: Path) -> tuple[Path, bool]:
    with opened(path, label) as archive:
        entries = members(archive)
        main, is_named = archives.choose(entries, list(_RANKS), spec.layer, label)
        target = folder / _plain(main.stem + main.suffix.lower())
        targets = {
            target / _plain(name.name) if name.parent == main else target.with_suffix(name.suffix.lower()): entry
            for name, entry in entries.items()
            if archives.belongs_to(name, main) and name.name != ".."
        }
        archives.unpack(archive, targets, label)
    return target, is_named


def _table(found: Contents, spec: LayerSpec, label: str) -> FeatureTable:
    name = "geometry"
    while name in found.table.columns:
        name = f"_{name}"
    shapes = GeoDataFrame({name: found.shapes}, geometry=name, crs=found.crs)
    features = GeoDataFrame(found.table.join(shapes, how="right"), geometry=name, crs=shapes.crs)
    fields = {ours: theirs for ours, theirs in spec.fields.items() if ours not in coordinates.FIELDS}
    return FeatureTable(features, label, fields, spec.units, spec.decimal, found.provenance)
