"""How far each source's own risk reaches, against closed forms."""

import numpy as np
import shapely
import sites
from pytest import approx
from sites import circle, incident, study


def distances(result, source):
    return result.tables["contour_distances"].query("at == @source").set_index("level")["distance_m"].to_dict()


def test_each_source_is_measured_alone_on_its_farthest_bearing():
    # A sector of 45 degrees in a wind that keeps to one sector of eight covers the bearing in its middle every time.
    sector = incident({"zone": {"shape": "sector", "radius": 300, "arc": 45}}, id="plume", frequency=2e-7)
    incidents = incident(circle(50), frequency=2e-5), incident(circle(120), id="big", frequency=1e-6), sector
    other = incident(circle(400), id="other", at="pump", frequency=1e-3)
    result = sites.run(study(*incidents, other, wind_from={"SW": 1}), releases=sites.points(tank=(0, 0), pump=(9, 0)))
    assert distances(result, "tank") == approx({1e-3: 0, 1e-4: 0, 1e-5: 50, 1e-6: 120, 1e-7: 300, 1e-8: 300}, rel=1e-3)
    assert list(distances(result, "pump").values()) == approx([400] * 6, rel=1e-3)


def test_a_plume_falls_to_each_level_at_its_distance():
    document = study(sites.chlorine_leak(), wind_from={"W": 0.7, "N": 0.3})
    found = {level: far for level, far in distances(sites.run(document), "tank").items() if far > 1}
    receptors = sites.layer(shapely.points(list(found.values()), 0), id=range(len(found)))
    assert len(found) >= 3
    assert sites.run(document, receptors=receptors).receptors["individual_risk"].tolist() == approx(
        list(found), rel=0.02
    )


def test_a_line_is_measured_from_its_axis():
    line = sites.layer([shapely.LineString([(-900, -900), (900, 900)])], id=["tank"])
    result = sites.run(study(incident(circle(100), frequency={"per_km": 1e-4})), releases=line)
    # Risk is the chord of the circle times 1e-7 a metre.
    assert [distances(result, "tank")[level] for level in (1e-4, 1e-5, 1e-6)] == approx(
        [0, np.sqrt(7500), 99.9], abs=1.5
    )
