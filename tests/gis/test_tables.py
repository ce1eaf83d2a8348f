"""CSV and Excel tables as people save them, and the units in their columns."""

import datetime

import openpyxl
import pytest
import shapely
import sites
from layer_files import heard, people, refusal, saved, si, table_of
from pytest import approx

from georisk import units
from georisk.gis.layers.table import FeatureTable, as_id

HEAD = "id,latitude,longitude,people\n"
A, B = "007,51.885,4.2712,1200\n", "NA,51.8856,4.2731,12.5\n"
CLEAN = HEAD + A + B


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (CLEAN, ""),
        (CLEAN.replace(",", "\t").encode("utf-16"), ""),
        (CLEAN.replace(",", ";").replace(".", ","), ""),
        (CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"), ""),
        (CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1\u202f200"), ""),
        (CLEAN.replace("1200", '"1,200"'), ""),
        (CLEAN.replace("1200", "1'200"), ""),
        ("sep=|\n" + CLEAN.replace(",", "|"), ""),
        ("Residents, by place; 2021\n\n" + CLEAN, ""),
        (
            " ID , Latitude (°N), LON ,PEOPLE \n"
            + A
            + ",,,\n\n"
            + HEAD.replace("longitude", "lon").replace("latitude", "latitude n")
            + B,
            "",
        ),
        (HEAD + "-,deg,deg,persons\n" + A + B, ""),
        (HEAD + (A + B).replace("\n", ",\n"), ""),
        (CLEAN.replace("51.885,", "51°53'06\"N,"), ""),
        ("id,WKT,people\n007,SRID=4326;POINT Z (4.2712 51.885 3),1200\nNA,POINT (4.2731 51.8856),12.5\n", ""),
        (CLEAN + "Total,,,1212.5\n", "line 4: taken for totals"),
        (CLEAN + "Totaal,103.7706,8.5443,1212.5\n", "line 4: taken for totals"),
        (CLEAN + "\nCounted in March\n", "line 5: taken for notes"),
    ],
)
def test_forms_of_one_table(tmp_path, text, warning):
    def read():
        table = saved(tmp_path, text)
        return table.values("id", as_id), people(table), shapely.get_coordinates(table.shapes("Point")).ravel()

    (ids, counts, points), said = heard(read)
    assert (ids, counts) == (["007", "NA"], [1200, 12.5])
    assert points == approx([4.2712, 51.885, 4.2731, 51.8856], abs=1e-9)
    assert warning in said if warning else not said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\n" + HEAD + A + "\nB,51.9,4.3,many\n", "line 6 (B): column 'people': 'many' is not a number"),
        (HEAD + '"two\nlines",51.9,4.3,1\nB,51.9,east,1\n', "line 4 (B): column 'longitude': 'east' is not a coord"),
        (HEAD + A + "B,51.9,4.3,12,5\n", "line 3: it has 5 cells, and the header has 4"),
        (HEAD + A + "B,51.9,,12\n", "line 3 (B): it has only one of"),
        (CLEAN + "Total depot,,,12\n", "line 4 (Total depot): it has no geometry"),
        (HEAD + A + "B,,,12\n", "line 3 (B): it has no geometry"),
        (HEAD + 'A,51.9,4.3,"1\n' + B, "line 2: a quote opens here"),
        (A + HEAD + B, "line 1: there is data above the header"),
        (CLEAN + "Total,51.9,4.3,1212.5\n", "looks like a row of totals"),
        (HEAD + ",deg,deg,thousands\n" + A, "'1200 thousands'"),
        ("lat,lon,people,People\n51.9,4.3,1,2\n", "'people #1', 'People #2' could each be 'people'"),
        ("lat,latitude,lon,people\n51.9,52.9,4.3,1\n", "could each be 'latitude'"),
        ("lat;lon;people\n52;4;1.234\n", "decimal: comma or decimal: point"),
        ("lat;lon;people\n51.91;4.31;1,234\n", "decimal: comma or decimal: point"),
        ("lat;lon;people\n51,91;4,31;1.234\n", "decimal: comma or decimal: point"),
        ("lat,lon,people\n4.3 E,51.9 N,1\n", "may be swapped"),
        ("lat,lon,people\n-96.2,38.4,1\n", "x and y may be swapped"),
        ("x,y,people\n4.3,51.9,1\n", "does not say which coordinate system"),
        ("breite,laenge,people\n51.9,4.3,1\n", "fields: {longitude: COLUMN, latitude: COLUMN}"),
    ],
)
def test_faults_are_named_by_their_line(tmp_path, text, message):
    def read():
        table = saved(tmp_path, text)
        return table.shapes("Point"), people(table)

    assert message in refusal(read)


