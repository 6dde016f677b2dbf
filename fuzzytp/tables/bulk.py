"""Delimited text split into cells by array operations, as long as its quoting is regular."""

import numpy as np

from fuzzytp.tables.grid import Batch
from fuzzytp.tables.texts import Bytes, Offsets

QUOTE = ord('"')
NEWLINE = ord("\n")


def split_in_bulk(text: str, delimiter: str, first_line: int) -> Batch | None:
    """The cells of whole lines, or None if they need splitting one by one."""
    data = text.encode()
    characters = np.frombuffer(data, np.uint8)
    separates = (characters == ord(delimiter)) | (characters == NEWLINE)
    opens, closes = (_any_of(characters, data, brackets) for brackets in (b"([", b")]"))
    if b'"' in data:
        quote = characters == QUOTE
        outside = ~np.logical_xor.accumulate(quote)
        if not outside[characters == NEWLINE].all():
            return None
        separates &= outside
        opens, closes = opens[outside[opens]], closes[outside[closes]]
    ends = np.flatnonzero(separates)
    # A delimiter within bare brackets may belong to a fuzzy number.
    if not np.array_equal(np.searchsorted(ends, opens), np.searchsorted(ends, closes)):
        return None
    starts = np.concatenate(([0], ends[:-1] + 1))
    lengths = ends - starts
    widths = np.diff(np.flatnonzero(characters[ends] == NEWLINE), prepend=-1)
    if b'"' in data:
        quoted = quote[starts] & quote[ends - 1]
        if 2 * np.count_nonzero(quoted) != np.count_nonzero(quote):
            return None
        starts += quoted
        lengths -= 2 * quoted
    return Batch(data, starts, lengths, widths, first_line + np.arange(len(widths)))


def _any_of(characters: Bytes, data: bytes, pair: bytes) -> Offsets:
    if pair[0] not in data and pair[1] not in data:
        return np.zeros(0, np.intp)
    return np.flatnonzero((characters == pair[0]) | (characters == pair[1]))
