"""The things that zones rule on: features of land use, the ground outside the fence, and people."""

from typing import NamedTuple

import numpy as np
import shapely

from georisk.engine.people import People
from georisk.planning.land_use import PlanningInputs
from georisk.planning.schema import FENCE, WORKERS, CriteriaSpec
from georisk.planning.verdicts import Classes, classify, rules_on, special
from georisk.planning.zoning import people_in
from georisk.site.layout import Site
from georisk.site.population import ON_SITE, PUBLIC

LAND_USE = "land_use"

# Metres beyond the fence that hold every zone.
_FAR = 150_000.0


class Subject(NamedTuple):
    """Where no existing land use is given, the people of the population layers stand for it, with no ``use``."""

    kind: str
    id: str
    shape: shapely.Geometry
    use: str = ""
    proposed: bool = False
    people: float = np.nan
    given_class: str = ""

    def classes(self, spec: CriteriaSpec) -> Classes | None:
        """None if the set has nothing to say of it."""
        if not spec.zones:
            return None
        if self.use:
            return classify(spec, self.use, self.given_class, self.people, self.shape.area)
        if self.kind == LAND_USE:
            return Classes(spec.classes, "No land_use layer says what is there")
        return special(self.kind) if rules_on(spec, self.kind) else None


def subjects_of(planning: PlanningInputs, site: Site, audiences: dict[str, People]) -> list[Subject]:
    """Those of the ``land_use`` layer come first, in its order."""
    layer, public = planning.land_use, audiences.get(PUBLIC)
    sets, found = [each.spec for each in planning.criteria if each.spec.zones], []
    if layer is not None:
        sized = {use for spec in sets for each in spec.classes for rule in each.larger for use in rule.uses}
        columns = (layer.table[name].tolist() for name in ("id", "use", "proposed", "people", "class"))
        for shape, name, use, proposed, people, given in zip(layer.shapes, *columns, strict=True):
            if np.isnan(people) and sized and not proposed and public is not None and shape.area:
                # What stands there already has its people in the population layer, unless that leaves it out.
                people = max(people_in(public, shape).values()) or np.nan
            found.append(Subject(LAND_USE, name, shape, use, proposed, people, given))
    if not sets:
        return found
    if public is not None and len(public.occupied_shapes) and all(each.proposed for each in found):
        found.append(Subject(LAND_USE, "the public", shapely.geometrycollections(public.occupied_shapes)))
    if site.boundary is not None:
        around = shapely.box(*shapely.total_bounds([site.boundary, site.sources])).buffer(_FAR, join_style="mitre")
        found.append(Subject(FENCE, "fence", around.difference(site.boundary)))
    staff = audiences.get(ON_SITE)
    if staff is not None and len(staff.occupied_shapes) and any(rules_on(spec, WORKERS) for spec in sets):
        found.append(Subject(WORKERS, "people on site", shapely.geometrycollections(staff.occupied_shapes)))
    return found
