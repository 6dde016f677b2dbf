"""Every flow's column of the scaled matrix, without building it: read from the standard form."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.problem.sparse import SHIP, Entries, Triplets, lookup, totals
from fuzzytp.problem.standard_form import Rows
from fuzzytp.solver.matrix import Matrix


class Layer(NamedTuple):
    """At most one entry of the matrix for each flow.

    A `row` of None means row 0, a `coefficient` of None means 1, and a `column` of None means that
    every flow has an entry, in order.
    """

    row: Ints | None
    coefficient: Floats | None
    column: Ints | None = None

    def restricted(self, keep: Ints, count: int) -> "Layer":
        """Return the entries of the flows in `keep`, renumbered. There were `count` flows."""
        column = None
        if self.column is not None:
            new_position = np.full(count, -1)
            new_position[keep] = np.arange(len(keep))
            keep = np.flatnonzero(new_position[self.column] >= 0)
            column = new_position[self.column[keep]]
        row, coefficient = self.row, self.coefficient
        return Layer(
            row if row is None else row[keep],
            coefficient if coefficient is None else coefficient[keep],
            column,
        )


@dataclass(frozen=True, eq=False)
class Family:
    """The flows' entries in one block of rows, or in an objective's row."""

    count: int
    layers: tuple[Layer, ...]
    position: Ints
    """The matrix row of each of the family's rows, or -1. The last entry serves flows with none."""
    rows: Rows | None = None

    @property
    def partition(self) -> Ints | None:
        """Each flow's row, if it has one entry at most, and that is 1."""
        is_plain = len(self.layers) == 1 and all(part is None for part in self.layers[0][1:])
        return self.layers[0].row if is_plain else None

    @property
    def is_shared_limit(self) -> bool:
        """Whether it is a block of rows with flows in it, other than rows local to a few flows."""
        return bool(self.rows and self.layers and not self.rows.block.is_local)

    def partitions_like(self, other: "Family") -> bool:
        ours, theirs = self.partition, other.partition
        return ours is not None and theirs is not None and np.array_equal(ours, theirs)

    @cached_property
    def largest(self) -> float:
        """An upper bound on the sum of any one flow's absolute coefficients."""
        coefficients = (layer.coefficient for layer in self.layers)
        return sum(1.0 if x is None else float(np.abs(x).max(initial=0.0)) for x in coefficients)

    def restricted(self, keep: Ints) -> "Family":
        layers = tuple(layer.restricted(keep, self.count) for layer in self.layers)
        return Family(len(keep), layers, self.position, self.rows)

    def by_row(self, of_matrix_rows: Floats, elsewhere: float) -> Floats:
        """Return each row's number from an array over the matrix rows, or else `elsewhere`."""
        return lookup(of_matrix_rows, self.position, elsewhere)

    def weigh(self, by_row: Floats, *, absolute: bool = False) -> Floats:
        """Return Aᵀy by flow, where y is `by_row`. With `absolute`, add up the terms' sizes."""
        by_layer = []
        for row, coefficient, column in self.layers:
            numbers = by_row[0] if row is None else by_row[row]
            numbers = numbers if coefficient is None else numbers * coefficient
            numbers = np.abs(numbers) if absolute else numbers
            by_layer.append(numbers if column is None else totals(column, numbers, self.count))
        return sum(by_layer[1:], by_layer[0]) if by_layer else np.zeros(self.count)

    def gather(self, by_flow: Floats, *, absolute: bool = False) -> Floats:
        """Return Ax by row, where x is `by_flow`. With `absolute`, return |A|x."""
        by_layer, count = [], len(self.position)
        for row, coefficient, column in self.layers:
            terms = by_flow if column is None else by_flow[column]
            if coefficient is not None:
                terms = terms * (np.abs(coefficient) if absolute else coefficient)
            by_layer.append(
                np.array([terms.sum(), 0.0]) if row is None else totals(row, terms, count)
            )
        return sum(by_layer[1:], by_layer[0]) if by_layer else np.zeros(count)

    def entries(self) -> list[Triplets]:
        """Return, for each layer, the family's rows, the flows and the coefficients."""
        by_layer = []
        for row, coefficient, column in self.layers:
            flows = np.arange(self.count) if column is None else column
            rows = np.zeros(len(flows), int) if row is None else row
            by_layer.append(
                (rows, flows, np.ones(len(flows)) if coefficient is None else coefficient)
            )
        return by_layer


