"""What an accident does to those in a building."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.engine.cases import Case
from georisk.escalation.figures import Figures
from georisk.escalation.loads import Blow, Spots, stage_of
from georisk.findings import InputError
from georisk.footprints import Drawn, Field, Zone
from georisk.scenarios.effect import Quantity
from georisk.scenarios.modelled import Modelled

STAGES = ("minor_damage", "major_damage", "collapse")


@dataclass(frozen=True)
class BuildingType:
    """``damage`` holds the overpressure (Pa) at which each of ``STAGES`` begins."""

    damage: tuple[float, ...]
    blast_deaths: tuple[tuple[float, float], ...]
    fire_deaths: float
    toxic_factor: float

    @classmethod
    def of(cls, name: str, figures: Figures) -> "BuildingType":
        damage = tuple(figures.of_building(name, stage) for stage in STAGES)
        if list(damage) != sorted(damage):
            stages = ", ".join(f"{stage} at {level / 1000:g} kPa" for stage, level in zip(STAGES, damage, strict=True))
            raise InputError(f"the building type '{name}' has {stages}. Give it overpressures that rise.")
        curve, fire, toxic = (figures.of_building(name, key) for key in ("blast_deaths", "fire_deaths", "toxic_factor"))
        return cls(damage, tuple(curve), fire, toxic)


class Harmed(NamedTuple):
    """Yearly frequencies for each building: rows of death by blast, fire and gas, and rows of each stage of damage."""

    deaths: Array
    damage: Array


def harm_to(
    types: Sequence[BuildingType],
    spots: Spots,
    found: Modelled,
    case: Case,
    blow: Blow,
    weights: Array,
    fatal_blast: float,
) -> Harmed:
    """``weights`` is the case's frequency in each wind. Whoever two causes would kill is shared between them."""
    overpressure = spots.overpressure(blow)
    blast, damage = np.zeros(overpressure.shape), np.zeros((len(STAGES), *overpressure.shape))
    for kind in set(types) if overpressure.any() else ():
        rows = np.array([each is kind for each in types])
        levels, shares = np.array(kind.blast_deaths).T
        blast[rows] = np.interp(overpressure[rows], levels, shares, left=0.0)
        damage[:, rows] = overpressure[rows] >= np.array(kind.damage)[:, None, None]
    fire, gas = _fire_and_gas(spots, found, case, blow, overpressure < 0.97 * fatal_blast)
    fire = fire * np.array([kind.fire_deaths for kind in types])[:, None]
    gas = np.minimum(gas * np.array([kind.toxic_factor for kind in types])[:, None], 1.0)
    scale = (1 - (1 - blast) * (1 - fire) * (1 - gas)) / np.maximum(blast + fire + gas, 1e-300) * weights
    return Harmed(
        np.array([(cause * scale).sum(axis=1) for cause in (blast, fire, gas)]), (damage * weights).sum(axis=2)
    )


def _fire_and_gas(spots: Spots, found: Modelled, case: Case, blow: Blow, unblasted: Array) -> tuple[Array, Array]:
    """The rule set's lethality indoors. A zone that is neither a flame's nor a blast's counts as fire, unless it is
    drawn for a gas.
    """
    stage, bearing = stage_of(found, case), blow.bearing
    flames = tuple(zone for load in blow.of_kind(Quantity.HEAT_FLUX) for zone in load.fatal)
    fire = spots.inside((*flames, stage.zone) if stage else flames, bearing)
    kinds, gas, other = {load.quantity for load in blow.loads}, np.zeros((1, 1)), np.zeros((1, 1))
    for footprint, shares in case.terms:
        if isinstance(footprint, Field) and shares.indoors and kinds != {Quantity.OVERPRESSURE}:
            indoors = shares.indoors * spots.inside((_alone(footprint),), bearing)
            gas, fire = (gas + indoors, fire) if Quantity.CONCENTRATION in kinds else (gas, np.maximum(fire, indoors))
        elif isinstance(footprint, Zone) and stage is None and shares.outdoors and footprint not in flames:
            is_blast = isinstance(footprint, Drawn) and kinds == {Quantity.OVERPRESSURE}
            other = other if is_blast else np.maximum(other, spots.inside((footprint,), bearing) * unblasted)
    if kinds == {Quantity.CONCENTRATION}:
        return fire, np.maximum(gas, other)
    return np.maximum(fire, other), gas


def _alone(field: Field) -> Field:
    return _unspared(field.table, field.cutoff, field.gain, field.offset, field.most)


# The stages of one cloud then share their work.
_unspared = lru_cache(maxsize=4096)(Field)
