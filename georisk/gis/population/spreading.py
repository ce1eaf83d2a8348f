"""Moving each census area's people into its buildings, so that every area keeps its total."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from georisk.arrays import Array
from georisk.findings import INPUT, caution, some_of
from georisk.gis.ground import LEAST_AREA, Discs, Surroundings, repair
from georisk.gis.population.buildings import Buildings
from georisk.gis.population.placed import PEOPLE, Placed, PopulationLayer, shared_out

# Signs that buildings are missing: many times the people that they would hold, or much of an area beyond them all.
_CROWDING, _BEYOND = 5.0, 0.5
# Outlines from two surveys never quite agree, so a building is not in an area that holds less of it than this.
_SLIVER = 0.02
_DWELLING = 120.0


@dataclass(frozen=True)
class SpreadLayer:
    areas: PopulationLayer
    buildings: Buildings

    def place(self, surroundings: Surroundings) -> Placed:
        """Only areas in range are spread: people never leave their area, so the others make no difference."""
        placed = self.areas.place(surroundings)
        people = placed.table[PEOPLE].to_numpy()
        is_occupied_area = (shapely.area(placed.shapes) > 0) & people.any(axis=1)
        rows = np.flatnonzero(is_occupied_area & surroundings.reaches(placed.shapes))
        if not len(rows):
            return placed
        pieces, area, room, outline = self._pieces(placed.shapes[rows], surroundings)
        homes, by_day = room.T
        # One figure for day and night is a count of residents, who are not to be put in the offices next door.
        has_own_day = not np.array_equal(people[:, 0], people[:, 1])
        weights = np.column_stack([by_day if has_own_day else homes, homes])
        sums = np.column_stack([np.bincount(area, column, len(rows)) for column in weights.T])
        shares = weights / np.where(sums > 0, sums, 1)[area]
        left = np.ones_like(people)
        left[rows] = sums == 0
        stays = np.union1d(np.flatnonzero((left * people).any(axis=1)), np.setdiff1d(np.arange(len(people)), rows))
        used = (shares * people[rows[area]]).any(axis=1)
        self._warn(placed, rows, sums, outline)
        tables = shared_out(placed.table, stays, left[stays]), shared_out(placed.table, rows[area[used]], shares[used])
        note = f"{(sums > 0).any(axis=1).sum():,} areas in range spread onto {self.buildings.label}"
        return replace(
            placed,
            shapes=np.concatenate([placed.shapes[stays], pieces[used]]),
            table=pd.concat(tables, ignore_index=True),
            notes=[*placed.notes, note],
        )

    def _pieces(self, areas: Array, surroundings: Surroundings) -> tuple[Array, Array, Array, shapely.Geometry]:
        """Buildings cut by the areas; each piece's area; its room for residents and by day; and the buildings' hull."""
        buildings = self.buildings
        near = Discs.around(buildings.degrees, surroundings.frame).touching(
            shapely.box(*shapely.total_bounds(areas)).buffer(1000)
        )
        near = near[shapely.get_dimensions(buildings.degrees[near]) != 1]
        shapes = surroundings.frame.from_degrees(buildings.degrees[near])
        repair(shapes)
        # A point with no floor area stands for one dwelling.
        sized = replace(buildings, floor_area=np.nan_to_num(buildings.floor_area, nan=_DWELLING))
        room = np.column_stack([sized.present("night") * buildings.classes["home"], sized.present("day")])[near]
        holds = np.flatnonzero(room.any(axis=1))
        area, found = shapely.STRtree(shapes[holds]).query(areas, "intersects")
        pieces, whole = shapes[holds[found]], shapely.area(shapes[holds[found]])
        shapely.prepare(areas)
        cut = (whole > 0) & ~shapely.contains_properly(areas[area], pieces)
        pieces[cut] = shapely.intersection(pieces[cut], areas[area[cut]])
        part = np.where(whole > 0, shapely.area(pieces) / np.maximum(whole, LEAST_AREA), 1)
        kept = (part >= _SLIVER) | (shapely.area(pieces) >= _DWELLING)
        hull = shapely.convex_hull(
            shapely.geometrycollections(shapes[buildings.classes["name"].to_numpy()[near] != ""])
        )
        return pieces[kept], area[kept], (room[holds[found]] * part[:, None])[kept], hull

    def _warn(self, placed: Placed, rows: Array, sums: Array, outline: shapely.Geometry) -> None:
        table, areas = placed.table.iloc[rows], placed.shapes[rows]
        people, label = table[PEOPLE].to_numpy(), self.buildings.label
        unhoused = (people * (sums == 0)).max(axis=1)
        if unhoused.any():
            caution(
                INPUT("areas-without-buildings"),
                f"{placed.label}: {np.count_nonzero(unhoused):,} areas in range have no building in {label} for their "
                f"{unhoused.sum():,.0f} people, who stay spread evenly: feature "
                f"{some_of(table['feature'][unhoused > 0])}.",
            )
        housed = sums[:, 1] > 0
        crowded = housed & (people[:, 1] > _CROWDING * sums[:, 1])
        beyond = housed & (shapely.area(shapely.difference(areas, outline.buffer(200))) > _BEYOND * shapely.area(areas))
        for doubtful, sign in (
            (crowded, f"have over {_CROWDING:g} times the people that their homes would hold"),
            (beyond & ~crowded, "lie mostly beyond the buildings"),
        ):
            if doubtful.any():
                caution(
                    INPUT("buildings-may-be-missing"),
                    f"{placed.label}: {doubtful.sum():,} areas in range {sign}, so {label} may lack some, and their "
                    f"people be put in the wrong places: feature {some_of(table['feature'][doubtful])}. Add the "
                    "missing buildings, or remove spread_onto.",
                )