def test_settings_resolve_what_is_ambiguous(tmp_path):
    text = "Breite;Länge;people;People\n52;4;1.234;9\n"
    fields = {"latitude": "breite", "longitude": "LÄNGE", "people": "people #1"}
    assert people(saved(tmp_path, text, fields=fields, decimal="comma")) == [1234]
    assert people(saved(tmp_path, text, fields=fields, decimal="point")) == [1.234]
    counts, said = heard(lambda: people(saved(tmp_path, "lat,lon,people\n52.1,4.1,1.234\n52.1,4.2,850\n")))
    assert counts == [1.234, 850]
    assert "decimal: comma" in said
    counts, said = heard(lambda: people(saved(tmp_path, CLEAN + "C,,,3\n", skip_empty=True)))
    assert (counts, "line 4 (C)" in said) == ([1200, 12.5], True)


def test_names_that_look_like_numbers_or_totals_are_left_alone(tmp_path):
    table = saved(tmp_path, "id;lat;lon;substance\n1,5;51,9;4,3;1,3-butadiene\nTotal;51,8;4,2;1,2 dichloroethane\n")
    assert table.values("id", as_id) == ["1,5", "Total"]
    assert table.values("substance", str) == ["1,3-butadiene", "1,2 dichloroethane"]
    assert "Excel has changed them" in heard(lambda: saved(tmp_path, HEAD + "1-Mar,51.9,4.3,1\n"))[1]


def test_degrees_taken_for_metres_are_refused(tmp_path):
    assert "look like degrees" in refusal(lambda: saved(tmp_path, CLEAN, crs="EPSG:28992").shapes("Point"))


@pytest.mark.parametrize(
    ("where", "kept"),
    [("people > 100", [1200]), ("id = 'na'", [12.5]), ("\"ID\" IN ('007') AND NOT people IS NULL", [1200])],
)
def test_where_on_a_table(tmp_path, where, kept):
    assert people(saved(tmp_path, CLEAN.replace(",", ";").replace(".", ","), where=where)) == kept
    assert "Did you mean 'people'?" in refusal(lambda: saved(tmp_path, CLEAN, where="\"peeple\" <> 'x'"))


def workbook(folder, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


ROWS = [[], ["Residents"], ["id", "lat", "lon", "people", "use"], [7, 51.9, 4.3, 20, "home"], ["B", 51.8, 4.3, "1,5"]]


def test_the_sheet_with_coordinates_is_read(tmp_path):
    def hide(book):
        book["old"].sheet_state = "hidden"
        book["now"].row_dimensions[5].hidden = True
        book["now"].merge_cells("E4:E5")

    table, said = heard(lambda: table_of(workbook(tmp_path, hide, notes=[["Read me"]], old=ROWS[:4], now=ROWS)))
    assert (table.values("id", as_id), people(table), table.values("use", str)) == (["7", "B"], [20, 1.5], ["home"] * 2)
    assert "not notes, old (hidden)" in said
    assert "row 5 is hidden" in said
    path = workbook(tmp_path, old=ROWS[:4], now=ROWS)
    assert "several sheets have coordinates: old, now" in refusal(lambda: table_of(path))
    assert len(table_of(path, layer="old")) == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda sheet: sheet.cell(5, 4, "#REF!"),
            "sheet 's', row 5 (B): column 'people': the cell shows the error #REF!",
        ),
        (lambda sheet: sheet.cell(5, 4, "=D4*2"), "row 5 (B): column 'people': the cell's formula has no saved result"),
        (lambda sheet: sheet.cell(4, 1, datetime.date(2024, 3, 1)), "which is what Excel makes of an id"),
        (lambda sheet: sheet.merge_cells("D4:D5"), "row 5 (B): column 'people': the cell is merged with row 4"),
        (lambda sheet: sheet.cell(1_000_000, 16_000, "stray"), "more than 50,000,000 cells"),
    ],
)
def test_faults_in_a_sheet(tmp_path, change, message):
    def read():
        table = table_of(workbook(tmp_path, lambda book: change(book["s"]), s=ROWS))
        return table.values("id", as_id), table.optional("people", float)

    assert message in refusal(read)


