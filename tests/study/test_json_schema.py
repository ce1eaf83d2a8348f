"""The study's JSON Schema."""

import copy
import json

import jsonschema
import pytest
import sites
from ruamel.yaml import YAML
from sites import chlorine_leak, circle, incident, study

from georisk.study.json_schema import study_schema

PUBLISHED = sites.CONFIGS.parent / "docs" / "study.schema.json"


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(study_schema())
    return jsonschema.Draft202012Validator(study_schema())


def loaded(path):
    return json.loads(json.dumps(YAML(typ="safe").load(path)))


def test_the_published_schema_is_current(command):
    code, output, _ = command("schema")
    assert code == 0
    is_current = json.loads(output) == json.loads(PUBLISHED.read_text(encoding="utf-8"))
    assert is_current, "run: georisk schema -o docs/study.schema.json"


def test_writing_replaces_only_a_schema(command, tmp_path):
    for _ in range(2):
        assert command("schema", "-o", tmp_path / "schéma.json")[0] == 0
    assert json.loads((tmp_path / "schéma.json").read_text()) == study_schema()
    (tmp_path / "study.yaml").write_text("version: 1")
    assert command("schema", "-o", tmp_path / "study.yaml")[0] == 2
    assert (tmp_path / "study.yaml").read_text() == "version: 1"


@pytest.mark.parametrize("path", sorted(sites.CONFIGS.glob("*.yaml")), ids=lambda path: path.stem)
def test_examples_are_accepted(validator, path):
    validator.validate(loaded(path))


def test_reference_studies_are_accepted(validator, shared):
    paths = list(shared.glob("studies/*/study.yaml"))
    assert paths
    for path in paths:
        validator.validate(loaded(path))


WRITTEN_FREELY = study(
    chlorine_leak(rate="3 kg/s", at=7, frequency="1e-5 /year"),
    incident(circle({"lethality": "50 %"}), frequency={"parts": [{"rate": 1e-5, "length": "3 m"}]}),
    weather={"classes": [sites.D5 | {"stability": "d", "period": "Day"}]},
    method={"directions": "sector_centres"},
    layers={"releases": "a.shp", "population": ["a.gpkg", {"path": "b.csv", "fields": {"people": 2021}}]},
)


def test_only_a_study_that_extends_another_may_be_incomplete(validator):
    assert validator.is_valid({"extends": "base.yaml", "grid": {"half_width": None}})
    assert not validator.is_valid({"grid": {"cell_size": 5}})
    assert not validator.is_valid({"extends": "base.yaml", "gird": {}})


def test_any_form_of_a_value_is_accepted(validator):
    validator.validate(WRITTEN_FREELY)


@pytest.mark.parametrize(
    "path",
    [
        (),
        ("weather", "classes", 0),
        ("layers", "population", 1),
        ("incidents", 0, "source"),
        ("incidents", 0, "outcomes", 0, "effect"),
        ("incidents", 1, "frequency", "parts", 0),
        ("substances", "chlorine"),
    ],
)
def test_unknown_keys_are_rejected(validator, path):
    document = holder = copy.deepcopy(WRITTEN_FREELY)
    for key in path:
        holder = holder[key]
    holder["misspelt"] = 1
    assert not validator.is_valid(document)
