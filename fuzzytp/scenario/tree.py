"""A scenario as typed: text, lists and mappings that remember where they came from."""

from collections.abc import Mapping as AnyMapping
from dataclasses import dataclass
from numbers import Real
from os import PathLike

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.errors import Fault, InputError
from fuzzytp.quantities import Fuzzy, Random
from fuzzytp.size_limits import MAX_NESTING, MAX_ROUTES

NULLS = frozenset({"", "~", "null", "Null", "NULL"})


@dataclass(slots=True)
class Node:
    file: str | None
    line: int | None


@dataclass(slots=True)
class Text(Node):
    """A scalar, unresolved: only its place in the scenario says whether `007` is a number."""

    text: str
    quoted: bool = False

    @property
    def is_null(self) -> bool:
        return not self.quoted and self.text in NULLS


@dataclass(slots=True)
class Sequence(Node):
    items: list[Node]
    parenthesised: bool = False


@dataclass(slots=True)
class Mapping(Node):
    entries: dict[str, Node]
    key_lines: dict[str, int | None]


@dataclass(slots=True)
class Ready(Node):
    """A value that needs no parsing: a table file's cell, or a NumPy matrix."""

    value: Fuzzy | Random | Floats


def from_python(data: object, origin: str | None = None) -> Node:
    """The tree for a scenario, or a part of one, given as Python values."""
    # Lists may be shared, like YAML aliases, and must not expand without bound either.
    built: dict[int, tuple[object, Node, int]] = {}

    def refuse(message: str, path: tuple[str, ...]) -> InputError:
        return InputError(Fault(message, origin, key=".".join(path) or None))

    def convert(value: object, path: tuple[str, ...]) -> tuple[Node, int]:
        if isinstance(value, str | PathLike):
            return Text(origin, None, str(value), quoted=True), 1
        if value is None or isinstance(value, bool | np.bool_):
            return Text(origin, None, "null" if value is None else str(value).lower()), 1
        if isinstance(value, Real):
            return Text(origin, None, str(value)), 1
        if isinstance(value, Fuzzy | Random):
            return Ready(origin, None, value), 1
        if isinstance(value, np.ndarray):
            if value.ndim == 2 and value.dtype.kind in "iuf":
                return Ready(origin, None, value.astype(float)), 1
            return convert(value.tolist(), path)
        if id(value) not in built:
            built[id(value)] = (value, *collection(value, path))
        return built[id(value)][1:]

    def collection(value: object, path: tuple[str, ...]) -> tuple[Node, int]:
        if len(path) >= MAX_NESTING:
            raise refuse(f"nested more than {MAX_NESTING} deep; flatten it", path[:3])
        node: Node
        if isinstance(value, AnyMapping):
            parts = [convert(part, (*path, str(key))) for key, part in value.items()]
            entries = {str(key): part for key, (part, _) in zip(value, parts, strict=True)}
            if len(entries) < len(value):
                raise refuse("two keys read as the same text; rename one", path)
            node = Mapping(origin, None, entries, {})
        elif isinstance(value, list | tuple):
            inner = (*path, "[]")
            parts = [convert(part, inner) for part in value]
            items = [part for part, _ in parts]
            points = isinstance(value, tuple) and all(isinstance(part, Real) for part in value)
            node = Sequence(origin, None, items, parenthesised=points)
        else:
            raise refuse(f"found a {type(value).__name__}; use numbers, text, lists, dicts", path)
        size = 1 + sum(count for _, count in parts)
        if size > 5 * MAX_ROUTES:
            raise refuse(f"holds more values than {MAX_ROUTES:,} routes could use", path)
        return node, size

    return convert(data, ())[0]
