"""A study's equipment layer, and the incidents that it yields."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import shapely
from pydantic import ValidationError

from georisk.findings import Findings, InputError, cautions_to, some_of, suggestion
from georisk.generation.contents import Item
from georisk.generation.incidents import Generated, incidents_of
from georisk.generation.outcomes import Conventions
from georisk.gis.frame import ELLIPSOID
from georisk.gis.layers.equipment import Sources, equipment_sources
from georisk.rules import Rules
from georisk.site.layers import GivenLayers, load_layer
from georisk.study.equipment import ItemFields, ItemSpec
from georisk.study.fields import Spec, describe
from georisk.study.incidents import IncidentSpec
from georisk.study.loading import Study
from georisk.substances import Catalogue

T = TypeVar("T", bound=Spec)


@dataclass(frozen=True)
class Equipment:
    """``generated`` is keyed by the incident's id."""

    layer: Sources
    items: list[Item]
    generated: dict[str, Generated]


def with_equipment(
    study: Study, given: GivenLayers, rules: Rules, findings: Findings
) -> tuple[Study, Equipment | None]:
    """The study with its generated incidents after those written."""
    spec = study.spec
    layer = load_layer(study, "equipment", given, equipment_sources, findings)
    if layer is None:
        if spec.equipment and study.is_whole and spec.layers.equipment is None and given.equipment is None:
            findings.refuse(f"{study.place('equipment')}: there is no equipment layer for these to change. Add one.")
        return study, None
    for name in spec.equipment:
        if name not in layer.ids:
            findings.refuse(
                f"{study.place('equipment', name)}: {layer.label} has no id '{name}'. {suggestion(name, layer.ids)}"
            )
    catalogue = Catalogue()
    # A fault in the study's own substances is reported at their line, later.
    with Findings().gather(), cautions_to(lambda message: None):
        catalogue = Catalogue({name: substance.given for name, substance in spec.substances.items()})
    conventions = Conventions(spec.weather.air, rules, spec.layers.congestion is not None)
    items, generated, incidents, origins = [], {}, [], []
    for row, name in enumerate(layer.ids):
        origin = f"{layer.label}, {layer.features[row]}"
        with findings.gather(partial(str, origin), name):
            items.append(item := _item(layer, row, spec.equipment.get(name)))
            for incident in incidents_of(item, catalogue, conventions) if spec.generate_incidents else []:
                incidents.append(_validated(IncidentSpec, incident.written))
                generated[incident.written["id"]] = incident
                origins.append(origin)
    if taken := [incident.id for incident in spec.incidents if incident.id in generated]:
        findings.refuse(
            f"{study.place('incidents')}: the equipment yields incidents with the id {some_of(taken)} too. Give those "
            "written other ids; or, if they replace the generated ones, write generate_incidents: false."
        )
    if not spec.generate_incidents and (idle := sorted(set(layer.ids) - {incident.at for incident in spec.incidents})):
        findings.warn(f"No incident is at these items, and none is generated, so they add no risk: {some_of(idle)}.")
    if spec.layers.congestion is None and any(o.is_explosion for incident in incidents for o in incident.outcomes):
        findings.warn(
            f"The study has no congestion layer, so {rules['open_blast_share']:.1%} of any cloud that explodes does so "
            f"at its centre, with strength {rules['open_blast_strength']:g}."
        )
    whole = spec.model_copy(update={"incidents": [*spec.incidents, *incidents]})
    return replace(study, spec=whole, origins=tuple(origins)), Equipment(layer, items, generated)


def _item(layer: Sources, row: int, changes: ItemSpec | None) -> Item:
    changed = {} if changes is None else {key: getattr(changes, key) for key in changes.model_fields_set}
    fields = _validated(ItemFields, {key: cell for key, cell in layer.cells[row].items() if key not in changed})
    spec = ItemSpec.model_construct(**(dict(fields) | changed))
    shape = layer.degrees[row]
    if shapely.get_dimensions(shape) == 1:
        return Item(layer.ids[row], spec, length=ELLIPSOID.geometry_length(shape))
    area = abs(ELLIPSOID.geometry_area_perimeter(shape)[0]) if shapely.get_dimensions(shape) == 2 else 0.0
    return Item(layer.ids[row], spec, area=area)


def _validated(kind: type[T], written: dict[str, object]) -> T:
    try:
        return kind.model_validate(written)
    except ValidationError as error:
        raise InputError(
            *(f"{fault['loc'][-1]}: {describe(fault)}" if fault["loc"] else describe(fault) for fault in error.errors())
        ) from None
