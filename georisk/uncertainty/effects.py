"""How far each effect and its harm may be out, and every outcome modelled again at several points of that range."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from georisk.arrays import Array
from georisk.constants import AIR_MOLAR_MASS, ATMOSPHERE, NORMAL_95
from georisk.datafiles import packaged_toml
from georisk.findings import Findings, InputError, cautions_to, suggestion
from georisk.harm.physical import physical_probit
from georisk.harm.toxic import DERIVED, probit_sets, published_probit, substances_with_probits
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.consequence import Consequence
from georisk.scenarios.effect import Quantity
from georisk.scenarios.effect_model import Setting
from georisk.scenarios.modelled import Modelled, modelled
from georisk.scenarios.models.burning import hydrogen_share
from georisk.scenarios.models.dispersion import regimes
from georisk.scenarios.vulnerability.toxic_harm import toxic_parts
from georisk.site.equipment import own_catalogue
from georisk.study.loading import Study
from georisk.study.uncertainty import UncertaintySpec
from georisk.study.zones import SizedByModel, extent_of
from georisk.substances import Catalogue, Substance
from georisk.uncertainty.draws import ASSUMED, GIVEN, Spread, figures

# Unless a study says how many strengths, about so many footprints are made.
_FOOTPRINTS, _FEWEST_STRENGTHS, _MOST_STRENGTHS = 4000, 5, 15
_HEAT, _BLAST = "heat", "blast"
_LETHALITIES, _TOXIC_EXPOSURE, _HEAT_EXPOSURE = np.array([0.01, 0.1, 0.5]), 1800.0, 20.0
# With fewer probits than this, a substance's spread is at least the usual one.
_ENOUGH_PROBITS = 3
_GIVEN_RATES = ("instantaneous", "continuous", "jet", "pool", "fire_relief")
_BY_RATE = ("jet_fire", "crater_fire", "gaussian_plume", "britter_mcquaid", "dispersion", "flash_fire")
_COLD = 150.0


class Varied(NamedTuple):
    """The spreads of each of an outcome's effects; and the outcome at each strength, or None if as stated."""

    spreads: list[tuple[Spread, ...]]
    steps: list[Modelled | None]


def check_names(study: Study, findings: Findings) -> None:
    if (spec := study.spec.uncertainty) is None:
        return
    for name in spec.consequences:
        if name not in (known := figures()["names"]):
            place = study.place("uncertainty", "consequences", name)
            findings.refuse(f"{place}: '{name}' is no model whose scatter is known. {suggestion(name, known)}")
    catalogue = own_catalogue(study)
    named = {each.substance for each in study.spec.incidents if each.substance}
    with Findings().gather():
        known = sorted({_HEAT, _BLAST, *(_toxic_part(catalogue.find(name)).name for name in named)})
        for name in spec.harm if study.is_whole else ():
            if name not in known:
                place = study.place("uncertainty", "harm", name)
                findings.refuse(f"{place}: '{name}' is not heat, blast or a substance here. {suggestion(name, known)}")


