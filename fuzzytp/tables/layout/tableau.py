"""The limits in the margins of a textbook tableau: a `Supply` column and a `Demand` row."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzytp.errors import suggestion
from fuzzytp.tables.layout.bare import as_column, bare_layout
from fuzzytp.tables.layout.body import (
    check_headless_columns,
    check_short_rows,
    column_called,
    names_first,
    with_upper_margins,
)
from fuzzytp.tables.layout.names import Names
from fuzzytp.tables.layout.node_layout import OTHER_END, ListQuery, NodeLayout
from fuzzytp.tables.options import TableFile, option
from fuzzytp.tables.reading.grid import TOP_ROWS, CellGrid
from fuzzytp.tables.reading.texts import ABSENT, BLANK
from fuzzytp.tables.report import TableReport, quoted
from fuzzytp.tables.spelling import CellKind, numerals
from fuzzytp.tables.values.hidden import warn_of_hidden
from fuzzytp.tables.values.totals import TOTAL_TOLERANCE
from fuzzytp.tables.words import (
    AXIS_WORDS,
    ENDS,
    HEADER_WORDS,
    NOTE_WORDS,
    TOTAL_WORDS,
    UNIT_WORDS,
    find_header,
    is_fixed_cost,
    is_limit,
    is_margin,
    is_summary,
    limited_end,
    measure,
    word,
)

NOT_NAMES = NOTE_WORDS.union(*AXIS_WORDS.values())


@dataclass(frozen=True)
class MarginedMatrix:
    """A tableau's rows, with the names in the first column and the margin row last."""

    body: CellGrid
    headers: list[str]
    line: int
    across: str
    """What the names along the top are."""
    margin: int | None = None
    """The margin column, if it is known by its position and not by its header."""

    @property
    def evidence(self) -> tuple[CellGrid, list[int]]:
        """The rows and columns of all the numbers, to tell their style by."""
        return self.body, list(range(1, self.body.width))


class _Reading(NamedTuple):
    """One way to take a table's outer row and column for its margins."""

    tableau: MarginedMatrix
    is_sure: bool
    """Whether a label or an option says which end each margin limits."""


def tableau_layout(
    grid: CellGrid, query: ListQuery, file: TableFile, report: TableReport
) -> NodeLayout | None:
    """Read a tableau by its row of limits: `row`, or a labelled one at the foot, if any."""
    grid = _names_leading(grid)
    if file.row is not None:
        return _by_option(grid, query, file, report)
    margin_row = _margin_row(grid)
    tableau = _tableau(grid, *margin_row) if margin_row else None
    if tableau is None:
        return None
    if _is_list_with_total(tableau.body, tableau.headers, tableau.across, query.items):
        return None
    if query.places and file.column is None:
        return None
    if query.places and tableau.across == "source":
        # The sources run along the top, so what `column` names can only be a row.
        return _by_option(grid, query, replace(file, row=file.columns[0], column=None), report)
    return _layout(tableau, "source" if query.places else query.kind, file, report)


def corner_layout(
    grid: CellGrid, query: ListQuery, file: TableFile, report: TableReport, *, guess: bool = True
) -> NodeLayout | None:
    """Read margins in any language: an outer row and an outer column that meet in an empty corner.

    Unless it may `guess`, the labels of both must say which end they limit.
    """
    grid = _names_leading(grid)
    if query.kind not in ENDS or grid.width < 3:
        return None
    readings = []
    for tableau, margin, is_labelled in _outer_margins(grid):
        inner = [text for column, text in enumerate(tableau.headers) if column not in (0, margin)]
        if query.items.count_in(inner) or _has_value_header(inner):
            continue
        label = tableau.body.text(-1, 0)
        ends = limited_end(label), limited_end(tableau.headers[margin])
        if _is_picked_total(tableau, margin, file):
            message = f"the row {quoted(label)} is taken for a margin, since it ends in a total"
            report.leave_out(label, message, tableau.body.line(-1))
            readings.append(_Reading(tableau, is_sure=True))
        elif set(ends) == set(ENDS) or (
            guess and is_labelled and _meet_in_corner(tableau, margin, ends)
        ):
            readings.append(_Reading(tableau, is_sure=any(ends)))
    if not readings:
        return None
    # Among equals, the foot and the right-hand column are the usual margins.
    tableau, is_sure = max(reversed(readings), key=lambda reading: reading.is_sure)
    column_label = tableau.headers[tableau.margin or 0]
    if file.column is not None:
        if not find_header([column_label], file.columns[0]):
            return None
        tableau = replace(tableau, across=OTHER_END[query.kind])
    elif not is_sure:
        row_label = tableau.body.text(-1, 0)
        report.warn(
            f"the column {quoted(column_label)} is read as the supplies, and the row "
            f"{quoted(row_label)} as the demands; to say which is which, add "
            f"{option(column=column_label)} and {option(row=row_label)} beside `file:`",
            tableau.line,
        )
    return _layout(tableau, query.kind, file, report)


