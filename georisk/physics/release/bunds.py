"""How far a spill spreads when its bund cannot hold it. All in SI."""

import numpy as np

from georisk.arrays import Values

# A first overflow ponds outside the wall, this part of the wall's height deep.
_PONDING = 1 / 20


def overflowing_area(volume: Values, area: Values, height: Values, least_depth: float) -> Values:
    """The ground (m2) that a spill covers outside a bund of this area and height.

    georisk's own assumption for level ground. A small overflow ponds; the greater its share of the spill, the nearer
    it comes to the ``least_depth`` of a spill with no bund. So a smaller bund that overflows gives a larger pool.
    """
    outside, ponded = np.maximum(volume - area * height, 0), np.maximum(_PONDING * height, least_depth)
    return outside / (ponded * (least_depth / ponded) ** (outside / np.maximum(volume, 1e-30)))
