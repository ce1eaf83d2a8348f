"""One item of equipment, from its row in the layer and the study's changes to it."""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, TypeVar

import shapely
from pydantic import ValidationError

from georisk.findings import INPUT, InputError, caution, suggestion
from georisk.generation.contents import Item
from georisk.generation.incidents import OTHER_NAMES
from georisk.gis.frame import ELLIPSOID
from georisk.gis.layers.equipment import Sources
from georisk.study.equipment import PIPEWORK, ROOM_COLUMNS, TYPED_FIELDS, ItemFields, ItemSpec, Placing, as_key
from georisk.study.fields import Spec, describe, shown

T = TypeVar("T", bound=Spec)


class Items:
    """``changes`` holds the study's, by id."""

    def __init__(self, layer: Sources, changes: Mapping[str, ItemSpec]) -> None:
        self._layer, self._changes = layer, changes
        self._rows = {name: row for row, name in enumerate(layer.ids)}

    def changed(self, name: str) -> dict[str, Any]:
        own = self._changes.get(name)
        keys = [] if own is None else sorted(own.model_fields_set - set(Placing.model_fields))
        return {key: getattr(own, key) for key in keys}

    def _field(self, name: str, key: str) -> Any:
        return (self._layer.cells[self._rows[name]] | self.changed(name)).get(key)

    def _type(self, name: str) -> str:
        kind = as_key(str(self._field(name, "type") or ""))
        return OTHER_NAMES.get(kind, kind)

    def feeders(self, name: str) -> list[str]:
        """What feeds an item, and what feeds that. A circle ends with the id that comes again."""
        chain = [name]
        while self._type(chain[-1]) in PIPEWORK and (feeder := self._field(chain[-1], "fed_by")) in self._rows:
            chain.append(feeder)
            if feeder in chain[:-1]:
                break
        return chain[1:]

    def inputs(self, name: str) -> list[Any]:
        """All that is known of an item and its feeders but where they are moved to, for a key."""
        rows = [(each, self._rows[each]) for each in (name, *self.feeders(name))]
        layer = self._layer
        return [part for each, row in rows for part in (each, layer.cells[row], self.changed(each), layer.degrees[row])]

    def item(self, name: str) -> Item:
        row, changed, feeders = self._rows[name], self.changed(name), self.feeders(name)
        if feeders and feeders[-1] in (name, *feeders[:-1]):
            raise InputError(f"fed_by runs in a circle: {' from '.join((name, *feeders))}. Name a vessel in one.")
        cells = {key: cell for key, cell in self._layer.cells[row].items() if key not in changed}
        plain = {key: cell for key, cell in cells.items() if key not in TYPED_FIELDS and key not in ROOM_COLUMNS}
        fields = dict(validated(ItemFields, plain)) | changed | self._typed(name, cells, changed)
        if fields["fed_by"] is not None and not feeders:
            problem = f"fed_by names '{fields['fed_by']}', which is no item. {suggestion(fields['fed_by'], self._rows)}"
            if "fed_by" in changed:
                raise InputError(problem)
            caution(INPUT("field-not-read"), f"The layer's {problem} It was not used.")
        feeder = self.item(feeders[0]) if feeders else None
        if feeder is not None and fields["substance"] is None:
            fields["substance"] = feeder.spec.substance
        spec, shape = ItemSpec.model_construct(**fields), self._layer.degrees[row]
        if shapely.get_dimensions(shape) == 1:
            return Item(name, spec, length=ELLIPSOID.geometry_length(shape), feeder=feeder)
        area = abs(ELLIPSOID.geometry_area_perimeter(shape)[0]) if shapely.get_dimensions(shape) == 2 else 0.0
        return Item(name, spec, area=area, feeder=feeder)

    def _typed(self, name: str, cells: dict[str, Any], changed: dict[str, Any]) -> dict[str, Any]:
        """What cannot be used is set aside with a warning, as it may be a note that the layer always held."""
        kind = self._type(name)
        found: dict[str, Any] = {}
        if "room" not in changed and (parts := {key: cells[c] for c, key in ROOM_COLUMNS.items() if c in cells}):
            cells = cells | {"room": parts}
        for key, is_used_by in TYPED_FIELDS.items():
            if (value := changed.get(key, cells.get(key))) is None:
                continue
            if not is_used_by(kind):
                caution(INPUT("field-not-read"), f"A {kind} has no {key}, so that field was not used.")
                found[key] = None
            elif key not in changed:
                try:
                    found[key] = getattr(validated(ItemFields, {key: _from_json(value)}), key)
                except InputError as error:
                    caution(INPUT("field-not-read"), f"The layer's {key}, {shown(value)}, was not used: {error}")
        return found


def _from_json(cell: Any) -> Any:
    with suppress(ValueError):
        return json.loads(cell) if isinstance(cell, str) and cell.startswith("{") else cell
    return cell


def validated(kind: type[T], written: dict[str, object]) -> T:
    try:
        return kind.model_validate(written)
    except ValidationError as error:
        raise InputError(
            *(f"{fault['loc'][-1]}: {describe(fault)}" if fault["loc"] else describe(fault) for fault in error.errors())
        ) from None