def _outer_margins(grid: CellGrid) -> Iterator[tuple[MarginedMatrix, int, bool]]:
    """Yield the grid with each outer row and outer column as its margins.

    With each come that column, and whether both margins have a text for a label. Nothing is yielded
    unless a full row of distinct headers stands over two or more rows of numbers.
    """
    header = int((grid.codes[:TOP_ROWS, 1:] > ABSENT).all(axis=1).argmax())
    headers = grid.row(header)
    has_number = (grid.all_kinds[:, 1:] == CellKind.NUMBER).any(axis=1)
    has_number[header] = False
    rows = np.flatnonzero(has_number).tolist()
    if len(rows) < 2 or rows[0] < header or "" in headers[1:] or len({*headers}) < len(headers):
        return
    for row, column in product((rows[0], rows[-1]), (1, grid.width - 1)):
        body = grid.rows(np.r_[header + 1 : row, row + 1 : rows[-1] + 1, row])
        end_down_the_side = limited_end(headers[column]) or "source"
        across = limited_end(grid.text(row, 0)) or OTHER_END[end_down_the_side]
        has_text_header = grid.row_kinds(header)[column] == CellKind.TEXT
        is_labelled = has_text_header and grid.kinds(0)[row] == CellKind.TEXT
        yield (
            MarginedMatrix(body, headers, grid.line(header), across, column),
            column,
            bool(is_labelled),
        )


def _has_value_header(headers: list[str]) -> bool:
    """Whether any is a header such as `capacity` or `cost`, and so no name of a place."""
    return any(word(header) in HEADER_WORDS or measure(header) for header in headers)


def _is_picked_total(tableau: MarginedMatrix, margin: int, file: TableFile) -> bool:
    """Whether `column` picks this margin, beside several places, and it ends in a grand total."""
    headers = tableau.headers
    if not (file.columns and find_header([headers[margin]], file.columns[0])):
        return False
    return len(headers) > 3 and _has_grand_total(tableau.body, margin, is_matrix=not headers[0])


def labelled_row_layout(
    grid: CellGrid, query: ListQuery, file: TableFile, report: TableReport
) -> NodeLayout | None:
    """Read the one row with a label such as `Demand`, wherever in the table it is."""
    grid = _names_leading(grid)
    labels = [
        text for text in grid.rows(slice(TOP_ROWS)).column(0)[1:] if limited_end(text) == query.kind
    ]
    has_column = query.kind in map(limited_end, grid.rows(slice(TOP_ROWS)).column(-1))
    if len(labels) != 1 or has_column or query.items or grid.width < 3:
        return None
    layout = _by_option(grid, query, replace(file, row=labels[0]), report)
    return None if _has_value_header(layout.names) else layout


def one_row_layout(
    grid: CellGrid, query: ListQuery, file: TableFile, report: TableReport
) -> NodeLayout | None:
    """Read a list on its side: a row of names over one of numbers, labelled `Units` or not."""
    is_number = grid.all_kinds == CellKind.NUMBER
    if (
        len(grid) < 2
        or is_number[:-1].any()
        or grid.width < 3
        or query.items.count_in(grid.row(-2))
    ):
        return None
    label, names = grid.text(-1, 0), grid.row(-2)
    if _has_value_header(names[1:]):
        return None
    if is_number[-1].all():
        return bare_layout(grid.rows([-1]), grid.rows([-2]), query, report)
    if (
        label
        and word(label) not in UNIT_WORDS
        and limited_end(label) != query.kind
        and not query.places
    ):
        return None
    tableau = MarginedMatrix(grid.rows([-1]), names, grid.line(-2), query.kind)
    return _layout(tableau, query.kind, file, report)


