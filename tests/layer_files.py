"""Reading a file as a layer, with what is said about it."""

from pathlib import Path

import pytest

from georisk import InputError, units
from georisk.findings import cautions_to
from georisk.gis.layers.reading import read_layer
from georisk.study.layer import LayerSpec


def table_of(path, **settings):
    return read_layer(LayerSpec(path=Path(path).name, **settings), Path(path).parent)


def write(features, path):
    """geopandas does not tell these formats by their names."""
    if path.suffix == ".parquet":
        features.to_parquet(path)
    else:
        features.to_file(path, driver={".kml": "LIBKML", ".kmz": "LIBKML", ".gdb": "OpenFileGDB"}.get(path.suffix))
    return path


def saved(folder, text, name="a.csv", **settings):
    (folder / name).write_bytes(text.encode() if isinstance(text, str) else text)
    return table_of(folder / name, **settings)


def heard(action):
    """What the action gives, and its warnings as one text."""
    warnings = []
    with cautions_to(warnings.append):
        return action(), "\n".join(warnings)


def refusal(action):
    with pytest.raises(InputError) as caught:
        action()
    return str(caught.value)


def si(kind):
    return lambda cell: units.to_si(cell, kind)


def people(table):
    return table.values("people", si(units.NUMBER))
