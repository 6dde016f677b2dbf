"""A table file and the options that say how to read it."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from fuzzytp.quantities import Fuzzy, Quantity
from fuzzytp.quantities.number_context import NumberContext
from fuzzytp.tables.formula import ColumnFormula

REPEATED = ("min", "max", "mean", "sum", "samples")
# Text that YAML reads as it is, even inside `{…}`.
PLAIN = re.compile(r"(?!(?i:null)$)[\w./]([\w ./()%$£€+-]|:(?=\S))*(?<! )")
BALANCED = re.compile(r"[^()]*(\([^()]*\)[^()]*)*")


class ArrowFrame(NamedTuple):
    table: Any
    """An Arrow table."""
    digest: str


class FrameLike(Protocol):
    """A pandas, Polars or Arrow table."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


def is_frame(value: object) -> bool:
    """Whether this is a pandas, Polars or Arrow table, found out without importing them."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(value).__mro__}
    is_theirs = not libraries.isdisjoint({"pandas", "polars", "pyarrow"})
    # A Series of pandas 2 does not offer Arrow's interface, but a frame made of it does.
    is_series = any(kind.__name__ == "Series" for kind in type(value).__mro__)
    return is_theirs and (is_series or hasattr(value, "__arrow_c_stream__"))


class History(NamedTuple):
    """The values in the columns of cases of all a scenario's files, and the one that is read."""

    labels: tuple[str, ...]
    case: str | None
    """None takes the mean."""
    probabilities: tuple[float, ...] = ()
    """One for each label, unless they are equally likely."""


def case_key(label: str) -> str:
    """Return what a case is known by in every file: `W1` is `w1`, and `3.0` is `3`."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(label.split()).casefold())


class CellEdit(NamedTuple):
    """A cell that `--set` puts in place of the file's."""

    names: Mapping[str, str]
    """By axis; and under `part`, the point or the `sd` that alone changes."""
    cell: Quantity | None
    origin: str | None


@dataclass(frozen=True)
class Join:
    """Another table, whose columns are added to each row."""

    file: "TableFile"
    by: Mapping[str, str]
    """The headers of the keys: ours, and theirs."""
    cells: Any = field(default=None, repr=False)
    """The other table's grid, once it is read."""


@dataclass(frozen=True)
class TableFile:
    """The fields up to `encoding` are the options in docs/keys.md."""

    path: Path
    sheet: str | None = None
    range: str | None = None
    names: str | None = None
    keys: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    column: str | Sequence[str] | None = None
    row: str | None = None
    others: str | None = None
    repeated: str | None = None
    cases: str | None = None
    scale: float | Fuzzy | None = None
    add: float | Fuzzy | None = None
    decimal: str | None = None
    formula: ColumnFormula | None = None
    """With it, `column` is the header of its results."""
    join: Sequence[Join] = ()
    rename: "Mapping[str, str] | TableFile | None" = None
    sense: str | None = None
    """The option `as`."""
    fill: str | None = None
    encoding: str | None = None
    written: str | None = None
    """The path as the scenario has it."""
    frame: ArrowFrame | None = None
    """A data frame that stands in for the file."""
    numbers: NumberContext = field(default_factory=NumberContext)
    edits: Sequence[CellEdit] = ()
    parts: Sequence["TableFile"] = ()
    """The tables that are joined to make this one."""
    is_part: bool = False
    options_of_list: frozenset[str] = frozenset()
    """For a part, the fields that its whole list gives. They need not suit every part."""
    history: History | None = None
    axis_headers: frozenset[str] = frozenset()
    """For a list of places, the words that head a column of the scenario's periods or the like."""

    @property
    def columns(self) -> list[str]:
        return [self.column] if isinstance(self.column, str) else list(self.column or ())

    @property
    def paths(self) -> list[Path]:
        """This table's file, and those that its options name."""
        others = [join.file for join in self.join]
        if isinstance(self.rename, TableFile):
            others.append(self.rename)
        return [self.path, *(path for other in others for path in other.paths)]

    @property
    def layout_options(self) -> dict[str, Any]:
        """The options that say where the table is, and what its rows are."""
        names: tuple[str, ...] = (
            "sheet",
            "range",
            "names",
            "keys",
            "where",
            "row",
            "others",
            "repeated",
            "cases",
        )
        names += ("formula", "join", "rename", "fill", "decimal", "encoding")
        return {name: getattr(self, name) for name in names}

    def reference(self, **changes: Any) -> str:
        """Return what to write in a scenario for this table, in YAML."""
        return as_yaml(self._as_written(**changes))

    def _as_written(self, **changes: Any) -> Any:
        """Return the file's name, or a mapping if it has options. `changes` replace options."""
        options = self.layout_options | {"column": self.column, "scale": self.scale}
        options["join"] = [join.file._as_written(by=join.by) for join in self.join]
        if isinstance(self.rename, TableFile):
            options["rename"] = self.rename._as_written()
        if self.formula:
            options["column"] = None
            options["formula"] = None if "column" in changes else self.formula.text
        given = {key: value for key, value in (options | changes).items() if value}
        name = self.written or self.path.as_posix()
        return {"file": name, **given} if given else name


def as_yaml(value: object) -> str:
    """Spell a value on one line of YAML. A list of one is spelt as its element."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{as_yaml(k)}: {as_yaml(v)}' for k, v in value.items())}}}"
    if isinstance(value, list | tuple):
        return as_yaml(value[0]) if len(value) == 1 else f"[{', '.join(map(as_yaml, value))}]"
    text = str(value)
    is_balanced = BALANCED.fullmatch(text) is not None
    if isinstance(value, int | float) or (PLAIN.fullmatch(text) and is_balanced):
        return text
    # YAML takes some characters for line ends, or refuses them, unless they are escaped.
    quoted = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else _escaped(c) for c in quoted)


def _escaped(character: str) -> str:
    code = ord(character)
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def option(**options: object) -> str:
    """Spell options as a message offers them: `range: B3:F7`."""
    return f"`{as_yaml({key: value for key, value in options.items() if value})[1:-1]}`"