def check_margins_named(grid: CellGrid, items: Names, report: TableReport) -> None:
    """Stop if both margins are called `Total`, which does not say what end each limits."""
    if grid.width < 4 or word(grid.text(-1, 0)) not in TOTAL_WORDS:
        return
    for row, texts in grid.top():
        if items.count_in(texts) or any(word(text) in HEADER_WORDS for text in texts[1:]):
            return
        if word(texts[-1]) in TOTAL_WORDS:
            report.stop(
                f"both margins of this tableau are called {quoted(texts[-1])}: call that of the "
                "sources `Supply`, and that of the destinations `Demand`; or give the names at "
                f"the side {option(column=texts[-1])}, and those along the top "
                f"{option(row=grid.text(-1, 0))}",
                grid.line(row),
            )


def _check_one_header(tableau: MarginedMatrix, report: TableReport) -> None:
    """Stop at a second header, since the margin row would get the names of the first."""
    body = tableau.body.rows(slice(10 * TOP_ROWS))
    columns = np.flatnonzero(tableau.body.row_kinds(-1) == CellKind.NUMBER)[:2].tolist()
    kinds = body.with_columns(columns).all_kinds
    is_below = np.logical_or.accumulate((kinds == CellKind.NUMBER).any(axis=1))
    for row in np.flatnonzero((kinds == CellKind.TEXT).all(axis=1) & is_below).tolist():
        names = {body.text(row, column) for column in columns}
        if len(names) > 1 and names != {tableau.headers[column] for column in columns}:
            report.stop("this row starts another table: pick one with `range`", body.line(row))


def _meet_in_corner(
    tableau: MarginedMatrix, margin: int, ends: tuple[str | None, str | None]
) -> bool:
    """Whether both margins are full, but for the corner where they meet.

    A list whose last cell is missing has an empty corner too, so the table must also look like a
    matrix. `ends` has what the labels of the row and the column say that they limit.
    """
    filled, headers = tableau.body.all_kinds != CellKind.BLANK, tableau.headers
    if filled[-1, margin] or not (
        filled[:-1, margin].all() and np.delete(filled[-1], margin).all()
    ):
        return False
    inner = len(headers) - 2
    if any(ends):
        return ends[0] != ends[1] and bool(ends[0] or inner > 1)
    is_list = word(headers[0]) in ("name", "id") or word(headers[margin]) in TOTAL_WORDS
    return min(inner, len(filled) - 1) > 1 and not is_list


def _has_grand_total(body: CellGrid, margin: int, *, is_matrix: bool) -> bool:
    """Whether the last cell of the margin column is a grand total.

    A list's last cell may be a sum by chance, so two of three signs are needed: it adds up its row,
    it adds up its column, and the table `is_matrix`.
    """
    if len(body) < 3:
        return False
    order = [*(column for column in range(1, body.width) if column != margin), margin]
    rows = (body.with_columns(order).row(row) for row in (-1, 0))
    last, first = map(_ends_in_sum, rows)
    signs = (last and not first, _ends_in_sum(body.column(margin)), is_matrix)
    return sum(signs) > 1


def _names_leading(grid: CellGrid) -> CellGrid:
    """Put the names in the first column, if a margin, a title or row numbers stand left of them."""
    grid = names_first(grid)
    # A lone word such as `Source` may stand to the left of the names.
    while grid.width > 3 and grid.has_names(1) and _is_side_title(grid):
        grid = grid.with_columns(list(range(1, grid.width)))
    numeric = grid.rows(np.flatnonzero((grid.all_kinds[1:] == CellKind.NUMBER).any(axis=1)) + 1)
    if grid.width < 4 or not (numeric.has_numbers(0) and numeric.has_names(1)):
        return grid
    if (numeric.codes[[0, -1], 0] <= ABSENT).any():
        return grid.with_columns([*range(1, grid.width), 0])
    # Beside the name of a margin row, a number can only count the rows.
    if limited_end(numeric.text(-1, 1)):
        return grid.with_columns(list(range(1, grid.width)))
    return grid


def _is_side_title(grid: CellGrid) -> bool:
    """Whether the first column has only a title, and the second a name for each row of numbers."""
    rows = np.flatnonzero((grid.all_kinds == CellKind.NUMBER).any(axis=1))
    labels, names = (grid.rows(rows).column(column) for column in (0, 1))
    return len(rows) > 2 and all(names) and not labels[-1] and not grid.has_numbers(0)


