"""What planning needs before the engine runs: the criteria sets and the ``land_use`` layer."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from georisk.engine.people import People
from georisk.findings import INPUT, UNDERSTATED, Findings, InputError, caution, some_of, suggestion
from georisk.gis.ground import repair, unwrapped
from georisk.planning.criteria import Criteria, load_criteria
from georisk.planning.features import LandUse, land_use_features
from georisk.planning.verdicts import usual_class
from georisk.rules import Rules
from georisk.site.equipment import Equipment
from georisk.site.layers import FAR_AWAY, SUSPECT_POSITION, GivenLayers, load_layer
from georisk.site.layout import Site
from georisk.site.placing import moved_by_id
from georisk.study.loading import Study
from georisk.weather.conditions import PERIODS

PROPOSED = "proposed "


@dataclass(frozen=True)
class PlanningInputs:
    """``developments`` holds the people of each proposed development, by a name that begins with "proposed ".

    ``land_use`` is in the site frame. ``given`` lets the people be read again, for a zone wider than lethal effects.
    """

    study: Study
    rules: Rules
    given: GivenLayers
    criteria: tuple[Criteria, ...]
    land_use: LandUse | None
    developments: dict[str, People]
    understood: dict[str, str]
    equipment: Equipment | None = None

    @property
    def needs_loads(self) -> bool:
        return any(each.needs_loads for each in self.criteria)

    @property
    def files(self) -> list[Path]:
        return [each.file for each in self.criteria if each.file]


def read_planning(
    study: Study, given: GivenLayers, site: Site | None, equipment: Equipment | None, rules: Rules, findings: Findings
) -> PlanningInputs:
    criteria = _criteria(study, findings)
    in_degrees, land_use, developments = load_layer(study, "land_use", given, land_use_features, findings), None, {}
    understood = {"Criteria": ", ".join(each.name for each in criteria)} if criteria else {}
    if study.spec.land_use and study.is_whole and study.spec.layers.land_use is None:
        findings.refuse(f"{study.place('land_use')}: there is no land_use layer for these to change. Add one.")
    if in_degrees is not None and site is not None:
        with findings.gather(partial(study.place, "layers", "land_use")):
            land_use = _placed(_changed(in_degrees, study, findings), site)
            _check_words(land_use, criteria)
            developments = developments_of(land_use, rules)
            table = land_use.table
            understood["Land use"] = f"{len(table):,} features, {table['proposed'].sum():,} of them proposed"
    return PlanningInputs(study, rules, given, criteria, land_use, developments, understood, equipment)


def _criteria(study: Study, findings: Findings) -> tuple[Criteria, ...]:
    found: dict[str, Criteria] = {}
    for i, written in enumerate(study.spec.criteria):
        if written not in found:
            with findings.gather(partial(study.place, "criteria", i)):
                found[written] = load_criteria(written, study.document.folder)
    # An edited copy may be listed beside the set that it was made from.
    names = [each.name for each in found.values()]
    return tuple(replace(each, name=path) if names.count(each.name) > 1 else each for path, each in found.items())


def _changed(layer: LandUse, study: Study, findings: Findings) -> LandUse:
    table = layer.table.copy()
    for name, changes in study.spec.land_use.items():
        if changes.people is not None:
            table = with_people(table, name, changes.people)
    return LandUse(layer.label, table, moved_by_id(table["id"].tolist(), layer.shapes, "land_use", study, findings))


def with_people(table: pd.DataFrame, name: str, people: float) -> pd.DataFrame:
    """The feature's day and night keep their proportion, or are alike if it had nobody."""
    table, row = table.copy(), table["id"] == name
    for column in (*(f"people_{period}" for period in PERIODS), "people"):
        table.loc[row, column] = people * (table[column] / table["people"])[row].fillna(1.0)
    return table


def _placed(layer: LandUse, site: Site) -> LandUse:
    shapes = site.frame.from_degrees(unwrapped(layer.shapes))
    repair(shapes)
    gaps = np.nan_to_num(shapely.distance(shapes, site.sources), nan=np.inf)
    if gaps.min() > FAR_AWAY:
        raise InputError(f"{layer.label} lies {gaps.min() / 1000:,.0f} km from any release. {SUSPECT_POSITION}")
    if far := some_of(layer.table["id"][gaps > FAR_AWAY]):
        caution(
            UNDERSTATED("land-use-far-away", ()),
            f"{layer.label}: these lie far from any release, and so pass every limit: {far}. {SUSPECT_POSITION}",
        )
    return replace(layer, shapes=shapes)


def _check_words(layer: LandUse, criteria: tuple[Criteria, ...]) -> None:
    table, sets = layer.table, [each for each in criteria if each.spec.zones]
    classes = [item.id for each in sets for item in each.spec.classes]
    for name in table["class"].unique() if sets else ():
        if name and name not in classes:
            caution(
                INPUT("land-use-class-not-known", ()),
                f"{layer.label}: no criteria set has the class '{name}', so it is not used. "
                f"{suggestion(name, classes)}",
            )
    for each in sets:
        by_use = table[~table["class"].isin([item.id for item in each.spec.classes])]
        for use, rows in by_use.groupby("use", sort=False):
            if usual_class(each.spec, use) is None:
                hint = suggestion(use, [word for item in each.spec.classes for word in item.uses])
                caution(
                    INPUT("land-use-has-no-class", ()),
                    f"{layer.label}: {each.name} has no class for the use '{use}' of {some_of(rows['id'])}, so the "
                    f"verdict is undetermined wherever the class matters. {hint}",
                )


def developments_of(layer: LandUse, rules: Rules) -> dict[str, People]:
    proposed, found = layer.table[layer.table["proposed"]], {}
    if empty := some_of(proposed["id"][proposed["people"].isna()]):
        caution(
            UNDERSTATED("proposal-without-people", ()),
            f"These proposals give no number of people, so the societal risk that they add is not known: {empty}.",
        )
    for row, feature in proposed[proposed["people"] > 0].iterrows():
        parts = shapely.get_parts(layer.shapes[row])
        areas = shapely.area(parts)
        shares = areas / areas.sum() if areas.any() else np.full(len(parts), 1 / len(parts))
        present = {period: feature[f"people_{period}"] * shares for period in PERIODS}
        indoors = {
            period: np.full(len(parts), rules[f"indoor_share_{period}"] if np.isnan(given) else given)
            for period in PERIODS
            for given in [feature[f"indoor_{period}"]]
        }
        found[PROPOSED + feature["id"]] = People(parts, present, indoors)
    return found
