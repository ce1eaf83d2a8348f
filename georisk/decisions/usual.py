"""The usual measures, for the items that give most of the risk."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from georisk.assessment.results import Results
from georisk.datafiles import packaged_toml
from georisk.engine.societal import EXPECTED
from georisk.findings import InputError, cautions_to
from georisk.generation.contents import BURIED, OPEN_TANKS, Contents, Item, contents_of, is_vessel
from georisk.generation.incidents import Generated
from georisk.planning.verdicts import UNACCEPTABLE
from georisk.site.equipment import own_catalogue
from georisk.site.population import ON_SITE
from georisk.study.equipment import PIPEWORK, ROUTES
from georisk.study.measures import MeasureSpec

# Its name, what it is in words, and the item's fields that it changes.
_Option = tuple[str, str, dict[str, Any]]


def usual_measures(results: Results) -> list[MeasureSpec]:
    inputs, found = results._inputs, list[MeasureSpec]()
    items = {item.id: item for item in inputs.equipment.items} if inputs.equipment else {}
    generated = inputs.equipment.generated if inputs.equipment else {}
    shares = _shares(results)
    by_source = pd.Series(shares).groupby(level=0, sort=False).sum().nlargest(_figures()["leading_items"])
    for source in by_source.index[by_source >= _figures()["least_share"]]:
        own = {incident: share for (at, incident), share in shares.items() if at == source}
        if source in items and own.keys() & generated.keys():
            found += _for_item(items[source], own, results)
        # Those that are written out, and an installation's own, have no item to improve.
        is_installation = source in items and items[source].members is not None
        bare = [n for n in own if n not in generated or (is_installation and n == f"{source}/{generated[n].case}")]
        for incident in sorted(bare, key=lambda name: (-own[name], name))[:2]:
            found.append(_safeguard(incident, generated.get(incident), results))
    for name in _failed_by_fire(results):
        change = {"equipment": {name: {"fireproofing": _figures()["fireproofing"]}}}
        found.append(_measure(f"{name} fireproofing", f"Fireproof {name} for {_figures()['fireproofing']}", change))
    return found


def _figures() -> dict[str, Any]:
    return packaged_toml(__package__, "usual_measures.toml")


def _measure(name: str, words: str, change: dict[str, Any]) -> MeasureSpec:
    return MeasureSpec(id=name, description=words, change=change)


def _shares(results: Results) -> dict[tuple[str, str], float]:
    """Each incident's share of all deaths; or of the risk at the worst point of a broken limit, if that is more."""
    risks, judgement, found = results._risks, results._judgement, defaultdict[tuple[str, str], float](float)
    deaths = risks.of_scenarios(EXPECTED) + risks.of_scenarios(EXPECTED, ON_SITE)
    for scenario, share in zip(
        risks.hazards.scenarios, deaths / deaths.sum() if deaths.any() else risks.shares, strict=True
    ):
        found[scenario.at, scenario.incident.id] += share
    broken = [
        r
        for r in (judgement.verdicts if judgement else ())
        if r.row["verdict"] == UNACCEPTABLE and not r.row["proposed"]
    ]
    if judgement and (positions := list(dict.fromkeys(r.position for r in broken if r.position is not None))[:3]):
        points, owner, _ = judgement.watched(None)
        risk = risks.surface.at(*points.T)
        for position in positions:
            where = risks.hazards.site.frame.degrees(*points[np.where(owner == position, risk, -1).argmax()])
            parts = results.contributions(*map(float, where)).groupby(["at", "incident"])["individual_risk"].sum()
            found |= {key: max(found[key], share) for key, share in (parts / parts.sum()).items()}
    return dict(found)


def _for_item(item: Item, shares: dict[str, float], results: Results) -> Iterator[MeasureSpec]:
    def share_of(member: Item) -> float:
        return sum(share for incident, share in shares.items() if incident.startswith(f"{member.id}/"))

    for member in [item] if item.members is None else sorted(item.members, key=share_of, reverse=True)[:3]:
        part = member.id.removeprefix(f"{item.id}/")
        for name, words, fields in _options(member, results) if share_of(member) else ():
            change = fields if member is item else {"items": {part: fields}}
            yield _measure(f"{member.id} {name}", words, {"equipment": {item.id: change}})


