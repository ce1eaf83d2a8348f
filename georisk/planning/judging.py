"""Results judged against the study's criteria, and explained."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.findings import UNDERSTATED, UNVERIFIED, Findings, some_of
from georisk.planning import conclusions
from georisk.planning.criteria import Criteria
from georisk.planning.judged_features import Subject, subjects_of
from georisk.planning.judgement import Judged, Judgement, Ruled
from georisk.planning.land_use import PROPOSED, PlanningInputs
from georisk.planning.schema import FENCE
from georisk.planning.tolerability import WHOLE_SITE, Tolerability, with_development
from georisk.planning.verdicts import (
    ACCEPTABLE,
    UNACCEPTABLE,
    UNDETERMINED,
    VERDICTS,
    Verdict,
    rules_on,
    short,
    verdict_on,
    worst,
)
from georisk.planning.zoning import Survey, Zoning
from georisk.risk.grids import GridPlan
from georisk.risk.totals import Risks
from georisk.site.drawing import Outputs, SiteLayer
from georisk.site.population import PUBLIC, Population

Row = dict[str, Any]

_LINE_COLUMNS = ["line", "label", "verdict_above"]


@dataclass
class _Judged:
    """One set's findings. ``shapes`` has one for each of ``verdicts``, or None."""

    zoning: Zoning
    verdicts: list[Row] = field(default_factory=list)
    shapes: list[shapely.Geometry | None] = field(default_factory=list)
    developments: list[Row] = field(default_factory=list)
    summary: Row = field(default_factory=dict)
    ruled: list[Ruled] = field(default_factory=list)
    with_developments: list[Ruled] = field(default_factory=list)


def judge(
    planning: PlanningInputs,
    risks: Risks,
    population: Population | None,
    plan: GridPlan,
    contours: dict[float, shapely.MultiPolygon],
    peaks: tuple[Array, Array],
    findings: Findings,
) -> tuple[Callable[[], Outputs], Row, Judgement | None]:
    """What makes the tables and layers, the keys for the summary, and what the verdicts rest on."""
    if not planning.criteria and planning.land_use is None:
        return partial(tuple, ({}, {})), {}, None
    subjects = subjects_of(planning, risks.hazards.site, population.audiences if population else {})
    survey = Survey(
        planning, risks, population, plan, contours, peaks, _array([each.shape for each in subjects]), findings
    )
    proposals = {i: _proposal(risks, survey, s, i) for i, s in enumerate(subjects) if s.proposed}
    sets = [_judged(each, risks, population is not None, survey, subjects, proposals) for each in planning.criteria]
    developments = [row for each in sets for row in each.developments] if sets else list(proposals.values())
    highest = survey.individual_risk if planning.land_use else np.empty(0)
    judgement = Judgement(
        subjects,
        survey,
        [Judged(criteria, each.zoning) for criteria, each in zip(planning.criteria, sets, strict=True)],
        [ruled for each in sets for ruled in each.ruled],
        [ruled for each in sets for ruled in each.with_developments],
    )
    outputs = partial(_outputs, planning, risks, highest, sets, developments)
    return outputs, {"planning": _summary(sets, developments, findings)}, judgement


def _outputs(
    planning: PlanningInputs, risks: Risks, highest: Array, sets: list[_Judged], developments: list[Row]
) -> Outputs:
    verdicts, zones = [row for s in sets for row in s.verdicts], [row for s in sets for row in s.zoning.rows]
    rows = {
        "verdicts": verdicts,
        "planning_zones": zones,
        "developments": developments,
        "fn_criteria": [row for each in sets for row in _line_points(each.summary)],
        "fn_curve_developments": [
            {"development": name.removeprefix(PROPOSED), "fatalities": deaths, "frequency": frequency}
            for name in planning.developments
            for deaths, frequency in zip(*risks.curves[name].points(), strict=True)
        ],
    }
    drawn = {
        "planning_zones": (zones, [band for each in sets for band in each.zoning.bands]),
        "verdicts": (verdicts, [shape for each in sets for shape in each.shapes]),
        "land_use": _land_use(planning, highest, verdicts),
    }
    layers = {}
    for name, (found, shapes) in drawn.items():
        if kept := [i for i, shape in enumerate(shapes) if shape is not None and not shape.is_empty]:
            table = pd.DataFrame([found[i] for i in kept])
            layers[name] = SiteLayer.of(risks.hazards.site.frame, table, [shapes[i] for i in kept])
    return {name: pd.DataFrame(found) for name, found in rows.items() if found}, layers


