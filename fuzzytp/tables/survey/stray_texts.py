"""Texts that stand where a place's cost or limit belongs, such as `about 12` or `see note`."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from fuzzytp.tables.reading.areas import Area
from fuzzytp.tables.report import quoted
from fuzzytp.tables.shapes.sheet_view import SheetView, view_of
from fuzzytp.tables.spelling import CellKind
from fuzzytp.tables.survey.headers import is_cost_or_limit
from fuzzytp.tables.survey.margins import MOST_CELLS
from fuzzytp.tables.survey.regions import Region
from fuzzytp.tables.survey.roles import name_key
from fuzzytp.tables.words import PENDING_WORDS, RELATIONS, word


class StrayText(NamedTuple):
    text: str
    cell: Area
    label: str
    place: str
    line: Area
    """The cells of the label's column or row."""

    @property
    def question(self) -> str:
        return (
            f"{quoted(self.text)}, the {quoted(self.label)} of {quoted(self.place)}, is no number; "
            "mend it, and draft again"
        )


def stray_texts(region: Region, places: Collection[str]) -> Iterator[StrayText]:
    """Yield the first such text of each column and row. `places` are by `name_key`."""
    if region.cells.codes.size > MOST_CELLS:
        return
    upright = view_of(region.cells)
    for view in (upright, upright.turned()):
        for column in range(1, view.texts.shape[1]):
            if stray := _first_in_column(view, column, places):
                yield stray


def _first_in_column(view: SheetView, column: int, places: Collection[str]) -> StrayText | None:
    """Return the first text under a label such as `Supply` that has a place on its left."""
    texts, kinds = view.texts[:, column], view.kinds[:, column]
    text_rows = np.flatnonzero(kinds == CellKind.TEXT).tolist()
    if not text_rows or not is_cost_or_limit(texts[text_rows[0]]):
        return None
    label_row, *rows = text_rows
    has_numbers = CellKind.NUMBER in kinds[label_row:]
    for row in rows:
        text = texts[row]
        if text in RELATIONS or name_key(text) in places or is_cost_or_limit(text):
            # Another table starts here.
            return None
        names = (name for name in view.texts[row, :column] if name_key(name) in places)
        place = next(names, None)
        if place and (has_numbers or word(text) in PENDING_WORDS):
            cell = view.area(row, column, row, column)
            line = view.area(label_row, column, len(texts) - 1, column)
            return StrayText(text, cell, texts[label_row], place, line)
    return None
