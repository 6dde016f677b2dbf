"""Columns of long tables that were read for the wrong thing, or that nothing reads."""

from collections.abc import Collection, Sequence
from pathlib import Path

from fuzzytp.errors import Fault, Findings
from fuzzytp.tables import ColumnChoice
from fuzzytp.tables.report import quoted
from fuzzytp.tables.words import word


def warn_of_columns(
    choices: Sequence[ColumnChoice], objectives: Collection[str], folder: Path, findings: Findings
) -> None:
    """Only once every table is read is it known what each file serves."""
    taken = {(choice.path, choice.sheet, choice.header) for choice in choices}
    for choice in choices:
        messages = []
        header = choice.header
        subjects = _subjects(choice, objectives)
        if choice.guessed_for and subjects and subjects.isdisjoint(choice.guessed_for):
            messages.append(
                f"{quoted(choice.guessed_for[0])} is read from the column {quoted(header)}, "
                "which is named for something else; "
                "if that is meant, pick it with `column:` beside `file:`"
            )
        messages += [
            f"nothing reads the column {quoted(other)}; to bound the routes by it, add "
            f"`routes: {{{key}: {_reference(choice, other, key, folder)}}}`"
            for other, key in choice.bounds.items()
            if (choice.path, choice.sheet, other) not in taken
        ]
        sheet = "" if choice.sheet is None else f"sheet {quoted(choice.sheet)}: "
        for message in messages:
            findings.warn(Fault(sheet + message, str(choice.path), choice.line))


def _subjects(choice: ColumnChoice, objectives: Collection[str]) -> set[str]:
    """The objectives and route bounds that the header speaks of, as `Unit cost` does of `cost`."""
    named = {name for name in objectives if f" {word(name)} " in f" {word(choice.header)} "}
    return named | {key for header, key in choice.bounds.items() if header == choice.header}


def _reference(choice: ColumnChoice, header: str, key: str, folder: Path) -> str:
    path = choice.path.relative_to(folder) if choice.path.is_relative_to(folder) else choice.path
    options = {"sheet": choice.sheet, "column": None if word(header) == key else header}
    more = "".join(f', {name}: "{text}"' for name, text in options.items() if text)
    return f"{{file: {path.as_posix()}{more}}}" if more else path.as_posix()