def _array(shapes: list[Any]) -> Any:
    found = np.empty(len(shapes), dtype=object)
    found[:] = shapes
    return found


def _judged(
    criteria: Criteria,
    risks: Risks,
    has_people: bool,
    survey: Survey,
    subjects: list[Subject],
    proposals: dict[int, Row],
) -> _Judged:
    spec, fence = criteria.spec, risks.hazards.site.boundary
    judged, societal = _Judged(survey.zoning(criteria)), Tolerability(spec, risks, has_people)
    classes_used: dict[str, None] = {}

    def add(subject: Subject, verdict: Verdict, shape: shapely.Geometry | None = None, **basis: Any) -> None:
        named = {"subject": subject.kind, "id": subject.id, "use": subject.use, "proposed": subject.proposed}
        judged.verdicts.append({"criteria": criteria.name} | named | verdict._asdict())
        judged.shapes.append(shape)
        judged.ruled.append(Ruled(judged.verdicts[-1], criteria, **basis))

    for i, (subject, exposure) in enumerate(zip(subjects, judged.zoning.exposures, strict=True)):
        verdict = None
        if (classes := subject.classes(spec)) is not None:
            if spec.straddling and subject.use and subject.shape.area:
                inside = {
                    z.id: judged.zoning.areas[z.id].intersection(subject.shape).area
                    for z in spec.zones
                    if exposure.touches(z)
                }
                least = spec.straddling * subject.shape.area
                # A zone that was not drawn where it was found, as beyond the grid, is not set aside.
                exposure = exposure._replace(grazed=[name for name, area in inside.items() if 0 < area < least])
            verdict = verdict_on(spec, classes, exposure)
            classes_used |= {each.label: None for each in classes.possible if each.standing == "unverified"}
            line = fence.boundary if fence is not None and subject.kind == FENCE else None
            add(
                subject, verdict, subject.shape if subject.use else line, position=i, classes=classes, exposure=exposure
            )
        if subject.proposed:
            judged.developments.append(_with_verdicts(proposals[i], criteria, verdict, societal, risks))
            if (name := PROPOSED + subject.id) in risks.curves and (held := societal.held_against(WHOLE_SITE, name)):
                named = {"criteria": criteria.name, "subject": "societal", "id": with_development(subject.id)}
                row = named | {"use": "", "proposed": True, "verdict": judged.developments[-1]["societal_verdict"]}
                judged.with_developments.append(Ruled(row, criteria, lines=held))
    if fence is None and rules_on(spec, FENCE, UNACCEPTABLE):
        add(Subject(FENCE, "fence", None), Verdict(UNDETERMINED, "The study has no boundary layer."))
    for name, verdict in societal.verdicts().items():
        add(Subject("societal", name, None), verdict, lines=societal.held_against(name))
    lines, levels = societal.lines(), judged.zoning.levels
    unverified = [f"the zone '{zone.label}'" for zone in spec.zones if zone.standing == "unverified"]
    used = dict.fromkeys(zone.effect for zone in spec.zones if zone.effect)
    unverified += [f"the levels for {spec.effects[e].label}" for e in used if spec.effects[e].standing == "unverified"]
    unverified += [f"the line '{line['label']}'" for line in lines if line["standing"] == "unverified"]
    unverified += [*levels.unverified, *(f"the rulings on {label}" for label in classes_used)]
    existing, counts = [row for row in judged.verdicts if not row["proposed"]], Counter[str]()
    counts.update(row["verdict"] for row in judged.verdicts)
    judged.summary = {
        "name": criteria.name,
        "title": criteria.title,
        "origin": spec.origin or "",
        "verdict": worst(row["verdict"] for row in existing) if existing else UNDETERMINED,
        "conclusion": conclusions.of_set(existing, judged.developments, judged.zoning.rows, bool(levels.gaps)),
        "counts": {verdict: counts[verdict] for verdict in VERDICTS},
        "zones": _plain(judged.zoning.rows),
        "fn_lines": lines,
        "notes": [*spec.notes, *levels.gaps],
        "unverified": unverified,
    }
    return judged


