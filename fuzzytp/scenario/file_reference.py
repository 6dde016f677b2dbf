"""A table file as a scenario names it, with its options."""

import math
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from fuzzytp.quantities import Fuzzy, Quantity, Random
from fuzzytp.scenario import keys
from fuzzytp.scenario.document import ScenarioDocument
from fuzzytp.scenario.field import Field
from fuzzytp.scenario.keys import Key, ValueType
from fuzzytp.scenario.read_quantity import read_quantity
from fuzzytp.scenario.tree import EditedFile, Frame, Mapping, Sequence, Text
from fuzzytp.tables import TableFile
from fuzzytp.tables.formula import COMPUTED, ColumnFormula
from fuzzytp.tables.options import REPEATED, CellEdit, History, Join

FILE_NAME = re.compile(r".*\.([A-Za-z]{3,4}|parquet|PARQUET|pq|md)", re.DOTALL)
CLOSED_MARKS = ("-", "–", "—", "M")
NOT_A_NUMBER = re.compile(r"[-+]?\.(inf|nan)", re.IGNORECASE)


def _read_factor(field: Field) -> float | Fuzzy:
    factor = read_quantity(field)
    if isinstance(factor, Random) or (isinstance(factor, Fuzzy) and factor.height != 1):
        raise field.expected("a number, an interval, a triangle or a trapezoid")
    return factor


def _read_encoding(field: Field) -> str:
    name = field.text("an encoding such as `cp1250`")
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise field.expected("an encoding such as `utf-8`, `cp1250` or `shift_jis`") from None
    return name


def _read_where(field: Field) -> dict[str, list[str]]:
    entries = field.entries("a mapping of column to value, such as `{year: 2023}`")
    if not entries:
        raise field.expected("a column and its value, or leave `where` out")
    return {header: SOME_TEXTS.read(entry) for header, entry in entries.items()}


def _read_formula(field: Field) -> ColumnFormula:
    text = field.text("a formula such as `distance_km * cost_per_km`")
    with field.at_fault():
        return ColumnFormula(text)


def _read_by(field: Field) -> dict[str, str]:
    if field.keys:
        return {ours: theirs.text("a header") for ours, theirs in field.entries().items()}
    return {header: header for header in SOME_TEXTS.read(field)}


SOME_TEXTS = keys.one_or_more(keys.TEXT)
FACTOR = ValueType(_read_factor, keys.ref("quantity"))
SCALE = Key("scale", FACTOR, "Multiplies every cell. It may be fuzzy.")
ADD = Key("add", FACTOR, "Is added to every cell, after `scale`.")
KEY_COLUMNS = keys.record(
    *(
        Key(name, keys.TEXT, f"The header of the column of {name}s.")
        for name in ("source", "destination", "conveyance", "item", "name")
    )
)
BY = Key(
    "by",
    ValueType(_read_by, keys.either(SOME_TEXTS.schema, keys.named(keys.NAME))),
    "The columns that both tables have, or a mapping of our header to theirs.",
)
JOIN = {"type": "object", "required": ["file", "by"], "properties": {"by": BY.schema}}
FILE_OPTIONS = (
    Key(
        "file",
        keys.deferred(keys.pattern(FILE_NAME.pattern)),
        "A CSV, TSV or Parquet file or a workbook, relative to the scenario.",
    ),
    Key("sheet", keys.TEXT, "The workbook's sheet."),
    Key("range", keys.TEXT, "The table's cells, such as B3:F7, or a defined name or table."),
    Key("names", keys.TEXT, "Beside a `range` of bare limits, the cells that hold their names."),
    Key("keys", KEY_COLUMNS, "The columns that hold the names."),
    Key(
        "where",
        ValueType(_read_where, keys.named(SOME_TEXTS.schema)),
        "Keeps the rows whose columns have this value, or one of these values.",
    ),
    Key("column", SOME_TEXTS, "The column of the values, or 2 to 4 that make a fuzzy number."),
    Key(
        "formula",
        ValueType(_read_formula, keys.NAME),
        "In place of `column`: worked out from the row's columns. A header with spaces goes in "
        "backticks.",
    ),
    Key(
        "join",
        keys.deferred(keys.either(JOIN, keys.array(JOIN))),
        "Adds to each row the columns of the one row of another `file` that matches.",
    ),
    Key(
        "rename",
        keys.deferred(keys.either(keys.named(keys.NAME), keys.ref("file"))),
        "Other names: a mapping of the table's name to the scenario's, or a file of two columns.",
    ),
    Key("as", keys.choice(("exactly", "at_most", "at_least")), "The sense of a list's limits."),
    Key("fill", keys.choice(("down",)), "A blank name repeats the one above."),
    Key("row", keys.TEXT, "The row of a tableau that holds the limits."),
    Key("others", keys.choice(("skip",)), "Leaves out the places that the scenario does not have."),
    Key("repeated", keys.choice(REPEATED), "How to merge rows that have the same keys."),
    Key("cases", keys.TEXT, "The column with a case in each row, such as a past week."),
    SCALE,
    ADD,
    Key(
        "decimal",
        keys.choice((".", ",")),
        "The decimal mark, for a file whose numbers do not show it.",
    ),
    Key(
        "encoding", ValueType(_read_encoding, keys.NAME), "A text file's encoding: any of Python's."
    ),
)
FILE_KEYS = tuple(key.name for key in FILE_OPTIONS)
# A table that is joined, or that gives other names, is only picked out and passed on.
OTHER_TABLE_KEYS = (
    "file",
    "sheet",
    "range",
    "where",
    "join",
    "rename",
    "fill",
    "decimal",
    "encoding",
)
NAME_TABLE_KEYS = tuple(key for key in OTHER_TABLE_KEYS if key != "decimal")
FILES = keys.either(keys.pattern(FILE_NAME.pattern), keys.array(keys.ref("file")))
FILE_SCHEMA = keys.either(
    FILES,
    keys.object_of(
        [replace(FILE_OPTIONS[0], type=keys.deferred(FILES)), *FILE_OPTIONS[1:]], ["file"]
    ),
)


