"""A tornado chart: how far each input alone moves a figure."""

import numpy as np
import pandas as pd

from georisk.export.figures.charts import (
    FULL,
    GREY,
    GRID,
    SERIES_COLOURS,
    Axis,
    Drawing,
    Key,
    path_through,
    picture,
    text,
)
from georisk.export.figures.markup import Element, element
from georisk.export.style import INK, scientific

_LABELS, _SHARES, _ROW, _TOP, _BOTTOM = 250, 70, 19, 20, 38
_LONGEST = 42
_KEYS = {
    "low": Key("the input at its 5th percentile", SERIES_COLOURS[0]),
    "high": Key("at its 95th", SERIES_COLOURS[1]),
}


def tornado_chart(rows: pd.DataFrame, title: str, shares: list[str]) -> Drawing:
    """``rows`` has ``input``, ``low``, ``high`` and ``stated``, and ``shares`` the words that stand beside each."""
    stated, ends = float(rows["stated"].iloc[0]), rows[["low", "high", "stated"]].to_numpy(float)
    top = ends.max() * 1.1
    # An input may take the figure to nothing, which lies off any logarithmic axis.
    axis = Axis(title, max(ends[ends > 0].min() / 1.1, top / 1e4) / (1 if ends.all() else 3), top)
    across, down = FULL - _LABELS - _SHARES, _ROW * len(rows)

    def at(value: float) -> float:
        return _LABELS + across * float(np.clip(axis.share(value), 0, 1))

    ticks = _ticks(axis)
    grid = path_through([(at(tick), _TOP), (at(tick), _TOP + down)] for tick in ticks)
    parts: list[Element] = [element("path", d=grid, stroke=GRID)]
    parts += [
        text(scientific(tick).replace(".00e", "e").replace("0e", "e"), at(tick), _TOP + down + 15, fill=GREY)
        for tick in ticks
    ]
    for i, (row, share) in enumerate(zip(rows.to_dict("records"), shares, strict=True)):
        y, name = _TOP + i * _ROW, row["input"]
        # Where both ends lie on one side, the shorter bar is drawn over the longer.
        for end in sorted(_KEYS, key=lambda end: -abs(at(row[end]) - at(stated))):
            left, right = sorted((at(stated), at(row[end])))
            parts.append(element("rect", x=left, y=y + 3, width=right - left, height=_ROW - 6, fill=_KEYS[end].colour))
        parts.append(text(name if len(name) <= _LONGEST else f"{name[: _LONGEST - 1]}…", _LABELS - 8, y + 13, "end"))
        parts.append(text(share, FULL - 2, y + 13, "end", fill=GREY))
    parts += [
        element("path", d=path_through([[(at(stated), _TOP - 4), (at(stated), _TOP + down)]]), stroke=INK),
        text("as stated", at(stated), _TOP - 8, fill=GREY),
        text("of variance", FULL - 2, _TOP - 8, "end", fill=GREY),
        text(title, _LABELS + across / 2, _TOP + down + _BOTTOM - 6),
    ]
    return Drawing(picture("Tornado chart", FULL, _TOP + down + _BOTTOM, *parts), list(_KEYS.values()))


def _ticks(axis: Axis) -> list[float]:
    decades = 10.0 ** np.arange(np.floor(np.log10(axis.low)), np.log10(axis.high))
    for steps in ([1], [1, 2, 5], [1, 1.5, 2, 3, 5, 7]):
        ticks = [tick for tick in np.outer(decades, steps).ravel().tolist() if axis.low <= tick <= axis.high]
        if len(ticks) >= 3:
            return ticks
    return Axis("", axis.low, axis.high, logarithmic=False).ticks(5)
