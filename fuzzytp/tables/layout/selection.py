"""The steps before a layout is looked for, which the options of a table ask for."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fuzzytp.errors import suggestion
from fuzzytp.tables.layout.body import column_called, counts_rows, row_with_headers
from fuzzytp.tables.layout.history import without_case_column
from fuzzytp.tables.layout.names import Names
from fuzzytp.tables.layout.preparing.cell_units import without_cell_units
from fuzzytp.tables.layout.preparing.computed import with_computed_column
from fuzzytp.tables.layout.preparing.fill import filled_down
from fuzzytp.tables.layout.preparing.join import joined_with, key_spelling
from fuzzytp.tables.layout.preparing.names import renamed, with_accents_matched
from fuzzytp.tables.options import TableFile
from fuzzytp.tables.reading.grid import TOP_ROWS, CellGrid, Origin, batches_of, build_grid
from fuzzytp.tables.reading.texts import ABSENT, BLANK
from fuzzytp.tables.report import TableReport, quoted
from fuzzytp.tables.spelling import CellKind, kind_of
from fuzzytp.tables.words import (
    AXIS_WORDS,
    ENDS,
    INDEX_HEADER,
    axis_word,
    find_header,
    hinted_end,
    word,
)

ROUTE_WORDS = {"route", "routes", "arc", "arcs", "lane", "lanes", "link", "ruta", "rota"}
BETWEEN_ENDS = ("-+>|→", r"\s[-–—]\s", r"\sto\s", "[-–]")
MAX_SPLIT_ROWS = 100_000


def selected(
    grid: CellGrid, file: TableFile, axes: Collection[Names], report: TableReport
) -> CellGrid:
    """Apply `fill`, `join`, `where`, `rename`, `formula` and `cases`, in that order."""
    if file.fill:
        grid = filled_down(grid, file)
    grid = with_ends_apart(grid)
    # Weeks that count from 1 look like a frame's index.
    if file.cases is None or not find_header(grid.row(0)[:1], file.cases):
        grid = _without_index(grid, file, axes)
    for join in file.join:
        grid = joined_with(grid, join, report)
    if file.where:
        grid = _filtered(grid, file, axes, report)
    grid = with_new_names(grid, file, axes, report)
    grid = without_cell_units(with_accents_matched(grid, axes, report), axes)
    if file.formula:
        grid = with_computed_column(grid, file.formula, file, report)
    if file.join:
        grid = _without_spent_keys(grid, file, axes)
    return without_case_column(grid, file, axes, report)


def with_new_names(
    grid: CellGrid, file: TableFile, axes: Collection[Names], report: TableReport
) -> CellGrid:
    """Apply `rename`, and warn if it finds nothing to rename."""
    if not isinstance(file.rename, Mapping):
        return grid
    changed = renamed(grid, file.rename, file, axes)
    if changed is grid and "rename" not in file.options_of_list:
        report.warn("`rename` changes nothing: write each name as this table has it, then yours")
    return changed


def _without_spent_keys(grid: CellGrid, file: TableFile, axes: Collection[Names]) -> CellGrid:
    """Drop the columns that only a join needed, such as `mode` if there are no conveyances."""
    unused_words = {text for names in axes if not names for text in names.words}
    keys = [key for join in file.join for key in join.by if axis_word(key) in unused_words]
    spent = {
        column for _, texts in grid.top() for key in keys for column in find_header(texts, key)
    }
    return grid.with_columns([column for column in range(grid.width) if column not in spent])


def _filtered(
    grid: CellGrid, file: TableFile, axes: Collection[Names], report: TableReport
) -> CellGrid:
    """Keep the rows that `where` asks for. A name may be the old one or the new one of `rename`."""
    renames = file.rename if isinstance(file.rename, Mapping) else {}
    new_name = {key_spelling(old): new for old, new in renames.items()}
    header = row_with_headers(grid, list(file.where), report)
    headers, line = grid.row(header), grid.line(header)
    kept = np.arange(len(grid)) > header
    spent = []
    for name, values in file.where.items():
        column = column_called(headers, name, report, line)
        used = grid.texts.used(grid.codes[kept, column])
        texts = grid.texts.each(used)
        wanted = {key_spelling(value): value for value in values}
        spellings = [key_spelling(text) for text in texts]
        spellings = [s if s in wanted else key_spelling(new_name.get(s, s)) for s in spellings]
        kept &= np.isin(grid.codes[:, column], used[np.isin(spellings, list(wanted))])
        for value in [value for key, value in wanted.items() if key not in spellings]:
            hint = suggestion(value, filter(None, texts))
            tell = report.warn if kept.any() else report.stop
            tell(f"no row has {quoted(value)} under {quoted(headers[column])}: {hint}", line)
        new_values = [new_name.get(spelling, value) for spelling, value in wanted.items()]
        if not _is_key(headers[column], new_values, file, axes):
            spent.append(column)
    body = grid.rows(np.flatnonzero(kept)[:TOP_ROWS])
    rest = [column for column in range(grid.width) if column not in spent]
    if not any(map(body.has_names, rest)):
        # A list may be filtered by its own names, which then differ in every row.
        rest += [
            column
            for column in spent
            if body.has_names(column) and len({*body.column(column)}) == len(body)
        ]
    kept[header] = True
    return grid.rows(np.flatnonzero(kept)).with_columns(sorted(rest))


def with_ends_apart(grid: CellGrid) -> CellGrid:
    """Split a column `Route`, with cells such as `Leeds - York`, into one for each end."""
    position = _route_header(grid)
    if position is None or len(grid) > MAX_SPLIT_ROWS:
        return grid
    header, column = position
    pairs = _split_routes(grid.column(column)[header + 1 :])
    if pairs is None or any(hinted_end(text) for text in grid.row(header)):
        return grid
    rows = ([*map(grid.texts.raw, codes)] for codes in grid.codes[header:].tolist())
    cells = (
        [*row[:column], *pair, *row[column + 1 :]]
        for row, pair in zip(rows, [ENDS, *pairs], strict=True)
    )
    lines = zip(grid.lines[header:].tolist(), cells, strict=True)
    parted = build_grid(batches_of(lines), Origin(None), TableReport(""))
    columns = np.insert(grid.columns, column, grid.columns[column])[parted.columns - 1]
    return replace(parted, columns=columns, origin=grid.origin)


def _route_header(grid: CellGrid) -> tuple[int, int] | None:
    """Return the row and column of the first header such as `Route` or `Lane`."""
    for row, texts in grid.top():
        if sum(map(bool, texts)) > 1:
            for column, text in enumerate(texts):
                if word(text) in ROUTE_WORDS:
                    return row, column
    return None


def _split_routes(texts: list[str]) -> list[list[str]] | None:
    """Return each text's two ends, by the first mark that parts most of them in two, or None."""
    for mark in BETWEEN_ENDS:
        splits = [re.split(mark, text) for text in texts]
        if 2 * sum(len(parts) == 2 for parts in splits) > len(splits):
            # The reader judges any other text, such as a note or a total.
            return [
                parts if len(parts) == 2 else [text, ""]
                for parts, text in zip(splits, texts, strict=True)
            ]
    return None


