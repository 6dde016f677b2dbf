"""The shared axes of a scenario, whose labels may be a column of a table file."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from fuzzytp.axes import SharedAxis
from fuzzytp.errors import Findings
from fuzzytp.features import keys_of, read_shared_axes
from fuzzytp.scenario.document import ScenarioDocument
from fuzzytp.scenario.field import Field
from fuzzytp.scenario.file_reference import (
    NAME_TABLE_KEYS,
    names_file,
    read_file_reference,
    refuse_all_but,
)
from fuzzytp.scenario.tree import from_python
from fuzzytp.tables.layout.summaries import total_labels
from fuzzytp.tables.words import folded

# A number such as `7` or `W07`, or a date that starts with its year.
COUNTED_LABEL = re.compile(r"\D*\d+|\d{4}(\D+\d+)+", re.ASCII)
LABEL_FILE_KEYS = (*NAME_TABLE_KEYS, "column")


def _distinct(labels: list[str]) -> list[str]:
    """Drop the labels of totals, and those that repeat an earlier one but for case or spacing."""
    spellings: dict[str, str] = {}
    totals = total_labels(labels)
    for label in labels:
        if label not in totals:
            spellings.setdefault(folded(label), label)
    return list(spellings.values())


def _warn_of_disorder(field: Field, labels: list[str]) -> None:
    """Warn if numbered or dated labels are out of order, as in a file that is sorted by place."""
    if not all(map(COUNTED_LABEL.fullmatch, labels)):
        return
    numbered = [(label, [int(part) for part in re.findall(r"\d{1,18}", label)]) for label in labels]
    for (earlier, earlier_numbers), (later, later_numbers) in pairwise(numbered):
        if later_numbers < earlier_numbers:
            field.warn(
                f"`{later}` comes after `{earlier}`, as it does in the file; if that is not their "
                f"order, sort the file, or list the {field.key[-1]} here"
            )
            return


def shared_axes_of(
    top: Mapping[str, Field], document: ScenarioDocument, findings: Findings
) -> tuple[SharedAxis, ...]:
    """Return the axes that the top-level keys ask for, with any file of labels spelled out."""
    spelled_out = dict(top)
    for name, key in keys_of("scenario").items():
        if key.label_headers and name in top and names_file(top[name]):
            file = read_file_reference(top[name], document)
            if file.parts:
                raise top[name].error("the names come from one table; name one, and not a list")
            refuse_all_but(LABEL_FILE_KEYS, top[name])
            labels = document.tables.labels(file, key.label_headers, findings)
            labels = _distinct(labels)
            _warn_of_disorder(top[name], labels)
            spelled_out[name] = replace(top[name], node=from_python(labels, top[name].node.file))
    return read_shared_axes(spelled_out, findings)
