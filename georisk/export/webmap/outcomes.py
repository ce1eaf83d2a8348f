"""The leading outcomes and single accidents, packed for the map."""

from typing import Any

import numpy as np
import shapely
from threadpoolctl import threadpool_limits

from georisk.arrays import Array
from georisk.assessment import leading_outcomes
from georisk.assessment.results import Results
from georisk.assessment.single_accidents import accidents
from georisk.export.webmap.packing import halved, packed, packed_shapes

_STEPS_A_DECADE = 40


def packed_outcomes(results: Results) -> tuple[dict[str, Any], list[str]]:
    """What the page embeds, and notes for it."""
    chosen, inputs = leading_outcomes.Chosen(results._risks), results._inputs
    # The matrices are small, and more threads would only wait for each other.
    with threadpool_limits(1, "blas"):
        single = accidents(chosen, inputs.population.audiences if inputs.population else {})
        parts = leading_outcomes.contributions(chosen)
    site, receptors, (top, added) = inputs.site, results._layers["receptors"], leading_outcomes.at_receptors(chosen)
    number, lines = {name: i for i, name in enumerate(site.places)}, [site.lines.get(name) for name in site.places]
    most, shapes, escalates = (
        parts["winds"].max(axis=1, initial=1e-30),
        single["shapes"],
        inputs.study.spec.escalation.in_risk,
    )
    shapes = shapely.simplify(shapes, np.nan_to_num(shapely.length(shapes)) / 2e4, preserve_topology=False)
    data = {
        "names": {
            "sources": [{"id": p.id, "x": p.x, "y": p.y, "north": p.north} for p in site.places.values()],
            "lines": packed_shapes(shapely.simplify(np.array(lines, dtype=object), 0.2)),
            "outcomes": [[number[source], incident, outcome] for source, incident, outcome in chosen.outcomes],
        },
        "receptors": {
            "ids": [str(name) for name in receptors.table["id"]],
            "points": packed(shapely.get_coordinates(receptors.shapes), "float64"),
            "risks": packed(receptors.table["individual_risk"], "float64"),
            "outcomes": packed(top, "int32"),
            "parts": packed(added, "float32"),
        },
        "contributions": parts
        | {name: packed(parts[name], "float32") for name in ("reaches", "terms", "blasts")}
        | {
            "is_whole": parts["is_whole"] and not escalates,
            "steps_a_decade": _STEPS_A_DECADE,
            "tables": _logarithms(parts["tables"]),
            "blast_radii": packed(halved(parts["blast_radii"]), "uint16", 1),
            "winds": _logarithms(parts["winds"] / most[:, None]),
            "wind_scales": packed(most, "float32"),
            "wind_cells": parts["winds"].shape[1],
        },
        "accidents": single
        | {"shapes": packed_shapes(shapes), "curves": packed(halved(single["curves"]), "uint16", 1)},
        "later_accidents": escalates,
    }
    note = (
        f"Of {len(chosen.outcomes):,} outcomes, the {len(single['outcomes']):,} that matter most can be shown as "
        f"accidents, and {len(chosen.ranked):,} are told apart at a click. All count in the risk."
    )
    return data, [note] if len(single["outcomes"]) < len(chosen.outcomes) else []


def _logarithms(shares: Array) -> Any:
    """255 stands for 1 and 0 for none."""
    return packed(np.clip(np.round(255 + _STEPS_A_DECADE * np.log10(np.maximum(shares, 1e-30))), 0, 255), "uint8", 1)