def names_file(field: Field) -> bool:
    """Whether the field is a table file's name, a list of them, `{file: …}` or a data frame."""
    node = field.node
    if isinstance(node, Text):
        return bool(FILE_NAME.fullmatch(node.text)) and not NOT_A_NUMBER.fullmatch(node.text)
    if isinstance(node, Sequence):
        return bool(node.items) and all(names_file(replace(field, node=n)) for n in node.items)
    return isinstance(node, Frame) or "file" in field.keys


def read_file_reference(field: Field, document: ScenarioDocument) -> TableFile:
    """Read a table file's name and options, with any edited cells. The file is not opened."""
    options: dict[str, Any] = {"file": field}
    if field.keys:
        name_field = field.entries()["file"]
        if not names_file(name_field) or name_field.keys:
            raise field.error(
                "`file` is one of the format's own keys and names a table such as `costs.csv`; "
                "if it is meant as a name, rename it"
            )
        options = _as_fields(keys.record(*FILE_OPTIONS).read(field), field, document)
    name_field = options.pop("file")
    node = name_field.node
    if isinstance(node, Frame):
        file = TableFile(Path(f"<{node.name}>"), frame=node.frame, written="FRAME")
    elif isinstance(node, Sequence):
        parts = [part for entry in name_field.items() for part in _parts(entry, document, options)]
        file = replace(parts[0], parts=parts)
    else:
        # A scenario written on Windows still finds its tables elsewhere.
        written = name_field.text().replace("\\", "/")
        file = TableFile(document.folder / written, written=written)
    variant = document.variant
    history = History(variant.history, variant.history_case, variant.history_probabilities)
    return replace(file, numbers=field.numbers, edits=cell_edits(field), history=history, **options)


def cell_edits(field: Field) -> list[CellEdit]:
    """Return the cells that `--set` has laid over a table of routes or a term by place."""
    cells = field.node.cells if isinstance(field.node, EditedFile) else ()
    return [
        CellEdit(names, _read_cell(Field(cell, field.findings, numbers=field.numbers)), cell.file)
        for names, cell in cells
        if "name" not in names
    ]


def _as_fields(options: dict[str, Any], field: Field, document: ScenarioDocument) -> dict[str, Any]:
    """Turn options as they are written into the fields of a `TableFile`."""
    if "as" in options:
        options["sense"] = options.pop("as")
    if "formula" in options:
        if "column" in options:
            raise field.error("`formula` stands in place of `column`; keep one of them")
        options["column"] = COMPUTED
    if (joins := options.get("join")) is not None:
        entries = joins.items() if isinstance(joins.node, Sequence) else [joins]
        options["join"] = tuple(_read_join(entry, document) for entry in entries)
    if (rename := options.get("rename")) is not None:
        if names_file(rename):
            refuse_all_but(NAME_TABLE_KEYS, rename)
            options["rename"] = read_plain_table(rename, document)
        else:
            names = rename.entries("a mapping of old name to new, or a file of two columns")
            options["rename"] = {old: new.text("a name") for old, new in names.items()}
    return options


def _read_join(field: Field, document: ScenarioDocument) -> Join:
    field.entries("a mapping such as `{file: rates.csv, by: mode}`")
    by = field.fields((*OTHER_TABLE_KEYS, BY.name), required=("file", BY.name))[BY.name]
    assert isinstance(field.node, Mapping)
    entries = {key: node for key, node in field.node.entries.items() if key != BY.name}
    file = read_plain_table(replace(field, node=replace(field.node, entries=entries)), document)
    return Join(file, BY.read(by))


def refuse_all_but(options: Collection[str], field: Field) -> None:
    """Refuse any other option of a table from which only names are read."""
    for option in field.keys:
        if option in FILE_KEYS and option not in options:
            raise field.entries()[option].error("only names are read from this table; remove it")


def read_plain_table(field: Field, document: ScenarioDocument) -> TableFile:
    """Read the reference to a table that is only picked out, such as one that is joined."""
    if field.keys:
        field.fields(OTHER_TABLE_KEYS)
    file = read_file_reference(field, document)
    if file.parts:
        raise field.error("name one table here, and not a list")
    return file


def _parts(field: Field, document: ScenarioDocument, shared: dict[str, Any]) -> list[TableFile]:
    """Return the files of one entry in a list of tables, with the list's `shared` options."""
    written_keys = {key: "as" if key == "sense" else key for key in shared}
    if twice := set(written_keys.values()) & set(field.keys):
        raise field.error(f"`{min(twice)}` is given for the whole list too; keep one of them")
    file = read_file_reference(field, document)
    parts = []
    for part in file.parts or [file]:
        if part.formula and "column" in shared:
            raise field.error("`formula` stands in place of the list's `column`; keep one of them")
        # Only a table in an inner list can still have one of the outer list's options.
        for key, name in written_keys.items():
            if getattr(part, key) not in (None, (), {}):
                field.warn(f"`{name}` has no effect, since the outer list has one; keep one")
        of_list = part.options_of_list.union(shared)
        parts.append(replace(part, is_part=True, options_of_list=of_list, **shared))
    return parts


def _read_cell(field: Field) -> Quantity | None:
    if field.is_null or (isinstance(field.node, Text) and field.node.text in CLOSED_MARKS):
        return None
    return math.inf if field.is_unlimited else read_quantity(field)
