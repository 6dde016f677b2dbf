"""Where the names and limits are in a list of sources, destinations or conveyances."""

from dataclasses import dataclass

import numpy as np

from fuzzytp.tables.body import body_under, check_headless_columns, check_short_rows
from fuzzytp.tables.grid import Grid
from fuzzytp.tables.names import Names
from fuzzytp.tables.report import Report, quoted
from fuzzytp.tables.spelling import Kind
from fuzzytp.tables.texts import Bytes
from fuzzytp.tables.words import (
    AXIS_WORDS,
    FIELD_WORDS,
    LIMIT_WORDS,
    LOOSE_AXIS_WORDS,
    MEAN_WORDS,
    NAME_WORDS,
    TOTAL_WORDS,
    axis_word,
    word,
)

HEADER_WORDS = MEAN_WORDS.union({"limit"}, *LIMIT_WORDS.values(), *FIELD_WORDS.values())


@dataclass(frozen=True, eq=False)
class NodeLayout:
    body: Grid
    headers: list[str]
    header_line: int
    name: int
    item: int | None
    columns: list[int]
    """The columns that say something about a node."""
    evidence: tuple[Grid, list[int]]
    """The rows and columns of all the numbers, to tell their style by."""


def list_layout(grid: Grid, kind: str, items: Names, report: Report) -> NodeLayout:
    header, headers = _header(grid, kind, items, report)
    body, line = body_under(grid, header, report), grid.line(max(header, 0))
    words = [axis_word(text) for text in headers]
    item = next((at for at, text in enumerate(words) if text in AXIS_WORDS["item"]), None)
    choices = [at for at in range(grid.width) if at != item]
    known = (AXIS_WORDS[kind], {"name"}, LOOSE_AXIS_WORDS[kind], NAME_WORDS)
    headed = [at for group in known for at in choices if words[at] in group]
    textual = [at for at in choices[:2] if (body.kinds(at) == Kind.TEXT).all()]
    # Numbers under an unknown header are names, if they come first.
    leads = header < 0 or (bool(headers[0]) and words[0] not in HEADER_WORDS)
    name = (headed or ([] if leads else textual) or choices)[0]
    if header >= 0 and headers[name] in items and body.has_numbers(name):
        report.stop(f"no column has the names of the {kind}s: add one on the left", line)
    if len(body) > 1 and word(body.text(-1, name)) in TOTAL_WORDS:
        report.warn(
            f"the last row, {quoted(body.text(-1, name))}, is left out as a total; "
            f"if it is a {kind}, move it up",
            body.line(-1),
        )
        body = body.rows(slice(-1))
    columns = [at for at in choices if at != name and headers[at]]
    check_headless_columns(body, headers, [name, *columns], report)
    check_short_rows(body, list(filter(body.has_numbers, columns)), name, "column", report)
    evidence = body, columns
    return NodeLayout(body, headers, line, name, item, columns, evidence)


def _is_all_text(kinds: Bytes) -> bool:
    return bool(np.isin(kinds, [Kind.BLANK, Kind.TEXT]).all())


def _is_header(grid: Grid, row: int, texts: list[str], kind: str, items: Names) -> bool:
    if axis_word(texts[0]) in {"name", *AXIS_WORDS[kind]}:
        return True
    if items.count_in(texts[1:]) > 1 and (not row or _is_all_text(grid.row_kinds(row))):
        return True
    return _is_all_text(grid.row_kinds(row)) and any(word(text) in HEADER_WORDS for text in texts)


def _is_name_header(text: str, kind: str) -> bool:
    return axis_word(text) in AXIS_WORDS[kind] | LOOSE_AXIS_WORDS[kind] | NAME_WORDS


def _header(grid: Grid, kind: str, items: Names, report: Report) -> tuple[int, list[str]]:
    """The header's row and texts. A list without one has the row before its first."""
    rows = [(row, texts) for row, texts in grid.top() if sum(map(bool, texts)) > 1]
    if not rows:
        report.stop(f"no row has both a {kind} and its limit", grid.line(0))
    heads = [_is_header(grid, row, texts, kind, items) for row, texts in rows]
    if any(heads):
        # A title such as `Supply, week 12` looks like a header too.
        at = heads.index(True)
        while heads[at + 1 : at + 2] == [True] and _is_all_text(grid.row_kinds(rows[at + 1][0])):
            at += 1
        for row, texts in rows[:at]:
            if (grid.row_kinds(row) == Kind.NUMBER).any():
                report.warn(
                    f"{quoted(texts[0])} is above the header, so it is left out", grid.line(row)
                )
        return rows[at]
    row, texts = rows[0]
    line, known = grid.line(row), _is_name_header(texts[0], kind)
    titles = _is_all_text(grid.row_kinds(row)[1:])
    if titles and (known or not any(map(str.isdigit, "".join(texts[1:])))):
        if not known and texts[0]:
            report.warn(f"the row of {quoted(texts[0])} has no number, so it is the header", line)
        return row, texts
    if known:
        report.warn(f"{quoted(texts[0])} has a number beside it, so it is read as a {kind}", line)
    if row and grid.line(row - 1) == line - 1:
        title = "".join(grid.row(row - 1))
        report.warn(f"{quoted(title)} has no limit, so it is left out as a title", line - 1)
    with_items = grid.width == 3 and texts[1] in items
    return row - 1, ["name", "item", "limit"] if with_items else [
        "name",
        "limit",
        *[""] * (grid.width - 2),
    ]
