"""Risk along a line, as a plot or a table."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from georisk.export.figures.plots import save_png
from georisk.export.files.tables import write_csv
from georisk.export.style import power_of_ten
from georisk.findings import InputError

_LOOKS = (("#1f6fb2", "-"), ("#b3202c", "--"), ("#1c2330", "-."), ("#e0a100", ":"))
_FAINTEST = 1e-9


def write_profiles(profiles: Mapping[str, pd.DataFrame], title: str, path: Path) -> None:
    if path.suffix.lower() not in (".png", ".csv"):
        raise InputError(f"{path}: give a name that ends in .png for a plot, or .csv for its figures.")
    if path.suffix.lower() == ".png":
        save_png(_plot(profiles, title), path)
        return
    try:
        write_csv(pd.concat(profiles, names=["profile"]).reset_index(0), path)
    except OSError as error:
        raise InputError(f"{path}: it cannot be written ({error.strerror or error}). Check the folder.") from None


def _plot(profiles: Mapping[str, pd.DataFrame], title: str) -> Figure:
    figure = Figure(figsize=(8, 4.6), layout="constrained")
    axes = figure.subplots()
    risk = np.concatenate([profile["individual_risk"].to_numpy() for profile in profiles.values()])
    felt = risk[risk > 0]
    top = 10 ** np.ceil(np.log10(felt.max(initial=_FAINTEST)) + 0.05)
    bottom = min(10 ** np.floor(np.log10(max(felt.min(initial=top), _FAINTEST)) - 0.05), top / 100)
    lines = []
    for i, profile in enumerate(profiles.values()):
        colour, dashes = _LOOKS[i % len(_LOOKS)]
        values = np.maximum(profile["individual_risk"], bottom / 100)
        lines += axes.plot(profile["distance_m"], values, color=colour, linestyle=dashes, linewidth=2)
    axes.set(yscale="log", ylim=(bottom, top), xlabel="Distance along the line, m", ylabel="Individual risk, per year")
    axes.margins(x=0)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: power_of_ten(value)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="#c9ced6", linewidth=0.7)
    axes.set_title(title, parse_math=False, loc="left", wrap=True)
    if not len(felt):
        axes.text(0.5, 0.5, "No risk is found on this line", transform=axes.transAxes, ha="center")
    for text in axes.legend(lines, list(profiles)).get_texts():
        text.set_parse_math(False)
    return figure
