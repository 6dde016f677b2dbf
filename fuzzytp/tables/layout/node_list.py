"""Where the names and limits are in a list of sources, destinations or conveyances."""

from dataclasses import replace

import numpy as np

from fuzzytp.tables.layout.body import (
    body_under,
    check_headless_columns,
    check_short_rows,
    column_called,
)
from fuzzytp.tables.layout.list_header import list_header
from fuzzytp.tables.layout.names import Names
from fuzzytp.tables.layout.node_layout import OTHER_END, ListQuery, NodeLayout
from fuzzytp.tables.options import TableFile, option
from fuzzytp.tables.reading.grid import TOP_ROWS, CellGrid
from fuzzytp.tables.reading.texts import ABSENT
from fuzzytp.tables.report import TableReport, quoted
from fuzzytp.tables.shapes.blocks import is_setting
from fuzzytp.tables.spelling import CellKind
from fuzzytp.tables.total_names import is_total
from fuzzytp.tables.words import (
    AXIS_WORDS,
    HEADER_WORDS,
    axis_word,
    find_header,
    hinted_end,
    limited_end,
)

DATE_HEADERS = ("week", "year", "month", "period")


def list_layout(
    grid: CellGrid, query: ListQuery, file: TableFile, report: TableReport
) -> NodeLayout:
    """Find the header, names, items and value columns of a list with a row for each node."""
    if grid.width == 1 and query.kind == "hub":
        return _bare_names(grid, query, file, report)
    header, headers = list_header(grid, query, file, report)
    has_header = header >= 0
    body = body_under(grid, header, report)
    line = grid.line(max(header, 0))
    given = {key: column_called(headers, name, report, line) for key, name in file.keys.items()}
    columns = list(range(grid.width))
    half = None if given else _half_for_end(body, headers, query.kind)
    if half:
        columns = half
        body = body.rows(np.flatnonzero((body.codes[:, half] > ABSENT).any(axis=1)))

    name_column = given.get("name", given.get(query.kind))
    item_column = given.get("item")
    if item_column is None:
        item_column = _item_column(
            body, headers, [column for column in columns if column != name_column], query
        )
    columns = [column for column in columns if column != item_column]
    if name_column is None:
        name_column = _name_column(body, headers if has_header else None, columns, query)
    if has_header and headers[name_column] in query.items and body.has_numbers(name_column):
        report.stop(f"no column has the names of the {query.kind}s: add one on the left", line)
    columns = [column for column in columns if column != name_column and headers[column]]
    check_headless_columns(body, headers, [name_column, *columns], report)

    if _ends_in_nameless_total(body, name_column):
        body = body.rows(slice(-1))
    names = body.column(name_column)
    layout = NodeLayout(body, headers, line, names, columns, (body, columns), item_column)
    _warn_of_setting(grid, layout, query.kind, report)
    _check_short_nodes(layout, name_column, report)
    layout = replace(layout, is_by_route=_is_by_route(layout, name_column, given))
    _warn_of_idle_keys(layout, name_column, given, query.kind, report)
    return layout


def _warn_of_idle_keys(
    layout: NodeLayout, name_column: int, given: dict[str, int], kind: str, report: TableReport
) -> None:
    """Warn of each of `keys` that gives neither the names, the items nor a route's other end."""
    has_routes = layout.is_by_route or given.keys() >= OTHER_END.keys()
    for key, column in given.items():
        is_other_end = has_routes and key == OTHER_END.get(kind)
        if column != name_column and key != "item" and not is_other_end:
            remedy = option(keys={"name": layout.headers[column]})
            report.warn(
                f"`keys.{key}` has no effect, since the names are read from "
                f"{quoted(layout.headers[name_column])}: remove it, or write {remedy}",
                layout.header_line,
            )


def _ends_in_nameless_total(body: CellGrid, name_column: int) -> bool:
    """Whether the last row has no name, and `Total` in its first column."""
    if len(body) < 2 or name_column == 0:
        return False
    return not body.text(-1, name_column) and is_total(body.text(-1, 0))


def _warn_of_setting(grid: CellGrid, layout: NodeLayout, kind: str, report: TableReport) -> None:
    """Warn of a last row such as `Fuel price`, after a blank line, since it is read as a node."""
    body = layout.body
    is_set_apart = len(body) > 2 and body.line(-1) > body.line(-2) + 1
    if is_set_apart and layout.names[-1] and is_setting(layout.names[-1]):
        kept = option(range=str(grid.rows(slice(-1)).area))
        message = f"{quoted(layout.names[-1])} is set apart, but is read as a {kind}"
        report.warn(f"{message}; if it is none, add {kept}", body.line(-1))


def _limits_both_ends(layout: NodeLayout) -> bool:
    """Whether there are columns of both supplies and demands."""
    return {limited_end(layout.headers[column]) for column in layout.columns} >= OTHER_END.keys()


def _check_short_nodes(layout: NodeLayout, name_column: int, report: TableReport) -> None:
    """Refuse the rows, other than totals, that end before the last column of numbers."""
    nodes = layout.body.rows([row for row, name in enumerate(layout.names) if not is_total(name)])
    # In a list of both ends, the row of a source may stop before the column of demands.
    if _limits_both_ends(layout) and _has_one_limit_each(nodes, layout.headers):
        return
    numeric = list(filter(layout.body.has_numbers, layout.columns))
    check_short_rows(nodes, numeric, name_column, "column", report)