def _tableau(
    grid: CellGrid, foot: int, across: str, last: int | None = None
) -> MarginedMatrix | None:
    """Return the rows from the header to `last`, with the margin row `foot` moved to the end."""
    limited = np.flatnonzero(grid.row_kinds(foot) == CellKind.NUMBER)
    limited = limited[limited > 0]
    # The last number may be a grand total, with no header above it.
    inner = limited[limited < grid.width - 1] if len(limited) > 1 else limited
    header = int((grid.codes[: foot + 1, inner] > ABSENT).all(axis=1).argmax())
    if header == foot:
        return None
    top = grid.codes[header]
    if top[-1] == ABSENT and top[0] != BLANK and is_summary(grid.text(header, -2)):
        top = np.append(BLANK, top[:-1])
    headers = with_upper_margins(grid, header, [grid.texts[code] for code in top.tolist()])
    rows = [row for row in range(header + 1, (last or foot) + 1) if row != foot]
    return MarginedMatrix(grid.rows([*rows, foot]), headers, grid.line(header), across)


def _by_option(
    grid: CellGrid, query: ListQuery, file: TableFile, report: TableReport
) -> NodeLayout:
    """Read a tableau whose margin row the option `row` names."""
    label, labels = str(file.row), grid.column(0)
    rows = find_header(labels, label)
    if not rows:
        hint = suggestion(label, filter(None, labels))
        report.stop(f"no row starts with {quoted(label)}: {hint}")
    if len(rows) > 1:
        report.stop(f"{len(rows)} rows start with {quoted(label)}: give a `range` that has one")
    # With `column` too, the one pair of options serves both ends.
    across = (limited_end(label) or "destination") if file.columns else query.kind
    last_row = len(grid) - 1 if file.columns else None
    tableau = _tableau(grid, rows[0], across, last_row)
    if tableau is None:
        report.stop(f"the row {quoted(label)} has no names above it", grid.line(rows[0]))
    if file.columns:
        margin = column_called(tableau.headers, file.columns[0], report, tableau.line)
        tableau = replace(tableau, margin=margin)
    elif grid.width > 2 and len(tableau.body) > 1 and _ends_in_corner(tableau, query):
        last = tableau.headers[-1]
        if last and not is_summary(last):
            report.leave_out(last, f"the column {quoted(last)} is taken for a margin", tableau.line)
        tableau = replace(tableau, margin=grid.width - 1)
    return _layout(tableau, query.kind, file, report)


def _ends_in_corner(tableau: MarginedMatrix, query: ListQuery) -> bool:
    """Whether the last column is a margin: a known one, or one that ends in a blank or a total."""
    body = tableau.body
    is_named = body.kinds(0)[-1] == CellKind.TEXT
    is_total = is_named and _has_grand_total(body, body.width - 1, is_matrix=not tableau.headers[0])
    return not body.text(-1, -1) or tableau.headers[-1] in query.margins or is_total


def _layout(tableau: MarginedMatrix, kind: str, file: TableFile, report: TableReport) -> NodeLayout:
    """Return the limits of `kind`: the margin row if those run across, or else a margin column."""
    _check_one_header(tableau, report)
    margins = _margin_columns(tableau)
    report.read.add(tableau.body.text(-1, 0))
    if kind == tableau.across:
        # Beside `row`, a `column` says which column is the other margin.
        _warn_of_idle_columns(file.columns[1:] if file.row else file.columns, tableau, report)
        return _row_of_limits(tableau, margins, report)
    columns = _limit_columns(tableau, margins, kind, file, report)
    _warn_of_idle_columns(file.columns[len(columns) :], tableau, report)
    return _columns_of_limits(tableau, columns, report)


def _warn_of_idle_columns(names: list[str], tableau: MarginedMatrix, report: TableReport) -> None:
    """Warn of these unread entries of `column`, unless one is the label of the margin row."""
    for name in names:
        if not find_header([tableau.body.text(-1, 0)], name):
            report.warn(
                f"{quoted(name)} under `column` has no effect, since the limits are one margin of "
                "this tableau: remove it; `row` picks another row",
                tableau.line,
            )


def _margin_columns(tableau: MarginedMatrix) -> list[int]:
    """Return the columns that are margins, and not places."""
    headers = tableau.headers
    has_limit = tableau.body.row_kinds(-1) == CellKind.NUMBER
    # A place may be called `Total Antwerp`, but then it has a limit in the margin row.
    margins = [
        column
        for column, text in enumerate(headers)
        if is_margin(text)
        or column == tableau.margin
        or (not has_limit[column] and (is_summary(text) or is_fixed_cost(text)))
    ]
    if tableau.margin is not None or any(limited_end(headers[column]) for column in margins):
        return margins
    if len(headers) > 2 and limited_end(headers[-1]) == OTHER_END.get(tableau.across, ""):
        margins.append(len(headers) - 1)
    return margins