def _is_key(header: str, values: Sequence[str], file: TableFile, axes: Collection[Names]) -> bool:
    """Whether a column of `where` is needed afterwards too."""
    named_by_options = [*file.keys.values(), *file.columns]
    if file.cases:
        named_by_options.append(file.cases)
    if file.formula:
        named_by_options += file.formula.columns
    if any(find_header([header], name) for name in named_by_options):
        return True
    if axis_word(header) in {"name", *AXIS_WORDS["source"], *AXIS_WORDS["destination"]}:
        return True
    texts = [value for value in values if kind_of(value) != CellKind.NUMBER]
    return any(axis_word(header) in names.words or names.count_in(texts) for names in axes if names)


def _without_index(grid: CellGrid, file: TableFile, axes: Collection[Names]) -> CellGrid:
    """Drop the row numbers that pandas and R save in front of the names."""
    body = grid.rows(slice(1, TOP_ROWS))
    if grid.width < 3 or not len(body) or not counts_rows(body, 0):
        return grid
    headers = grid.row(0)
    # R's `write.table` gives the row numbers no header cell.
    is_short = grid.codes[0, -1] == ABSENT and (body.codes[:, -1] != ABSENT).all()
    if not is_short and (not INDEX_HEADER.fullmatch(word(headers[0])) or headers[0] == "1"):
        return grid
    numbers_are_names = any(names.share_of(body.column(0)) == 1 for names in axes)
    second_header = headers[0] if is_short else headers[1]
    is_item = axis_word(second_header) in AXIS_WORDS["item"]
    if numbers_are_names or (is_item and grid.width == 3) or headers[0] in file.keys.values():
        return grid
    if not any(map(body.has_names, range(1, grid.width))):
        return grid
    if is_short:
        grid = replace(grid, codes=grid.codes.copy())
        grid.codes[0] = [BLANK, *grid.codes[0, :-1]]
    return grid.with_columns(list(range(1, grid.width)))
