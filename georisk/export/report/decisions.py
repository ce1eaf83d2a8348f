"""What the pages on measures and on places share."""

from collections.abc import Iterator, Sequence
from typing import Any

from georisk.assessment.results import Results
from georisk.export.report.blocks import Block, Cell, Facts, Items, Section, counted, note, rendered
from georisk.export.warnings import once_by_code


def warnings_section(summary: dict[str, Any], file: str) -> Section:
    def blocks() -> Iterator[Block]:
        if own := once_by_code(summary, file):
            yield Items([Cell(text, code) for text, code in own], "alert")
        if count := summary["warnings_of_the_study"]:
            yield note(f"All of this rests on a study with {counted(count, 'warning')}: see its report, or {file}.")
        yield Facts(
            {
                "georisk": summary["georisk_version"],
                "The study's SHA-256": summary["study_sha256"] or "given from Python",
            },
            "hashes",
        )

    return Section("warnings", "Warnings and provenance", list(blocks()))


def page(base: Results, title: str, sections: Sequence[Section], map_file: str, whole: bool) -> str:
    shown = [section for section in sections if section.blocks]
    return rendered(
        "report.html",
        base.summary["name"],
        whole,
        summary=base.summary,
        sections=shown,
        title=title,
        kicker=title,
        map_file=map_file,
    )
