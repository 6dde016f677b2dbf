"""Sources, destinations and conveyances, with their limits."""

from dataclasses import dataclass, field, replace
from typing import Literal

from fuzzytp.errors import Findings, suggestion
from fuzzytp.quantities import Quantity, Random
from fuzzytp.scenario.document import Document
from fuzzytp.scenario.field import Field, refuse_reserved
from fuzzytp.scenario.read_quantity import QUANTITY_KEYS, read_quantity
from fuzzytp.scenario.read_table import names_file, read_file_reference
from fuzzytp.scenario.tree import Mapping, Node, Text, from_python
from fuzzytp.scenario.types import Limit, LimitKind

SENSES = ("at_least", "at_most", "exactly")


@dataclass(frozen=True)
class NodeKind:
    singular: Literal["source", "destination", "conveyance"]
    prefix: str
    limit: LimitKind
    bare_sense: str
    extra: str


NODE_KINDS = {
    "sources": NodeKind("source", "S", "supply", "at_most", "max_routes"),
    "destinations": NodeKind("destination", "D", "demand", "at_least", "budget"),
    "conveyances": NodeKind("conveyance", "K", "capacity", "at_most", "vehicle_capacity"),
}


@dataclass
class NodeSet:
    names: tuple[str, ...] = ()
    limits: list[Limit] = field(default_factory=list)
    extras: dict[int, Field] = field(default_factory=dict)
    """Each node's `max_routes`, `budget` or `vehicle_capacity`, still unread."""


def as_mapping(field: Field, kind: NodeKind, items: tuple[str, ...], document: Document) -> Field:
    """A node set in its basic form, a mapping of name to limit, however it was given."""
    node = field.node
    if names_file(field):
        return replace(field, node=_from_file(field, kind, items, document), key_line=None)
    if isinstance(node, Mapping):
        return field
    limits = field.items("a mapping of name to limit, a list of limits, or a table file")
    entries = {f"{kind.prefix}{at}": limit.node for at, limit in enumerate(limits, 1)}
    return replace(field, node=Mapping(node.file, node.line, entries, {}))


def read_nodes(field: Field, kind: NodeKind, items: tuple[str, ...], document: Document) -> NodeSet:
    entries = as_mapping(field, kind, items, document).entries()
    if not entries:
        raise field.expected(f"at least one {kind.singular}")
    nodes = NodeSet(tuple(entries))
    for at, (name, entry) in enumerate(entries.items()):
        with field.findings.collecting():
            _check_name(name, entry)
            limit = _split_long_form(entry, kind, items, nodes, at)
            if items and kind.limit != "capacity":
                nodes.limits += _limits_by_item(limit, kind, at, items)
            else:
                nodes.limits.append(_limit(limit, kind, at, 0))
    return nodes


def _check_name(name: str, entry: Field) -> None:
    if not name.strip():
        raise entry.error("a name cannot be blank")
    if entry.is_null and name[0].isdigit():
        raise entry.error(
            f"`{name}` has no limit; if it is the end of a number such as 1,{name}, "
            "write that with a decimal point and no thousands separator"
        )


def _split_long_form(
    entry: Field, kind: NodeKind, items: tuple[str, ...], nodes: NodeSet, at: int
) -> Field:
    own_keys = (kind.limit, kind.extra)
    refuse_reserved(entry, items, (*own_keys, *SENSES, *QUANTITY_KEYS))
    if not any(key in own_keys for key in entry.keys):
        return entry
    # A conveyance that only counts vehicles has no limit of its own.
    parts = entry.fields(own_keys, required=() if kind.limit == "capacity" else (kind.limit,))
    if kind.extra in parts:
        nodes.extras[at] = parts[kind.extra]
    return parts.get(kind.limit) or entry.child(kind.limit, Text(None, None, "unlimited"))


