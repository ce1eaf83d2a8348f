"""Reading one of the study's layers, or taking what was passed from Python in its place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from geopandas import GeoDataFrame

from georisk.findings import Findings, InputError
from georisk.gis.layers.reading import read_layer
from georisk.gis.layers.table import FeatureTable
from georisk.study.layers import LayerSpec
from georisk.study.loading import Study

T = TypeVar("T")

FAR_AWAY = 50_000.0
SUSPECT_POSITION = "Check the coordinate system, and that x and y are not swapped."


@dataclass(frozen=True)
class GivenLayers:
    """Layers passed from Python, which stand in for the study's."""

    releases: GeoDataFrame | None = None
    population: GeoDataFrame | Sequence[GeoDataFrame] | None = None
    receptors: GeoDataFrame | None = None
    equipment: GeoDataFrame | None = None


def load_layer(
    study: Study, name: str, given: GivenLayers, interpret: Callable[[FeatureTable], T], findings: Findings
) -> T | None:
    """None if the study has no such layer, or if it is faulty; the findings then say how."""
    spec, features = getattr(study.spec.layers, name), getattr(given, name, None)
    if features is not None:
        with findings.gather():
            return interpret(given_table(features, name, spec))
    elif spec is not None:
        with findings.gather(partial(study.place, "layers", name)):
            return interpret(read_layer(spec, study.document.folder))
    return None


def given_table(features: object, label: str, spec: LayerSpec | None) -> FeatureTable:
    if not isinstance(features, GeoDataFrame) or features.active_geometry_name is None:
        raise InputError(f"{label}: expected a GeoDataFrame with geometry, not {type(features).__name__}.")
    if spec is None:
        return FeatureTable(features, label, {})
    fields = {ours: theirs for ours, theirs in spec.fields.items() if theirs in features.columns}
    return FeatureTable(features, label, fields, spec.units, spec.decimal)
