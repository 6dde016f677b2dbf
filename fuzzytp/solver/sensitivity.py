"""Sensitivity analysis of a linear optimum: duals, marginal values, reduced costs and uniqueness.

At a vertex that is not degenerate, the basis gives every derivative. At a degenerate one, which
textbook data often has, it gives only one of many slopes, so a small problem is solved again with
each bound nudged.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import NO_LIMIT, Clock
from fuzzytp.errors import SolverError
from fuzzytp.problem.sparse import SHIP, Vector, totals
from fuzzytp.solver import certificates
from fuzzytp.solver.column_generation import ColumnGeneration, Master
from fuzzytp.solver.dual_warm_start.warm_start import scrambled
from fuzzytp.solver.highs import DUAL_SIMPLEX, PRIMAL_SIMPLEX, Highs
from fuzzytp.solver.lexicographic import LexicographicProgram
from fuzzytp.solver.matrix import Linear
from fuzzytp.solver.solution import Sensitivity
from fuzzytp.status import Status

# Of the least room that any variable or row has, so that a nudge passes no other breakpoint.
NUDGE = 1e-4
# Each nudge is a solve, and each resolved row a solve of all levels, so their numbers are capped.
MOST_NUDGES = 400
MOST_RESOLVED_ROWS = 100
# Reduced costs are kept for the master's flows and this many more.
MOST_UNUSED_ROUTES = 1000
# A large optimal face takes many pivots to cross. With this many rows, another optimum is first
# looked for among the flows to a few destinations, and then to more.
PROBED_FROM_ROWS = 3000
PROBED_DESTINATIONS = (12, 48, 192)
# The room that a nudge is a share of is at most this, and just this where there are cuts.
MOST_ROOM = 1e-2
# Two plans that agree to within the simplex method's tolerance are the same: relative, absolute.
SAME_PLAN_SHARE, SAME_PLAN_AMOUNT = 1e-8, 1e-9
# A scaled flow that moves this far, while the rows hold to this share of their terms, has not been
# moved by rounding.
CLEAR_MOVE, FACE_TOLERANCE = 1e-3, 1e-10
# A trial dual, of size 1 to 2, that comes back further off than this is not unique.
SAME_DUAL = 1e-7
# The relative error in the difference of two floats: about two units of the last place.
SUBTRACTION_ERROR = 4e-16
# A difference quotient that may be wrong by more than this is reported as unknown.
MOST_SLOPE_ERROR = 1e-4


class Vertex:
    """The rows and columns that are at their bounds, in the solve that has just ended."""

    def __init__(self, highs: Highs) -> None:
        self.point = highs.point()
        self.activity, sizes = highs.program.activities(self.point)
        least_size = 1.0 if highs.is_lenient else 0.0
        self.noise = 10 * highs.dual_tolerance * (sizes + least_size)
        slack = self.activity - highs.row_lower, highs.row_upper - self.activity
        self.at_lower, self.at_upper = slack[0] <= self.noise, slack[1] <= self.noise
        self.is_tight = self.at_lower | self.at_upper
        room = np.minimum(self.point - highs.lower, highs.upper - self.point)
        self.is_fixed = room <= 0
        rooms = np.append(room[~self.is_fixed], np.minimum(*slack)[~self.is_tight])
        # Neighbouring cuts leave next to no room, and their breakpoints are not the curve's.
        self.step = NUDGE * (
            MOST_ROOM if highs.is_cut.any() else float(rooms.min(initial=MOST_ROOM))
        )

    @property
    def is_degenerate(self) -> bool:
        return bool((~self.is_fixed).sum() < self.is_tight.sum())


@contextmanager
def _bounds_kept(highs: Highs) -> Iterator[None]:
    """Restore the bounds of the present columns and rows when the block ends."""
    lower, upper = highs.lower.copy(), highs.upper.copy()
    row_lower, row_upper = highs.row_lower.copy(), highs.row_upper.copy()
    try:
        yield
    finally:
        highs.bound_columns(np.arange(len(lower)), lower, upper)
        highs.bound_rows(np.arange(len(row_lower)), row_lower, row_upper)


class SensitivityAnalysis:
    def __init__(self, master: Master, levels: list[Linear]) -> None:
        self.master, self.levels, self.highs = master, levels, master.highs
        self.model = master.matrix.model
        self.is_whole = not isinstance(master, ColumnGeneration)
        self.prices: list[Floats] = []
        self.reduced_costs: Vector | None = None

    def after_first_level(self) -> None:
        """Record the prices and reduced costs. The master must be at the first level's optimum."""
        highs, costs = self.highs, self.model.problem.costs
        vertex, duals = Vertex(highs), highs.row_duals()
        at_ceilings = None if self.is_whole else np.minimum(highs.column_duals(), 0.0)
        may_nudge = self.is_whole and vertex.is_degenerate
        if len(costs) == 1 and costs[0].keys() == {SHIP}:
            self.reduced_costs = self._reduced_costs(vertex, duals, may_nudge)
        rows = self._binding(vertex) if may_nudge else []
        if len(rows) <= MOST_NUDGES:
            for row in rows:
                for _ in self._nudged(vertex, row):
                    if self._is_solved_for_duals():
                        duals[row] = highs.row_duals()[row]
                        break
        self.prices = [
            block_duals * self.levels[0].unit
            for block_duals in self.master.limit_duals(duals, at_ceilings)
        ]

    def finish(self, clock: Clock) -> Sensitivity:
        """Return the analysis, after the last level. The program cannot be used again."""
        marginals = unique = None
        # Trouble here leaves these unknown, and must not cost the user a proven plan.
        with suppress(SolverError):
            if not self.master.tangents and self.highs.run(clock) is Status.OPTIMAL:
                vertex = Vertex(self.highs)
                unique = self._is_unique(vertex, clock)
                if len(self.model.values) > 1:
                    may_nudge = self.is_whole and len(self._binding(vertex)) <= MOST_RESOLVED_ROWS
                    if vertex.is_degenerate and may_nudge:
                        marginals = self._marginals_by_nudging(vertex, clock)
                    else:
                        marginals = self._marginals_of_basis(vertex, clock)
        return Sensitivity(self.prices, marginals, unique, self.reduced_costs)

    def _is_solved_for_duals(self) -> bool:
        with suppress(SolverError):
            return self.highs.run(NO_LIMIT, for_duals=True) is Status.OPTIMAL
        return False

    def _binding(self, vertex: Vertex) -> list[int]:
        """Return the matrix rows of the limits that are at a bound."""
        families = (
            f for f in self.master.everything.families if f.rows and not f.rows.source.defines
        )
        rows = np.concatenate([np.zeros(0, int), *(family.position for family in families)])
        return [row for row in rows.tolist() if row >= 0 and vertex.is_tight[row]]

    def _nudged(self, vertex: Vertex, row: int, highs: Highs | None = None) -> Iterator[float]:
        """Raise a row's bound and then lower it, yielding each step, and at last restore it.

        Where a rise leaves no plan, a fall has the slope.
        """
        highs, one = highs or self.highs, np.array([row])
        lower, upper = highs.row_lower[row], highs.row_upper[row]
        try:
            for sign in (1, -1):
                step = sign * max(vertex.step, 10 * vertex.noise[row])
                moves = step * vertex.at_lower[row], step * vertex.at_upper[row]
                highs.bound_rows(one, lower + moves[0], upper + moves[1])
                yield step
        finally:
            highs.bound_rows(one, lower, upper)

    def _reduced_costs(self, vertex: Vertex, duals: Floats, may_nudge: bool) -> Vector:
        """Return the reduced costs of the flows that are nearest to being used, in user's units."""
        highs = self.highs
        flows, columns = self.master.flows_and_columns()
        reduced = np.maximum(self.master.everything.reduced_costs(duals, highs.dual_tolerance), 0.0)
        unused = columns[vertex.point[columns] <= 0]
        if may_nudge and len(unused) <= MOST_NUDGES:
            # The cost of sending a little along the route is what its cell must make up for.
            for flow, column in zip(
                flows[vertex.point[columns] <= 0], unused[:, None], strict=True
            ):
                highs.bound_columns(column, vertex.step, np.inf)
                is_possible = self._is_solved_for_duals()
                reduced[flow] = max(highs.column_duals()[column[0]], 0.0) if is_possible else np.inf
                highs.bound_columns(column, 0.0, np.inf)
        most = MOST_UNUSED_ROUTES + len(flows)
        if len(reduced) > most:
            reduced[reduced > np.partition(reduced, most)[most]] = np.inf
        nearest = np.flatnonzero(np.isfinite(reduced))
        nearest = np.sort(nearest[np.argsort(reduced[nearest], kind="stable")[:most]])
        return Vector(nearest, reduced[nearest] * self.levels[0].unit / self.model.quantity_unit)

    def _is_unique(self, vertex: Vertex, clock: Clock) -> bool | None:
        """Whether no other plan is optimal; None if that is not known.

        The optimal face is one plan if two opposite directions over it both end there.
        """
        highs, master = self.highs, self.master
        with _bounds_kept(highs):
            master.fix_optimal_face(
                self.levels[-1], vertex.point, highs.row_duals(), highs.column_duals()
            )
            has_all = master.add_ties(len(master.matrix.rows))
            flows, columns = master.flows_and_columns()
            plan = np.append(vertex.point, 0.0)[np.minimum(columns, len(vertex.point))]
            is_large = len(highs.row_lower) >= PROBED_FROM_ROWS
            if is_large and self._moves_nearby(plan, flows, columns, clock):
                return False
            stays = self._stays_at(plan, flows, columns, clock)
        return None if stays and not has_all else stays

    def _moves_nearby(self, plan: Floats, flows: Ints, columns: Ints, clock: Clock) -> bool:
        """Whether another optimum differs from the plan only at the last few destinations."""
        destination = self.model.problem.flows.destination[flows]
        destinations = np.unique(destination)
        for count in PROBED_DESTINATIONS:
            if count >= len(destinations):
                break
            is_held = destination < destinations[-count]
            with _bounds_kept(self.highs):
                self.highs.bound_columns(columns[is_held], plan[is_held], plan[is_held])
                if self._stays_at(plan, flows, columns, clock) is False:
                    return True
        return False

    def _stays_at(self, plan: Floats, flows: Ints, columns: Ints, clock: Clock) -> bool | None:
        """Whether a direction and its opposite both end at the plan. None if a solve fails."""
        highs = self.highs
        highs.set(simplex_strategy=PRIMAL_SIMPLEX)
        direction = 0.5 + np.sin(1.0 + flows) ** 2 + scrambled(flows)
        for sign in (1, -1):
            highs.minimise(Linear(columns, sign * direction, 0.0, 1.0))
            try:
                # The plan is proven already, and must not wait for minutes on this remark.
                with highs.with_few_exact_steps():
                    status = highs.run(clock)
            except SolverError:
                return False if self._has_clearly_moved(plan, columns) else None
            if status is not Status.OPTIMAL:
                return False if status is Status.UNBOUNDED else None
            if not np.allclose(
                highs.point()[columns], plan, rtol=SAME_PLAN_SHARE, atol=SAME_PLAN_AMOUNT
            ):
                return False
        return True

    def _has_clearly_moved(self, plan: Floats, columns: Ints) -> bool:
        """Whether the last run, whose last digits are in doubt, ended at quite another plan."""
        highs = self.highs
        point = np.clip(highs.uncertified_point(), highs.lower, highs.upper)
        is_on_face = certificates.kept_rows(highs.program, point, FACE_TOLERANCE).all()
        has_moved = np.abs(point[columns] - plan).max() > CLEAR_MOVE
        return bool(is_on_face and has_moved and not highs.is_ill_conditioned)

    def _marginals_of_basis(self, vertex: Vertex, clock: Clock) -> list[Floats] | None:
        """Return each objective's derivative by each limit, or None if a solve fails.

        With the vertex pinned, those are the duals of the objective. One that is not unique is NaN.
        """
        highs = self.highs
        self._pin(vertex)
        unsettled = self._unsettled_duals(vertex, clock)
        if unsettled is None:
            return None
        by_objective = []
        for column in self.master.values:
            if not self._is_solved_with(np.eye(1, len(highs.lower), column)[0], clock):
                return None
            at_ceilings = None if self.is_whole else highs.column_duals() + unsettled.sum()
            by_block = self.master.limit_duals(highs.row_duals() + unsettled, at_ceilings)
            by_objective.append([each * self.master.matrix.unit[column] for each in by_block])
        return [np.array(of_block).T for of_block in zip(*by_objective, strict=True)]

    def _pin(self, vertex: Vertex) -> None:
        """Fix what is at a bound in the vertex, and switch off the columns and rows added since."""
        highs = self.highs
        later_columns = np.arange(len(vertex.point), len(highs.lower))
        later_rows = np.arange(len(vertex.activity), len(highs.row_lower))
        fixed, tight = np.flatnonzero(vertex.is_fixed), np.flatnonzero(vertex.is_tight)
        highs.bound_columns(fixed, vertex.point[fixed], vertex.point[fixed])
        highs.bound_columns(later_columns, 0.0, 0.0)
        highs.bound_rows(later_rows, -np.inf, np.inf)
        sides = np.where(vertex.at_lower[tight], highs.row_lower[tight], highs.row_upper[tight])
        highs.bound_rows(tight, sides, sides)
        highs.set(simplex_strategy=DUAL_SIMPLEX)

    def _unsettled_duals(self, vertex: Vertex, clock: Clock) -> Floats | None:
        """Return NaN for each row whose dual is not unique, and 0 for others. None on failure."""
        highs, program = self.highs, self.highs.program
        unsettled = np.zeros(len(highs.row_lower))
        if not vertex.is_degenerate:
            return unsettled
        # A cost of Aᵀy on the basic columns gives back y, for the rows whose dual is unique.
        tight = np.flatnonzero(vertex.is_tight)
        wanted = np.zeros(len(unsettled))
        wanted[tight] = 1 + np.sin(tight) ** 2
        cost = totals(program.columns, program.entries * wanted[program.rows], len(highs.lower))
        cost += (highs.lower == highs.upper) * (1 + np.cos(np.arange(len(cost))) ** 2)
        if not self._is_solved_with(cost, clock):
            return None
        unsettled[np.abs(highs.row_duals() - wanted) > SAME_DUAL] = np.nan
        return unsettled

    def _is_solved_with(self, cost: Floats, clock: Clock) -> bool:
        """Minimise this cost, and return whether that reached an optimum."""
        self.highs.minimise(Linear(np.arange(len(cost)), cost, 0.0, 1.0))
        return self.highs.run(clock) is Status.OPTIMAL

    def _marginals_by_nudging(self, vertex: Vertex, clock: Clock) -> list[Floats] | None:
        """Return each objective's derivative by each limit, from a solve for each nudged bound."""
        matrix, values = self.master.matrix, self.master.values
        rows = self._binding(vertex)
        highs, slopes = Highs(matrix), np.zeros((len(vertex.activity), len(values)))
        for row in rows:
            slopes[row] = np.nan
            for step in self._nudged(vertex, row, highs):
                with _bounds_kept(highs):
                    outcome = LexicographicProgram(highs, None).solve(self.levels, clock)
                if outcome.status is Status.OPTIMAL and outcome.point is not None:
                    slopes[row] = _difference_quotient(
                        outcome.point[values], vertex.point[values], step
                    )
                    break
        by_objective = [
            self.master.limit_duals(by_row) for by_row in (slopes * matrix.unit[values]).T
        ]
        return [np.array(of_block).T for of_block in zip(*by_objective, strict=True)]


def _difference_quotient(after: Floats, before: Floats, step: float) -> Floats:
    """Return (after − before) / step: 0 if that is rounding, and NaN if too few digits are left."""
    error = SUBTRACTION_ERROR * np.maximum(np.abs(before), 1.0) / abs(step)
    slope = np.where(error < MOST_SLOPE_ERROR, (after - before) / step, np.nan)
    is_above_rounding = np.abs(after - before) > error * abs(step) * 10
    return np.asarray(slope * is_above_rounding)
