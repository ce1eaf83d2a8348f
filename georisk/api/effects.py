"""Effects without risk. These need no frequencies or wind rose. Warnings are issued as ``ModelWarning``.

``incident``, ``outcome`` and ``weather`` keep only the one with that id.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame

from georisk.assessment.threat_zones import Threats, bearing_of, threats
from georisk.findings import Findings, InputError, caution
from georisk.gis.frame import WGS84
from georisk.scenarios import distances
from georisk.scenarios.distances import Selection, Thresholds
from georisk.scenarios.expansion import rules_of
from georisk.scenarios.source import summary
from georisk.site.equipment import Equipment, with_equipment
from georisk.site.layers import GivenLayers
from georisk.study.loading import Study, StudyInput, load_study


@contextmanager
def reported() -> Iterator[Findings]:
    findings = Findings()
    yield findings
    findings.raise_problems()
    for (heard, _), warning in zip(findings.cautions, findings.warnings, strict=True):
        caution(heard.tag, warning)


def loaded_with_equipment(study: StudyInput, findings: Findings) -> tuple[Study, Equipment | None]:
    loaded = load_study(study, findings)
    return with_equipment(loaded, GivenLayers(), rules_of(loaded, findings), findings)


def effect_distances(
    study: StudyInput,
    thresholds: Sequence[str] = (),
    *,
    incident: str | None = None,
    outcome: str | None = None,
    weather: str | None = None,
) -> pd.DataFrame:
    """The farthest distance downwind to each threshold, for every outcome and weather class. It needs no layers.

    ``thresholds`` adds levels of your own, such as ``"20 ppm"`` or ``"ERPG-2"``. ``distance_m`` is NaN where a
    threshold is not reached.
    """
    with reported() as findings:
        chosen = Selection(incident, outcome, weather).of(loaded_with_equipment(study, findings)[0])
        rows = distances.threshold_distances(chosen, Thresholds(thresholds), findings)
    return pd.DataFrame(rows, columns=distances.DISTANCE_COLUMNS).astype({"rate_kg_s": float, "distance_m": float})


def source_terms(study: StudyInput, *, incident: str | None = None) -> list[dict[str, Any]]:
    """What each incident lets out, in SI: its phase and masses, and lists of its rate and pressure against time."""
    with reported() as findings:
        return summary.source_terms(loaded_with_equipment(study, findings)[0], incident, findings)


def effects_at(
    study: StudyInput,
    points: Iterable[Sequence[float]],
    *,
    incident: str | None = None,
    outcome: str | None = None,
    weather: str | None = None,
) -> pd.DataFrame:
    """Each outcome's effect at points given as metres (downwind, to the left, up), in the order of the points."""
    wanted = [tuple(map(float, point)) for point in points]
    with reported() as findings:
        rows = distances.effects_at_points(
            Selection(incident, outcome, weather).of(loaded_with_equipment(study, findings)[0]), wanted, findings
        )
    return pd.DataFrame(rows, columns=distances.POINT_COLUMNS)


def laid_out(
    study: StudyInput,
    selection: Selection,
    thresholds: Sequence[str],
    wind_from: str | float | None,
    releases: GeoDataFrame | None = None,
) -> Threats:
    with reported() as findings:
        loaded, equipment = loaded_with_equipment(study, findings)
        # People and receptors play no part, so their layers need not be sound.
        layers = type(loaded.spec.layers)(releases=loaded.spec.layers.releases, equipment=loaded.spec.layers.equipment)
        loaded = replace(loaded, spec=loaded.spec.model_copy(update={"layers": layers}))
        wind = None if wind_from is None else bearing_of(wind_from)
        return threats(loaded, selection, Thresholds(thresholds), wind, GivenLayers(releases), equipment, findings)


def threat_zones(
    study: StudyInput,
    thresholds: Sequence[str] = (),
    *,
    wind_from: str | float | None = None,
    incident: str | None = None,
    outcome: str | None = None,
    weather: str | None = None,
    releases: GeoDataFrame | None = None,
) -> GeoDataFrame:
    """The area within each threshold, in WGS 84, for a wind from a compass point or bearing, or the likeliest."""
    zones = laid_out(study, Selection(incident, outcome, weather), thresholds, wind_from, releases).zones
    if zones is None:
        raise InputError("threat zones need a releases layer and an 'at' for each incident, or equipment. Add them.")
    return zones.in_crs(WGS84)
