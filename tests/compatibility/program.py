"""A user's program for release 0.1.0, which uses all that was public then. Do not bring it up to date.

Run by that release, as ``python program.py``, it makes ``released.json`` and ``results.zip`` beside it.
"""

import contextlib
import inspect
import io
import json
import shutil
import tempfile
import warnings
import zipfile
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import typer

import georisk
from georisk.cli import app, main

HERE = Path(__file__).parent
STATION = {"latitude": 52.1, "longitude": 5.18, "time_zone": "UTC+1", "date_order": "day_first"}
# --scheduler is among the signatures, and the tests of regions run it on a cluster.
COMMANDS = """
--version
init made --example chlorine
check study.yaml
run option.yaml --output option
run option.yaml near.yaml -o cli-region --cell-size 50 --crs EPSG:32614
compare results option --output cli-comparison
profile results option --from drum --to gate --to house --output profile.png
profile results -o profile.csv
incidents study.yaml --output grouped.yaml --group --within 100m
rules ccps --output rules.yaml
criteria
criteria hong_kong --output criteria.yaml
schema --output schema.json
fault-tree tree.yaml --top fire --mission-time 100h --cut-sets 1 --json
effects option.yaml --at 100,0,1.5 --incident leak --outcome plume --weather D5 --json
effects option.yaml --threshold 20ppm --wind-from SW --output effects
substance
substance propane --temperature 20degC --diagram triangle.png --study option.yaml --json
calc tnt --mass 100kg --distance 50 --study option.yaml --json
weather hours.csv {weather} --json
weather hours.csv {weather} --yaml --output rose.png
"""
WEATHER = """--format csv --station A --latitude 52.1 --longitude 5.18 --time-zone UTC+1 --local-time-zone UTC+1
--date-order day_first --columns wind_speed=speed --units wind_speed=knots --missing -99 --encoding utf-8
--cloud-cover 5oktas --sectors 8 --day 07:00-19:00 --grouping standard --wind-height 10m --roughness 0.3m"""


def command(line):
    """The exit code and what was printed."""
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.redirect_stderr(io.StringIO()) as messages:
        try:
            main(line.split())
        except SystemExit as stop:
            return stop.code or 0, output.getvalue() if not stop.code else messages.getvalue()


def fields(value, path=""):
    """Every key, however deep, with a list's members taken together."""
    if isinstance(value, dict):
        return {name for key, inner in value.items() for name in {f"{path}{key}", *fields(inner, f"{path}{key}.")}}
    return {name for inner in value for name in fields(inner, path)} if isinstance(value, list) else set()


def contents(folder):
    """Its files, with the columns, sheets, layers and fields of each."""
    found = {}
    for path in Path(folder).iterdir():
        inside = []
        if path.suffix == ".csv":
            inside = pd.read_csv(path, nrows=0).columns
        elif path.suffix == ".xlsx":
            sheets = pd.read_excel(path, sheet_name=None, nrows=0, engine="openpyxl")
            inside = [f"{name}.{column}" for name, sheet in sheets.items() for column in sheet]
        elif path.suffix in (".gpkg", ".geojson"):
            layers = pyogrio.list_layers(path)[:, 0]
            inside = [f"{name}.{field}" for name in layers for field in pyogrio.read_info(path, layer=name)["fields"]]
        elif path.suffix == ".json":
            inside = fields(json.loads(path.read_text(encoding="utf-8")))
        found[f"{folder}/{path.name}"] = inside
    return found


def signatures():
    """Each parameter's name, kind and default, in order."""
    named = {name: getattr(georisk, name) for name in georisk.__all__}
    named |= {"Result.save": georisk.Result.save, "Comparison.save": georisk.Comparison.save}
    found = {
        name: [[p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)] for p in parameters]
        for name, function in named.items()
        if inspect.isfunction(function) and (parameters := inspect.signature(function).parameters.values())
    }
    for name, each in typer.main.get_command(app).commands.items():
        found[f"georisk {name}"] = [
            [flag, p.param_type_name, "required" if p.required else str(p.default)]
            for p in each.params
            for flag in p.opts
        ]
    return found


