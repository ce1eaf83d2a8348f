"""The incidents that a study's equipment yields, written out as a study."""

from os import PathLike
from pathlib import Path

import shapely

from georisk.api.effects import loaded_with_equipment, reported
from georisk.export.files.folder import write_new
from georisk.export.files.study_file import study_text
from georisk.findings import InputError, cautions_to
from georisk.generation.grouping import Member, representative_set
from georisk.gis.frame import SiteFrame
from georisk.scenarios.expansion import checked_substances
from georisk.scenarios.source.sources import release_from
from georisk.study.loading import StudyInput
from georisk.substances import Catalogue


def export_incidents(study: StudyInput, path: str | PathLike[str], *, group_within: float | None = None) -> Path:
    """Write the study to ``path`` with its generated incidents spelt out. It gives the same result, and can be edited.

    With ``group_within`` (metres), like incidents that near each other become one, with their frequencies summed;
    the result is then an approximation. An existing file is never replaced.
    """
    with reported() as findings:
        loaded, equipment = loaded_with_equipment(study, findings)
        catalogue = Catalogue(checked_substances(loaded, findings))
    if equipment is None or not loaded.spec.generate_incidents:
        raise InputError(f"{loaded.place()}: the study generates no incidents. Give it an equipment layer.")
    generated = equipment.generated
    incidents = [(each.written, f"{each.basis} ({each.origin}, {each.standing})") for each in generated.values()]
    if group_within is not None:
        with cautions_to(lambda message: None):
            members = [
                Member(
                    generated[each.id].written,
                    release_from(each.source, catalogue.find(each.substance), loaded.spec.weather.air),
                )
                for each in loaded.spec.incidents
                if each.id in generated and each.source and each.substance
            ]
        frame = SiteFrame.around(*shapely.get_coordinates(equipment.layer.degrees).T)
        shapes = dict(zip(equipment.layer.ids, frame.from_degrees(equipment.layer.degrees), strict=True))
        comments = {written["id"]: comment for written, comment in incidents}
        incidents = [
            (written, f"stands for {', '.join(names)}" if len(names) > 1 else comments[written["id"]])
            for written, names in representative_set(members, shapes, group_within)
        ]
    return write_new(Path(path), study_text(loaded.document, incidents, Path(path).parent))
