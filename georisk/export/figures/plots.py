"""Plots, drawn without a screen."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from georisk.findings import InputError


def make_logarithmic(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set(xscale="log", yscale="log", xlabel=x_label, ylabel=y_label)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(which="major", color="#c9ced6", linewidth=0.7)
    axes.grid(which="minor", color="#eceef2", linewidth=0.5)


def save_png(figure: Figure, path: Path) -> None:
    if path.suffix.lower() != ".png":
        raise InputError(f"{path}: the plot is a PNG. Give it a name that ends in .png.")
    try:
        figure.savefig(path, dpi=110, metadata={"Software": None})
    except OSError as error:
        raise InputError(
            f"{path}: the plot cannot be written ({error.strerror}). Check the folder and the free space."
        ) from None
