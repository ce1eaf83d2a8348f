"""What a further analysis adds to the results."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from georisk.assessment.layers import SiteLayer


@dataclass(frozen=True)
class Additions:
    """Tables by the name of their CSV file, layers by their name in the GeoPackage, and keys of the summary."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    layers: dict[str, SiteLayer] = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)
