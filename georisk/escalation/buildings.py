"""Damage to buildings, and the risk to those in them."""

import numpy as np
import pandas as pd

from georisk.escalation.accidents import Origin
from georisk.escalation.exceedance import level_at
from georisk.escalation.exceedance_curves import LEVELS, Curves, Kind, nearest_points
from georisk.escalation.loads import Spots
from georisk.escalation.occupants import STAGES, harm_to
from georisk.escalation.targets import Targets
from georisk.risk.hazards import Hazards
from georisk.risk.totals import EXPECTED_DEATHS
from georisk.scenarios.effect import Quantity
from georisk.site.drawing import SiteLayer


class BuildingRisks:
    """``found`` has a column for each building."""

    def __init__(self, targets: Targets) -> None:
        assert targets.buildings is not None
        self._targets, self._buildings = targets, targets.buildings
        self.found = np.zeros((7, len(self._buildings.names)))
        self._deaths, self._damage, self._expected = self.found[:3], self.found[3:6], self.found[6]

    def add(self, origin: Origin) -> None:
        buildings, rules = self._buildings, self._targets.rules
        assert rules is not None
        spots, layer = Spots(origin.place, nearest_points(buildings.shapes, origin)), buildings.layer
        for _, scenario, case, blow, _, weights in origin.accidents:
            fatal = scenario.incident.figures.get("blast_fatal_overpressure") or rules["blast_fatal_overpressure"]
            harmed = harm_to(buildings.types, spots, scenario.modelled, case, blow, weights, fatal)
            day = rules["day_share"] if case.period is None else float(case.period == "day")
            self._deaths += harmed.deaths
            self._damage += harmed.damage
            self._expected += harmed.deaths.sum(axis=0) * (day * layer.day + (1 - day) * layer.night)

    def layer(self, curves: Curves, hazards: Hazards, frequency: float) -> SiteLayer:
        buildings, layer = self._buildings, self._buildings.layer
        occupants = layer.night + hazards.day_share * (layer.day - layer.night)
        table = pd.DataFrame({"id": layer.ids, "type": buildings.names, "occupants": occupants})
        table["design_frequency"] = frequency
        for quantity in (Quantity.OVERPRESSURE, Quantity.HEAT_FLUX):
            found = curves.found.get(Kind(quantity, ""), np.zeros((1, len(curves.names))))[:, -len(table) :]
            table[quantity.key] = [level_at(LEVELS[quantity], curve, frequency) for curve in found.T]
        for stage, often in zip(STAGES, self._damage, strict=True):
            table[f"frequency_{stage}"] = often
        table["expected_damage"] = np.diff([0, *map(self._targets.figures.loss, STAGES)]) @ self._damage
        table["occupant_risk"] = self._deaths.sum(axis=0)
        for cause, risk in zip(("blast", "fire", "toxic"), self._deaths, strict=True):
            table[f"risk_{cause}"] = risk
        table[EXPECTED_DEATHS] = self._expected
        return SiteLayer(hazards.site.frame, table, buildings.shapes)
