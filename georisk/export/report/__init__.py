"""The report: one HTML file that prints to A4; and its first page, for a notebook."""

from collections.abc import Sequence
from pathlib import Path

from georisk.assessment.results import Results
from georisk.export import curves
from georisk.export.figures.charts import fn_chart
from georisk.export.report import basis, escalation
from georisk.export.report.blocks import Figure, Section, rendered
from georisk.export.report.conclusion import conclusion
from georisk.export.report.contributors import contributors
from georisk.export.report.individual import individual_risk
from georisk.export.report.planning import verdicts
from georisk.export.report.societal import societal_risk
from georisk.export.report.uncertainty import uncertainty
from georisk.export.report.warnings import warnings

_SECTIONS = (
    conclusion, verdicts, individual_risk, societal_risk, contributors, uncertainty, escalation.escalation,
    escalation.loads, warnings, basis.weather, basis.incidents, basis.assumptions, basis.provenance,
)  # fmt: skip


def write_report(results: Results, path: Path) -> None:
    page = _rendered(results, [section(results) for section in _SECTIONS], whole=True)
    path.write_text(page, encoding="utf-8", errors="backslashreplace")


def notebook_view(results: Results) -> str:
    """The conclusion, the F-N curve and the warnings, with styles that touch nothing else on the page."""
    chart = fn_chart(curves.site_curves(results), height=260)
    societal = Section("societal", "Societal risk", [Figure(chart)] if chart else [])
    return _rendered(results, [conclusion(results), societal, uncertainty(results), warnings(results)], whole=False)


def _rendered(results: Results, sections: Sequence[Section], whole: bool) -> str:
    shown = [section for section in sections if section.blocks]
    return rendered(
        "report.html",
        results.summary["name"],
        whole,
        summary=results.summary,
        sections=shown,
        title="risk report",
        kicker="Quantitative risk assessment",
        map_file="map.html",
    )
