"""The ``land_use`` layer."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.gis.layers.table import FeatureTable, yes_or_no
from georisk.gis.population.counts import Counts
from georisk.gis.population.vectors import COUNT_FIELDS, given_counts, numbers
from georisk.study.equipment import as_key
from georisk.study.population import PopulationSpec
from georisk.study.weather import read_share
from georisk.weather.conditions import PERIODS

_OTHER_WORDS = {
    "residential": ("housing", "house", "houses", "homes", "dwelling", "dwellings", "apartments", "flats"),
    "school": ("schools", "nursery", "kindergarten", "childcare"),
    "hospital": ("hospitals", "care_home", "nursing_home"),
    "commercial": ("office", "offices", "retail", "shop", "shops"),
    "industrial": ("industry", "factory", "warehouse", "warehouses"),
    "recreation": ("recreational", "park", "sport", "sports", "open_space"),
    "agriculture": ("agricultural", "farmland"),
}
USUAL_USE = {word: use for use, words in _OTHER_WORDS.items() for word in words}


@dataclass(frozen=True)
class LandUse:
    """``table`` has id, use, class, proposed, and people and indoor shares by period, NaN where not given."""

    label: str
    table: pd.DataFrame
    shapes: Array


def land_use_features(table: FeatureTable) -> LandUse:
    """With shapes in WGS 84."""
    table.check_fields("id", "use", "class", "proposed", *COUNT_FIELDS, "indoor_day", "indoor_night")
    shapes, names = table.shapes("Polygon", "Point"), table.names()
    if table.column("use") is None:
        raise table.missing("use")
    uses, classes = (table.optional(name, lambda cell: as_key(str(cell))) for name in ("use", "class"))
    present = given_counts(table, Counts(PopulationSpec(path=table.label)))
    faults = {row: "it has no use. Give one, like residential." for row, use in enumerate(uses) if use is None}
    for row in np.flatnonzero(np.isnan(present["day"]) != np.isnan(present["night"])).tolist():
        faults[row] = "it has people for one period only. Give people, or both people_day and people_night."
    times = Counter(names)
    if table.column("id") is not None:
        twice = "another feature has this id. Give each its own."
        faults |= {row: twice for row, name in enumerate(names) if name and times[name] > 1}
    table.refuse(faults)
    columns = {
        "id": [name if name and times[name] == 1 else table.feature(row) for row, name in enumerate(names)],
        "use": uses,
        "class": [name or "" for name in classes],
        "proposed": [bool(word) for word in table.optional("proposed", yes_or_no)],
        "people": np.maximum(present["day"], present["night"]),
    }
    for period in PERIODS:
        columns[f"people_{period}"] = present[period]
        columns[f"indoor_{period}"] = numbers(table, f"indoor_{period}", read_share)
    return LandUse(table.label, pd.DataFrame(columns), shapes)
