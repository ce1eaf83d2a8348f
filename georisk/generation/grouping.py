"""Like incidents gathered into a representative set."""

import copy
import json
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import shapely

from georisk.generation.written import Written
from georisk.scenarios.source.release import Release

# Releases are alike if their rates, and their masses, are within this factor of the representative's.
_ALIKE = 2.0


class Member(NamedTuple):
    written: Written
    release: Release


def representative_set(
    members: Sequence[Member], shapes: Mapping[str, shapely.Geometry], within: float
) -> list[tuple[Written, list[str]]]:
    """Each representative with the summed frequency, and the ids of those that it stands for.

    The largest of a group stands for it. A group has one substance, one kind of source and the same event tree and
    outcomes, and lies within so many metres of its representative. Incidents on a line group only with that line's.
    """
    kinds = defaultdict(list)
    for position, member in enumerate(members):
        kinds[_kind(member, shapes)].append((position, member))
    groups: list[tuple[int, Member, list[Member]]] = []
    for alike in kinds.values():
        found: list[tuple[int, Member, list[Member]]] = []
        for position, member in sorted(alike, key=lambda item: tuple(-size for size in _sizes(item[1].release))):
            for _, first, group in found:
                near = shapely.distance(shapes[first.written["at"]].centroid, shapes[member.written["at"]].centroid)
                sizes = zip(_sizes(first.release), _sizes(member.release), strict=True)
                if near <= within and all(own <= largest * 1.001 and own * _ALIKE >= largest for largest, own in sizes):
                    group.append(member)
                    break
            else:
                found.append((position, member, [member]))
        groups += found
    return [
        (_summed(first, group), [m.written["id"] for m in group])
        for _, first, group in sorted(groups, key=lambda g: g[0])
    ]


def _sizes(release: Release) -> tuple[float, float]:
    return release.rate or 0.0, release.mass or 0.0


def _kind(member: Member, shapes: Mapping[str, shapely.Geometry]) -> str:
    written, release = member
    line = written["at"] if shapely.get_dimensions(shapes[written["at"]]) == 1 else None
    state = (
        release.is_liquid,
        release.direction,
        release.height,
        round(release.temperature / 5),
        release.pool_diameter,
        written["source"].get("room"),
    )
    # The pressure at which a vessel bursts follows its representative.
    outcomes = [[effect["model"] for effect in (each["effect"], *each.get("also", []))] for each in written["outcomes"]]
    harms = [each.get("harm") for each in written["outcomes"]]
    same = [release.substance.name, written["source"]["type"], written.get("event_tree"), written.get("figures")]
    return json.dumps([*same, outcomes, harms, line, state, isinstance(written["frequency"], dict)], sort_keys=True)


def _summed(first: Member, group: Sequence[Member]) -> Written:
    written = copy.deepcopy(first.written)
    if isinstance(written["frequency"], dict):
        written["frequency"] = {"per_km": math.fsum(member.written["frequency"]["per_km"] for member in group)}
    elif len(group) > 1:
        parts = [{"name": member.written["id"], "count": 1, "rate": member.written["frequency"]} for member in group]
        written["frequency"] = {"parts": parts}
    return written