def strengths_for(spec: UncertaintySpec, scenarios: int) -> Array:
    """The standard normal deviates at which footprints are made. The 5th and 95th percentiles are among them."""
    count = spec.strengths or min(max(_FOOTPRINTS // scenarios, _FEWEST_STRENGTHS), _MOST_STRENGTHS)
    side = (count - 1) // 2
    return np.arange(-side, side + 1) * NORMAL_95 / (side // 2 + 1)


def varied(consequence: Consequence, spec: UncertaintySpec, steps: Array, with_loads: bool) -> Varied:
    """At each step all of an outcome's effects move together, each by its own spread."""
    models, zone = [effect.model for effect in consequence.outcome.effects], consequence.outcome.zone
    spreads = [tuple(_spreads(part, spec)) for part in consequence.parts()] if models else []
    sigmas = {model: sigma_of(own) for model, own in zip(models, spreads, strict=True) if own}
    # The cloud that waits for ignition is the same one for every outcome of the incident.
    is_drifting = consequence.outcome.is_explosion or any(
        consequence.outcome.id in s for s in consequence.incident.after_ignition
    )
    cloud = sigma_of(tuple(_of_cloud(consequence, spec))) if is_drifting else 0.0
    cloud = sigmas.pop("flash_fire", cloud)
    if consequence.outcome.is_explosion and "consequences" in spec.vary:
        sigmas["cloud_explosion"] = sigma_of((_of_model("jet_explosion", spec), *_of_harm(_BLAST, spec)))
    if not (sigmas or cloud) or (
        zone is not None and not is_drifting and not isinstance(extent_of(zone), SizedByModel)
    ):
        return Varied([()] * len(spreads), [None] * len(steps))

    def at(step: float) -> Modelled:
        setting = replace(consequence.setting, richness=math.exp(cloud * step))
        factors = {model: math.exp(sigma * step) for model, sigma in sigmas.items()}
        return modelled(replace(consequence, setting=setting, factors=factors), with_loads)

    return Varied(spreads, [at(step) if step else None for step in steps.tolist()])


def sigma_of(spreads: tuple[Spread, ...]) -> float:
    return math.hypot(*(each.sigma for each in spreads))


def _spreads(part: Consequence, spec: UncertaintySpec) -> Iterator[Spread]:
    assert part.outcome.effect is not None
    model, setting = part.outcome.effect.model, part.setting
    if model in ("flash_fire", "cloud_explosion"):
        yield from _of_cloud(part, spec)
        return
    effect = replace(part, factors={model: 1.0}).effect
    assert effect is not None
    if effect.quantity is Quantity.LETHALITY:
        return
    if "consequences" in spec.vary:
        name = figures()["models"].get(model) or figures()["quantities"][effect.quantity.key]
        if name == "jet_fire" and setting.substance and hydrogen_share(setting.substance) > 0.5:
            name = "hydrogen_jet_fire"
        yield _of_model(_regime(setting, is_toxic=True) if model == "dispersion" else name, spec)
        yield from _of_rate(part, spec) if model in _BY_RATE else ()
    if effect.quantity is not Quantity.CONCENTRATION:
        yield from _of_harm(_HEAT if effect.quantity is Quantity.HEAT_FLUX else _BLAST, spec)
    elif effect.fatal_level is None and setting.substance is not None:
        toxic = _toxic_part(setting.substance)
        yield from _of_harm(toxic.name, spec, toxic.like)


def _of_cloud(consequence: Consequence, spec: UncertaintySpec) -> Iterator[Spread]:
    """Everyone in a burning cloud dies, by every method, so its harm does not vary."""
    if "consequences" in spec.vary:
        yield _of_model(_regime(consequence.setting, is_toxic=False), spec)
        yield from _of_rate(consequence, spec)


def _regime(setting: Setting, is_toxic: bool) -> str:
    release = setting.release.outdoors
    if not is_toxic and release.substance["molar_mass"] < AIR_MOLAR_MASS / 3:
        return (
            "rising_cloud"
            if release.is_liquid or release.is_pool
            else "cold_gas_jet"
            if release.temperature < _COLD
            else "gas_jet"
        )
    drifts = setting.toxic_drifts if is_toxic else setting.drifts
    return "dense_cloud" if any("dense" in regimes(drift.history) for drift in drifts) else "passive_plume"


def _of_rate(consequence: Consequence, spec: UncertaintySpec) -> Iterator[Spread]:
    """The trials of clouds and flames had measured rates, so the error of a computed rate comes on top."""
    source, release = consequence.incident.source, consequence.release
    if source is not None and release is not None and source.type not in _GIVEN_RATES:
        if not release.is_liquid:
            yield _of_model("gas_release_rate", spec)
        elif release.flashed(consequence.weather.air.pressure) > 0:
            yield _of_model("flashing_release_rate", spec)


def _of_model(model: str, spec: UncertaintySpec) -> Spread:
    """The trials' whole miss, bias included, is laid about the model's own value."""
    name, trials = figures()["names"][model], packaged_toml("georisk.physics", "scatter.toml").get(model)
    if model in spec.consequences:
        return Spread.of("consequences", name, spec.consequences[model].error_factor, GIVEN)
    if trials is None:
        return Spread.of("consequences", name, figures()["error_factors"][model], ASSUMED)
    basis = f"{trials['n']} readings of {trials['origin'].rpartition(', in ')[0].removesuffix(', left out')}"
    return Spread("consequences", name, math.hypot(trials["scatter"], math.log(trials["bias"])), basis)


def _toxic_part(substance: Substance) -> Substance:
    parts = toxic_parts(substance)
    return parts[0][0] if len(parts) == 1 else substance


def _of_harm(cause: str, spec: UncertaintySpec, like: str | None = None) -> Iterator[Spread]:
    if "harm" not in spec.vary:
        return
    name = f"lethal dose of {cause}"
    if cause in spec.harm:
        yield Spread.of("harm", name, spec.harm[cause].error_factor, GIVEN)
        return
    sigma, count = _among_physical(cause) if cause in (_HEAT, _BLAST) else _among_toxic(like or cause)
    if cause in (_HEAT, _BLAST) or count >= _ENOUGH_PROBITS or sigma > _usual_toxic():
        yield Spread("harm", name, sigma, f"{count} published probits")
    else:
        yield Spread("harm", name, _usual_toxic(), "as usual among the published probits of other substances")


def _spread_of(lethal: list[np.ndarray]) -> tuple[float, int]:
    """The root mean square, over the lethalities, of the deviation of the logarithm; and how many probits differ."""
    distinct = np.unique(np.round(np.log(lethal), 1), axis=0, return_index=True)[1]
    return float(np.sqrt(np.log(lethal)[distinct].var(axis=0).mean())), len(distinct)


@cache
def _among_physical(cause: str) -> tuple[float, int]:
    """Rule sets give blast a sharp edge, so only its median counts."""
    levels = np.geomspace(1e3, 1e6, 1000)
    probits = [physical_probit(name, cause == _HEAT) for name in figures()["probits"][cause]]
    if cause == _HEAT:
        return _spread_of([np.interp(_LETHALITIES, each.of_heat(levels, _HEAT_EXPOSURE), levels) for each in probits])
    return _spread_of([np.interp([0.5], each.of_blast(levels), levels) for each in probits])


@cache
def _among_toxic(substance: str) -> tuple[float, int]:
    sources = [source for source in probit_sets(substance) if source != DERIVED]
    try:
        with cautions_to(lambda message: None):
            density = float(ideal_gas_density(Catalogue().find(substance)["molar_mass"], 288.15, ATMOSPHERE))
            probits = [published_probit(substance, source) for source in sources]
    except InputError:
        return 0.0, 0
    lethal = [np.asarray(each.lethal_fraction(_LETHALITIES, _TOXIC_EXPOSURE, density)) for each in probits]
    return _spread_of(lethal) if lethal else (0.0, 0)


@cache
def _usual_toxic() -> float:
    return float(np.median([sigma for sigma, count in map(_among_toxic, substances_with_probits()) if count > 1]))
