"""What a draft may make of a table, or of a part of one."""

from dataclasses import dataclass
from enum import Enum, auto

IF_ANOTHER_PRODUCT = (
    "if that is another product, put the tables of both in long rows with a column `item`, and "
    "draft again"
)


class Fate(Enum):
    USED = auto()
    LEFT_OUT = auto()
    GUESSED = auto()
    """Left out, though nothing says what it is."""
    ASKED = auto()


Verdict = tuple[Fate, str]


@dataclass(frozen=True)
class Entry:
    table: str
    part: str
    """The column, row or matrix; empty for the whole table."""
    fate: Fate
    reason: str
