"""The files that the commands write. No other is ever replaced."""

import re

RESULT_FILES = (
    "individual_risk.tif",
    "individual_risk.qml",
    "risk_bands.tif",
    "risk_bands.qml",
    "contours.geojson",
    "contours.kml",
    "results.gpkg",
    "results.xlsx",
    "receptors.csv",
    "fn_curve.csv",
    "fn_curve_on_site.csv",
    "fn_curve_worst_km.csv",
    "contour_distances.csv",
    "transects.csv",
    "incidents.csv",
    "outcomes.csv",
    "outcome_cases.csv",
    "verdicts.csv",
    "planning_zones.csv",
    "developments.csv",
    "fn_criteria.csv",
    "fn_curve_developments.csv",
    "ranking.csv",
    "receptor_ranking.csv",
    "escalation.csv",
    "escalation_items.csv",
    "escalation_chains.csv",
    "separation.csv",
    "fn_curve_without_escalation.csv",
    "exceedance.csv",
    "buildings.csv",
    "map.html",
    "report.html",
    "summary.json",
)

# With the chance of each level, these come only with uncertainty. Until then their names are free.
UNCERTAINTY_FILES = (
    "individual_risk_p05.tif",
    "individual_risk_p05.qml",
    "individual_risk_p95.tif",
    "individual_risk_p95.qml",
    "contour_bands.geojson",
    "uncertainty.csv",
    "uncertain_inputs.csv",
    "sensitivity.csv",
    "receptor_chances.csv",
    "verdict_chances.csv",
    "fn_curve_bands.csv",
    "fn_curve_on_site_bands.csv",
)
CHANCE_FILE = re.compile(r"chance_above_[a-z0-9_.-]+\.(tif|qml)")

MEASURES_MANIFEST, PLACEMENT_MANIFEST = "measures.json", "placement.json"
MEASURE_FILES = (
    "measures.csv",
    "measure_sets.csv",
    "measure_verdicts.csv",
    "measures.gpkg",
    "measures.html",
    "measures_map.html",
    MEASURES_MANIFEST,
)
PLACEMENT_FILES = (
    "places.csv",
    "best_places.csv",
    "placement.tif",
    "placement.gpkg",
    "placement.html",
    "placement_map.html",
    PLACEMENT_MANIFEST,
)

EFFECT_FILES = ("distances.csv", "effects.png", "threat_zones.geojson", "threat_zones.html", "effects.json")

COMPARISON_FILES = (
    "difference.tif",
    "comparison.gpkg",
    "fn_curves.csv",
    "verdict_changes.csv",
    "receptor_changes.csv",
    "comparison_map.html",
    "comparison.html",
    "comparison.json",
)
SOURCE_FILES = ("sources.csv", "histories.csv", "sources.json")
SOURCE_PLOT = re.compile(r"source-\d+-[A-Za-z0-9_-]*\.png")


def is_ours(name: str) -> bool:
    listed = (
        RESULT_FILES,
        UNCERTAINTY_FILES,
        MEASURE_FILES,
        PLACEMENT_FILES,
        EFFECT_FILES,
        COMPARISON_FILES,
        SOURCE_FILES,
    )
    return any(name in names for names in listed) or any(form.fullmatch(name) for form in (SOURCE_PLOT, CHANCE_FILE))
