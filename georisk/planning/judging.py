"""Results judged against the study's criteria, and explained."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georisk.assessment.additions import Additions
from georisk.assessment.layers import SiteLayer
from georisk.assessment.preparation import PUBLIC, Prepared
from georisk.findings import Findings, some_of
from georisk.planning import conclusions
from georisk.planning.criteria import Criteria
from georisk.planning.judged_features import Subject, subjects_of
from georisk.planning.land_use import PROPOSED
from georisk.planning.schema import FENCE
from georisk.planning.tolerability import Tolerability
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
from georisk.risk.calculation import Risks
from georisk.risk.ranking import rankings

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


def judge(
    prepared: Prepared,
    risks: Risks,
    contours: dict[float, shapely.MultiPolygon],
    outcomes: pd.DataFrame,
    findings: Findings,
) -> Additions:
    tables, planning = rankings(outcomes, prepared.site.receptor_ids, risks.sums.at_receptors), prepared.planning
    if not planning.criteria and planning.land_use is None:
        return Additions(tables)
    subjects = subjects_of(prepared)
    survey = Survey(prepared, risks, contours, outcomes, _array([each.shape for each in subjects]), findings)
    with findings.gather():
        proposals = {i: _proposal(prepared, risks, survey, s, i) for i, s in enumerate(subjects) if s.proposed}
        sets = [_judged(each, prepared, risks, survey, subjects, proposals) for each in planning.criteria]
    findings.raise_problems()
    verdicts, zones = [row for s in sets for row in s.verdicts], [row for s in sets for row in s.zoning.rows]
    developments = [row for each in sets for row in each.developments] if sets else list(proposals.values())
    rows = {
        "verdicts": verdicts,
        "planning_zones": zones,
        "developments": developments,
        "fn_criteria": [row for each in sets for row in _line_points(each.summary)],
        "fn_curve_developments": [
            {"development": name.removeprefix(PROPOSED), "fatalities": deaths, "frequency": frequency}
            for name in planning.developments
            for deaths, frequency in zip(*risks.sums.curves[name].points(), strict=True)
        ],
    }
    tables |= {name: pd.DataFrame(found) for name, found in rows.items() if found}
    drawn = {
        "planning_zones": (zones, [band for each in sets for band in each.zoning.bands]),
        "verdicts": (verdicts, [shape for each in sets for shape in each.shapes]),
        "land_use": _land_use(prepared, survey, verdicts),
    }
    layers = {}
    for name, (found, shapes) in drawn.items():
        if kept := [i for i, shape in enumerate(shapes) if shape is not None and not shape.is_empty]:
            table = pd.DataFrame([found[i] for i in kept])
            layers[name] = SiteLayer(prepared.site.frame, table, _array([shapes[i] for i in kept]))
    return Additions(tables, layers, {"planning": _summary(sets, developments, findings)})


def _array(shapes: list[Any]) -> Any:
    found = np.empty(len(shapes), dtype=object)
    found[:] = shapes
    return found


def _judged(
    criteria: Criteria,
    prepared: Prepared,
    risks: Risks,
    survey: Survey,
    subjects: list[Subject],
    proposals: dict[int, Row],
) -> _Judged:
    spec, fence = criteria.spec, prepared.site.boundary
    judged, societal = _Judged(survey.zoning(criteria)), Tolerability(spec, prepared, risks)
    classes_used: dict[str, None] = {}

    def add(subject: Subject, verdict: Verdict, shape: shapely.Geometry | None = None) -> None:
        named = {"subject": subject.kind, "id": subject.id, "use": subject.use, "proposed": subject.proposed}
        judged.verdicts.append({"criteria": criteria.name} | named | verdict._asdict())
        judged.shapes.append(shape)

    for i, (subject, exposure) in enumerate(zip(subjects, judged.zoning.exposures, strict=True)):
        verdict = None
        if (classes := subject.classes(spec)) is not None:
            verdict = verdict_on(spec, classes, exposure)
            classes_used |= {each.label: None for each in classes.possible if each.standing == "unverified"}
            line = fence.boundary if fence is not None and subject.kind == FENCE else None
            add(subject, verdict, subject.shape if subject.use else line)
        if subject.proposed:
            judged.developments.append(_with_verdicts(proposals[i], criteria, verdict, societal, risks))
    if fence is None and rules_on(spec, FENCE, UNACCEPTABLE):
        add(Subject(FENCE, "fence", None), Verdict(UNDETERMINED, "The study has no boundary layer."))
    for name, verdict in societal.verdicts().items():
        add(Subject("societal", name, None), verdict)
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


def _proposal(prepared: Prepared, risks: Risks, survey: Survey, subject: Subject, position: int) -> Row:
    """What holds whatever the criteria."""
    curves, added = risks.sums.curves, subject.people * 0
    if (name := PROPOSED + subject.id) in prepared.planning.developments:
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
    curves = risks.sums.curves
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


def _land_use(prepared: Prepared, survey: Survey, verdicts: list[Row]) -> tuple[list[Row], list[Any]]:
    if (layer := prepared.planning.land_use) is None:
        return [], []
    by_id: dict[str, str] = {}
    for row in verdicts:
        if row["use"]:
            by_id[row["id"]] = worst([row["verdict"], by_id.get(row["id"], ACCEPTABLE)])
    table = layer.table[["id", "use", "proposed", "people"]].assign(
        max_individual_risk=survey.individual_risk[: len(layer.table)],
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
                f"These figures of {each['name']} are recalled and unverified: {'; '.join(each['unverified'])}. "
                "Check them against the origin; georisk criteria writes the set out to edit."
            )
        if cut := some_of(f"'{zone['label']}'" for zone in each["zones"] if zone["is_cut"]):
            findings.warn(
                f"{each['name']}: these zones go on beyond the grid, where their edges, areas and people are rough: "
                f"{cut}. Verdicts do not rest on the grid. Enlarge half_width, or leave it out."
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
