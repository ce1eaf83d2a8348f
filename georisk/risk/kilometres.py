"""The worst kilometre of each line."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.ops import substring

from georisk.engine.societal import FnCurve
from georisk.risk.stations import STRETCH, stretches_of
from georisk.risk.totals import Risks


@dataclass(frozen=True)
class Kilometre:
    """From ``start`` to ``end`` metres along the line. ``curve`` is the public's, for that line's own incidents."""

    line: str
    start: float
    end: float
    shape: shapely.MultiLineString
    curve: FnCurve


def worst_kilometres(risks: Risks) -> list[Kilometre]:
    """The kilometre with the most expected deaths, or the whole of a shorter line; none where nobody is reached."""
    found = []
    for name, line in risks.hazards.site.lines.items():
        count = stretches_of(line)
        curves = [risks.stretches.get((name, stretch)) for stretch in range(count)]
        expected = np.array([0.0 if curve is None else curve.expected_deaths for curve in curves])
        if not expected.any():
            continue
        step = line.length / count
        span = min(1000 / step, count)
        # Stretches divide the line evenly, so a kilometre may hold only part of its last one.
        weights = np.clip(span - np.arange(int(np.ceil(span - 1e-9))), 0, 1)
        sums = np.correlate(expected, weights, "valid")
        ties = np.flatnonzero(sums >= sums.max() * (1 - 1e-6))
        first, total = int(ties[len(ties) // 2]), FnCurve()
        for curve, weight in zip(curves[first:], weights, strict=False):
            if curve is not None:
                total.merge(curve, weight)
        start, end = first * step, (first + span) * step
        found.append(Kilometre(name, start, end, _between(line, start, end), total))
    return found


def _between(line: shapely.Geometry, start: float, end: float) -> shapely.MultiLineString:
    pieces, passed = [], 0.0
    for part in shapely.get_parts(line):
        if min(end - passed, part.length) - max(start - passed, 0) > STRETCH * 1e-6:
            pieces.append(substring(part, max(start - passed, 0), min(end - passed, part.length)))
        passed += part.length
    return shapely.MultiLineString(pieces)
