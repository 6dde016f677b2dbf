"""Sets of nodes, and terms by place, from table files."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from fuzzytp.axes import SharedAxis
from fuzzytp.errors import Fault, Findings, InputError
from fuzzytp.features.per_label import PerLabel
from fuzzytp.quantities import Quantity
from fuzzytp.quantities.number_context import NO_DIRECTION, WELCOME_UNDER
from fuzzytp.reader.history_edits import filled_in
from fuzzytp.reader.node_kinds import NodeKind
from fuzzytp.scenario.document import ScenarioDocument
from fuzzytp.scenario.field import Field
from fuzzytp.scenario.file_reference import read_file_reference
from fuzzytp.scenario.keys import BOOLEAN
from fuzzytp.scenario.tree import EditedFile, Mapping, Node, from_python
from fuzzytp.tables import ByLabel, NodeRow, TableFile, UnsoundLimits
from fuzzytp.tables.layout.names import Names

WELCOME_IN_COLUMN = WELCOME_UNDER | {"stock": True, "lot": None}


def column_keys(kind: NodeKind, shared_axes: Sequence[SharedAxis] = ()) -> dict[str, bool]:
    """Return the keys of the long form that may head columns, and whether each is a boolean."""
    available = {None, *(axis.name for axis in shared_axes)}
    return {
        name: key.type is BOOLEAN
        for name, key in kind.keys.items()
        if key.column_needs in available
    }


def read_node_file(
    field: Field,
    kind: NodeKind,
    items: tuple[str, ...],
    document: ScenarioDocument,
    shared_axes: Sequence[SharedAxis],
) -> Mapping:
    """Read a set of nodes from files, each node in its long form, as if it had been typed."""
    file = read_file_reference(field, document)
    parts = [
        (part, _read_list(field, part, kind, items, document, shared_axes))
        for part in file.parts or [file]
    ]
    if not field.findings.faults:
        _warn_of_idle_options(parts, kind, field.findings)
    nodes = parts[0][1]
    if file.parts:
        from fuzzytp.reader.joined_lists import joined_lists

        nodes = joined_lists(parts, kind, field.findings)
        for entry in nodes.entries.values():
            if isinstance(entry, Mapping):
                entry.entries.setdefault(kind.limit, cell_node(None, str(entry.file), 1))
    if isinstance(field.node, EditedFile):
        for names, node in field.node.cells:
            if names["name"] not in nodes.entries:
                raise InputError(Fault(f"{file.path} has no `{names['name']}` now", node.file))
            nodes.entries[names["name"]] = filled_in(node, nodes.entries[names["name"]])
    return nodes


def _warn_of_idle_options(
    parts: Sequence[tuple[TableFile, Mapping]], kind: NodeKind, findings: Findings
) -> None:
    """Warn of the options for limits on a table that has none, such as one of coordinates."""
    without_limits = [file for file, nodes in parts if not _has_limits(nodes, kind)]
    for file in without_limits:
        # `_row_limit` warns of `as` on a table that stands alone.
        sense = file.sense if file.is_part else None
        given = {"scale": file.scale, "add": file.add, "sense": sense}
        for key, value in given.items():
            serves_another_part = key in file.options_of_list and len(without_limits) < len(parts)
            if value is not None and not serves_another_part:
                name = "as" if key == "sense" else key
                message = f"`{name}` has no effect, since this table gives no limits: remove it"
                findings.warn(Fault(message, str(file.path)))


def _has_limits(nodes: Mapping, kind: NodeKind) -> bool:
    """Whether any node has a limit or a `minimum`, other than `unlimited`."""
    entries = (entry.entries for entry in nodes.entries.values() if isinstance(entry, Mapping))
    limits = (entry[key] for entry in entries for key in (kind.limit, "minimum") if key in entry)
    return any(not Field(limit, Findings()).is_unlimited for limit in limits)


def _read_list(
    field: Field,
    file: TableFile,
    kind: NodeKind,
    items: tuple[str, ...],
    document: ScenarioDocument,
    shared_axes: Sequence[SharedAxis],
) -> Mapping:
    """Read one table. In a part of a list, a node may lack its limit."""
    findings = field.findings
    axis_headers = frozenset[str]().union(*(Names.of_shared(axis).words for axis in shared_axes))
    file = replace(file, axis_headers=axis_headers)
    by_item = items if kind.has_items else ()
    if file.others and not by_item and not file.is_part:
        field.warn(f"`others` has no effect, since this list says which {kind.singular}s there are")
    nodes = Mapping(str(file.path), 1, {}, {})
    extras: dict[tuple[str, str], Quantity | None] = {}
    read_rows = partial(
        document.tables.nodes,
        kind=kind.singular,
        items=by_item,
        extras=column_keys(kind, shared_axes),
        prefix=kind.prefix,
        shared_axes=shared_axes,
    )
    try:
        rows = _rows_in_both_directions(file, findings, read_rows)
    except UnsoundLimits as error:
        if file.is_part:
            raise
        for fault in error.faults:
            findings.refuse(fault)
        # The scenario is refused, but with the names its tables are checked in the same run.
        return replace(
            nodes, entries=dict.fromkeys(error.names, cell_node(None, str(file.path), 1))
        )
    for row in rows:
        entry = inner_mapping(nodes, row.name, row.line)
        for key in [key for key in kind.extras if key in row.fields]:
            if extras.setdefault((row.name, key), row.fields[key]) != row.fields[key]:
                message = (
                    f"`{row.name}` has another `{key}` in an earlier row; "
                    "one holds for all its items, so give it once"
                )
                findings.refuse(Fault(message, nodes.file, row.line))
            entry.entries[key] = cell_node(row.fields[key], str(file.path), row.line)
        if file.is_part and row.fields.keys() <= set(kind.extras):
            continue
        limit = _row_limit(row, kind, file, findings)
        if row.item is None:
            entry.entries[kind.limit] = limit
        else:
            inner_mapping(entry, kind.limit, row.line).entries[row.item] = limit
    return nodes


def _rows_in_both_directions(
    file: TableFile, findings: Findings, read_rows: Callable[..., list[NodeRow]]
) -> list[NodeRow]:
    """Read the rows, with each column's numbers in that column's own direction.

    A choice or a `level` is read one way under `at_least` and the other way under `at_most`, so a
    file that has columns of both directions is read twice.
    """
    rows = read_rows(file, findings=findings)
    is_welcome = file.numbers.is_welcome
    keys = {key for row in rows for key in row.fields}
    turned_keys = [key for key in keys if WELCOME_IN_COLUMN.get(key, is_welcome) != is_welcome]
    if is_welcome is None or not turned_keys:
        return rows
    turned = replace(file, numbers=replace(file.numbers, is_welcome=not is_welcome))
    for row, other in zip(rows, read_rows(turned, findings=Findings()), strict=True):
        for key in row.fields.keys() & turned_keys:
            if WELCOME_IN_COLUMN[key] is None and row.fields[key] != other.fields[key]:
                message = f"the `{key}` of `{row.name}` {NO_DIRECTION}"
                findings.refuse(Fault(message, str(file.path), row.line))
            row.fields[key] = other.fields[key]
    return rows


def _row_limit(row: NodeRow, kind: NodeKind, table: TableFile, findings: Findings) -> Node:
    """Return a row's limit as it would be typed: a bare amount, or a mapping by sense."""
    file = str(table.path)
    sense = table.sense or kind.bare_sense
    cells = {k: cell_node(v, file, row.line) for k, v in row.fields.items() if k not in kind.extras}
    if table.sense and "limit" not in cells:
        message = f"`as` gives the sense of a bare {kind.limit}, and there is none; remove it"
        findings.warn(Fault(message, file))
    is_unlimited = row.fields.get("limit") is None
    if cells.keys() <= {"limit"} and (is_unlimited or not table.sense):
        return cells.get("limit") or cell_node(None, file, row.line)
    if "limit" in cells and sense in cells:
        message = (
            f"`{row.name}` has both a {kind.limit} and an `{sense}`, which mean the "
            "same; leave one of them blank"
        )
        findings.refuse(Fault(message, file, row.line))
    if "limit" in cells:
        cells[sense] = cells.pop("limit")
    return Mapping(file, row.line, cells, {})


def cell_node(quantity: Quantity | ByLabel | None, file: str, line: int) -> Node:
    """Return the tree's node for a quantity from a file. None is `unlimited`."""
    if isinstance(quantity, ByLabel):
        cells = {label: cell_node(value, file, line) for label, value in quantity.values.items()}
        marker = PerLabel(quantity.axis).marker
        return Mapping(file, line, {marker: Mapping(file, line, cells, {})}, {})
    node = from_python("unlimited" if quantity is None else quantity, file)
    node.line = line
    return node


def inner_mapping(outer: Mapping, key: str, line: int) -> Mapping:
    """Return the mapping under `key`, which is added if it is missing."""
    inner = outer.entries.setdefault(key, Mapping(outer.file, line, {}, {}))
    assert isinstance(inner, Mapping)
    return inner