def test_what_a_number_format_shows_is_read(tmp_path):
    def formats(book):
        for cell, code in {"A2": "000", "D2": '#,##0.0\\ "t"', "E2": "0%", "F2": "0.0"}.items():
            book["s"][cell].number_format = code

    rows = [["id", "lat", "lon", "inventory", "indoor_day (%)", "indoor_night (%)"], [7, 52, 4, 1.234, 0.93, 99]]
    table = table_of(workbook(tmp_path, formats, s=rows))
    assert table.values("id", as_id) == ["007"]
    assert table.quantities("inventory", si(units.MASS)) == [approx(1234)]
    assert [table.values(f"indoor_{p}", si(units.SHARE))[0] for p in ("day", "night")] == approx([0.93, 0.99])


READERS = {
    "inventory": si(units.MASS),
    "pressure": lambda cell: units.to_vessel_pressure(cell).absolute(1e5),
    "temperature": si(units.TEMPERATURE),
    "bund_area": si(units.AREA),
    "diameter": si(units.LENGTH),
    "height": si(units.LENGTH),
    "isolation_time": si(units.TIME),
    "speed": si(units.SPEED),
    "hours_per_year": si(units.NUMBER),
    "probability_per_minute": si(units.SHARE),
}


def with_columns(columns, fields=None, **settings):
    count = len(next(iter(columns.values())))
    return FeatureTable(sites.layer([shapely.Point(0, 0)] * count, **columns), "a", fields or {}, **settings)


@pytest.mark.parametrize(
    ("field", "column", "value"),
    [
        ("inventory", "inventory", 2),
        ("inventory", "inventory_t", 2000),
        ("inventory", "Inventory (t)", 2000),
        ("inventory", "Inventory in tonnes", 2000),
        ("inventory", "INVENTORY_LBS", 0.90718474),
        ("pressure", "PRESSURE_BARG", 3e5),
        ("pressure", "Pressure, bar(a)", 2e5),
        ("pressure", "pressure_mpag", 2.1e6),
        ("temperature", "TEMPERATURE_DEGC", 275.15),
        ("temperature", "Temperature [°C]", 275.15),
        ("temperature", "temperature_F", 256.483333),
        ("bund_area", "bund_area_m²", 2),
        ("bund_area", "BUND AREA", 2),
        ("bund_area", "Bund area (sq ft)", 0.18580608),
        ("diameter", "DIAMETER_MM", 0.002),
        ("diameter", "diameter_m", 2),
        ("diameter", "diameter_in", 0.0508),
        ("isolation_time", "isolation_time_min", 120),
        ("speed", "speed_kmh", 2 / 3.6),
        ("speed", "Speed (m/s)", 2),
        ("hours_per_year", "Hours per year", 2),
        ("probability_per_minute", "probability_per_minute (%)", 0.02),
        ("pressure", "pressure_rating", None),
        ("height", "height_note", None),
        ("inventory", "inventory_id", None),
        ("temperature", "temperature_min", None),
        ("temperature", "temperature_in", None),
    ],
)
def test_unit_in_a_columns_name(field, column, value):
    table = with_columns({column: [2, None]})
    values, said = heard(lambda: table.quantities(field, READERS[field]))
    assert (values, said) == ([approx(value), None], "")
    assert table.unread_columns() == ([column] if value is None else [])


