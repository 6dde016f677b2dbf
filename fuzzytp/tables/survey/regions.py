"""A block of a sheet, and what it looks like before any names are known."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from itertools import filterfalse

import numpy as np

from fuzzytp.tables.layout.body import counts_rows
from fuzzytp.tables.layout.search import is_limit_label
from fuzzytp.tables.options import TableFile
from fuzzytp.tables.reading.grid import TOP_ROWS, CellGrid
from fuzzytp.tables.shapes.headers import NO_HEADER, header_candidates, made_up_headers
from fuzzytp.tables.shapes.matrices import SheetMatrix, find_matrices
from fuzzytp.tables.spelling import CellKind
from fuzzytp.tables.survey.headers import ALTERNATIVE, CEILING_WORDS, are_periods, is_period_header
from fuzzytp.tables.survey.roles import name_key
from fuzzytp.tables.words import (
    AXIS_WORDS,
    END_HINTS,
    ENDS,
    HUB_WORDS,
    LOOSE_AXIS_WORDS,
    NAME_WORDS,
    NOTE_WORDS,
    RELATIONS,
    axis_word,
    folded,
    hinted_end,
    is_plan_title,
    limited_end,
    measure,
    tokens,
    word,
)

# A depot may be any of the three, and says nothing.
SOURCE_WORDS = AXIS_WORDS["source"] | (LOOSE_AXIS_WORDS["source"] - HUB_WORDS)
DESTINATION_WORDS = AXIS_WORDS["destination"] | (LOOSE_AXIS_WORDS["destination"] - HUB_WORDS)
KIND_WORDS = {
    "source": SOURCE_WORDS | {"factorie"},
    "destination": DESTINATION_WORDS | {"order"},
    "hub": {"hub", "throughput", "crossdock", "transshipment"},
    "conveyance": {"conveyance", "mode", "vehicle", "fleet"},
}
"""The words by which a title names each kind of node, without a final `s`."""
PLACE_WORDS = HUB_WORDS.union(SOURCE_WORDS, DESTINATION_WORDS, {"facility"})
KEY_WORDS = NAME_WORDS.union(PLACE_WORDS, AXIS_WORDS["item"], {"i", "j", "werk", "kunde"})
"""Under these headers, even numbers are names."""
ID_WORDS = NAME_WORDS | {"code", "cd", "no", "nr", "num", "number", "index", "key", "zip", "i", "j"}


class Says(IntEnum):
    """How much a block's labels say about one kind of place."""

    NOTHING = 0
    PLACES = 1
    """A title or the first header names such places."""
    LIMIT = 2
    """A label names their limit."""