def _options(item: Item, results: Results) -> Iterator[_Option]:
    inputs, spec, usual = results._inputs, item.spec, _figures()
    rules, seconds = inputs.rules.changed(spec.figures), usual["isolation_time"]
    if item.type in (*PIPEWORK, "pipeline") and (spec.isolation_time or np.inf) > seconds:
        seconds = seconds if item.type != "pipeline" else min(10 * seconds, (spec.isolation_time or np.inf) / 2)
        fields = {"isolation_time": f"{seconds:g} s"} | ({} if spec.shutdown else {"shutdown": usual["shutdown"]})
        yield "isolation", f"Isolate {item.id} within {seconds:g} s", fields
    if item.type in ROUTES and spec.vehicles_per_year:
        fewer = spec.vehicles_per_year * usual["traffic_share"]
        yield "less traffic", f"Send all but {fewer:,.0f} a year of {item.id} another way", {"vehicles_per_year": fewer}
    # A part of an installation has frequencies of its own, which go with neither type.
    if item.type == "hose" and item.own_cases is None and "loading_arm" in rules.equipment:
        yield "arm", f"A loading arm in place of the hose {item.id}", {"type": "loading_arm"}
    try:
        with cautions_to(lambda message: None):
            substance = own_catalogue(inputs.study).find(spec.substance or "")
            contents = contents_of(item, substance, inputs.study.spec.weather.air, rules)
    except InputError:
        return
    # A smaller load would only mean more journeys.
    if is_vessel(item, rules) and contents.inventory and item.type not in ROUTES and not item.type.endswith("tanker"):
        yield from _for_vessel(item, contents, "mounded_vessel" in rules.equipment)


def _for_vessel(item: Item, contents: Contents, can_mound: bool) -> Iterator[_Option]:
    assert contents.inventory is not None
    usual, spec = _figures(), item.spec
    less = contents.inventory * usual["inventory_share"]
    fields = {"inventory": f"{less:.6g} kg"} | (
        {"volume": spec.volume * usual["inventory_share"]} if spec.volume else {}
    )
    yield (
        "less inventory",
        f"Hold {less / 1000:,.4g} t in {item.id}, in place of {contents.inventory / 1000:,.4g} t",
        fields,
    )
    # Gas cylinders take neither a bund nor a mound, and an installation's part may be a ship's tank.
    if not contents.is_liquid or item.own_cases is not None:
        return
    if spec.bund_area is None and item.type not in BURIED:
        volume = contents.inventory / contents.substance.at("liquid_density", contents.temperature)
        area = float(f"{1.1 * volume / usual['bund_depth'] + (item.area if item.type in OPEN_TANKS else 0):.2g}")
        yield "bund", f"A bund of {area:,.4g} m² round {item.id}", {"bund_area": area}
    if item.type in ("pressure_vessel", "sphere") and contents.substance.burns and can_mound:
        yield "mounding", f"Mound {item.id}", {"type": "mounded_vessel", "escalation_class": "none"}


def _safeguard(incident: str, generated: Generated | None, results: Results) -> MeasureSpec:
    share = _figures()["safeguard"]
    stated = next(each.frequency for each in results._risks.hazards.scenarios if each.incident.id == incident)
    rarer = {"frequency": stated * share}
    change: dict[str, Any] = {"incidents": [{"id": incident} | rarer]}
    if generated is not None:
        change = {"equipment": {generated.written["at"]: {"cases": {generated.case: rarer}}}}
    return _measure(f"{incident} safeguard", f"A safeguard that makes {incident} {1 / share:g} times rarer", change)


def _failed_by_fire(results: Results) -> list[str]:
    """The bare items whose failure in a fire matters most, where later accidents count."""
    inputs, escalation = results._inputs, results._escalation
    if escalation is None or not inputs.study.spec.escalation.in_risk:
        return []
    targets, heated = inputs.targets, escalation.failures_by_heat()
    weights = {
        target.id: heated[row] * max(each.reach for each in targets.later[row].values()) ** 2
        for row, target in enumerate(targets.items)
        if row in targets.later and not target.item.fireproofing and heated[row] > 0
    }
    return sorted(weights, key=lambda name: -weights[name])[:2]
