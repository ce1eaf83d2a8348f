"""Single releases, for the tests of source terms."""

import numpy as np
from pydantic import TypeAdapter

from georisk.scenarios.source.sources import release_from
from georisk.study.sources import Source
from georisk.substances import Catalogue
from georisk.weather.conditions import Air

AIR = Air(288.15, 101_325, 0.7, 0.1, 10)
# Nitrogen's molar mass and a fixed ratio, for closed forms.
OWN = Catalogue({"ideal": {"molar_mass": 0.028, "heat_capacity_ratio": 1.4}})

_SOURCE = TypeAdapter(Source)


def release(substance, **source):
    return release_from(_SOURCE.validate_python(source), OWN.find(substance), AIR)


def history(substance, **source):
    return release(substance, **source).history


def rate_at(flow, times):
    return np.interp(times, flow.time, flow.rate)


def time_to(flow, share):
    """Of the first pressure."""
    return float(np.interp(-np.log(share * flow.pressure[0]), -np.log(flow.pressure), flow.time))
