"""Small sites with an equipment layer."""

import shapely
import sites

import georisk

SPHERE = {"id": "S1", "type": "pressure_vessel", "substance": "propane", "inventory": "40 t"}
CHLORINE_WAGON = {
    "id": "W1", "type": "rail_tanker", "substance": "chlorine", "inventory": "50 t", "diameter": "50 mm",
    "hours_per_year": 1500,
}  # fmt: skip
TANK = {"id": "T1", "type": "atmospheric_tank", "substance": "hexane", "inventory": "1000 t", "bund_area": 900}
HOSE = {
    "id": "H1", "type": "hose", "substance": "propane", "inventory": "3 t", "pressure": "12 barg",
    "diameter": "50 mm", "hours_per_year": 400,
}  # fmt: skip


def equipment(*items):
    """An item lies at its `shape`, or else at the origin."""
    names = dict.fromkeys(key for item in items for key in item if key != "shape")
    columns = {name: [None if item.get(name) is None else str(item[name]) for item in items] for name in names}
    return sites.layer([item.get("shape", shapely.Point(0, 0)) for item in items], **columns)


def study(wind_from="uniform", **changes):
    weather = {"temperature": "15 degC", "wind_from": wind_from, "classes": [sites.D5]}
    return {"version": 1, "name": "Plant", "weather": weather, "grid": {"cell_size": 50}} | changes


def written(folder, document, *items, **layers):
    path = sites.written(folder, document, equipment=equipment(*items), **layers)
    path.write_text(path.read_text().replace('"releases": "releases.geojson",', ""))
    return path


def run(*items, document=None, **layers):
    return georisk.run(document or study(), equipment=equipment(*items), **layers)


def check(*items, document=None):
    return georisk.check(document or study(), equipment=equipment(*items))


def incidents(*items, document=None):
    """As they would be written in a study, by id; and the warnings. No physics is done."""
    from georisk.findings import Findings
    from georisk.scenarios.expansion import rules_of
    from georisk.site.equipment import with_equipment
    from georisk.site.layers import GivenLayers
    from georisk.study.loading import load_study

    findings = Findings()
    loaded = load_study(document or study(), findings)
    _, found = with_equipment(loaded, GivenLayers(equipment=equipment(*items)), rules_of(loaded, findings), findings)
    findings.raise_problems()
    return {name: each.written for name, each in found.generated.items()}, "\n".join(findings.warnings)
