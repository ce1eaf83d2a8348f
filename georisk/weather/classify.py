"""Each hour's stability, from the best that the file offers for that hour."""

import numpy as np
import pandas as pd

from georisk.arrays import Array
from georisk.findings import INPUT, InputError, caution
from georisk.weather.records import GIVE_POSITION, Station
from georisk.weather.settings import Settings
from georisk.weather.stability import golder_inverse_length
from georisk.weather.sun import almanac_elevation, kasten_czeplak_clear_sky, kasten_czeplak_cloud
from georisk.weather.turner import LETTERS, turner_class, turner_night

_LOWEST_SUN = 10.0
_CLOUD_LASTS_H = 3.0
_EVENING_H = 3.0
_NIGHT_LASTS_H = 24.0
# With nothing known of the sky, both lean to the stable side.
_CLOUD_BY_DAY, _CLOUD_BY_NIGHT, _ASSUMED_CEILING = 7 / 8, 0.0, 3000.0


def stabilities(
    hours: pd.DataFrame, station: Station, settings: Settings, roughness: float, label: str
) -> tuple[Array, dict[str, int]]:
    """Classes from 0 (A) to 5 (F), NaN where there is none; and the number of hours that each method gave."""
    classes = hours["stability"].to_numpy().copy()
    methods = {"the file's stability": int(np.isfinite(classes).sum())}
    by_length = np.isnan(classes) & hours["obukhov_length"].notna().to_numpy()
    lengths, ground = hours["obukhov_length"].to_numpy(), hours["roughness"].fillna(roughness).to_numpy()
    for value in np.unique(ground[by_length]):
        lines = np.array([golder_inverse_length(letter, value) for letter in LETTERS])
        here = by_length & (ground == value)
        classes[here] = np.abs(1 / lengths[here, None] - lines).argmin(axis=1)
    methods["Golder, from the Obukhov length"] = int(by_length.sum())
    left = np.isnan(classes)
    if left.any() and "utc" in hours and station.latitude is not None and station.longitude is not None:
        by_turner, sources = _turner(hours, station.latitude, station.longitude, settings)
        classes[left] = by_turner[left]
        methods |= {f"Turner, from {name}": int((source & left).sum()) for name, source in sources.items()}
        from_radiation, assumed = ((sources[name] & left).mean() for name in ("radiation", "assumed cloud"))
        if from_radiation > 0.05:
            _check_radiation(hours, station.latitude, station.longitude, label)
        _tell_estimates(from_radiation, assumed, settings, label)
    elif left.all():
        remedy = GIVE_POSITION if "clock" in hours else "Name the column of times, like columns: {time: NAME}."
        raise InputError(f"{label} gives no stability, and the sun's height needs a time and a position. {remedy}")
    elif left.any():
        caution(
            INPUT("hours-without-stability"),
            f"{label}: {left.sum():,} of {len(left):,} hours have no stability, and are set aside. With times, "
            "latitude and longitude they could be classed by the sun.",
        )
    return classes, {name: count for name, count in methods.items() if count}


def _turner(
    hours: pd.DataFrame, latitude: float, longitude: float, settings: Settings
) -> tuple[Array, dict[str, Array]]:
    utc = hours["utc"].to_numpy()
    elapsed = (utc - utc[0]) / np.timedelta64(1, "h")
    elevation, night = almanac_elevation(utc, latitude, longitude), turner_night(utc, latitude, longitude)
    observed = hours["cloud_cover"].to_numpy()
    offers = {
        "cloud": observed,
        "cloud in nearby hours": _bridged(elapsed, observed, _CLOUD_LASTS_H),
        "radiation": cloud_from_radiation(elapsed, hours["radiation"].to_numpy(), elevation),
        "assumed cloud": np.where(night, _CLOUD_BY_NIGHT, _CLOUD_BY_DAY)
        if settings.cloud_cover is None
        else np.full(len(utc), settings.cloud_cover),
    }
    cloud, sources = np.full(len(utc), np.nan), {}
    for name, offer in offers.items():
        sources[name] = np.isnan(cloud) & ~np.isnan(offer)
        cloud = np.where(sources[name], offer, cloud)
    # Where no ceiling is reported, an overcast sky is taken as low and a broken one as of middle height.
    ceiling = hours["ceiling"].to_numpy()
    ceiling = np.where(np.isnan(ceiling), np.where(cloud >= 0.95, 0.0, _ASSUMED_CEILING), ceiling)
    return turner_class(hours["wind_10m"].to_numpy(), cloud, ceiling, elevation, night), sources


