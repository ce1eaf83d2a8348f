"""What escalation and exceedance need before the engine runs."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from georisk.arrays import Array
from georisk.escalation import failure
from georisk.escalation.figures import IMMUNE, USUAL_BUILDING, USUAL_CLASS, Figures
from georisk.escalation.occupants import BuildingType
from georisk.escalation.secondary_events import LaterEvent, is_vessel, later_event
from georisk.findings import Findings, InputError, caution, cautions_to, some_of, suggestion
from georisk.frequency.protection import unavailability
from georisk.generation.contents import OPEN_TANKS, Contents, Item, contents_of, gas_density
from georisk.generation.outcomes import Conventions
from georisk.gis.layers.buildings import Buildings, occupied_buildings
from georisk.harm.damage import equipment_damage
from georisk.rules import Rules
from georisk.site.equipment import Equipment
from georisk.site.layers import FAR_AWAY, SUSPECT_POSITION, GivenLayers, load_layer
from georisk.site.layout import Site
from georisk.study.equipment import HOURS_A_YEAR
from georisk.study.escalation import LoadKeys
from georisk.study.loading import Study
from georisk.substances import Catalogue

# With more items than this, the matrix is worked out only when asked for.
MOST_ITEMS = 100
_USUAL_WIDTH = 1.0


class Target(NamedTuple):
    """An item that can fail. ``volume`` is that of a vessel or tank, in m3."""

    id: str
    kind: str
    damage_as: str
    volume: float | None
    heat_threshold: float
    blast_threshold: float
    item: failure.Item
    later: LaterEvent | None


@dataclass(frozen=True)
class Occupied:
    """``shapes`` are in the site frame."""

    layer: Buildings
    shapes: Array
    names: list[str]
    types: list[BuildingType]


@dataclass(frozen=True)
class Targets:
    """The equipment and buildings that loads act on. ``plant`` holds ``items`` in the same order.

    ``rules`` keeps its own record of the figures that later events use.
    """

    needs_loads: bool = False
    files: tuple[Path, ...] = ()
    understood: dict[str, str] = field(default_factory=dict)
    figures: Figures = field(default_factory=lambda: Figures(LoadKeys()))
    rules: Rules | None = None
    items: list[Target] = field(default_factory=list)
    plant: failure.Plant | None = None
    buildings: Occupied | None = None


def read_targets(
    study: Study, given: GivenLayers, site: Site | None, equipment: Equipment | None, rules: Rules, findings: Findings
) -> Targets:
    spec, figures, rules = study.spec, Figures(study.spec), replace(rules, used={})
    _check_settings(study, given, findings)
    layer = load_layer(study, "buildings", given, occupied_buildings, findings)
    if site is None or findings.problems:
        return Targets()
    buildings = None if layer is None else _occupied(layer, site, figures, findings)
    items, plant, understood = [], None, {}
    if equipment is not None and _has_matrix(study, equipment, findings):
        items = _items(study, equipment, figures, rules, findings)
        with findings.gather(partial(study.place, "escalation", "fire_probit")):
            plant = _plant(items, site, figures, rules)
        counted = "counted in risk" if spec.escalation.in_risk else "not counted in risk"
        understood["Escalation"] = f"{len(items)} of {len(equipment.items)} items can be failed by another; {counted}"
    if buildings is not None:
        understood["Buildings"] = f"{len(buildings.names)}, of the types {some_of(dict.fromkeys(buildings.names))}"
    needs_loads = any(each is not None for each in (plant, buildings, spec.exceedance))
    return Targets(needs_loads, (), understood, figures, rules, items, plant, buildings)


def _check_settings(study: Study, given: GivenLayers, findings: Findings) -> None:
    spec, figures = study.spec, Figures(study.spec)
    settings = spec.escalation
    if settings.in_risk and study.is_whole and spec.layers.equipment is None and given.equipment is None:
        findings.refuse(f"{study.place('escalation')}: there is no equipment layer whose items could fail. Add one.")
    if settings.in_risk and settings.matrix is False:
        findings.refuse(f"{study.place('escalation', 'matrix')}: risk needs the matrix. Write in_risk: false as well.")
    for kind, name in settings.types.items():
        with findings.gather(partial(study.place, "escalation", "types", kind)):
            figures.check_class(name)
    for name in spec.building_types:
        with findings.gather(partial(study.place, "building_types", name)):
            BuildingType.of(name, figures)


def _has_matrix(study: Study, equipment: Equipment, findings: Findings) -> bool:
    settings = study.spec.escalation
    if settings.matrix is not None or settings.in_risk or len(equipment.items) <= MOST_ITEMS:
        return settings.matrix is not False
    findings.warn(
        f"With more than {MOST_ITEMS} items, escalation and exceedance are left out to save time. For them write "
        "escalation: {matrix: true, in_risk: false}, or escalation: true to count later accidents in risk as well."
    )
    return False


def _occupied(layer: Buildings, site: Site, figures: Figures, findings: Findings) -> Occupied:
    shapes, types = site.frame.from_degrees(layer.degrees), {}
    names, ids = [name or USUAL_BUILDING for name in layer.types], np.array(layer.ids, dtype=object)
    for name, place in dict(zip(reversed(names), reversed(layer.places), strict=True)).items():
        with findings.gather(partial(str, place)):
            types[name] = BuildingType.of(name, figures)
    if untyped := some_of(ids[[name is None for name in layer.types]]):
        findings.warn(f"These buildings have no type, so each counts as an {USUAL_BUILDING}: {untyped}.")
    if far := some_of(ids[shapely.distance(shapes, site.sources) > FAR_AWAY]):
        findings.warn(f"Buildings far from any release: {far}. {SUSPECT_POSITION}")
    return Occupied(layer, shapes, names, [types[name] for name in names if name in types])


def _plant(items: list[Target], site: Site, figures: Figures, rules: Rules) -> failure.Plant:
    probit, is_sprayed = figures.fire_probit(), any(target.item.unsprayed < 1 for target in items)
    physics = failure.Physics(
        probit.a - probit.b * math.log(60 if probit.time == "min" else 1),
        probit.b,
        figures["deluge_flux_share"] if is_sprayed else 1.0,
        figures["engulfed_flux"],
        rules["heat_fatal_flux"],
        figures["fragment_size"],
        figures["fragment_damage"],
        figures["shortest_fire"],
    )
    congested = np.empty(0, dtype=object) if site.congestion is None else site.congestion.parts_in(site.frame)[0]
    shapes = np.array([site.equipment[target.id] for target in items], dtype=object)
    return failure.Plant(shapes, [target.item for target in items], physics, shapely.centroid(congested))


def _items(study: Study, equipment: Equipment, figures: Figures, rules: Rules, findings: Findings) -> list[Target]:
    spec, catalogue, targets, immune = study.spec, Catalogue(), [], []
    # A fault in the study's own substances is reported at their line, later.
    with Findings().gather(), cautions_to(lambda message: None):
        catalogue = Catalogue({name: substance.given for name, substance in spec.substances.items()})
    features = dict(zip(equipment.layer.ids, equipment.layer.features, strict=True))
    for given in equipment.items:
        item, place = replace(given, defaults={}), f"{equipment.layer.label}, {features[given.id]}"
        conventions = Conventions(spec.weather.air, rules.changed(item.spec.figures), False)
        with findings.gather(partial(str, place), item.id):
            if (kind := _class_of(item, figures)) == IMMUNE:
                immune.append(item.id)
                continue
            contents = later = None
            try:
                with cautions_to(lambda message: None):
                    substance = catalogue.find(item.spec.substance or "")
                    contents = contents_of(item, substance, conventions.air, conventions.rules)
                    later = later_event(item, contents, conventions, place)
            except InputError as error:
                if spec.escalation.in_risk and item.spec.on_failure != "nothing":
                    raise InputError(f"for escalation, {error} Or write on_failure: nothing for it.") from None
                caution(f"Too little is known of an item to say what follows if it fails, so no chain goes on: {error}")
            targets.append(_target(item, kind, contents, _volume(item, contents, rules), later, figures))
    if immune:
        findings.warn(f"These items are of the class none, so no other's accident fails them: {some_of(immune)}.")
    return targets


def _class_of(item: Item, figures: Figures) -> str:
    kind = item.spec.escalation_class or figures.of_type(item.type)[0]
    if kind is None:
        caution(
            f"An item's type has no class for escalation, so it counts as {USUAL_CLASS}. Give its escalation_class."
        )
    figures.check_class(kind or USUAL_CLASS)
    return kind or USUAL_CLASS


def _volume(item: Item, contents: Contents | None, rules: Rules) -> float | None:
    if item.spec.volume or contents is None or not contents.inventory or not is_vessel(item, rules):
        return item.spec.volume
    if contents.is_liquid:
        return contents.inventory / contents.substance.at("liquid_density", contents.temperature)
    return contents.inventory / gas_density(contents.substance, contents.pressure, contents.temperature)


def _target(
    item: Item, kind: str, contents: Contents | None, volume: float | None, later: LaterEvent | None, figures: Figures
) -> Target:
    spec = item.spec
    damage_as = spec.damage_as or figures.of_type(item.type)[1]
    if damage_as and damage_as not in (rows := equipment_damage(math.inf)):
        raise InputError(f"damage_as: '{damage_as}' is not in the table of blast damage. {suggestion(damage_as, rows)}")
    if item.length:
        width = height = spec.diameter or 0.1
    elif item.area or item.type in OPEN_TANKS:
        width = math.sqrt(4 * item.area / math.pi) or (contents and contents.tank_diameter) or _USUAL_WIDTH
        height = (volume or 0.0) / (math.pi / 4 * width**2)
    else:
        width = height = (6 * volume / math.pi) ** (1 / 3) if volume else _USUAL_WIDTH
    blast, time = (figures.of_class(kind, key) for key in ("blast_probit", "time_to_failure"))
    log_seconds = time.constant + time.per_volume * (volume or figures["small_volume"]) ** time.volume_power
    fireproofing = figures["fireproofing_time"] if spec.fireproofing is True else spec.fireproofing or 0.0
    unsprayed = 1.0
    if spec.deluge_unavailability is not None and spec.deluge is not False:
        unsprayed = unavailability(spec.deluge_unavailability)
    elif spec.deluge:
        unsprayed = figures["deluge_unavailability"]
    presence = 1.0 if spec.hours_per_year is None else min(spec.hours_per_year / HOURS_A_YEAR, 1.0)
    figured = failure.Item(
        width, height, blast.a, blast.b, min(log_seconds, 100), time.per_log_flux, fireproofing, unsprayed, presence
    )
    thresholds = (figures.of_class(kind, key) for key in ("heat_threshold", "blast_threshold"))
    return Target(item.id, kind, damage_as, volume, next(thresholds), next(thresholds), figured, later)
