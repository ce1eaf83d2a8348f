"""Each chart is drawn once, as SVG, and a PNG shows that same drawing."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import sites
from PIL import Image

from georisk.export.figures.charts import Axis, Line, line_chart, profile_chart
from georisk.export.figures.png import save_png
from georisk.export.figures.roses import rose_chart
from georisk.study.weather import WeatherSpec


def test_the_drawn_rose_points_to_where_the_wind_comes_from():
    classes = [sites.D5 | {"probability": 0.25, "wind_from": {"E": 1}}]
    classes += [sites.D5 | {"id": "F", "stability": "F", "probability": 0.75, "wind_from": [0, 0, 1, 0]}]
    resolved = WeatherSpec.model_validate({"classes": classes}).resolved()
    (rose,) = ElementTree.fromstring(rose_chart(resolved, radius=200).svg)
    per_cent = 40 / max(float(ring.get("r")) for ring in rose.iter("circle"))
    bars = {}
    for wedge in next(rose.iter("path")).get("d").split("M")[1:]:
        arc = np.array(wedge.split(), float).reshape(-1, 2)[1:]
        east, south = arc[len(arc) // 2]
        if east or south:
            bars[round(np.degrees(np.arctan2(east, -south)) % 360)] = np.hypot(east, south) * per_cent
    assert bars == pytest.approx({90: 25, 135: 18.75, 180: 37.5, 225: 18.75}, abs=0.02)
    by_period = [replace(item, period=period) for item, period in zip(resolved, ("day", "night"), strict=True)]
    titles = [rose[0].text for rose in ElementTree.fromstring(rose_chart(by_period).svg)]
    assert titles == ["Day, 25% of the year", "Night, 75% of the year"]


def test_a_png_shows_a_line_where_the_axes_say_and_nowhere_beyond_them(tmp_path):
    line = Line("", np.array([0.0, 2, 2]), np.array([7.5, 7.5, -50]), "#ff0000")
    axis = Axis("$x_$ {{6*7}} <b>", 0, 10, logarithmic=False)
    save_png({"$a_$": line_chart("", [line], axis, axis)}, tmp_path / "chart.png")
    pixels = np.array(Image.open(tmp_path / "chart.png").convert("RGB")).astype(int)
    red = np.argwhere((pixels == (255, 0, 0)).all(axis=2))
    frame = np.abs(pixels - (0xA7, 0xB0, 0xBC)).max(axis=2) < 30
    rows, columns = (np.flatnonzero(frame.sum(axis=across) > 200)[[0, -1]] for across in (1, 0))
    shares = (np.array([red.min(axis=0), red.max(axis=0)]) - (rows[0], columns[0])) / (np.ptp(rows), np.ptp(columns))
    assert shares == pytest.approx(np.array([(0.25, 0), (1, 0.2)]), abs=0.01)


def test_a_profile_has_a_gap_where_risk_is_not_known_and_says_when_there_is_none():
    def drawn(risk):
        return profile_chart({"road": pd.DataFrame({"distance_m": np.arange(5.0), "individual_risk": risk})})

    assert drawn([1e-5, 1e-6, np.nan, 1e-6, 1e-7]).svg.count("<polyline") == 2
    assert "No risk" in drawn(0.0).remark
