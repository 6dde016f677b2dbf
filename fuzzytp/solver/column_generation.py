"""Column generation (Gilmore and Gomory, 1961): solve over a few flows, and price the rest.

After each solve of this restricted master, a flow outside has the reduced cost c − Aᵀy, and the
best few for each source and destination are added. When none is negative, the plan is optimal for
the whole problem. Rows that belong to a few flows are generated with them, and so are the local
variables of those rows.

A later level stays on the optimal face of the earlier ones. So whatever had a positive reduced cost
at an earlier optimum stays at 0, even if it was not yet in the master: such a flow is no longer
eligible, and such a local variable enters with an upper bound of 0.
"""

from typing import NamedTuple

import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.model.goal import ScalarisationHint
from fuzzytp.problem.sparse import SHIP, Triplets, lookup
from fuzzytp.problem.standard_form import Rows
from fuzzytp.solver.columns import Family, FlowColumns, by_column
from fuzzytp.solver.dual_warm_start.crash_basis import set_crash_basis
from fuzzytp.solver.dual_warm_start.warm_start import dual_warm_start, scrambled
from fuzzytp.solver.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, Highs
from fuzzytp.solver.lexicographic import LexicographicProgram
from fuzzytp.solver.matrix import Linear, Matrix
from fuzzytp.solver.outer_approximation import OuterApproximation
from fuzzytp.solver.settings import current_settings
from fuzzytp.solver.shortcuts import DUAL_WARM_START, INTERIOR_POINT
from fuzzytp.solver.sparse_rows import SparseRows
from fuzzytp.status import Status

# The flows that a round of pricing adds at each source and destination, at first.
NEW_PER_NODE = 3
# Tangent cuts leave errors of about this size in the duals, so a smaller dual counts as 0.
CUT_NOISE = 1e-8
# Under cones an optimum is held by its value. That leaves a little room, which flows with a
# reduced cost up to this may use.
CONE_ROOM = 1e-4
# A flow within this share of its ceiling, which is the simplex method's tolerance, is full.
FULL_TOLERANCE = 1e-9
# A master with fewer rows beside its shared capacities counts as having this many, since pivots
# on a small one are quick whatever its shape.
FEWEST_OTHER_ROWS = 300


class _Face(NamedTuple):
    """The dual solution that fixes an earlier level's optimal face."""

    row_duals: Floats
    relative_noise: float
    """A reduced cost within this share of its terms is 0."""
    absolute_noise: float

    def pins_at_zero(self, rows: Ints, coefficients: Floats) -> Flags:
        """Mark the columns whose reduced cost is positive. Each has a line, padded with -1."""
        terms = lookup(self.row_duals, rows, 0.0) * coefficients
        noise = self.relative_noise * np.abs(terms).sum(axis=1) + self.absolute_noise
        return np.asarray(-terms.sum(axis=1) > noise)


class Master(LexicographicProgram):
    """A linear program over the flows of a model, with the columns of all flows to hand."""

    def __init__(
        self, matrix: Matrix, tangents: OuterApproximation | None, columns: FlowColumns
    ) -> None:
        super().__init__(Highs(matrix), tangents)
        self.matrix = matrix
        self.everything = columns
        self.eligible = columns
        """The flows that may carry: those allowed, and on the faces of the earlier levels."""
        self.column_of = np.full(len(columns), -1, np.int32)
        self.column_of[matrix.model.chosen] = matrix.columns(matrix.model.ship)
        self.values = matrix.columns(matrix.model.values)

    def flows_and_columns(self) -> tuple[Ints, Ints]:
        """Return the flows that have a column in the program, and those columns."""
        flows = np.flatnonzero(self.column_of >= 0)
        return flows, self.column_of[flows]

    def limit_duals(self, row_duals: Floats, column_duals: Floats | None = None) -> list[Floats]:
        """Return, by block of limits, the change in the level for a unit more of each row.

        With `column_duals`, a ceiling that is stated as a flow's bound gets that flow's dual.
        """
        limits = self.matrix.model.problem.limits
        duals = {block: np.zeros(block.count) for block in limits}
        for family in self.everything.families:
            rows = family.rows
            if not rows or rows.source not in duals:
                continue
            by_row = family.by_row(row_duals, 0.0)
            if rows.is_ceiling and column_duals is not None:
                flows, columns = self.flows_and_columns()
                in_master = family.restricted(flows)
                ceiling = in_master.weigh(np.append(rows.block.upper, np.inf)) / rows.unit
                is_full = self.highs.point()[columns] >= ceiling * (1 - FULL_TOLERANCE)
                by_row += in_master.gather(np.where(is_full, column_duals[columns], 0.0))
            duals[rows.source] += by_row[:-1] / rows.unit
        return list(duals.values())

    def reprice(self, level: Linear, clock: Clock) -> Status:
        """Minimise a level that is near the last one, starting from the last basis."""
        self.highs.set(simplex_strategy=PRIMAL_SIMPLEX)
        return super().optimise(level, clock)

    def add_ties(self, most: int) -> bool:
        """Add the flows that tie with the optimum. Return False if `most` was too few for all."""
        return True

    def admit(self, flows: Ints) -> None:
        """Give these eligible flows a column, if they have none. Here all have one."""

    def admit_best(self, flows: Ints, merit: Floats, count: int) -> None:
        """Admit the `count` flows of least merit at each source and at each destination."""