@dataclass(frozen=True, eq=False)
class FlowColumns:
    """The matrix columns of some flows, held as a `Family` for each block of rows."""

    flows: Ints
    families: tuple[Family, ...]
    """Those of the standard form's rows, and then those of the objectives."""
    ceiling: Floats | None
    """What each flow can carry, if rows of its own say so."""

    @classmethod
    def of(cls, matrix: Matrix) -> "FlowColumns":
        """Return the columns of all the problem's flows, even those that the model leaves out."""
        model = matrix.model
        families = []
        ceilings = []
        count, unit = len(model.problem.flows), model.quantity_unit
        for rows, (present, constraints) in zip(model.form.rows, model.constraints, strict=True):
            position = np.full(rows.block.count + 1, -1)
            position[present] = [matrix.row_of[id(constraint)] for constraint in constraints]
            parts = (part for part in rows.block.sums.parts if part.variables == SHIP)
            layers = tuple(_layer(part, rows.block.count, unit / rows.unit) for part in parts)
            families.append(Family(count, layers, position, rows))
            if rows.is_ceiling:
                ceilings.append(families[-1].weigh(np.append(rows.block.upper, np.inf)))
        for costs, value, row in zip(
            model.problem.costs, model.values, model.value_rows, strict=True
        ):
            layers = (
                (Layer(None, costs[SHIP] * (unit / model.unit(value))),) if SHIP in costs else ()
            )
            families.append(Family(count, layers, np.array([matrix.row_of[id(row)], -1])))
        ceiling = np.maximum(np.min(ceilings, axis=0), 0.0) / unit if ceilings else None
        return cls(np.arange(count), tuple(families), ceiling)

    def __len__(self) -> int:
        return len(self.flows)

    @property
    def ceiling_families(self) -> list[Family]:
        """The families whose rows each cap a few flows, as the capacities of routes do."""
        return [family for family in self.families if family.rows and family.rows.is_ceiling]

    def restricted(self, keep: Ints) -> "FlowColumns":
        ceiling = None if self.ceiling is None else self.ceiling[keep]
        return FlowColumns(
            self.flows[keep], tuple(f.restricted(keep) for f in self.families), ceiling
        )

    def with_copied_positions(self) -> "FlowColumns":
        """Return a copy in which rows can be given matrix rows without changing this one."""
        return replace(
            self, families=tuple(replace(f, position=f.position.copy()) for f in self.families)
        )

    def reduced_costs(
        self, row_duals: Floats, tolerance: float, is_known: Flags | None = None
    ) -> Floats:
        """Return each flow's reduced cost, −Aᵀy. Its cost reaches it through the objectives' rows.

        One within `tolerance` of its own terms is set to 0. That check is spared for the flows
        that are marked `is_known`, whose reduced costs the caller ignores.
        """
        priced = []
        for family in self.families:
            if family.layers:
                duals = family.by_row(row_duals, 0.0)
                if duals.any():
                    priced.append((family, duals))
        reduced = np.zeros(len(self))
        for family, duals in priced:
            reduced -= family.weigh(duals)
        most = sum(float(np.abs(duals).max()) * family.largest for family, duals in priced)
        near = np.flatnonzero((np.abs(reduced) <= tolerance * most) & (reduced != 0))
        if is_known is not None:
            near = near[~is_known[near]]
        if not len(near):
            return reduced
        terms = sum(family.restricted(near).weigh(duals, absolute=True) for family, duals in priced)
        reduced[near[np.abs(reduced[near]) <= tolerance * terms]] = 0.0
        return reduced

    def entries(self) -> tuple[Ints, Floats]:
        """Return the matrix rows and the coefficients, with a line for each flow."""
        triplets = [
            (f.position[row], flow, value)
            for f in self.families
            for row, flow, value in f.entries()
        ]
        return by_column(triplets, len(self))


def by_column(entries: list[Triplets], count: int) -> tuple[Ints, Floats]:
    """Return the entries' rows and values as arrays with a line for each of `count` columns.

    Short lines are padded with rows of -1. Entries of the same row and column add up.
    """
    row, column, value = map(np.concatenate, zip(*entries, strict=True))
    height, present = int(row.max(initial=0)) + 1, row >= 0
    codes, same = np.unique((column * height + row)[present], return_inverse=True)
    column, row = np.divmod(codes, height)
    rank = np.arange(len(column)) - np.searchsorted(column, column)
    rows = np.full((count, int(rank.max(initial=0)) + 1), -1)
    values = np.zeros(rows.shape)
    rows[column, rank], values[column, rank] = row, totals(same, value[present], len(codes))
    return rows, values


def _layer(part: Entries, count: int, scale: float) -> Layer:
    """Return one part of a block's `count` sums as a layer, with its coefficients scaled."""
    if part.row is not None:
        size = len(part.row)
        row = np.where(part.row < 0, count, part.row).astype(int)
    else:
        size = count if part.column is None else len(part.column)
        row = np.arange(size)
    is_one = np.array_equal(part.value * scale, 1.0)
    return Layer(row, None if is_one else np.broadcast_to(part.value * scale, size), part.column)
