"""The study's population layers, read and laid in the site frame."""

from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from georisk import cache
from georisk.arrays import Array
from georisk.engine.people import People
from georisk.findings import INPUT, Findings, InputError, caution, some_of
from georisk.gis.frame import SiteFrame
from georisk.gis.ground import Surroundings
from georisk.gis.layers.reading import read_layer, source_files
from georisk.gis.layers.table import FeatureTable
from georisk.gis.population.buildings import building_layer, buildings_to_fill
from georisk.gis.population.coverage import warn_of_gaps, warn_of_overlaps
from georisk.gis.population.occupancy import Occupancies
from georisk.gis.population.placed import Placed, PopulationLayer
from georisk.gis.population.rasters import raster_layer
from georisk.gis.population.spreading import SpreadLayer
from georisk.gis.population.vectors import counted_layer
from georisk.gis.rasters.files import is_raster, raster_files
from georisk.rules import Rules
from georisk.site.layers import FAR_AWAY, SUSPECT_POSITION, GivenLayers, given_table
from georisk.study.loading import Study
from georisk.study.population import PopulationSpec
from georisk.textfiles import local_path
from georisk.weather.conditions import PERIODS, Period

PUBLIC, ON_SITE = "public", "on site"

_COLUMNS = ["layer", "feature", "name", "people_day", "indoor_day", "people_night", "indoor_night", "on_site"]


@dataclass(frozen=True)
class Population:
    """``table`` describes each shape of ``people``. ``totals`` counts everyone in the layers, near or far.

    ``understood`` has a line for each layer.
    """

    people: People
    table: pd.DataFrame
    totals: dict[Period, float]
    understood: list[str] = field(default_factory=list)

    @cached_property
    def on_site(self) -> Array:
        return self.table["on_site"].to_numpy(bool)

    @cached_property
    def audiences(self) -> dict[str, People]:
        """The people whose deaths are counted apart."""
        if not self.on_site.any():
            return {PUBLIC: self.people}
        return {PUBLIC: self.people.subset(~self.on_site), ON_SITE: self.people.subset(self.on_site)}


def read_populations(study: Study, given: GivenLayers) -> list[PopulationLayer]:
    """All that can be read and checked before the effects' range is known."""
    findings = Findings()
    layers = _read(study, given, findings)
    for heard, _ in findings.cautions:
        caution(heard.tag, heard)
    findings.raise_problems()
    return layers


def _read(study: Study, given: GivenLayers, findings: Findings) -> list[PopulationLayer]:
    specs, folder, layers = study.spec.layers.populations, study.document.folder, []
    if given.population is None:
        if len(specs) > len({spec.model_dump_json() for spec in specs}):
            place = study.place("layers", "population")
            findings.refuse(f"{place}: a layer is listed twice, and would count twice. Drop one.")
        for i, spec in enumerate(specs):
            with findings.gather(partial(study.place, "layers", "population", *([i] if len(specs) > 1 else []))):
                layers.append(_spread(_from_file(spec, folder), spec, folder))
        return layers
    several = isinstance(given.population, list | tuple)
    for i, features in enumerate(given.population if several else [given.population]):
        label = f"population[{i}]" if several else "population"
        with findings.gather():
            # How a raster is to be read says nothing of the features that replace it.
            has_settings = i < len(specs) and not is_raster(folder / specs[i].path)
            spec = specs[i] if has_settings else PopulationSpec(path=label)
            layers.append(_spread(_from_table(given_table(features, label, spec), spec, folder), spec, folder))
    return layers


def people_key(study: Study, given: GivenLayers) -> str:
    """For what ``read_populations`` gives. A file that is absent is left for it to report."""
    with Findings().gather():
        files = population_files(study) if given.population is None else []
        return cache.key_of("people", study.spec.layers.populations, cache.stamps(files))
    return ""