def test_units_of_mapped_mixed_and_shared_columns():
    def inventory(*arguments, **settings):
        return heard(lambda: with_columns(*arguments, **settings).quantities("inventory", READERS["inventory"]))

    assert inventory({"Max. qty [T]": [2]}, {"inventory": "max. qty [t]"}) == ([2000], "")
    assert inventory({"QTY": [2]}, {"inventory": "QTY"}, units={"inventory": "t"}) == ([2000], "")
    assert "read in kg" in inventory({"QTY": [2]}, {"inventory": "QTY"})[1]
    assert inventory({"inventory_t": ["2 t", "3"]}) == ([2000, 3000], "")
    assert inventory({"inventory": ["2 T", "3 Tonnes", "4KG"]}) == ([2000, 3000, 4], "")
    gauge = with_columns({"pressure_barg": ["2 bar", "2 BARA"]})
    assert heard(lambda: gauge.quantities("pressure", READERS["pressure"]))[0] == [3e5, 2e5]
    assert inventory({"inventory_t": [2, None], "inventory_kg": [None, 5]}) == ([2000, 5], "")
    values, said = inventory({"inventory_t": ["2", "3 kg"]})
    assert (values, "a cell's own unit was used for feature 2" in said) == ([2000, 3], True)
    assert "no unit were read in kg: feature 2" in inventory({"inventory": ["2 t", "3"]})[1]
    assert "differ" in refusal(lambda: inventory({"inventory_t": [2], "inventory_kg": [5]}))
    assert "in kg by the units setting but in t" in refusal(
        lambda: inventory({"inventory_t": [2]}, units={"inventory": "kg"})
    )
    assert "'sacks' is no unit" in refusal(lambda: inventory({"Inventory (sacks)": [2]}))
    assert "units: {inventory: t}" in refusal(lambda: inventory({"inventory_tons": [2]}))
    assert inventory({"inventory_tons": [2]}, units={"inventory": "t"}) == ([2000], "")


def test_a_row_of_units(tmp_path):
    table = saved(tmp_path, "id,lat,lon,inventory,temperature,indoor_day\n,°,°,[t],°C,%\nA,52,4,2,20,90\n")
    assert table.quantities("inventory", READERS["inventory"]) == [2000]
    assert table.quantities("temperature", READERS["temperature"]) == [approx(293.15)]
    assert table.optional("indoor_day", si(units.SHARE)) == [approx(0.9)]


@pytest.mark.filterwarnings("ignore")
def test_names_cut_by_a_shapefile(tmp_path):
    lost = {"inventory": "t", "temperature": "degC", "pressure": "barg", "diameter": "mm", "bund_area": "ft2"}
    columns = {f"{field}_{unit}": [2] for field, unit in lost.items()}
    columns |= {"people_night": [3], "hours_per_year": [4], "probability_per_minute": [0.5], "height_ft": [10]}
    sites.layer([shapely.Point(0, 0)], **columns).to_file(tmp_path / "a.shp")
    table, told = table_of(tmp_path / "a.shp"), table_of(tmp_path / "a.shp", units=lost)
    for field, unit in lost.items():
        assert f"units: {{{field}: " in refusal(lambda field=field: table.quantities(field, READERS[field]))
        assert told.quantities(field, READERS[field]) == [READERS[field](f"2 {unit}")]
    assert table.optional("people_night", int) == [3]
    assert table.quantities("height", READERS["height"]) == [approx(3.048)]
    assert table.optional("probability_per_minute", float) == [0.5]
    hours, said = heard(lambda: table.quantities("hours_per_year", float))
    assert (hours, "was read as hours_per_year" in said) == ([4], True)
    assert with_columns({"inventory_": ["2 t"]}).quantities("inventory", READERS["inventory"]) == [2000]
    twins = with_columns({"people_nig": [1], "people_n_1": [2]})
    assert "could each be" in refusal(lambda: twins.column("people_night"))