class ColumnGeneration(Master):
    """A master that holds only some of the flows, and adds others as their prices call for."""

    def __init__(
        self,
        matrix: Matrix,
        tangents: OuterApproximation | None,
        columns: FlowColumns,
        hint: ScalarisationHint | None,
        prices: Floats | None,
        used_before: list[Ints],
    ) -> None:
        # Local rows are added as they are needed, so each solve has its own positions for them.
        super().__init__(matrix, tangents, columns.with_copied_positions())
        # The matrix is scaled already, and Devex pricing costs least on these long thin problems.
        self.highs.set(simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)
        self.hint = hint
        self.prices = prices
        self.used_before = used_before
        self.estimated_costs: Floats | None = None
        self.is_first_level = True
        self._earlier_faces: list[_Face] = []
        self._uses_interior_point = False
        """Whether interior points were tried. The dual method is slow to mend their basis."""
        self._local: dict[str, Ints] = {}
        for block in matrix.model.problem.needed_blocks:
            if block.is_local:
                self._local[block.name] = column_of_variable = np.full(block.count, -1, np.int32)
                column_of_variable[matrix.model.present[block.name]] = matrix.columns(
                    matrix.model.blocks[block.name]
                )

    def _optimise_from_hint(self, level: Linear, clock: Clock) -> Status:
        """Optimise from the likeliest columns. "Infeasible" may only mean that more are needed."""
        hint = self._scaled_hint(level)
        has_recourse = any(block.unmet for block in self.matrix.model.problem.constraints)
        if has_recourse and hint.ideal is not None and hint.weights.any():
            self._solve_weighted_sum(hint.weights / np.abs(hint.weights).max(), clock)
            self.highs.minimise(level)
        else:
            self.highs.minimise(self._prepare(level, hint, clock))
        status = self._generate_afresh(clock)
        if status is Status.INFEASIBLE and self.is_first_level and self.used_before:
            # Earlier plans keep the limits, and together they usually keep the goal's rows too.
            self._add(np.unique(np.concatenate(self.used_before)))
            status = self._generate_afresh(clock)
        return status

    def _generate_afresh(self, clock: Clock) -> Status:
        """Generate columns for a master that has changed much. "Infeasible" is not proven."""
        self._add_local_rows()
        if self._suits_interior_point() and not self._find_interior_basis(clock):
            return Status.INFEASIBLE
        return self._generate(clock, tie_break=None)

    def _suits_interior_point(self) -> bool:
        """Whether this is the first level, and most rows are capacities that flows share."""
        ceilings = self.everything.ceiling_families
        problem = self.matrix.model.problem
        if not (self.is_first_level and ceilings and INTERIOR_POINT.accepts(problem)):
            return False
        flows, _ = self.flows_and_columns()
        shared_count = 0
        other_count = len(self.highs.row_lower)
        for family in ceilings:
            assert family.rows
            rows, _, _ = family.rows.block.sums.entries(SHIP, flows)
            shared_count += int(np.count_nonzero(np.bincount(rows) > 1))
            other_count -= int(np.count_nonzero(family.position >= 0))
        least = current_settings().interior_point_from * max(other_count, FEWEST_OTHER_ROWS)
        return shared_count >= least

    def _find_interior_basis(self, clock: Clock) -> bool:
        """Try for a nearly optimal basis. Return False if there seems to be no optimum."""
        from fuzzytp.solver.interior_point.shared_capacities import find_basis, route_mates

        INTERIOR_POINT.announce()
        # The warm start only guesses how the items split a route, and one more costs no row.
        self._add(route_mates(self.eligible, self.column_of[self.eligible.flows] >= 0))
        self._add_local_rows()
        self._uses_interior_point = True
        return find_basis(self.highs, self.everything, clock)

    def optimise(self, level: Linear, clock: Clock) -> Status:
        """Minimise the level over all eligible flows, with a phase one if the first fail."""
        with self.highs.without_infeasibility_proofs():
            status = self._optimise_from_hint(level, clock)
        if status is not Status.INFEASIBLE:
            return status
        status = self.phase_one(clock, is_afresh=True)
        if status is not Status.OPTIMAL:
            return status
        # That holds for the flows outside the master too, since phase one has priced them all.
        if self.highs.prove_infeasible_by_duals():
            return Status.INFEASIBLE
        self.highs.minimise(level)
        if self._suits_interior_point():
            self._find_interior_basis(clock)
        return self._generate(clock, tie_break=None)

    def fix_optimal_face(
        self, level: Linear, point: Floats, row_duals: Floats, column_duals: Floats
    ) -> None:
        """Keep the level's optimum, and make the flows that would worsen it ineligible."""
        highs = self.highs
        has_cones = self.tangents and self.tangents.has_cones
        if self.tangents and not has_cones:
            # A curve of one variable has its tangents' faces, to their own precision. Holding the
            # value instead would cost thousands of pivots.
            row_duals, column_duals = (
                np.where(np.abs(x) > CUT_NOISE, x, 0.0) for x in (row_duals, column_duals)
            )
            self.pin_priced(row_duals, column_duals)
        else:
            super().fix_optimal_face(level, point, row_duals, column_duals)
        room = 0.0
        if self.tangents:
            room = CONE_ROOM if has_cones else CUT_NOISE
        reduced = self.eligible.reduced_costs(row_duals, highs.dual_tolerance)
        self.eligible = self.eligible.restricted(np.flatnonzero(reduced <= room))
        if not has_cones:
            self._earlier_faces.append(_Face(row_duals, highs.dual_tolerance, room))
        self.estimated_costs = None
        self.is_first_level = False

    def admit(self, flows: Ints) -> None:
        self._add(np.searchsorted(self.eligible.flows, np.unique(flows)))
        self._add_local_rows()

    def admit_best(self, flows: Ints, merit: Floats, count: int) -> None:
        self._add(self._best_few(np.searchsorted(self.eligible.flows, flows), merit, count))
        self._add_local_rows()

    def add_ties(self, most: int) -> bool:
        outside = self._outside()
        self._add(outside[:: len(outside) // most + 1])
        self._add_local_rows()
        return len(outside) < most

    def phase_one(self, clock: Clock, *, is_afresh: bool = False) -> Status:
        """Minimise the rows' violation, over all flows, and then fix the slacks for it at 0.

        OPTIMAL does not mean feasible: if a violation is left, the next run is infeasible.
        `is_afresh` says that the present basis is not worth keeping.
        """
        highs = self.highs
        rows = []
        signs = []
        is_zero_inside = (highs.lower <= 0).all() and (highs.upper >= 0).all()
        for sign, bound in ((1.0, highs.row_lower), (-1.0, highs.row_upper)):
            rows.append(np.flatnonzero(sign * bound > 0 if is_zero_inside else np.isfinite(bound)))
            signs += [sign] * len(rows[-1])
        zeros = np.zeros(len(signs))
        slack = highs.add_columns(
            zeros, zeros + np.inf, np.concatenate(rows)[:, None], np.array(signs)[:, None]
        )
        highs.minimise(Linear(slack, zeros + 1, 0.0, 1.0))
        highs.set(simplex_strategy=DUAL_SIMPLEX)
        if is_afresh and self._suits_interior_point():
            self._find_interior_basis(clock)
        status = self._generate(clock, tie_break=self.estimated_costs)
        if status is Status.OPTIMAL and highs.point()[slack].any():
            # Only the dual method ends with a Farkas ray.
            highs.set(simplex_strategy=DUAL_SIMPLEX)
        highs.bound_columns(slack, 0.0, 0.0)
        return status

    def _solve_weighted_sum(self, weights: Floats, clock: Clock) -> None:
        """Find a starting basis by minimising a weighted sum, and price once.

        Under recourse the warm start takes each demand at its mean, and so misjudges the gaps to
        the ideal. While the goal's dense rows are slack, pivots are cheap.
        """
        level = Linear(self.values, weights, 0.0, 1.0)
        self.highs.minimise(self._prepare(level, ScalarisationHint(weights), clock))
        if self.highs.run(clock) is Status.OPTIMAL:
            self._price(NEW_PER_NODE, None)
        self.highs.set(simplex_strategy=PRIMAL_SIMPLEX)

    def _outside(self) -> Ints:
        """Return the positions, among the eligible flows, of those that have no column yet."""
        return np.flatnonzero(self.column_of[self.eligible.flows] < 0)

    def _prepare(self, level: Linear, hint: ScalarisationHint, clock: Clock) -> Linear:
        """Choose the first columns and basis. The level may gain columns that are fixed at 0."""
        self.highs.set(simplex_strategy=PRIMAL_SIMPLEX)
        outside = self._outside()
        are_few = len(outside) <= len(self.matrix.rows)
        if not self.is_first_level and (are_few or self._uses_interior_point):
            self._add(outside)
        elif len(outside) and (self.is_first_level or not self.tangents):
            return self._warm_start(level, hint, clock)
        return level

    def _warm_start(self, level: Linear, hint: ScalarisationHint, clock: Clock) -> Linear:
        """Add the flows that estimated prices favour, and start from a basis of them."""
        model = self.matrix.model
        if not DUAL_WARM_START.accepts(model.problem):
            return level
        earlier_prices = self.prices if self.is_first_level else None
        start = dual_warm_start(self.matrix, self.eligible, self.highs, hint, earlier_prices, clock)
        if start is None:
            return level
        DUAL_WARM_START.announce()
        self.estimated_costs = start.reduced_costs
        self._add(start.likely)
        if self.is_first_level:
            self.prices = start.prices
        self.highs.set(simplex_strategy=DUAL_SIMPLEX)
        if self._suits_interior_point():
            return level
        return set_crash_basis(self.highs, self.matrix, level, start, self.column_of, clock)

    def _scaled_hint(self, level: Linear) -> ScalarisationHint:
        """Return the goal's hint, or else the level's weights, in terms of the scaled columns."""
        if self.hint and self.is_first_level:
            scale = self.matrix.unit[self.values] * self.matrix.model.problem.signs
            ideal = None if self.hint.ideal is None else self.hint.ideal / scale
            return ScalarisationHint(self.hint.weights * scale, ideal, self.hint.norm)
        cost = np.zeros(len(self.matrix.unit))
        cost[level.columns] = level.coefficients
        return ScalarisationHint(cost[self.values])

    def reprice(self, level: Linear, clock: Clock) -> Status:
        self.highs.set(simplex_strategy=PRIMAL_SIMPLEX)
        self.highs.minimise(level)
        return self._generate(clock, tie_break=None)

    def between_cuts(self, status: Status) -> None:
        # Cuts that are made fine for the wrong flows are wasted.
        if status is Status.OPTIMAL:
            self._price(NEW_PER_NODE, None)

    def _generate(self, clock: Clock, tie_break: Floats | None) -> Status:
        """Solve and price in turn, until no flow would improve the plan or a solve fails."""
        rounds = 1
        self._add_local_rows()
        while True:
            status = self.run(clock)
            if status is not Status.OPTIMAL:
                return status
            has_added = self._price(NEW_PER_NODE + rounds // 2, tie_break)
            if not has_added:
                return status
            rounds += 1
            # Bounded columns are dual feasible at one end, and the dual method moves many at once.
            suits_dual = self.everything.ceiling is not None and not self._uses_interior_point
            self.highs.set(simplex_strategy=DUAL_SIMPLEX if suits_dual else PRIMAL_SIMPLEX)

    def _price(self, count: int, tie_break: Floats | None) -> bool:
        """Add the best few flows that would improve the plan. Return False if there is none.

        They are ranked by `tie_break` if it is given, and else by their reduced costs.
        """
        highs = self.highs
        is_known = self.column_of[self.eligible.flows] >= 0
        reduced = self.eligible.reduced_costs(highs.row_duals(), highs.dual_tolerance, is_known)
        better = np.flatnonzero((reduced < 0) & ~is_known)
        if not len(better):
            return False
        merit = reduced if tie_break is None else tie_break
        self._add(self._best_few(better, merit[better], count))
        self._add_local_rows()
        return True

    def _best_few(self, positions: Ints, merit: Floats, count: int) -> Ints:
        """Return the `count` of least merit for each item at each source and destination."""
        problem = self.matrix.model.problem
        item_count = problem.network.shape[3]
        # Among equals, a scramble spreads the choice over the nodes.
        positions = positions[np.lexsort((scrambled(positions), merit))]
        flows = self.eligible.flows[positions]
        is_chosen = np.zeros(len(positions), bool)
        for end in (problem.flows.source, problem.flows.destination):
            node = end[flows].astype(np.int64) * item_count + problem.flows.item[flows]
            by_node = np.argsort(node, kind="stable")
            rank = np.arange(len(node)) - np.searchsorted(node[by_node], node[by_node])
            is_chosen[by_node[rank < count]] = True
        return positions[is_chosen]

    def _add(self, positions: Ints) -> None:
        """Give a column to the eligible flows at these positions, if they have none."""
        new = self.eligible.restricted(
            positions[self.column_of[self.eligible.flows[positions]] < 0]
        )
        if len(new):
            upper = np.full(len(new), np.inf) if new.ceiling is None else new.ceiling
            self.column_of[new.flows] = self.highs.add_columns(
                np.zeros(len(new)), upper, *new.entries()
            )

    def _add_local_rows(self) -> None:
        for family in self.everything.families:
            if family.rows and family.rows.block.is_local:
                self._add_rows_of(family, family.rows)

    def _add_rows_of(self, family: Family, rows: Rows) -> None:
        """Add the rows of a local block that the master's flows now need, with their variables."""
        block = rows.block
        model = self.matrix.model
        flows, columns = self.flows_and_columns()
        row, position, value = block.sums.entries(SHIP, flows)
        # A flow's own bound is all that a ceiling needs, until it has several flows.
        least_flows = 2 if rows.is_ceiling else 1
        is_needed = np.bincount(row, minlength=block.count)[rows.active] >= least_flows
        new = rows.active[is_needed & (family.position[rows.active] < 0)]
        if not len(new):
            return
        entries = [(row, columns[position], value * model.quantity_unit)]
        for name in set(block.sums.variables) - {SHIP}:
            row, indices, value = block.sums.picked(new).entries(
                name, np.arange(model.problem.variables[name].count)
            )
            entries.append(
                (new[row], self._columns_of(name, indices), value * model.block_unit(name))
            )
        row, column, value = map(np.concatenate, zip(*entries, strict=True))
        is_in_new_row = np.isin(row, new)
        family.position[new] = self.highs.add_rows(
            SparseRows(
                block.lower[new] / rows.unit,
                block.upper[new] / rows.unit,
                np.searchsorted(new, row[is_in_new_row]),
                column[is_in_new_row].astype(np.intp),
                value[is_in_new_row] / rows.unit,
            )
        )

    def _columns_of(self, name: str, indices: Ints) -> Ints:
        """Return the columns of a block's variables, and add the local ones that have none yet."""
        model = self.matrix.model
        if name not in self._local:
            columns = self.matrix.columns(model.blocks[name])
            return columns[np.searchsorted(model.present[name], indices)]
        missing = np.unique(indices[self._local[name][indices] < 0])
        if len(missing):
            self._local[name][missing] = self._add_local_variables(name, missing)
        return self._local[name][indices]

    def _add_local_variables(self, name: str, indices: Ints) -> Ints:
        """Add a column for each, within the optimal faces of the earlier levels."""
        model = self.matrix.model
        rows, coefficients = by_column(self._shared_entries(name, indices), len(indices))
        upper = model.form.upper[name][indices] / model.block_unit(name)
        for face in self._earlier_faces:
            upper[face.pins_at_zero(rows, coefficients)] = 0.0
        return self.highs.add_columns(np.zeros(len(indices)), upper, rows, coefficients)

    def _shared_entries(self, name: str, indices: Ints) -> list[Triplets]:
        """Return local variables' scaled entries in the objectives and in all non-local rows."""
        model = self.matrix.model
        unit = model.block_unit(name)
        entries = []
        for costs, value_row in zip(model.problem.costs, model.value_rows, strict=True):
            if name in costs:
                matrix_rows = np.full(len(indices), self.matrix.row_of[id(value_row)])
                coefficients = costs[name][indices] * unit / model.unit(value_row)
                entries.append((matrix_rows, np.arange(len(indices)), coefficients))
        for family in self.everything.families:
            rows = family.rows
            if rows and not rows.block.is_local and name in rows.block.sums.variables:
                block_rows, positions, coefficients = rows.block.sums.entries(name, indices)
                matrix_rows = family.position[block_rows]
                entries.append((matrix_rows, positions, coefficients * unit / rows.unit))
        return entries