def _row_of_limits(tableau: MarginedMatrix, margins: list[int], report: TableReport) -> NodeLayout:
    """Return the margin row as a list, with the names along the top."""
    headers = tableau.headers
    margin_row = tableau.body.rows([-1])
    columns = [
        column
        for column, text in enumerate(headers)
        if column > 0 and text and column not in margins and word(text) not in NOT_NAMES
    ]
    check_headless_columns(margin_row, headers, [0, *columns], report)
    check_short_rows(margin_row, columns, 0, tableau.across, report)
    warn_of_hidden(margin_row, columns, report)
    limits = as_column(margin_row.with_columns(columns))
    names = [headers[column] for column in columns]
    return NodeLayout(
        limits, [margin_row.text(0, 0)], tableau.line, names, [0], tableau.evidence, value=0
    )


def _limit_columns(
    tableau: MarginedMatrix, margins: list[int], kind: str, file: TableFile, report: TableReport
) -> list[int]:
    """Return the columns with the limits of the names at the side. Stop if there are none."""
    headers = tableau.headers
    if tableau.margin is not None:
        columns = [tableau.margin]
    elif file.columns:
        columns = [column_called(headers, name, report, tableau.line) for name in file.columns]
    else:
        choices = [column for column in margins if column > 0]
        columns = [column for column in choices if kind in ENDS and is_limit(headers[column], kind)]
        columns = columns or [column for column in choices if limited_end(headers[column]) == kind]
    if kind not in ENDS or not columns:
        report.stop(
            f"this tableau has a row {quoted(tableau.body.text(-1, 0))} for its {tableau.across}s, "
            f"but no column with the limits of {kind}s: name it with `column:` beside `file:`",
            tableau.line,
        )
    return columns


def _columns_of_limits(
    tableau: MarginedMatrix, columns: list[int], report: TableReport
) -> NodeLayout:
    """Return these columns as a list, with the names at the side and without the margin rows."""
    has_limit = tableau.body.kinds(columns[0]) == CellKind.NUMBER
    labels = enumerate(tableau.body.column(0)[:-1])
    body = tableau.body.rows(
        [
            row
            for row, text in labels
            if not is_margin(text) and (has_limit[row] or not is_summary(text))
        ]
    )
    check_headless_columns(body, tableau.headers, [0, *columns], report)
    check_short_rows(body, list(range(1, max(columns) + 1)), 0, "column", report)
    value = columns[0] if len(columns) == 1 else None
    return NodeLayout(
        body, tableau.headers, tableau.line, body.column(0), columns, tableau.evidence, value=value
    )


def _is_list_with_total(body: CellGrid, headers: list[str], across: str, items: Names) -> bool:
    """Whether a last row such as `Total supply` closes a list, and not a tableau."""
    other = OTHER_END[across]
    if len(body) == 1 or any(
        is_limit(text, other) and not is_limit(text, across) for text in headers[1:]
    ):
        return False
    if items.count_in(headers[1:]) or any(word(text) in HEADER_WORDS for text in headers[1:]):
        return True
    if not word(body.text(-1, 0)).startswith("total "):
        return False
    limited = np.flatnonzero(body.row_kinds(-1) == CellKind.NUMBER).tolist()
    return len(limited) == 1 or all(_ends_in_sum(body.column(column)) for column in limited)


def _ends_in_sum(texts: list[str]) -> bool:
    """Whether the last text is the sum of the others, under either decimal mark."""
    for decimal in ".,":
        *parts, total = (sum(map(float, numerals(text, decimal))) for text in texts)
        if total and math.isclose(sum(parts), total, rel_tol=TOTAL_TOLERANCE):
            return True
    return False


def _margin_row(grid: CellGrid) -> tuple[int, str] | None:
    """Return the last row of numbers, if called `Demand` or `Supply`, and the end it limits."""
    for row in range(len(grid) - 1, max(len(grid) - TOP_ROWS, 0), -1):
        if (grid.row_kinds(row)[1:] != CellKind.BLANK).any():
            text = grid.text(row, 0)
            if ends := [end for end in ENDS if is_limit(text, end)]:
                return row, ends[0]
            if word(text) not in TOTAL_WORDS:
                break
    return None