def use_the_library():
    names, figures, calls = {"georisk": georisk.__all__}, {}, []
    layers = {name: gpd.read_file(f"{name}.geojson") for name in ("releases", "population", "receptors", "equipment")}
    assert isinstance(georisk.__version__, str)
    assert georisk.init(folder="example", example="column").is_file()
    report = georisk.check(study="study.yaml", **layers)
    assert isinstance(report, georisk.CheckReport)
    assert (report.ok, report.problems, bool(report.warnings)) == (True, [], True)
    try:
        georisk.run({"version": 1})
    except georisk.InputError as error:
        problems = error.problems
    assert problems

    result = georisk.run(study="study.yaml", **layers, progress=lambda done, total: calls.append(done / total))
    assert isinstance(result, georisk.Result)
    assert calls[-1] == 1
    assert (result.individual_risk.dtype, result.individual_risk.ndim, result.crs.to_epsg()) == ("float32", 2, 32614)
    assert (result.transform.a, result.transform.e) == (20, -20)
    assert result.warnings == result.summary["warnings"]
    assert "Depot" in result._repr_html_()
    for name in ("contours", "receptors", "effect_zones", "fn_curve", "outcomes", "outcome_cases"):
        names[f"result.{name}"] = getattr(result, name).columns
    names |= {"result.tables": result.tables, "report.understood": report.understood}
    names |= contents(result.save(folder="results"))
    figures |= dict(zip(result.receptors["id"], result.receptors["individual_risk"], strict=True))
    figures |= {
        "deaths": result.summary["societal_risk"]["expected_fatalities_per_year"],
        "frequency": result.outcomes["frequency"].sum(),
        "area": result.contours.set_index("level").area[1e-6],
        "risk over the ground": float(result.individual_risk.sum()) * 400,
    }

    georisk.run("option.yaml").save("option")
    comparison = georisk.compare(before="results", after="option")
    assert isinstance(comparison, georisk.Comparison)
    assert (comparison.difference.min() < 0, comparison.transform.a, comparison.crs) == (True, 20, result.crs)
    names |= {"comparison.tables": comparison.tables} | contents(comparison.save(folder="comparison"))
    figures["deaths after, over before"] = comparison.summary["figures"]["expected_fatalities_per_year"]["ratio"]
    region = georisk.run_region(
        studies=["option.yaml", "near.yaml"], folder="region", cell_size="50 m", crs="EPSG:32614", scheduler=None
    )
    names |= contents("region")
    figures["deaths in the region"] = region["societal_risk"]["expected_fatalities_per_year"]
    assert georisk.check(georisk.export_incidents(study="study.yaml", path="written.yaml", group_within=50)).ok

    chosen = {"study": "option.yaml", "incident": "leak", "outcome": "plume", "weather": "D5"}
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        tables = {
            "effect_distances": georisk.effect_distances(thresholds=["20 ppm"], **chosen),
            "effects_at": georisk.effects_at(points=[(100, 0, 1.5)], **chosen),
            "threat_zones": georisk.threat_zones(
                thresholds=["20 ppm"], wind_from="SW", releases=layers["releases"], **chosen
            ),
            "risk_profile": georisk.risk_profile(folder="results", line=["drum", (-96.195, 38.45)]),
        }
    assert any(each.category is georisk.ModelWarning for each in heard)
    answers = {
        "substance": georisk.substance(name="propane", temperature="20 degC", study="option.yaml"),
        "calculate": georisk.calculate("tnt", study="option.yaml", mass="100 kg", distance=50),
        "fault_tree": georisk.fault_tree("tree.yaml", top="fire", mission_time="100 h", cut_sets=1),
        "weather_classes": georisk.weather_classes(
            file="hours.csv", station="A", columns={"wind_speed": "speed"}, units={"wind_speed": "knots"},
            cloud_cover="5 oktas", **STATION,
        ),
    }  # fmt: skip
    names |= {name: table.columns for name, table in tables.items()} | {n: fields(a) for n, a in answers.items()}
    figures |= {
        "distance": tables["effect_distances"]["distance_m"].max(),
        "concentration": tables["effects_at"]["value"].iloc[0],
        "fire": answers["fault_tree"]["frequency"],
    }
    return names, figures | {f"tnt {name}": value for name, value in answers["calculate"].items()}


def use_the_commands():
    names = {}
    for line in COMMANDS.strip().splitlines():
        code, printed = command(line.format(weather=WEATHER))
        assert code == 0, f"{line}: {printed}"
        if line.endswith("--json"):
            names[f"georisk {line.split()[0]} --json"] = fields(json.loads(printed))
    # The trial data is no part of the repository, so this goes only as far as looking for it.
    code, printed = command("validate trials --plot trials.png")
    assert (code, "folder of trial data" in printed) == (2, True)
    return names | contents("effects") | {"files": [path.name for path in Path().iterdir()]}


def record(folder):
    """What the program saw, having worked in a new folder."""
    with contextlib.chdir(shutil.copytree(HERE / "studies", folder)), warnings.catch_warnings():
        warnings.simplefilter("ignore", georisk.ModelWarning)
        names, figures = use_the_library()
        names |= use_the_commands()
    return {"signatures": signatures(), "names": {key: sorted(own) for key, own in names.items()}, "figures": figures}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seen = record(work := Path(scratch, "work"))
        parts = (
            f'"{part}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(own.items())) + "\n}"
            for part, own in seen.items()
        )
        (HERE / "released.json").write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")
        with contextlib.chdir(work), zipfile.ZipFile(HERE / "results.zip", "w", zipfile.ZIP_LZMA) as archive:
            for path in sorted(Path("results").iterdir()):
                # The pages and the workbook are most of the size, and nothing reads them back.
                archive.writestr(path.name, b"" if path.suffix in (".html", ".xlsx") else path.read_bytes())
