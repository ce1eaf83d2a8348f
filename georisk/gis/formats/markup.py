"""KML, GML, GPX and OpenStreetMap's XML. GDAL is given their text alone, so it can follow nothing that they name."""

import re
from pathlib import Path
from xml.parsers import expat

import numpy as np
import pandas as pd
import pyogrio

from georisk.findings import UNDERSTATED, InputError, caution, suggestion
from georisk.gis.formats import contents
from georisk.gis.formats.contents import Contents, unreadable
from georisk.gis.formats.gdal import check_unclaimed, gdal_offline, read_one, read_with_gdal
from georisk.gis.frame import WGS84
from georisk.gis.layers.table import Provenance
from georisk.study.layer import LayerSpec
from georisk.tables.headings import squeezed
from georisk.textfiles import check_count, decode, read_bytes

DEEPEST = 200

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_KML_COLUMNS = {"description", "timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility",
                "drawOrder", "icon", "snippet", "Description", "Name", "id", "folder"}  # fmt: skip
# As Google Earth and ArcGIS number placemarks. GDAL puts a number after the folder's name.
_GENERATED_ID = r"[0-9A-F]{20}|ID_\d{5}"


def read_kml(paths: list[Path], spec: LayerSpec, label: str) -> Contents:
    """Every folder of every document. A placemark's name is its id, unless it has one of its own."""
    parts: list[tuple[str, Contents]] = []
    links = 0
    for path in paths:
        raw = _checked(path, spec, label)
        local = {other.name.encode() for other in paths}
        targets = re.findall(rb"(?s)<(?:\w+:)?NetworkLink[\s>].{0,5000}?href>\s*([^<]*?)\s*<", raw)
        links += sum(b"://" in target or target.split(b"/")[-1] not in local for target in targets)
        copy = path.with_name(f"checked-{path.name}")
        copy.write_bytes(raw)
        with gdal_offline(label):
            folders = [name for name, _ in pyogrio.list_layers(copy)] if b"Placemark" in raw else []
            parts += [(name, read_one(copy, number, label)) for number, name in enumerate(folders)]
    if spec.layer is not None:
        if spec.layer not in (folders := [name for name, _ in parts]):
            raise InputError(f"{label}: it has no folder '{spec.layer}'. {suggestion(spec.layer, folders)}")
        parts = [(name, part) for name, part in parts if name == spec.layer]
    parts = [(name, part) for name, part in parts if len(part.table)]
    linked = "it links to other files or addresses, which georisk never follows. In Google Earth, save their contents"
    if links and not parts:
        raise InputError(f"{label}: {linked} as a file.")
    if links:
        caution(UNDERSTATED("kml-links-not-followed"), f"{label}: {linked} into this file if they belong to the layer.")
    if not parts:
        return Contents(pd.DataFrame(), np.empty(0, dtype=object))
    table = pd.concat([part.table.astype(object).assign(folder=name) for name, part in parts], ignore_index=True)
    own = table["id"] if "id" in table else pd.Series(None, table.index, dtype=object)
    stems = own.astype(str).str.extract(r"(.*)\.\d+$", expand=False).map(squeezed, na_action="ignore")
    is_generated = own.isna() | (stems.astype(object) == table["folder"].map(squeezed).astype(object))
    is_generated |= own.astype(str).str.fullmatch(_GENERATED_ID)
    names = table["Name"].where(table["Name"] != "") if "Name" in table else own
    if any(column != "id" and column.strip().lower() == "id" for column in table.columns):
        table = table.drop(columns="id", errors="ignore")
    else:
        table["id"] = own.where(~is_generated | names.isna(), names)
    shapes = np.concatenate([part.shapes for _, part in parts])
    return Contents(table, shapes, WGS84, Provenance(own_columns=set(_KML_COLUMNS)))


def read_xml(path: Path, spec: LayerSpec, label: str) -> Contents:
    """``path`` is a copy, alone in its folder."""
    raw = _checked(path, spec, label)
    path.write_bytes(re.sub(rb"""\s\w+:schemaLocation\s*=\s*("[^"]*"|'[^']*')""", b"", raw))
    registry = path.with_name("no-registry.xml")
    registry.write_text("<gml_registry/>")
    with gdal_offline(label, GML_REGISTRY=str(registry)):
        result = read_with_gdal(path, spec.model_copy(update={"where": None, "encoding": None}), label)
    result.provenance.own_columns.add("gml_id")
    return result


def _checked(path: Path, spec: LayerSpec, label: str) -> bytes:
    """The file as UTF-8, once it is known to be well formed and within the limits."""
    raw = read_bytes(path)
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", raw)
    encoding = spec.encoding or (declared[1].decode() if declared and b"utf" not in declared[1].lower() else None)
    text = decode(raw, label, encoding)
    if match := _DECLARATION.match(text):
        text = "\n" * match[0].count("\n") + text[match.end() :]
    raw = b'<?xml version="1.0" encoding="UTF-8"?>' + text.encode()
    check_unclaimed(raw, label)
    features = len(re.findall(rb"<(?:\w+:)?(?:Placemark|featureMember|member|wpt)\b(?! type=)", raw))
    check_count(label, features, contents.MOST_FEATURES, "features")
    parser, depth = expat.ParserCreate(), 0

    def enter(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if depth == 0:
            check_unclaimed(f"<{name} {attributes}".encode(), label)
        depth += 1
        if depth > DEEPEST:
            raise unreadable(label, f"it is nested more than {DEEPEST} deep")

    def leave(_: object) -> None:
        nonlocal depth
        depth -= 1

    def refuse_entities(*_: object) -> None:
        raise unreadable(label, "it declares XML entities, which can name other files")

    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(raw, True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(f"{label}, line {error.lineno}: this is not valid XML: {reason}. Export it again.") from None
    return raw
