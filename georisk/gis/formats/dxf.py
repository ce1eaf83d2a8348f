"""CAD drawings."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from georisk import textfiles
from georisk.arrays import Array
from georisk.findings import INPUT, InputError, caution, suggestion
from georisk.gis.formats.contents import Contents
from georisk.gis.formats.filters import matching
from georisk.gis.formats.gdal import check_signature, gdal_offline, read_one
from georisk.gis.shapes import close_outlines
from georisk.study.layer import LayerSpec
from georisk.textfiles import check_count

# Metres in a unit, by the code in the header's $INSUNITS.
_UNITS = {1: 0.0254, 2: 0.3048, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 10: 0.9144, 14: 0.1, 21: 1200 / 3937}
_TEXT = "AcDb(?:M?Text|Attribute)"
_ANNOTATION = rf"{_TEXT}|Dimension|Leader"


def read_dxf(path: Path, spec: LayerSpec, label: str) -> Contents:
    """``layer`` names a CAD layer. A shape's id is the one text that stands in or on it, or else its handle."""
    check_count(label, path.stat().st_size, textfiles.MOST_BYTES, "bytes")
    check_signature(path, label)
    with gdal_offline(label, **({"DXF_ENCODING": spec.encoding} if spec.encoding else {})):
        drawing = read_one(path, 0, label)
    if drawing.table.empty:
        return drawing
    drawing.provenance.counted_in, drawing.provenance.numbers = "entity", drawing.table["EntityHandle"].tolist()
    if not all(isinstance(handle, str) for handle in drawing.provenance.numbers):
        drawing.provenance.numbers = list(range(1, len(drawing.table) + 1))
    _leave_out(drawing, drawing.table["PaperSpace"].fillna(0).astype(bool).to_numpy(), label, "in paper space")
    is_text = _is(drawing, _TEXT)
    texts, places = drawing.table["Text"][is_text].to_numpy(dtype=object), shapely.force_2d(drawing.shapes[is_text])
    if spec.layer is not None:
        layers = drawing.table["Layer"].fillna("")
        if not (on_layer := (layers.str.lower() == spec.layer.lower()).to_numpy()).any() and spec.layer != "entities":
            raise InputError(f"{label}: nothing is drawn on '{spec.layer}'. {suggestion(spec.layer, layers.unique())}")
        drawing.keep(on_layer | (not on_layer.any()))
    if spec.where is not None:
        drawing.keep(matching(drawing, spec.where, label, spec.decimal))
    for pattern, what in ((_ANNOTATION, "texts and dimensions"), ("AcDbHatch", "hatches")):
        if not (found := _is(drawing, pattern)).all():
            _leave_out(drawing, found, label, f"that are {what}")
    own_text = drawing.table["Text"].where(_is(drawing, _TEXT))
    ids = own_text.fillna(_labels(drawing.shapes, texts, places)).fillna(pd.Series(drawing.provenance.numbers))
    drawing.table = drawing.table.assign(id=ids)
    drawing.provenance.is_drawing, drawing.is_filtered = True, True
    drawing.provenance.own_columns.update(drawing.table.columns)
    drawing.provenance.no_crs = (
        "a drawing does not say which coordinate system it is in. Give it, as in {path: FILE, crs: EPSG:27700}, or "
        "place the drawing, as in {path: FILE, origin: {latitude: 51.88, longitude: 4.27}, plant_north: 0}."
    )
    with path.open("rb") as file:
        unit = re.search(rb"\$INSUNITS\s+70\s+(\d+)", file.read(100_000))
    drawing.metres = _UNITS.get(int(unit[1])) if unit else None
    return drawing


def _is(drawing: Contents, pattern: str) -> Array:
    kinds = drawing.table["SubClasses"].fillna("").astype(str)
    # The oldest drawings name no classes.
    is_old_text = (kinds == "") & drawing.table["Text"].notna() & (shapely.get_dimensions(drawing.shapes) == 0)
    return (kinds.str.contains(pattern) | (is_old_text & (_TEXT in pattern))).to_numpy(dtype=bool)


def _leave_out(drawing: Contents, unwanted: Array, label: str, what: str) -> None:
    if unwanted.any():
        caution(
            INPUT("drawing-entities-left-out"),
            f"{label}: entities {what} are not features, and {unwanted.sum():,} were left out.",
        )
        drawing.keep(~unwanted)


def _labels(shapes: Array, texts: Array, places: Array) -> pd.Series:
    """Each text goes to the smallest shape that covers it, so that a tank's label is not also its bund's."""
    outlines = shapely.force_2d(shapes)
    close_outlines(outlines)
    text, shape = shapely.STRtree(shapely.make_valid(outlines)).query(places, "intersects")
    pairs = pd.DataFrame({"text": text, "shape": shape, "area": shapely.area(outlines[shape])})
    pairs = pairs.sort_values("area").drop_duplicates("text").drop_duplicates("shape", keep=False)
    labels = np.full(len(shapes), None, dtype=object)
    labels[pairs["shape"]] = texts[pairs["text"]]
    return pd.Series(labels, dtype=object)
