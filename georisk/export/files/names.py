"""The files that ``run``, ``effects`` and ``compare`` write. No other is ever replaced."""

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