@dataclass(frozen=True, eq=False)
class Region:
    """A block of cells on a sheet, and what its shape and labels say about it."""

    file: TableFile
    sheet: CellGrid
    cells: CellGrid
    titles: tuple[str, ...]
    """The block's title, the sheet's name and the file's, as far as they are its own."""

    @cached_property
    def header(self) -> int:
        """The last of the fullest rows above the numbers, or else the first row of numbers.

        Long rows may have none, which is `NO_HEADER`.
        """
        kinds = self.cells.rows(slice(TOP_ROWS)).all_kinds
        first = int((kinds == CellKind.NUMBER).any(axis=1).argmax())
        candidates = [row for row, _ in header_candidates(self.cells) if row < first]
        # A first route with a bad cell has no number either.
        above = [row for row in candidates if not _repeats_a_name(self.cells, row)] or candidates
        has_numbered_columns = not kinds[first, 0] and CellKind.TEXT not in kinds[first]
        if first == 0 and _starts_long_rows(self.cells):
            return NO_HEADER
        if has_numbered_columns or not above:
            return first
        return max(reversed(above), key=lambda row: np.count_nonzero(kinds[row]))

    @cached_property
    def headers(self) -> list[str]:
        if self.header == NO_HEADER:
            return made_up_headers(self.cells)
        return self.cells.row(self.header)

    @cached_property
    def body(self) -> CellGrid:
        return self.cells.rows(slice(self.header + 1, None))

    @cached_property
    def name_columns(self) -> list[int]:
        """The columns with text in most rows, or whose header says that numbers are names."""
        top = self.body.rows(slice(TOP_ROWS))
        return [
            column
            for column, text in enumerate(self.headers)
            if (
                2 * np.count_nonzero(top.kinds(column) == CellKind.TEXT) > len(top)
                or _says_that_numbers_are_names(text)
                or axis_word(text) in KEY_WORDS
            )
            and RELATIONS.isdisjoint(top.column(column))
            and column not in self.period_columns
        ]

    @cached_property
    def period_columns(self) -> list[int]:
        """The columns of dates and periods, which are never places and never values."""
        top = self.body.rows(slice(TOP_ROWS))
        return [
            column
            for column, header in enumerate(self.headers)
            if is_period_header(header) or are_periods(top.column(column))
        ]

    @cached_property
    def has_index(self) -> bool:
        """Whether the first column has the row numbers that pandas and R save before the names."""
        return (
            word(self.headers[0]) in ("", "unnamed 0")
            and len(self.body) > 0
            and counts_rows(self.body, 0)
            and any(column > 0 for column in self.name_columns)
        )

    @cached_property
    def is_of_orders(self) -> bool:
        """Whether each row is one order, whose date is then no period."""
        words = {axis_word(text).removesuffix("s") for text in (*self.headers, *self.titles)}
        return not words.isdisjoint({"order", "order no", "order number", "order line"})

    @cached_property
    def value_columns(self) -> list[int]:
        keys = {*self.name_columns, *self.period_columns}
        if self.has_index:
            keys.add(0)
        rest = [column for column, text in enumerate(self.headers) if text and column not in keys]
        return list(filter(self.body.has_numbers, rest))

    @cached_property
    def end_columns(self) -> list[int]:
        """In long rows, the columns of the two ends.

        These are headed like `From` and `To`, or else like two kinds of place, or else they are the
        first two whose names repeat.
        """
        others = AXIS_WORDS["item"] | AXIS_WORDS["conveyance"] | NOTE_WORDS | {"date"}
        words = {column: axis_word(self.headers[column]) for column in self.name_columns}
        columns = [
            column for column, text in words.items() if text not in others and self.names_in(column)
        ]
        # Backwards, so that the first column with each word is kept.
        hinted = {hinted_end(self.headers[column]): column for column in reversed(columns)}
        if hinted.keys() >= set(ENDS):
            return [hinted[end] for end in ENDS]
        first_with = {words[column]: column for column in reversed(columns)}
        headed = sorted(column for text, column in first_with.items() if text in PLACE_WORDS)
        pair = headed[:2] if len(headed) > 1 else self._repeating(columns)[:2]
        pair.sort(key=lambda column: hinted_end(self.headers[column]) == "destination")
        return pair if len(pair) == 2 else []

    def _repeating(self, columns: list[int]) -> list[int]:
        """Return those whose names repeat, as each place's does over its routes."""
        values = [self.headers[column] for column in self.value_columns]
        has_only_amounts = all(limited_end(v) or measure(v) in ("amount", "label") for v in values)
        if has_only_amounts or (self.is_of_orders and "money" not in map(measure, values)):
            # Orders repeat their customer and their status, but have no costs.
            return []
        repeating = [
            column
            for column in columns
            if 1 < len(self.names_in(column)) < len(self.body.filled_rows(column))
        ]
        # A town beside a depot's id is the same place again.
        others = [other for other in repeating[1:] if not self._say_the_same(repeating[0], other)]
        return repeating[:1] + others

    def _say_the_same(self, column: int, other: int) -> bool:
        """Whether each name in one column always stands beside the same one in the other."""
        pair_count = len(np.unique(self.body.codes[:, [column, other]], axis=0))
        return pair_count == len(self.names_in(column)) == len(self.names_in(other))

    @cached_property
    def is_long(self) -> bool:
        """Whether each row is one route, by the headers and not only by repeated names."""
        headers = [self.headers[column] for column in self.end_columns]
        is_said = all(hinted_end(text) or axis_word(text) in PLACE_WORDS for text in headers)
        repeats = any(len(self.names_in(column)) < len(self.body) for column in self.end_columns)
        filled = all(
            len(self.body.filled_rows(column)) >= len(self.body) - 1 for column in self.end_columns
        )
        return repeats and ((is_said and filled) or len(self.body) > 10 * TOP_ROWS)

    @cached_property
    def shapes(self) -> list[SheetMatrix]:
        """The matrices, and the columns that would be one if their header were a place."""
        return [] if self.is_long else [*filterfalse(_is_dated, find_matrices(self.cells))]

    @cached_property
    def matrices(self) -> list[SheetMatrix]:
        return [matrix for matrix in self.shapes if len(matrix.top) > 1]

    @cached_property
    def has_routes(self) -> bool:
        return bool(self.end_columns or (self.matrices and not self.is_bare))

    @cached_property
    def has_a_plan(self) -> bool:
        """Whether it holds shipments, whose margins repeat the limits or add up."""
        is_titled = self.has_routes and any(map(is_plan_title, self.titles[:1]))
        return self.is_model or is_titled

    @cached_property
    def is_alternative(self) -> bool:
        """Whether its sheet or its file is called such as `What if` or `Problem 2`."""
        name = self.file.sheet or self.file.path.stem
        return bool(ALTERNATIVE.fullmatch(folded(name.replace("_", " "))))

    @cached_property
    def is_bare(self) -> bool:
        return CellKind.TEXT not in self.cells.rows(slice(TOP_ROWS)).all_kinds

    @cached_property
    def is_model(self) -> bool:
        """Whether it has a solver's constraints, which set sums beside the limits."""
        return any(not RELATIONS.isdisjoint(texts) for _, texts in self.cells.top())

    def names_in(self, column: int) -> tuple[str, ...]:
        if column not in self._names:
            codes, firsts = np.unique(self.body.codes[:, column], return_index=True)
            texts = np.array(self.body.texts.each(codes), object)[np.argsort(firsts)]
            self._names[column] = tuple(filter(None, dict.fromkeys(texts.tolist())))
        return self._names[column]

    @cached_property
    def _names(self) -> dict[int, tuple[str, ...]]:
        return {}

    def mentions(self, name: str) -> bool:
        """Whether any cell of the block has this name."""
        return name_key(name) in self._all_texts

    @cached_property
    def _all_texts(self) -> set[str]:
        texts = self.cells.texts
        return {*map(name_key, texts.each(texts.used(self.cells.codes)))}

    def names_under(self, axis: str, *, loosely: bool = False) -> tuple[str, ...]:
        words = (LOOSE_AXIS_WORDS if loosely else AXIS_WORDS)[axis]
        columns = [
            column for column in self.name_columns if axis_word(self.headers[column]) in words
        ]
        return self.names_in(columns[0]) if columns else ()

    def says(self, kind: str) -> Says:
        """Return how much the block's labels say about one kind of place."""
        if kind in ENDS and (labels := self._limit_labels(kind)):
            # Hubs and vehicles have a capacity too.
            is_of_others = self._names_places("hub") or self._names_places("conveyance")
            return Says.NOTHING if labels == {"capacity"} and is_of_others else Says.LIMIT
        if self.is_bare and self.cells.width > 2 and not self.cells.text(-1, -1):
            return Says.PLACES if kind in ENDS else Says.NOTHING
        if kind == "hub" and not self.has_routes and any(map(_is_hub_limit, self.headers)):
            return Says.LIMIT
        return Says.PLACES if self._names_places(kind) else Says.NOTHING

    def _limit_labels(self, kind: str) -> set[str]:
        edges = self.body.rows([0, -1] if len(self.body) else [])
        labels = [*self.headers, *self.titles, *edges.column(0)]
        labels += [text for column in self.name_columns[:2] for text in self.names_in(column)[-3:]]
        return {word(label) for label in labels if is_limit_label(label, kind)}

    def _names_places(self, kind: str) -> bool:
        if self.has_routes:
            return False
        titles = [*self.titles, *(self.headers if kind == "hub" else self.headers[:1])]
        words = {each.removesuffix("s") for text in titles for each in tokens(text)}
        return not words.isdisjoint(KIND_WORDS[kind])


