"""The map, in a browser with no network."""

import pytest
import shapely
import sites

HOSTILE = "{{6*7}} ${6*7} `x` </script><img src=x onerror=alert(1)> {% if %} é"


@pytest.fixture(scope="module", params=[sites.KANSAS, (179.9999, -16.8)], ids=["Kansas", "antimeridian"])
def folder(request, tmp_path_factory):
    centre = request.param
    document = sites.study(sites.chlorine_leak(id=HOSTILE, at=HOSTILE), name=HOSTILE, grid={"cell_size": 5})
    result = sites.run(
        document,
        releases=sites.points(centre, **{HOSTILE: (0, 0)}),
        receptors=sites.points(centre, **{HOSTILE: (-100, 100)}),
        population=sites.layer([shapely.box(50, -50, 250, 150)], centre, people=[80], name=[HOSTILE]),
    )
    return result.save(tmp_path_factory.mktemp("pages"))


def test_map(folder, open_offline):
    page = open_offline(folder / "map.html")
    assert page.title() == HOSTILE
    legend = page.inner_text(".legend")
    for text in (HOSTILE, "10⁻⁶ to 10⁻⁵", "10 to 50 a hectare", "Release", "Effect zone", "warning"):
        assert text in legend
    for name in ("Individual risk", "People", "Effect zones", "Receptors", "Releases"):
        assert page.get_by_label(name).is_checked()
    outermost = page.locator("path[fill='#e6d95c']").bounding_box()
    assert 400 < outermost["height"] < 800
    assert outermost["width"] == pytest.approx(outermost["height"], rel=0.02)
    page.locator("path[fill='#ffffff']").hover()
    assert page.inner_text(".leaflet-tooltip strong") == HOSTILE
