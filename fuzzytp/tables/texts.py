"""The texts of a table's cells, held in arrays and known by their codes.

A text's *shape* is the text with its digits turned to nines: `(99.9, 99, 999)`. Millions of cells
have a few hundred shapes between them, so Python looks at shapes and NumPy at cells.
"""

from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fuzzytp.arrays import Ints
from fuzzytp.tables.spelling import STORED_NUMBER, UNSAVED_FORMULA, kind_of, trimmed

Block = NDArray[np.bytes_]
"""UTF-8 texts, padded to one width that is a multiple of eight bytes."""
Bytes = NDArray[np.uint8]
Offsets = NDArray[np.intp]

BLANK = 0
"""The code of a cell with nothing but spaces in it."""
ABSENT = 1
"""The code of a cell beyond the end of its line."""

SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)
FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], "<u8")


class Texts:
    """Equal texts share a code if they were added together."""

    def __init__(self) -> None:
        self.blocks: list[Block] = [np.zeros(2, "S8")]
        self.starts = [0, 2]
        self._shape_codes = {b"": 0}
        self.shapes = [""]
        self._block_shapes = [np.zeros(2, np.int32)]

    def add(self, data: bytes, starts: Offsets, lengths: Offsets) -> Ints:
        """Take in the cells at these places in `data`, and give their codes."""
        codes = np.zeros(len(starts), np.int32)
        data += bytes(8)
        words = (lengths + 7) >> 3
        for count in np.flatnonzero(np.bincount(words)[1:]) + 1:
            cells = np.flatnonzero(words == count)
            windows = np.ndarray(len(data) - 8 * count + 1, f"S{8 * count}", data, strides=(1,))
            block = windows[starts[cells]]
            _words(block)[:, -1] &= FIRST_BYTES[lengths[cells] - 8 * (count - 1)]
            kept, place = distinct(block)
            codes[cells] = self._add_block(block[kept])[place]
        return codes

    def __len__(self) -> int:
        return self.starts[-1]

    def __getitem__(self, code: int) -> str:
        """The text as a person sees it."""
        return _visible(self.raw(code))

    def raw(self, code: int) -> str:
        at = bisect_right(self.starts, code) - 1
        return bytes(self.blocks[at][code - self.starts[at]]).decode()

    @cached_property
    def shape_of(self) -> Ints:
        """Each code's place in `shapes`. Nothing may be added after this is used."""
        shape_of = np.concatenate(self._block_shapes)
        del self._block_shapes, self._shape_codes
        return shape_of

    @cached_property
    def kind_of(self) -> Bytes:
        """Each code's `Kind`."""
        return np.array([kind_of(shape) for shape in self.shapes], np.uint8)[self.shape_of]

    def used(self, codes: Ints) -> Offsets:
        """The codes that occur, in order."""
        seen = np.zeros(len(self), bool)
        seen[codes] = True
        return np.flatnonzero(seen)

    def each(self, used: Offsets) -> list[str]:
        """The texts of codes that are in order."""
        return [
            _visible(raw.decode()) for _, block in self._by_block(used) for raw in block.tolist()
        ]

    def by_shape(self, used: Offsets) -> Iterator[tuple[str, Offsets, Bytes]]:
        """Groups of texts with one shape: the shape, their places in `used`, and their bytes."""
        for low, block in self._by_block(used):
            shapes = self.shape_of[used[low : low + len(block)]]
            order = np.argsort(shapes)
            shapes, places, rows = shapes[order], low + order, _bytes(block[order])
            edges = [0, *(np.flatnonzero(np.diff(shapes)) + 1).tolist(), len(block)]
            for first, last in pairwise(edges):
                yield self.shapes[shapes[first]], places[first:last], rows[first:last]

    def _by_block(self, used: Offsets) -> Iterator[tuple[int, Block]]:
        for at, (low, high) in enumerate(pairwise(np.searchsorted(used, self.starts).tolist())):
            if low < high:
                yield low, self.blocks[at][used[low:high] - self.starts[at]]

    def _add_block(self, block: Block) -> Ints:
        shapes = _shapes(block)
        kept, place = distinct(shapes)
        shape_codes = np.array([self._shape_code(s) for s in shapes[kept].tolist()], np.int32)
        codes = np.arange(len(self), len(self) + len(block), dtype=np.int32)
        self.blocks.append(block)
        self.starts.append(len(self) + len(block))
        self._block_shapes.append(shape_codes[place])
        codes[self._block_shapes[-1] == 0] = BLANK
        return codes

    def _shape_code(self, shape: bytes) -> int:
        if shape not in self._shape_codes:
            if not trimmed(text := shape.decode()):
                return 0
            self._shape_codes[shape] = len(self.shapes)
            self.shapes.append(text)
        return self._shape_codes[shape]


def distinct(block: Block) -> tuple[Offsets, Offsets]:
    """One position for each different text, and each text's place among those.

    This is a hash table made of arrays, and many times faster than sorting with `np.unique`.
    """
    words = _words(block)
    hashes = words[:, 0] * SCRAMBLE
    for word in words.T[1:]:
        hashes = (hashes ^ (hashes >> 29) ^ word) * SCRAMBLE
    bits = len(block).bit_length()
    table = np.empty(1 << bits, np.intp)
    positions = pending = np.arange(len(block))
    twin = np.empty_like(positions)
    own = words
    while len(pending):
        # One text wins each slot. The texts that differ from their winner try again elsewhere.
        slots = (hashes >> (64 - bits)).view(np.int64)
        table[slots] = pending
        twin[pending] = winners = table[slots]
        differs = words.take(winners, axis=0) != own
        lost = np.flatnonzero(reduce(np.logical_or, differs.T))
        pending, own, hashes = pending[lost], own[lost], hashes[lost] * SCRAMBLE
    kept = np.flatnonzero(twin == positions)
    positions[kept] = np.arange(len(kept))
    return kept, positions[twin]


def is_digit(characters: Bytes) -> NDArray[np.bool_]:
    return characters - np.uint8(ord("0")) < 10


def _visible(raw: str) -> str:
    return trimmed(raw).lstrip(STORED_NUMBER + UNSAVED_FORMULA)


def _shapes(block: Block) -> Block:
    characters = _bytes(block)
    digit = is_digit(characters)
    # A zero that starts a number stays, since it shows that 0,125 has no thousands separator.
    inside = np.roll(digit | (characters == ord(".")) | (characters == ord(",")), 1)
    inside[:, 0] = False
    nine = digit & (inside | (characters != ord("0")))
    shapes: Bytes = characters + nine * (np.uint8(ord("9")) - characters)
    return shapes.view(block.dtype).ravel()


def _bytes(block: Block) -> Bytes:
    return block.view(np.uint8).reshape(len(block), -1)


def _words(block: Block) -> NDArray[np.uint64]:
    return block.view("<u8").reshape(len(block), -1)