def _starts_long_rows(cells: CellGrid) -> bool:
    """Whether the first row has two names and a number, and one of its names comes again."""
    is_route = cells.row_kinds(0)[:3].tolist() == [CellKind.TEXT, CellKind.TEXT, CellKind.NUMBER]
    return is_route and _repeats_a_name(cells, 0)


def _repeats_a_name(cells: CellGrid, row: int) -> bool:
    """Whether a text of this row stands in its column again, in a later row that has a number."""
    below = cells.rows(slice(row + 1, None))
    has_number = (below.all_kinds == CellKind.NUMBER).any(axis=1)
    is_text = cells.row_kinds(row) == CellKind.TEXT
    return bool(((below.codes[has_number] == cells.codes[row]) & is_text).any())


def _says_that_numbers_are_names(header: str) -> bool:
    """Whether a header is such as `from_id`. `Store 1` is a place, with values under it."""
    other_words = tokens(header).difference(ID_WORDS, PLACE_WORDS, *END_HINTS.values())
    return bool(hinted_end(header)) and not other_words


def _is_dated(matrix: SheetMatrix) -> bool:
    """Whether one of its sides has dates or periods, which are never places."""
    return is_period_header(matrix.corner) or any(
        map(are_periods, (matrix.side[:TOP_ROWS], matrix.top))
    )


def _is_hub_limit(header: str) -> bool:
    return bool(tokens(header) & CEILING_WORDS) and measure(header) in ("amount", None)
