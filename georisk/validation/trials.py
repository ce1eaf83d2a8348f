"""Each set of trials as pairs of observed and predicted values."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from georisk.findings import Findings, cautions_to
from georisk.physics.fire.fireball import roberts_fireball
from georisk.physics.release.gases import ideal_gas_density
from georisk.scenarios.distances import effects_at_points
from georisk.study.loading import load_study
from georisk.validation import releases
from georisk.validation.tables import Pairs, known, table

# The shortest time over which the trials' sensors gave a peak, in seconds.
_PEAK = 1.0


def _weather(row: Any, stability: dict[str, Any], wind: float) -> dict[str, Any]:
    columns = {
        "temperature": "air_temperature_K",
        "pressure": "pressure_Pa",
        "relative_humidity": "relative_humidity_frac",
    }
    columns |= {"roughness": "z0_m", "wind_height": "wind_height_m"}
    given = known(**{key: getattr(row, column, None) for key, column in columns.items()})
    return given | {"classes": [{"id": "trial", "wind_speed": wind, "probability": 1} | stability]}


def _predicted(
    weather: dict[str, Any], substance: str, source: dict[str, Any], effect: dict[str, Any], points: Any, **more: Any
) -> Any:
    incident = {
        "id": "trial",
        "substance": substance,
        "source": source,
        "outcomes": [{"id": "trial", "effect": effect}],
    }
    findings = Findings()
    study = load_study({"version": 1, "weather": weather, "incidents": [incident]} | more, findings)
    rows = effects_at_points(study, [tuple(point) for point in np.column_stack(np.broadcast_arrays(*points))], findings)
    findings.raise_problems()
    return np.array([row["value"] for row in rows])


def dense_gas(folder: Path) -> Pairs:
    arcs = table(folder, "lng_arcmax")
    for row in table(folder, "lng_conditions").itertuples():
        used = arcs[(arcs["trial"] == row.trial) & arcs["note"].isna()]
        source = {
            "type": "pool",
            "diameter": row.assumed_pool_diameter_m,
            "surface": "water",
            "rate": row.mean_rate_kg_s,
        }
        weather = _weather(row, {"obukhov_length": row.obukhov_length_m}, row.wind_m_s)
        effect = {"model": "dispersion", "averaging_time": _PEAK}
        ppm = _predicted(weather, "LNG", source | {"duration": row.duration_s}, effect, (used["arc_m"], 0, 1))
        yield row.trial, used["c_peak_mol_per_mol"] * 1e6, ppm
    arcs = table(folder, "dense_arcmax")
    for row in table(folder, "dense_conditions").itertuples():
        source = {"rate": row.rate_kg_s, "duration": row.duration_s, "diameter": row.orifice_diameter_m}
        source |= {"type": "continuous", "height": row.release_height_m, "temperature": row.source_temperature_K}
        substances = {row.substance: {"molar_mass": row.molar_mass_kg_mol}}
        if "jet" in row.source_type:
            source, substances = source | {"type": "jet", "pressure": row.exit_pressure_Pa}, {}
        weather = _weather(row, {"obukhov_length": 1 / row.inv_obukhov_per_m}, row.wind_m_s)
        for averaging, used in arcs[arcs["trial"] == row.trial].groupby("averaging_s"):
            effect = {"model": "dispersion", "averaging_time": averaging}
            points = (used["arc_m"], 0, used["sensor_height_m"])
            yield (
                row.trial,
                used["c_obs_mol_per_mol"] * 1e6,
                _predicted(weather, row.substance, source, effect, points, substances=substances),
            )


def prairie_grass(folder: Path) -> Pairs:
    arcs = table(folder, "prairie_grass_arcs").dropna(subset="c_arcmax_kg_m3")
    for row in table(folder, "prairie_grass_conditions").itertuples():
        used = arcs[arcs["run"] == row.run]
        source = {"type": "continuous", "rate": row.so2_rate_kg_s, "height": row.release_height_m, "duration": 600}
        weather = _weather(row, {"obukhov_length": row.obukhov_length_m}, row.wind_m_s)
        ppm = _predicted(
            weather, "sulfur dioxide", source, {"model": "dispersion"}, (used["arc_m"], 0, used["sensor_height_m"])
        )
        yield (
            "unstable" if row.obukhov_length_m < 0 else "stable",
            used["c_arcmax_kg_m3"] / ideal_gas_density(0.064064, 288.15, 101_325) * 1e6,
            ppm,
        )


def pool_fires(folder: Path) -> Pairs:
    """Gauges two or more pool diameters from the centre."""
    gauges = table(folder, "pool_fire_flux")
    for row in table(folder, "pool_fire_conditions").itertuples():
        used = gauges[
            (gauges["case"] == row.case)
            & (np.hypot(gauges["x_east_m"], gauges["y_north_m"]) >= 2 * row.pool_diameter_m)
        ]
        turned = (used["y_north_m"] + 1j * used["x_east_m"]).to_numpy() * np.exp(
            -1j * np.radians(row.wind_from_deg + 180)
        )
        weather, source = (
            _weather(row, {"stability": "D"}, row.wind_m_s),
            {"type": "pool", "diameter": row.pool_diameter_m},
        )
        points = (turned.real, -turned.imag, used["z_m"].clip(lower=0))
        yield (
            row.case.split("-p")[0].rstrip("0123456789"),
            used["flux_W_m2"],
            _predicted(weather, row.fuel, source, {"model": "pool_fire"}, points),
        )


def jet_fires(folder: Path) -> Pairs:
    gauges = table(folder, "jet_fire_flux")
    for row in table(folder, "jet_fire_conditions").itertuples():
        used = gauges[gauges["case"] == row.case]
        height = 3.25 if pd.isna(row.release_height_m) else row.release_height_m
        source = known(
            rate=row.rate_kg_s, diameter=row.orifice_diameter_m, temperature=row.gas_temperature_K, height=height
        )
        source |= (
            {"type": "jet"} if "rate" in source else {"type": "gas_hole", "pressure": f"{row.gauge_pressure_Pa} Pag"}
        )
        weather = _weather(row, {"stability": "D"}, 1.0 if pd.isna(row.wind_m_s) else row.wind_m_s)
        points = (used["x_along_jet_m"], used["y_across_m"], used["z_above_nozzle_m"] + height)
        yield (
            row.case.rstrip("0123456789"),
            used["flux_W_m2"],
            _predicted(weather, row.fuel, source, {"model": "jet_fire"}, points),
        )


def fireballs(folder: Path) -> Pairs:
    """Doses, in J/m2."""
    for case, used in table(folder, "fireball_flux").groupby("case"):
        first = used.iloc[0]
        source = {"type": "instantaneous", "mass": first["mass_kg"], "temperature": first["liquid_temperature_K"]}
        flux = _predicted(
            _weather(None, {"stability": "D"}, 3),
            first["fuel"],
            source,
            {"model": "fireball"},
            (first["ground_distance_m"], 0, 1),
        )
        yield (
            case,
            [np.trapezoid(used["flux_W_m2"], used["time_s"])],
            flux * roberts_fireball(first["mass_kg"]).duration,
        )


SETS = {
    "dense gas": (dense_gas, "ppm"),
    "Prairie Grass": (prairie_grass, "ppm"),
    "pool fires": (pool_fires, "W/m2"),
    "jet fires": (jet_fires, "W/m2"),
    "fireballs": (fireballs, "J/m2"),
}


def _holding(folder: Path, name: str, file: str) -> Path | None:
    """The folder itself, or the one of this name within or beside it."""
    places = folder, folder / name, folder.resolve().parent / name
    return next((place for place in places if (place / f"{file}.csv").is_file()), None)


def all_pairs(folder: Path) -> pd.DataFrame:
    """Of the field trials and the release trials. Where neither is found, reading the first says so."""
    field, release = _holding(folder, "trials", "lng_conditions"), _holding(folder, "releases", "blowdown_conditions")
    with cautions_to(lambda message: None):
        return pd.concat(
            pd.DataFrame(
                {"set": name, "unit": unit, "trial": trial, "observed": np.asarray(observed), "predicted": predicted}
            )
            for sets, place in ((SETS, field or (None if release else folder)), (releases.SETS, release))
            if place is not None
            for name, (pairs, unit) in sets.items()
            for trial, observed, predicted in pairs(place)
        )


def published_scores(folder: Path) -> pd.DataFrame:
    """Empty where there are no field trials."""
    field = _holding(folder, "trials", "lng_conditions")
    return table(field, "published_scores").rename(columns={"MG_obs_over_pred": "MG"}) if field else pd.DataFrame()


def scores(pairs: pd.DataFrame) -> dict[str, float]:
    """Chang and Hanna's (2004) geometric bias and variance of observed over predicted, and the share within a factor
    of two and within a quarter.
    """
    misses = np.log(pairs["observed"] / pairs["predicted"].clip(lower=1e-300)).to_numpy()
    return {
        "n": len(misses),
        "MG": np.exp(misses.mean()),
        "VG": np.exp((misses**2).mean()),
        "FAC2": (np.abs(misses) <= np.log(2)).mean(),
        "within 25 %": (np.abs(np.expm1(-misses)) <= 0.25).mean(),
    }
