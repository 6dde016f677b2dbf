"""Rectangles of cells, and their A1 notation."""

import re
from typing import NamedTuple

LAST = 2**31 - 1
CORNER = r"\$?([A-Z]{0,3})\$?([1-9]\d{0,8})?"
NOTATION = re.compile(rf"{CORNER}(?::{CORNER})?", re.IGNORECASE | re.ASCII)


class Area(NamedTuple):
    """Rows and columns are numbered from 1, as a spreadsheet shows them. Both ends count."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "Area | None":
        """Read `B3:F7` or `B3`. `B:F`, `3:7` and `B3:F` run to the edge of the sheet."""
        if not (match := NOTATION.fullmatch(text.replace(" ", ""))):
            return None
        left, top, right, bottom = match.groups()
        if ":" not in text and left and top:
            right, bottom = left, top
        if not ((left and right) or (top and bottom and not left and not right)):
            return None
        rows = sorted((int(top or 1), int(bottom or LAST)))
        columns = sorted((column_number(left) or 1, column_number(right) or LAST))
        return cls(rows[0], columns[0], rows[1], columns[1])

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"

    @property
    def first_cell(self) -> str:
        return f"{letters(self.left)}{self.top}"

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    def holds(self, other: "Area") -> bool:
        return self.joined(other) == self

    def joined(self, other: "Area") -> "Area":
        return Area(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))


def letters(column: int) -> str:
    rest, last = divmod(column - 1, 26)
    return (letters(rest) if rest else "") + chr(ord("A") + last)


def column_number(column: str) -> int:
    return sum((ord(c) - ord("A") + 1) * 26**power for power, c in enumerate(column.upper()[::-1]))