def _is_by_route(layout: NodeLayout, name_column: int, given: dict[str, int]) -> bool:
    """Whether the rows are routes: the other end has a column too, and nodes are repeated."""
    body, names = layout.body, layout.names
    headers = [layout.headers[column] for column in (name_column, *layout.columns)]
    hinted_ends = {hinted_end(header) for header in headers if not limited_end(header)}
    has_other_end = hinted_ends | given.keys() >= OTHER_END.keys() or (
        _limits_both_ends(layout) and any(map(body.has_names, layout.columns))
    )
    if not has_other_end:
        return False
    if layout.item is None:
        return len(set(names)) < len(names)
    return len(set(zip(names, body.column(layout.item), strict=True))) < len(names)


def _bare_names(
    grid: CellGrid, query: ListQuery, file: TableFile, report: TableReport
) -> NodeLayout:
    """Read one column of names, perhaps under a header. This is for hubs, which need no limit."""
    top = grid.text(0, 0)
    naming_keys = [key for key, header in file.keys.items() if find_header([top], header)]
    for key in sorted(file.keys.keys() - naming_keys):
        report.warn(
            f"`keys.{key}` has no effect, since the only column starts with {quoted(top)}: "
            "remove it",
            grid.line(0),
        )
    if file.decimal:
        report.warn("`decimal` has no effect, since this table has only names: remove it")
    has_header = len(grid) > 1 and (bool(naming_keys) or query.is_name_header(top))
    body = grid.rows(slice(1, None)) if has_header else grid
    return NodeLayout(body, [""], grid.line(0), body.column(0), [], (body, []))


def _has_one_limit_each(body: CellGrid, headers: list[str]) -> bool:
    limits = [column for column, text in enumerate(headers) if limited_end(text)]
    return bool(((body.with_columns(limits).all_kinds == CellKind.NUMBER).sum(axis=1) <= 1).all())


def _half_for_end(body: CellGrid, headers: list[str], kind: str) -> list[int] | None:
    """Return the columns for `kind`, if two lists stand side by side, and else None.

    Such a table has headers like `Site, Supply, Town, Demand`.
    """
    limits = [(column, end) for column, text in enumerate(headers) if (end := limited_end(text))]
    if len(limits) != 2 or {end for _, end in limits} != OTHER_END.keys() or kind not in OTHER_END:
        return None
    (first, first_end), (second, second_end) = limits
    starts = [column for column in range(first + 1, second) if body.has_names(column)]
    if not starts or not any(map(body.has_names, range(first))):
        return None
    names = list(filter(None, body.column(starts[0])))
    lead, title = axis_word(headers[0]), axis_word(headers[starts[0]])
    describes_first = lead in ("name", "id") and title != lead and hinted_end(title) != second_end
    if describes_first or len(set(names)) < len(names):
        return None
    return list(range(starts[0]) if kind == first_end else range(starts[0], len(headers)))


def _item_column(
    body: CellGrid, headers: list[str], choices: list[int], query: ListQuery
) -> int | None:
    """Return the column with a header such as `item`, or else one that mostly holds items."""
    for column in choices:
        if axis_word(headers[column]) in AXIS_WORDS["item"]:
            return column
    if not query.items:
        return None
    top = body.rows(slice(TOP_ROWS))
    textual = [column for column in choices if top.has_names(column)]
    # The only column of text has the names of the nodes.
    if len(textual) < 2:
        return None
    return next(
        (column for column in textual if query.items.share_of(top.column(column)) > 0.5), None
    )


def _name_column(
    body: CellGrid, headers: list[str] | None, choices: list[int], query: ListQuery
) -> int:
    """Return the column of names: by the places it holds, by its header, or by its position."""
    words = [axis_word(text) for text in headers or [""] * body.width]
    if query.places:
        column = _column_with_most_places(body, words, choices, query.places)
        if column is not None:
            return column
    for name_words in query.name_words:
        for column in choices:
            if words[column] in name_words:
                return column
    if headers:
        column = _column_hinted_as(query.kind, headers, choices)
        if column is not None:
            return column
    return _leading_name_column(body, headers, choices)


def _column_with_most_places(
    body: CellGrid, words: list[str], choices: list[int], places: Names
) -> int | None:
    """Return the first column with the most places, if it has any. Columns of limits rank last."""
    counts = {column: places.count_in(body.column(column)) for column in choices}
    best = max(choices, key=lambda column: 0 if words[column] in HEADER_WORDS else counts[column])
    return best if counts[best] else None


def _column_hinted_as(kind: str, headers: list[str], choices: list[int]) -> int | None:
    """Return the first column for this end, if headers such as `from_site` hint at both ends."""
    column_of_end = {
        hinted_end(headers[column]): column
        for column in reversed(choices)
        if not limited_end(headers[column])
    }
    return column_of_end.get(kind) if column_of_end.keys() >= OTHER_END.keys() else None


def _leading_name_column(body: CellGrid, headers: list[str] | None, choices: list[int]) -> int:
    """Return the first column, or the second if the first holds dates or limits and that one text.

    So numbers under an unknown header are names, if they come first.
    """
    first = choices[0]
    textual = [column for column in choices[:2] if (body.kinds(column) == CellKind.TEXT).all()]
    if not headers or not textual:
        return first
    first_word = axis_word(headers[first])
    if not headers[first] or first_word in HEADER_WORDS:
        return textual[0]
    return textual[-1] if first_word in DATE_HEADERS else first