def population_files(study: Study) -> list[Path]:
    """Every file that the study's people are read from. Raises InputError if a vector layer's is absent."""
    folder, files = study.document.folder, []
    for spec in study.spec.layers.populations:
        for source in filter(None, (spec, spec.spread_onto)):
            path = local_path(source.path, folder)
            files += raster_files(path) if is_raster(path) else source_files(source, folder)
            files += [] if source.occupancy_file is None else [local_path(source.occupancy_file, folder)]
    return list(dict.fromkeys(files))


def _from_file(spec: PopulationSpec, folder: Path) -> PopulationLayer:
    path = local_path(spec.path, folder)
    return raster_layer(path, spec) if is_raster(path) else _from_table(read_layer(spec, folder), spec, folder)


def _from_table(table: FeatureTable, spec: PopulationSpec, folder: Path) -> PopulationLayer:
    if spec.band is not None:
        raise InputError(f"{table.label}: band is for rasters. Name a column with fields: {{people: COLUMN}}.")
    if spec.values == "buildings":
        return building_layer(table, spec, Occupancies(spec, folder))
    return counted_layer(table, spec)


def _spread(layer: PopulationLayer, spec: PopulationSpec, folder: Path) -> PopulationLayer:
    if spec.spread_onto is None:
        return layer
    table = read_layer(spec.spread_onto, folder)
    return SpreadLayer(layer, buildings_to_fill(table, Occupancies(spec.spread_onto, folder)))


def place_people(
    layers: list[PopulationLayer], frame: SiteFrame, rules: Rules, sources: shapely.Geometry, in_range: shapely.Geometry
) -> Population:
    """``sources`` is where things are released, and ``in_range`` where they can kill, both in the site frame."""
    # Where nothing is lethal, the map still shows who is around.
    surroundings = Surroundings(frame, sources, sources.buffer(1.0) if in_range.is_empty else in_range)
    placed = [layer.place(surroundings).with_settings().in_single_parts() for layer in layers]
    for layer in placed:
        _check_distances(layer)
    if not in_range.is_empty:
        warn_of_gaps(placed, surroundings)
    warn_of_overlaps(placed)
    whole = pd.concat([layer.table.assign(layer=layer.label)[_COLUMNS] for layer in placed], ignore_index=True)
    whole = whole.fillna({f"indoor_{period}": rules[f"indoor_share_{period}"] for period in PERIODS})
    present, indoor = ({p: whole[f"{name}_{p}"].to_numpy() for p in PERIODS} for name in ("people", "indoor"))
    people = People(np.concatenate([layer.shapes for layer in placed]), present, indoor)
    totals = {period: sum(layer.totals[period] for layer in placed) for period in PERIODS}
    return Population(people, whole, totals, [_understood(layer) for layer in placed])


def _understood(layer: Placed) -> str:
    day, night = layer.totals["day"], layer.totals["night"]
    people = f"{night:,.0f} people" if day == night else f"{day:,.0f} people by day, {night:,.0f} by night"
    return f"{layer.label}: {'; '.join([people, *layer.notes])}"


def _check_distances(layer: Placed) -> None:
    if (nearest := layer.gaps.min()) > FAR_AWAY:
        caution(
            INPUT("people-far-away"),
            f"{layer.label}: its nearest people are {nearest / 1000:,.0f} km from any release. {SUSPECT_POSITION}",
        )
    elif len(strays := _strays(layer.gaps)):
        caution(
            INPUT("stray-people"),
            f"{layer.label}, feature {some_of(strays.index)}: at least {strays.min() / 1000:,.0f} km from any "
            "release and far from the rest of the layer, but counted in the population. "
            "Correct the coordinates, or remove it if it is a row of totals.",
        )


def _strays(distances: pd.Series) -> pd.Series:
    """Those beyond a wide break in the distances, which a layer that merely covers a large region does not have."""
    rising = distances.sort_values()
    return rising[(rising > 2 * rising.shift() + FAR_AWAY).cummax()]