def _limits_by_item(field: Field, kind: NodeKind, node: int, items: tuple[str, ...]) -> list[Limit]:
    if field.is_unlimited:
        return [_limit(field, kind, node, item) for item in range(len(items))]
    entries = field.entries(f"a limit for each item, such as `{{{items[0]}: 10}}`")
    for name, entry in entries.items():
        if name not in items:
            entry.refuse(f"no item has this name; {suggestion(name, items)}")
    limits = []
    for item, name in enumerate(items):
        with field.findings.collecting():
            limits.append(
                _limit(entries[name], kind, node, item)
                if name in entries
                else Limit(kind.limit, node, item, 0.0, 0.0, field.key, exact=True, left_out=True)
            )
    return limits


def _limit(field: Field, kind: NodeKind, node: int, item: int) -> Limit:
    limit = Limit(kind.limit, node, item, None, None, field.key)
    if isinstance(field.node, Text) and field.node.text == "unlimited":
        return limit
    if field.keys and not any(key in QUANTITY_KEYS for key in field.keys):
        if "mean" in field.keys:
            read_quantity(field)
        known = (*SENSES, *QUANTITY_KEYS, kind.limit, kind.extra)
        sides = {k: side for k, side in field.fields(known).items() if k in SENSES}
        if misplaced := {kind.limit, kind.extra} & set(field.keys):
            raise field.error(f"`{misplaced.pop()}` goes directly under the {kind.singular}'s name")
    else:
        sides = {kind.bare_sense: field}
    if "exactly" in sides:
        if len(sides) > 1:
            raise field.error("`exactly` stands alone; drop it, or drop the other bounds")
        quantity = read_quantity(sides["exactly"], is_limit=True)
        if isinstance(quantity, Random):
            raise field.error("no plan can equal a random amount; use `at_least` or `at_most`")
        return replace(limit, at_least=quantity, at_most=quantity, exact=True)
    at_least, at_most = (sides.get(sense) for sense in ("at_least", "at_most"))
    low = read_quantity(at_least, is_limit=True) if at_least else None
    high = read_quantity(at_most, is_limit=True) if at_most and not at_most.is_unlimited else None
    if isinstance(low, float) and isinstance(high, float) and low > high:
        raise field.error(f"`at_least` {low:g} is above `at_most` {high:g}; swap or change them")
    return replace(limit, at_least=low, at_most=high)


def _from_file(field: Field, kind: NodeKind, items: tuple[str, ...], document: Document) -> Mapping:
    file = read_file_reference(field, document)
    by_item = items if kind.limit != "capacity" else ()
    rows = document.tables.nodes(file, kind.singular, field.findings, items=by_item)
    shown = str(file.path)

    def cell(quantity: Quantity | None, line: int) -> Node:
        node = from_python("unlimited" if quantity is None else quantity, shown)
        node.line = line
        return node

    nodes = Mapping(shown, 1, {}, {})
    for row in rows:
        entry = nodes.entries.setdefault(row.name, Mapping(shown, row.line, {}, {}))
        assert isinstance(entry, Mapping)
        cells = {key: cell(quantity, row.line) for key, quantity in row.fields.items()}
        if kind.extra in cells:
            entry.entries[kind.extra] = cells.pop(kind.extra)
        if "limit" in cells and len(cells) > 1:
            cells[kind.bare_sense] = cells.pop("limit")
        limit = cells.get("limit") or Mapping(shown, row.line, cells, {})
        if row.item is None:
            entry.entries[kind.limit] = limit
        else:
            limits = entry.entries.setdefault(kind.limit, Mapping(shown, row.line, {}, {}))
            assert isinstance(limits, Mapping)
            limits.entries[row.item] = limit
    return nodes


def read_items(field: Field | None, findings: Findings) -> tuple[str, ...]:
    if field is None:
        return ()
    names = [item.text("an item's name") for item in field.items("a list of names")]
    if not names:
        raise field.expected("at least one item, or leave `items` out")
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        findings.refuse(field.fault(f"`{twice}` is given twice; keep one"))
    return tuple(dict.fromkeys(names))
