"""Every flow's column of the matrix, without building it: read from the model's own arrays."""

from dataclasses import dataclass, replace

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.crisp.problem import Limits
from fuzzytp.solver.matrix import LARGEST_COEFFICIENT, Matrix


@dataclass(frozen=True, eq=False)
class Family:
    """One entry of each column, scaled as the matrix is."""

    row: Ints | None
    coefficient: Floats | None
    position: Ints
    """The matrix row of each of the family's rows, or -1. The last place serves flows with none."""
    limits: Limits | None

    def restricted(self, keep: Ints) -> "Family":
        return replace(
            self,
            row=None if self.row is None else self.row[keep],
            coefficient=None if self.coefficient is None else self.coefficient[keep],
        )

    def by_row(self, of_matrix_rows: Floats, elsewhere: float) -> Floats:
        return np.append(of_matrix_rows, elsewhere)[self.position]

    def weigh(self, by_row: Floats) -> Floats:
        """For each flow, its coefficient times its row's number."""
        numbers = by_row[0] if self.row is None else by_row[self.row]
        return np.asarray(numbers if self.coefficient is None else numbers * self.coefficient)

    def gather(self, by_flow: Floats) -> Floats:
        """For each row, the sum over its flows of coefficient × number."""
        if self.coefficient is not None:
            by_flow = by_flow * self.coefficient
        if self.row is None:
            return np.array([by_flow.sum(), 0.0])
        return np.asarray(np.bincount(self.row, by_flow, len(self.position)), float)


@dataclass(frozen=True, eq=False)
class Columns:
    flows: Ints
    families: tuple[Family, ...]
    ceiling: Floats | None
    """What each flow's route can carry, if routes have capacities."""

    @classmethod
    def of(cls, matrix: Matrix) -> "Columns":
        model, families = matrix.model, []
        for rows in model.flow_rows:
            count = 1 if rows.limits is None else rows.limits.count
            position = np.full(count + 1, -1)
            position[list(rows.constraints)] = [
                matrix.row_of[id(constraint)] for constraint in rows.constraints.values()
            ]
            coefficient = rows.coefficient
            if coefficient is not None:
                coefficient = coefficient * (model.quantity_unit / rows.unit)
                np.clip(coefficient, -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT, out=coefficient)
            row = None if rows.row is None else np.where(rows.row < 0, count, rows.row).astype(int)
            families.append(Family(row, coefficient, position, rows.limits))
        ceiling = None
        if capacity := model.problem.family("route_capacity"):
            ceiling = np.maximum(capacity.at_most[capacity.row], 0.0) / model.quantity_unit
        return cls(np.arange(len(model.problem.flows)), tuple(families), ceiling)

    def __len__(self) -> int:
        return len(self.flows)

    def family(self, kind: str) -> Family | None:
        return next((f for f in self.families if f.limits and f.limits.kind == kind), None)

    def node_rows(self, kind: str) -> Ints:
        """Each flow's row among the limits of one kind."""
        family = self.family(kind)
        assert family is not None and family.row is not None
        return family.row

    def matrix_rows(self, kind: str) -> Ints:
        family = self.family(kind)
        assert family is not None
        return family.position[self.node_rows(kind)]

    def restricted(self, keep: Ints) -> "Columns":
        ceiling = None if self.ceiling is None else self.ceiling[keep]
        return Columns(self.flows[keep], tuple(f.restricted(keep) for f in self.families), ceiling)

    def reduced_costs(self, row_duals: Floats) -> Floats:
        """Flows have no cost of their own: it reaches them through the objectives' rows."""
        reduced = np.zeros(len(self))
        for family in self.families:
            duals = family.by_row(row_duals, 0.0)
            if duals.any():
                reduced -= family.weigh(duals)
        return reduced

    def entries(self) -> tuple[Ints, Floats]:
        """The matrix rows and the coefficients, with a line for each flow."""
        rows = np.empty((len(self), len(self.families)), int)
        values = np.ones(rows.shape)
        for at, family in enumerate(self.families):
            rows[:, at] = family.position[0 if family.row is None else family.row]
            if family.coefficient is not None:
                values[:, at] = family.coefficient
        return rows, values
