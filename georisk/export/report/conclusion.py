"""The first page: what was found, in plain words."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

from georisk.assessment.results import Results
from georisk.comparison.saved_results import is_cut_off
from georisk.export.curves import frequency_of_at_least
from georisk.export.report import maps
from georisk.export.report.blocks import Block, Cell, Figure, Items, Section, Verdict, counted, percent
from georisk.export.report.contributors import ranked
from georisk.export.report.individual import contour_rows
from georisk.export.report.planning import subject
from georisk.export.report.uncertainty import in_short
from georisk.export.style import VERDICT_TONES, plain, power_of_ten, scientific
from georisk.findings import UNDERSTATED

# The contour that most criteria for homes turn on.
_PLANNING_LEVEL = 1e-6
# In print: the pixels down the first page for the findings and the map, and those of one line of text.
_ROOM, _LINE, _LETTERS_IN_A_LINE = 755, 20, 90


def conclusion(results: Results) -> Section:
    planning = results.summary.get("planning") or {}
    verdicts = [Verdict(planning["verdict"], planning["conclusion"])] if planning.get("verdict") else []
    findings = [*_breaches(results), *_individual(results), *_societal(results), *_drivers(results)]
    findings += [*_proposals(planning), *in_short(results), *_measures(results), *_caveats(results, planning)]
    # The map takes what the words leave of the first page.
    texts = [*findings, *(verdict.text for verdict in verdicts)]
    lines = sum(math.ceil(len(text) / _LETTERS_IN_A_LINE) for text in texts) + 3 * len(verdicts)
    drawing = maps.risk_map(results, min(max(_ROOM - _LINE * lines, 260), 480))
    caption = "The yearly chance of death, outdoors and always present. People far beyond the effects are not drawn."
    blocks: list[Block] = [Items([Cell(text) for text in findings]), Items(_headlines(results.summary), "figures")]
    return Section("conclusion", "Conclusion", [*verdicts, *blocks, Figure(drawing, caption)])


def one_in(frequency: float) -> str:
    """The inverse of a frequency to two figures, as in 19,000 or 2.5 million."""
    years = float(f"{1 / frequency:.2g}")
    if years >= 1e12:
        return "more than 1,000 billion"
    size, word = next(((s, w) for s, w in ((1e9, " billion"), (1e6, " million")) if years >= s), (1, ""))
    return f"{years / size:,.10g}{word}"


def _breaches(results: Results) -> Iterator[str]:
    """Why what exists today is unacceptable."""
    if (rows := results.tables.get("verdicts")) is None:
        return
    failing = rows[(rows["verdict"] == "unacceptable") & ~rows["proposed"].eq(True)]
    for row in failing.head(1).to_dict("records"):
        others = f" That is one of {len(failing):,} such verdicts." if len(failing) > 1 else ""
        yield f"{subject(row).text}, under {row['criteria']}: {row['reason']}{others}"


def _measures(results: Results) -> Iterator[str]:
    if count := len(results._inputs.study.spec.measures):
        yield f"These figures are without the {counted(count, 'measure')} listed, which georisk measures weighs."


def _individual(results: Results) -> Iterator[str]:
    summary = results.summary
    highest = summary["individual_risk"]["max_in_populated_area"]
    if summary["societal_risk"]["assessed"] and highest > 0:
        chance = f"about 1 in {one_in(highest)}" if highest < 0.5 else scientific(highest)
        yield f"Where the public is, the yearly chance of death for someone always outdoors reaches {chance}."
    contour = f"The contour of {power_of_ten(_PLANNING_LEVEL)} a year (1 in a million)"
    row = next((row for row in contour_rows(results) if row["level"] == _PLANNING_LEVEL), None)
    if is_cut_off(results.summary, _PLANNING_LEVEL):
        yield f"{contour} runs off the edge of the grid, so its extent is not known."
    elif row is None:
        below = summary["individual_risk"]["max"] < _PLANNING_LEVEL
        yield (
            "No place computed has a risk as high as 1 in a million a year."
            if below
            else f"{contour} is too small for the grid to show."
        )
    elif row["beyond_fence_m"] is None:
        yield f"{contour} covers {plain(row['area_m2'] / 1e4)} ha, out to {plain(row['reach_m'])} m from a release."
    elif row["off_site_m2"] > 0:
        beyond, hectares = plain(row["beyond_fence_m"]), plain(row["off_site_m2"] / 1e4)
        yield f"{contour} covers {hectares} ha outside the fence, up to {beyond} m from it."
    else:
        yield f"{contour} stays inside the fence."


def _societal(results: Results) -> Iterator[str]:
    societal = results.summary["societal_risk"]
    if not societal["assessed"]:
        yield "Societal risk is not assessed: the study has no population layer."
    elif not len(results.fn_curve):
        yield "No outcome kills any member of the public in the population layers."
    else:
        one, ten = frequency_of_at_least(results.fn_curve, [1, 10]).tolist()
        if not one:
            yield "No single accident is expected to kill as many as one member of the public."
            return
        larger = f"; ten or more, once in {one_in(ten)} years" if ten else "; none is expected to kill ten"
        least, larger = ("ten", "") if ten == one else ("one", larger)
        yield f"An accident expected to kill {least} or more of the public comes once in {one_in(one)} years{larger}."


def _drivers(results: Results) -> Iterator[str]:
    if results.summary["societal_risk"]["expected_fatalities_per_year"] > 0:
        for key in ("at", "incident"):
            if results.outcomes[key].nunique() > 1:
                leading = ranked(results, [key]).head(2).to_dict("records")
                parts = [f"{row[key]} ({percent(row['share'])})" for row in leading if row["share"] >= 0.05]
                if parts:
                    yield f"The expected deaths come most from {' and '.join(parts)}."
                break
    escalation = results.summary.get("escalation") or {}
    if escalation.get("frequency"):
        whether = "includes" if escalation["in_risk"] else "does not include"
        yield (
            f"An accident spreads to other equipment once in {one_in(escalation['frequency'])} years. "
            f"The risk given here {whether} the accidents that follow."
        )


def _proposals(planning: dict[str, Any]) -> Iterator[str]:
    by_id: dict[str, list[dict[str, Any]]] = {}
    for row in planning.get("developments", []):
        if row["verdict"]:
            by_id.setdefault(row["id"], []).append(row)
    worst = {name: _worst(rows, "verdict") for name, rows in by_id.items()}
    if len(by_id) > 3:
        tally = ", ".join(f"{count:,} {word}" for word, count in Counter(worst.values()).items())
        yield f"The {len(by_id):,} proposed developments, each by its worst verdict: {tally}."
        return
    order = list(VERDICT_TONES)
    for name, rows in by_id.items():
        text = f"The proposal {name} is {worst[name]}{_under(rows, 'verdict')}"
        if order.index(societal := _worst(rows, "societal_verdict")) > order.index(worst[name]):
            text += f", but societal risk with it is {societal}{_under(rows, 'societal_verdict')}"
        yield f"{text}."


def _worst(rows: list[dict[str, Any]], key: str) -> str:
    return max((row[key] for row in rows if row[key]), key=list(VERDICT_TONES).index, default="acceptable")


def _under(rows: list[dict[str, Any]], key: str) -> str:
    """The sets that give the worst verdict, where not all do."""
    sets = [row["criteria"] for row in rows if row[key] == _worst(rows, key)]
    return f" under {', '.join(sets)}" if len(sets) < len(rows) else ""


def _caveats(results: Results, planning: dict[str, Any]) -> Iterator[str]:
    parts = [] if planning.get("verdict") else ["No criteria were applied, so no verdict is given."]
    if warnings := results.warnings:
        gaps = sum(finding["severity"] == UNDERSTATED for finding in results.summary["findings"])
        serious = f"; at least {gaps:,} may mean that the risk is understated" if gaps else ""
        parts.append(f"Read this with the {counted(len(warnings), 'warning')} below{serious}.")
    if parts:
        yield " ".join(parts)


def _headlines(summary: dict[str, Any]) -> list[Cell]:
    individual, societal = summary["individual_risk"], summary["societal_risk"]
    cells = [Cell(scientific(individual["max"]), "Highest individual risk, a year")]
    if not societal["assessed"]:
        return [*cells, Cell("not assessed", "Societal risk")]
    return [
        *cells,
        Cell(scientific(individual["max_in_populated_area"]), "Highest for the public, a year"),
        Cell(scientific(societal["expected_fatalities_per_year"]), "Expected public deaths a year"),
        Cell(plain(societal["max_fatalities"]), "Public deaths, worst case"),
    ]
