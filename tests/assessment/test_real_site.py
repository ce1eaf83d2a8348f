"""The main job on real layers and real weather. The inventories are invented."""

import json

import geopandas as gpd
import numpy as np
from pytest import approx


def test_the_newport_tanks_and_buildings_with_hourly_weather(shared, tmp_path, command):
    files = shared / "data" / "real-files"
    works = gpd.read_file(files / "newport_chemical_works_1km.geojson")
    tanks = works[works["man_made"] == "storage_tank"].to_crs(27700)
    order = np.argsort(-tanks.area.to_numpy())
    kinds = [
        ("atmospheric_tank", "methanol", 300),
        ("pressure_vessel", "ammonia", 40),
        ("pressure_vessel", "propane", 30),
    ]
    rows = [kinds[0] if rank > 1 else kinds[rank + 1] for rank in np.argsort(order)]
    columns = dict(zip(("Type", "Substance", "inventory_t"), zip(*rows, strict=True), strict=True))
    equipment = gpd.GeoDataFrame(
        {"id": tanks["osm_way_id"].to_numpy(), "bund_area_m2": 400} | columns,
        geometry=tanks.geometry.to_numpy(),
        crs=27700,
    )
    equipment.iloc[np.append(order[:2], order[2::8])].to_file(tmp_path / "tanks.gpkg")
    study = {
        "version": 1,
        "name": "Newport",
        "layers": {
            "equipment": "tanks.gpkg",
            "population": {"path": str(files / "newport_chemical_works_1km.geojson"), "values": "buildings"},
        },
        "weather": {"file": str(files / "knmi_uurgeg_260.txt")},
    }
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    code, understood, _ = command("check", tmp_path / "study.yaml")
    assert code == 0
    for words in ("12 items", "methanol 3,000 t", "8,784 hours used", "by night"):
        assert words in understood
    code, _, messages = command("run", tmp_path / "study.yaml", "-o", tmp_path / "out")
    assert code == 0, messages
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["weather"]["observations"]["hours_used"] == 8784
    assert sum(each["probability"] for each in summary["weather"]["classes"]) == approx(1)
    assert summary["population"]["day"] > summary["population"]["night"] > 1000
    assert "km from the site" in messages
    assert "The population data ends inside the effect range" in messages
    items = gpd.read_file(tmp_path / "out" / "results.gpkg", layer="equipment_areas")
    assert len(items) == 12
    assert items["expected_fatalities_per_year"].sum() == approx(
        summary["societal_risk"]["expected_fatalities_per_year"]
    )
    assert items.loc[items["reach_m"].idxmax(), "substance"] == "ammonia"
    contours = gpd.read_file(tmp_path / "out" / "contours.geojson").to_crs(items.crs).set_index("level")
    assert contours.geometry[1e-6].contains(items.centroid).all()
    assert summary["individual_risk"]["max"] < 12 * 1.1e-4
