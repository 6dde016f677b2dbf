"""Delimited text split into cells by array operations, as long as its quoting is regular."""

import numpy as np

from fuzzytp.tables.grid import Batch
from fuzzytp.tables.hashing import Offsets

QUOTE = ord('"')
NEWLINE = ord("\n")


def split_in_bulk(text: str, delimiter: str, first_line: int) -> Batch | None:
    """The cells of whole lines, or None if they need splitting one by one."""
    data = text.encode()
    characters = np.frombuffer(data, np.uint8)
    enclosers = [mark for mark in b'"([])' if mark in data]
    special = characters == NEWLINE
    for mark in (ord(delimiter), *enclosers):
        special |= characters == mark
    ends: Offsets = np.flatnonzero(special)
    marks = characters.take(ends)
    quotes = np.count_nonzero(marks == QUOTE)
    if enclosers:
        outside = ~np.logical_xor.accumulate(marks == QUOTE)
        separates = (marks == NEWLINE) | (marks == ord(delimiter)) & outside
        opens = ((marks == ord("(")) | (marks == ord("["))) & outside
        closes = ((marks == ord(")")) | (marks == ord("]"))) & outside
        irregular = ~outside
        if opens.any():
            # A delimiter within bare brackets may belong to a fuzzy number.
            irregular |= np.cumsum(opens) != np.cumsum(closes)
        if (irregular & separates).any():
            return None
        kept = np.flatnonzero(separates)
        ends, marks = ends.take(kept), marks.take(kept)
    starts = np.concatenate(([0], ends[:-1] + 1))
    lengths = ends - starts
    widths = np.diff(np.flatnonzero(marks == NEWLINE), prepend=-1)
    if quotes:
        quoted = (characters.take(starts) == QUOTE) & (characters.take(ends - 1) == QUOTE)
        if 2 * np.count_nonzero(quoted) != quotes:
            return None
        starts += quoted
        lengths -= 2 * quoted
    return Batch(data, starts, lengths, widths, first_line + np.arange(len(widths)))
