"""The report: one HTML file that prints to A4; and its first page, for a notebook."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from georisk.assessment.results import Results
from georisk.export import curves
from georisk.export.figures.charts import fn_chart
from georisk.export.report import basis, escalation
from georisk.export.report.blocks import Figure, Section
from georisk.export.report.conclusion import conclusion
from georisk.export.report.contributors import contributors
from georisk.export.report.individual import individual_risk
from georisk.export.report.planning import verdicts
from georisk.export.report.societal import societal_risk
from georisk.export.report.warnings import warnings
from georisk.export.style import verdict_colour

_SECTIONS = (
    conclusion, verdicts, individual_risk, societal_risk, contributors, escalation.escalation, escalation.loads,
    warnings, basis.weather, basis.incidents, basis.assumptions, basis.provenance,
)  # fmt: skip


def write_report(results: Results, path: Path) -> None:
    page = _rendered(results, [section(results) for section in _SECTIONS], whole=True)
    path.write_text(page, encoding="utf-8", errors="backslashreplace")


def notebook_view(results: Results) -> str:
    """The conclusion, the F-N curve and the warnings, with styles that touch nothing else on the page."""
    chart = fn_chart(curves.site_curves(results), height=260)
    societal = Section("societal", "Societal risk", [Figure(chart)] if chart else [])
    return _rendered(results, [conclusion(results), societal, warnings(results)], whole=False)


def _rendered(results: Results, sections: Sequence[Section], whole: bool) -> str:
    summary = results.summary
    return _template().render(
        summary=summary,
        sections=[section for section in sections if section.blocks],
        whole=whole,
        # Every character is written as its code, so that no name can end the style sheet's string.
        footer="".join(f"\\{ord(letter):06x}" for letter in summary["name"][:90]),
    )


@cache
def _template() -> Template:
    loader = PackageLoader("georisk.export")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(kind=lambda block: type(block).__name__, verdict_colour=verdict_colour)
    return environment.get_template("report.html")
