"""Every warning, word for word, grouped by what the reader should do about it."""

from georisk.assessment.results import Results
from georisk.export.report.blocks import Block, Cell, Items, Section, Text, heading, percent
from georisk.findings import INPUT, RANGE, UNDERSTATED, UNVERIFIED

_GROUPS = {
    UNDERSTATED: "The risk may be understated",
    INPUT: "Input and assumptions to check",
    RANGE: "Models at or beyond their limits",
    UNVERIFIED: "Figures that are unverified or in doubt",
}


def warnings(results: Results) -> Section:
    """The most pressing severity first, and within it those that touch most of the risk."""
    found = zip(results.summary["findings"], results.warnings, strict=True)
    ordered = sorted(found, key=lambda pair: (-round(pair[0]["share_of_risk"], 6), pair[0]["code"]))
    blocks: list[Block] = []
    for severity, title in _GROUPS.items():
        cells = [
            Cell(warning, f"Touches {percent(finding['share_of_risk'])} of the risk · {finding['code']}")
            for finding, warning in ordered
            if finding["severity"] == severity
        ]
        if cells:
            blocks.append(heading(f"{title} ({len(cells):,})"))
            blocks.append(Items(cells, "alert" if severity == UNDERSTATED else "" if severity == INPUT else "small"))
    return Section("warnings", "Warnings", blocks or [Text("The run gave no warning.")])