def cloud_from_radiation(elapsed: Array, radiation: Array, elevation: Array) -> Array:
    """Cloud cover at these rising times (h). At night it runs from the last hours of sun to the next morning's."""
    sunlit = (elevation > _LOWEST_SUN) & ~np.isnan(radiation)
    cloud = np.full(len(elapsed), np.nan)
    # A column of zeros is a sensor that is not there.
    if not (radiation[sunlit] > 0).any():
        return cloud
    cloud[sunlit] = kasten_czeplak_cloud(radiation[sunlit] / kasten_czeplak_clear_sky(elevation[sunlit]))
    times, sums = elapsed[sunlit], np.append(0, np.cumsum(cloud[sunlit]))
    first, last = np.searchsorted(times, times - _EVENING_H + 0.5), np.searchsorted(times, times + _EVENING_H - 0.5)
    smoothed = cloud.copy()
    smoothed[sunlit] = (sums[last] - sums[first]) / (last - first)
    return np.where(sunlit, cloud, _bridged(elapsed, smoothed, _NIGHT_LASTS_H))


def _bridged(elapsed: Array, values: Array, reach: float) -> Array:
    """Interpolated wherever a value lies within ``reach`` hours."""
    known = ~np.isnan(values)
    if not known.any():
        return values
    times = elapsed[known]
    after = np.searchsorted(times, elapsed)
    nearest = np.minimum(*(np.abs(times[np.clip(i, 0, len(times) - 1)] - elapsed) for i in (after - 1, after)))
    return np.where(nearest <= reach, np.interp(elapsed, times, values[known]), np.nan)


def _check_radiation(hours: pd.DataFrame, latitude: float, longitude: float, label: str) -> None:
    """In a month or more, some hours are clear. In the wrong unit all would pass for overcast, or all for clear."""
    elevation = almanac_elevation(hours["utc"].to_numpy(), latitude, longitude)
    high = elevation > 2 * _LOWEST_SUN
    clearness = (hours["radiation"][high] / kasten_czeplak_clear_sky(elevation[high])).dropna()
    if len(clearness) > 200 and not 0.7 < (brightest := clearness.quantile(0.95)) < 1.8:
        caution(
            INPUT("radiation-implausible"),
            f"{label}: the brightest hours have {brightest:.0%} of a clear sky's radiation. Check its unit.",
        )


def _tell_estimates(from_radiation: float, assumed: float, settings: Settings, label: str) -> None:
    if from_radiation > 0.05:
        caution(
            INPUT("cloud-from-radiation"),
            f"{label} has no cloud cover in {from_radiation:.0%} of its hours, so cloud is estimated from radiation. "
            "Stability at night is then uncertain.",
        )
    if assumed > 0.01 and settings.cloud_cover is None:
        caution(
            INPUT("stability-guessed"),
            f"{label} has neither cloud cover nor radiation in {assumed:.0%} of its hours, so their stability is a "
            "guess: nights are taken as clear and days as cloudy, which overstates stable air. Use a file with cloud; "
            "if a table has it, name it under columns; or give a typical cloud_cover.",
        )
    elif assumed > 0.01:
        caution(
            INPUT("cloud-cover-assumed"),
            f"{label}: the cloud_cover given, and no observation, sets the stability of {assumed:.0%} of the hours.",
        )
