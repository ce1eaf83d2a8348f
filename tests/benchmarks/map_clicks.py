"""How closely the terminal's map agrees with the engine: python tests/benchmarks/map_clicks.py

The study is run with receptors at random places. The map is written without them, and asked about each place.
"""

import re
import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from playwright.sync_api import sync_playwright

import georisk
from georisk.export.webmap.risk_map import write_risk_map

ROOT = Path(__file__).parents[2]
PLACES = 200
ASK = """async ([lat, lng]) => {
    window.chart ??= window[JSON.parse(document.getElementById("georisk-data").textContent).map];
    chart.fire("click", { latlng: L.latLng(lat, lng) });
    await new Promise((done) => setTimeout(done));
    return document.querySelector(".readout").innerText;
}"""


def main():
    random = np.random.default_rng(1)
    sources = gpd.read_file(ROOT / "layers/terminal/equipment.geojson").to_crs(32614).centroid
    offsets = np.exp(random.uniform(np.log(3), np.log(1500), PLACES) + 2j * np.pi * random.random(PLACES))
    points = random.choice(sources.x + 1j * sources.y, PLACES) + offsets
    places = gpd.GeoDataFrame({"id": range(PLACES)}, geometry=shapely.points(points.real, points.imag), crs=32614)
    result = georisk.run(ROOT / "configs/terminal.yaml", receptors=places)
    exact = result._layers["receptors"]
    hidden = replace(exact, shapes=shapely.transform(exact.shapes, lambda xy: xy + 1e5))
    path, start = Path(tempfile.mkdtemp()) / "map.html", time.process_time()
    result._layers["receptors"] = hidden
    write_risk_map(result, path)
    print(f"{path.stat().st_size / 1e6:.1f} MB, written in {time.process_time() - start:.2f} s of processor time")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(path.as_uri())
        page.wait_for_selector("body.ready")
        page.get_by_label("Risk surface").uncheck()
        texts = [page.evaluate(ASK, [point.y, point.x]) for point in places.to_crs(4326).geometry]
    shutil.rmtree(path.parent)
    risks = exact.table["individual_risk"].to_numpy()
    shown = np.array([float(re.search(r"([\d.]+e-\d+) a year", text)[1]) for text in texts])
    miss, is_sharp = np.abs(shown / risks - 1) * 100, np.array(["sharply" in text for text in texts])
    print(f"Risk: median miss {np.median(miss):.1f} %, worst {miss[~is_sharp].max():.1f} %")
    print(f"  at the {is_sharp.sum()} places marked as sharp: worst {miss[is_sharp].max(initial=0):.1f} %")
    parts = {}
    for i, part in result._risks.receptors_by_scenario.items():
        name = "{incident}: {outcome}".format(**result._inputs.hazards.scenarios[i].ids)
        parts[name] = parts.get(name, 0) + 100 * part / risks
    listed = [re.findall(r"(.+: .+)\n≈ (\d+) %", text) for text in texts]
    gaps = [max(abs(int(share) - parts[name][i]) for name, share in found) for i, found in enumerate(listed)]
    print(f"Shares: a place's largest miss is {np.median(gaps):.1f} points in the median, {max(gaps):.1f} at worst")


if __name__ == "__main__":
    main()
