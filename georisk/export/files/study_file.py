"""A study written out with its generated incidents."""

import io
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from georisk.assessment.provenance import path_from
from georisk.study.document import Document

# Keys whose text is never a path, whatever files there are.
_WORDS = {"id", "name", "at", "substance", "question", "then", "else", "where", "layer", "fields", "substances"}
_ONE_LINE = 100


def study_text(document: Document, incidents: Sequence[tuple[Mapping[str, Any], str]], folder: Path) -> str:
    """``incidents`` pairs each with a comment. Paths are made relative to ``folder``."""
    study = _styled(_moved(dict(document.data), document.folder, folder))
    study.fa.set_block_style()
    study["generate_incidents"] = False
    listed = CommentedSeq(study.pop("incidents", None) or [])
    for written, comment in incidents:
        listed.append(_styled(written))
        listed[-1].yaml_add_eol_comment(" ".join(comment.split()), "id")
    study["incidents"] = listed
    study.yaml_set_start_comment(
        "The incidents below stand in place of those that the equipment would generate, and are yours to edit.\n"
        "A change to an item's fields no longer changes them; moving the item still moves them."
    )
    yaml, text = YAML(), io.StringIO()
    yaml.width = 4096
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.dump(study, text)
    return text.getvalue()


def _moved(value: Any, source: Path, target: Path) -> Any:
    if isinstance(value, Mapping):
        return {key: item if key in _WORDS else _moved(item, source, target) for key, item in value.items()}
    if isinstance(value, list):
        return [_moved(item, source, target) for item in value]
    if isinstance(value, str | Path):
        path = source / Path(str(value).replace("\\", "/"))
        with suppress(OSError, ValueError):
            if path.is_file() or (path.is_dir() and path.suffix):
                return path_from(target, path)
        return str(value)
    return value


def _styled(value: Any) -> Any:
    """Whatever is short goes on one line."""
    if not isinstance(value, Mapping | list):
        return float(value) if isinstance(value, float) else value
    if isinstance(value, list):
        styled: Any = CommentedSeq(map(_styled, value))
    else:
        styled = CommentedMap((key, _styled(item)) for key, item in value.items())
    if len(repr(value)) < _ONE_LINE and "outcomes" not in value:
        styled.fa.set_flow_style()
    return styled