def _proposal(risks: Risks, survey: Survey, subject: Subject, position: int) -> Row:
    """What holds whatever the criteria."""
    curves, added = risks.curves, subject.people * 0
    if (name := PROPOSED + subject.id) in curves:
        added = max(curves[name].expected_deaths - curves[PUBLIC].expected_deaths, 0.0)
        added = added if added > 1e-12 * curves[PUBLIC].expected_deaths else 0.0
    reason = "The societal risk that it adds is not known, as it gives no number of people."
    if not np.isnan(added):
        reason = f"It adds {short(added)} expected deaths a year."
    return {
        "criteria": "", "id": subject.id, "use": subject.use, "people": subject.people, "verdict": "", "reason": reason,
        "max_individual_risk": float(survey.individual_risk[position]), "added_fatalities_per_year": added,
        "societal_verdict": "", "fn_ratio_before": np.nan, "fn_ratio_after": np.nan,
    }  # fmt: skip


def _with_verdicts(row: Row, criteria: Criteria, place: Verdict | None, societal: Tolerability, risks: Risks) -> Row:
    curves = risks.curves
    row = row | {"criteria": criteria.name}
    if place is not None:
        row |= {"verdict": place.verdict, "reason": f"{place.reason} {row['reason']}"}
    if (before := societal.of_curve(curves[PUBLIC])) is None:
        return row
    if np.isnan(row["people"]):
        return row | {"societal_verdict": UNDETERMINED, "fn_ratio_before": before.value}
    curve = curves[PROPOSED + row["id"] if row["people"] else PUBLIC]
    after = societal.of_curve(curve) or before
    change = "stays" if after.verdict == before.verdict else f"goes from {before.verdict} to"
    return row | {
        "verdict": row["verdict"] or after.verdict,
        "reason": f"{row['reason']} With it, societal risk {change} {after.verdict}.",
        "societal_verdict": after.verdict,
        "fn_ratio_before": societal.ratio(curves[PUBLIC], like=curve),
        "fn_ratio_after": after.value,
    }


def _land_use(planning: PlanningInputs, highest: Array, verdicts: list[Row]) -> tuple[list[Row], list[Any]]:
    if (layer := planning.land_use) is None:
        return [], []
    by_id: dict[str, str] = {}
    for row in verdicts:
        if row["use"]:
            by_id[row["id"]] = worst([row["verdict"], by_id.get(row["id"], ACCEPTABLE)])
    table = layer.table[["id", "use", "proposed", "people"]].assign(
        max_individual_risk=highest[: len(layer.table)],
        verdict=[by_id.get(name, "") for name in layer.table["id"]],
    )
    return table.to_dict("records"), list(layer.shapes)


def _line_points(summary: Row) -> list[Row]:
    return [
        {"criteria": summary["name"]}
        | {key: line[key] for key in _LINE_COLUMNS}
        | {"fatalities": deaths, "frequency": frequency, "standing": line["standing"]}
        for line in summary["fn_lines"]
        for deaths, frequency in line["points"]
    ]


def _summary(sets: list[_Judged], developments: list[Row], findings: Findings) -> Row:
    summaries = [each.summary for each in sets]
    for each in summaries:
        if each["unverified"]:
            findings.warn(
                UNVERIFIED("criteria-unverified", ()),
                f"These figures of {each['name']} are recalled and unverified: {'; '.join(each['unverified'])}. "
                "Check them against the origin; georisk criteria writes the set out to edit.",
            )
        if cut := some_of(f"'{zone['label']}'" for zone in each["zones"] if zone["is_cut"]):
            findings.warn(
                UNDERSTATED("grid-cuts-zones", ()),
                f"{each['name']}: these zones go on beyond the grid, where their edges, areas and people are rough: "
                f"{cut}. Verdicts do not rest on the grid. Enlarge half_width, or leave it out.",
            )
    return {
        "verdict": worst(each["verdict"] for each in summaries) if summaries else None,
        "conclusion": conclusions.of_all(summaries),
        "criteria": summaries,
        "developments": _plain(developments),
        "unverified": [f"{each['name']}: {phrase}" for each in summaries for phrase in each["unverified"]],
    }


def _plain(rows: list[Row]) -> list[Row]:
    """As JSON can hold them."""
    return [{key: None if pd.isna(value) else value for key, value in row.items()} for row in rows]
