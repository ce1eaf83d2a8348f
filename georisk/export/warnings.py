"""The warnings that changes to a study bring, kept short enough to read."""

from collections import defaultdict
from typing import Any


def once_by_code(summary: dict[str, Any], file: str) -> list[tuple[str, str]]:
    """Each one's text and code. Runs of like changes warn alike, so only the first of such a kind is spelt out."""
    first = summary["warnings_of_the_study"]
    kinds: dict[object, list[tuple[str, str]]] = defaultdict(list)
    for text, finding in zip(summary["warnings"][first:], summary["findings"][first:], strict=True):
        is_from_run = text != finding["message"]
        kinds[finding["code"] if is_from_run else text].append((text, finding["code"]))
    return [
        (
            text
            + (
                f" {len(others):,} more of this kind {'is' if len(others) == 1 else 'are'} in {file}." if others else ""
            ),
            code,
        )
        for (text, code), *others in kinds.values()
    ]
