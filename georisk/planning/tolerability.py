"""Societal risk against a set's lines: of the site, of each route's worst kilometre, and with each development."""

from typing import Any

import numpy as np

from georisk.engine.societal import FnCurve
from georisk.planning.schema import CriteriaSpec, LineSpec
from georisk.planning.societal import Approach, approach, deciding, drawn_points, societal_verdict
from georisk.planning.verdicts import UNDETERMINED, Verdict
from georisk.risk.stations import stretches_of
from georisk.risk.totals import Risks
from georisk.site.population import PUBLIC

WHOLE_SITE = "societal risk"
_WORST = "worst kilometre of "
_KILOMETRE = 1000.0
_NO_PEOPLE = Verdict(UNDETERMINED, "The study has no population layer.", measure="fn_ratio", limit=1)


# Each line, with the audiences' curves or the stretches of a route whose weighted sum is held against it.
Lines = tuple[tuple[LineSpec, dict[str | tuple[str, int], float]], ...]


def with_development(name: str) -> str:
    return f"{WHOLE_SITE} with {name}"


class Tolerability:
    def __init__(self, spec: CriteriaSpec, risks: Risks, has_people: bool) -> None:
        self._risks, self._has_people, site = risks, has_people, risks.hazards.site
        self._known: dict[tuple[str, str], tuple[Approach, dict[str | tuple[str, int], float]]] = {}
        self._per_km = [line for line in spec.societal if line.per_km]
        self._routes = [
            name
            for name, line in site.lines.items()
            if self._per_km
            and (line.length >= _KILOMETRE * 0.99 if site.boundary is None else not site.boundary.covers(line))
        ]
        # Lines for an establishment say nothing of a study of routes alone.
        is_site = len(self._routes) < len(site.places)
        self._whole = [line for line in spec.societal if not line.per_km and is_site]

    def of_curve(self, curve: FnCurve) -> Verdict | None:
        """None if the set has no line for it."""
        if not self._whole:
            return None
        if not self._has_people:
            return _NO_PEOPLE
        return societal_verdict(self._whole, [approach(line, *curve.points()) for line in self._whole])

    def ratio(self, curve: FnCurve, like: FnCurve) -> float:
        """To the line that decides the verdict on another curve, so that the two can be compared."""
        if not self._has_people:
            return np.nan
        line, _ = deciding(self._whole, [approach(line, *like.points()) for line in self._whole])
        return approach(line, *curve.points()).ratio

    def verdicts(self) -> dict[str, Verdict]:
        found = {WHOLE_SITE: self.of_curve(self._risks.curves[PUBLIC])}
        for route in self._routes:
            verdict = societal_verdict(self._per_km, [self._along(route, line) for line in self._per_km])
            found[_WORST + route] = verdict if self._has_people else _NO_PEOPLE
        return {name: verdict for name, verdict in found.items() if verdict is not None}

    def held_against(self, name: str, audience: str = PUBLIC) -> Lines:
        """For one of the ``verdicts``. None is held against a line in a study with no people."""
        if not self._has_people:
            return ()
        if name == WHOLE_SITE:
            return tuple((line, {audience: 1.0}) for line in self._whole)
        return tuple((line, self._worst(name.removeprefix(_WORST), line)[1]) for line in self._per_km)

    def lines(self) -> list[dict[str, Any]]:
        """Those that apply, to be drawn."""
        deaths, frequency = self._risks.curves[PUBLIC].points()
        most = max(curve.points()[0].max(initial=1) for curve in self._risks.curves.values())
        ratios = [(line, approach(line, deaths, frequency).ratio) for line in self._whole]
        for line in self._per_km if self._routes else ():
            ratios.append((line, max(self._along(route, line).ratio for route in self._routes)))
        return [
            {"line": line.id, "label": line.label, "verdict_above": line.verdict_above, "standing": line.standing}
            | {"ratio": ratio if self._has_people else None}
            | {"points": [list(point) for point in drawn_points(line, most)]}
            for line, ratio in ratios
        ]

    def _along(self, route: str, line: LineSpec) -> Approach:
        return self._worst(route, line)[0]

    def _worst(self, route: str, line: LineSpec) -> tuple[Approach, dict[str | tuple[str, int], float]]:
        """At the kilometre that comes nearest to this line, which need not be the one with most expected deaths."""
        if (route, line.id) in self._known:
            return self._known[route, line.id]
        shape, stretches = self._risks.hazards.site.lines[route], self._risks.stretches
        count = stretches_of(shape)
        span = min(_KILOMETRE * count / shape.length, count)
        weights, found = np.clip(span - np.arange(int(np.ceil(span - 1e-9))), 0, 1), [(Approach(), {})]  # type: ignore[var-annotated]
        for first in range(count - len(weights) + 1):
            parts = {(route, i): weight for i, weight in enumerate(weights.tolist(), first)}
            if felt := parts.keys() & stretches.keys():
                total = FnCurve()
                for stretch in sorted(felt):
                    total.merge(stretches[stretch], parts[stretch])
                found.append((approach(line, *total.points()), parts))
        return self._known.setdefault((route, line.id), max(found, key=lambda each: each[0]))
