"""Footprints: what one outcome does in one weather class, in the wind's own frame.

The frame has its origin at the release, x downwind and y to the left, in metres. A footprint is plain data, and
the risk engine sees nothing else of a model. Most are symmetrical about the x axis. One that ``is_lopsided`` is
not, and ``field.by_side`` tabulates its two sides apart.
"""

from georisk.footprints.field import Field
from georisk.footprints.table import Table
from georisk.footprints.terms import EVERYONE, Footprint, Shares, Term
from georisk.footprints.traced import Outlined, Traced
from georisk.footprints.zones import Drawn, Ellipse, Sector, Zone

__all__ = [
    "EVERYONE", "Drawn", "Ellipse", "Field", "Footprint", "Outlined", "Sector", "Shares", "Table", "Term", "Traced",
    "Zone",
]  # fmt: skip
