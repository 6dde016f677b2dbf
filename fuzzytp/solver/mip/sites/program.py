"""One warm linear program over the likely flows, in which sites are opened and shut by bounds."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fuzzytp.arrays import Flags, Floats
from fuzzytp.clock import Clock
from fuzzytp.solver.column_generation import ColumnGeneration
from fuzzytp.solver.matrix import Linear
from fuzzytp.solver.mip.sites.options import NO_SIZE, SiteOptions
from fuzzytp.solver.mip.warm_master import WarmMaster
from fuzzytp.solver.relaxation import objective_weights
from fuzzytp.status import Status

# A relaxed whole number this near to one is whole, but for the simplex method's tolerance.
WHOLE_TOLERANCE = 1e-7
# The solves that one rounding of the other whole numbers may take.
MOST_ROUNDING_SOLVES = 40
# A flow's box is this many times its big-M. One that is never full leaves the duals as they were.
BOX_ROOM = 1.01


class SiteProgram(WarmMaster):
    """A master of the aggregated relaxation."""

    def __init__(self, options: SiteOptions, master: ColumnGeneration, level: Linear) -> None:
        """Find the columns of the sites, their sizes and the other shared whole numbers."""
        super().__init__(master, level, master.eligible.flows)
        self.options = options
        self.sites = sites = options.sites
        self._phase_one = master.phase_one
        matrix, model = master.matrix, master.matrix.model
        self.site_columns = matrix.columns(model.blocks[sites.block])
        self._design_columns = np.concatenate(
            [
                matrix.columns(model.blocks[block.name])
                for block in sites.problem.needed_blocks[1:]
                if block.is_integer and not block.is_local and block.name in model.blocks
            ]
        )
        """The sites, and the other whole numbers that the relaxation keeps, such as sizes."""
        self._other_design = np.setdiff1d(self._design_columns, self.site_columns)
        self._sized = np.flatnonzero(options.size != NO_SIZE)
        self._size_columns = np.zeros(0, int)
        if options.size_block:
            columns = matrix.columns(model.blocks[options.size_block])
            present = model.present[options.size_block]
            self._size_columns = columns[np.searchsorted(present, options.size[self._sized])]
        self.choice_columns = np.append(self.site_columns, self._size_columns)
        self.has_other_design = len(self._design_columns) > len(self.choice_columns)
        self.value_rows = np.array([matrix.row_of[id(row)] for row in model.value_rows], int)
        self._boxes = np.full(len(self.is_allowed), np.inf)
        np.minimum.at(
            self._boxes, sites.links.flow, BOX_ROOM * sites.links.most / model.quantity_unit
        )

    def run(self, clock: Clock) -> Status:
        """Solve over the flows that are here, each within the box that its links imply.

        A column with two bounds is dual feasible at one of them. So after sites have opened, the
        dual simplex method needs no phase one, which would take most of its time.
        """
        flows, columns = self.master.flows_and_columns()
        is_loose = self.highs.upper[columns] > self._boxes[flows]
        self.highs.bound_columns(columns[is_loose], 0.0, self._boxes[flows[is_loose]])
        return super().run(clock)

    @property
    def openness(self) -> Floats:
        return self.highs.point()[self.site_columns]

    @property
    def choice(self) -> Floats:
        """The values of the `choice_columns` at the last optimum."""
        return self.highs.point()[self.choice_columns]

    @property
    def losses(self) -> Floats:
        """Each objective's at the last optimum."""
        columns = self.master.values
        values = self.highs.point()[columns] * self.master.matrix.unit[columns]
        return np.asarray(values * self.sites.problem.signs)

    def option_shares(self, choice: Floats) -> Floats:
        """Return how much of each option these values of the `choice_columns` take."""
        shares = choice[self.options.site]
        shares[self._sized] = choice[len(self.sites) :]
        return shares

    def choice_of(self, is_chosen: Flags) -> Floats:
        """Return the values of the `choice_columns` that take these options."""
        return np.append(self.options.open_sites(is_chosen), is_chosen[self._sized]).astype(float)

    def evenly_open(self) -> Floats:
        """Return the choice that opens every site that may open, with equal shares of its sizes."""
        is_open = self.options.may_open.astype(float)
        site = self.options.site[self._sized]
        return np.append(is_open, is_open[site] / np.bincount(site, minlength=1)[site])

    @property
    def largest_dual(self) -> float:
        """That of any limit at the last optimum, in the program's own scale."""
        return float(np.abs(np.delete(self.highs.row_duals(), self.value_rows)).max(initial=0.0))

    def solve_unlinked(self, clock: Clock) -> Status:
        """Solve from the dual warm start, as if every site were there at no charge.

        The warm start knows flows only, and would read a link as a limit of 0. So the rows that
        hold a whole number are switched off for this solve.
        """
        with self._without_design_rows():
            return self.master.optimise(self.level, clock)

    @contextmanager
    def _without_design_rows(self) -> Iterator[None]:
        """Switch off the rows that hold a site or a size, until the block ends."""
        highs = self.highs
        is_design = np.zeros(len(highs.lower), bool)
        is_design[self._design_columns] = True
        rows = np.setdiff1d(highs.program.part(is_design)[0], self.value_rows)
        lower, upper = highs.row_lower[rows], highs.row_upper[rows]
        highs.bound_rows(rows, -math.inf, math.inf)
        try:
            yield
        finally:
            highs.bound_rows(rows, lower, upper)

    def choose(self, is_chosen: Flags) -> None:
        """Open the sites of these options, at their sizes, and shut the others."""
        is_open = self.options.open_sites(is_chosen).astype(float)
        self._bound_sites(is_open, is_open)
        sizes = is_chosen[self._sized].astype(float)
        self.highs.bound_columns(self._size_columns, sizes, sizes)

    def free_sites(self) -> None:
        options = self.options
        self._bound_sites(options.must_open.astype(float), options.may_open.astype(float))

    def _bound_sites(self, lower: Floats, upper: Floats) -> None:
        """Bound each site's binary, hold the flows of shut ones at 0, and undo any rounding."""
        matrix, others = self.master.matrix, self._other_design
        self.highs.bound_columns(others, matrix.lower[others], matrix.upper[others])
        self.highs.bound_columns(self.site_columns, lower, upper)
        self.use_only(self.is_allowed & ~self.sites.shut_flows(upper == 0))

    def solve_at_hand(self, clock: Clock) -> Status:
        """Solve, and look among all flows for a plan if those here have none. None may be shut."""
        status = self.run(clock)
        if status is Status.INFEASIBLE:
            status = self._phase_one(clock)
            self.highs.minimise(self.level)
            if status is Status.OPTIMAL:
                status = self.master.run(clock)
        return status

    def solve(self, clock: Clock) -> Status:
        """Solve over all flows. None may be shut."""
        status = self.solve_at_hand(clock)
        return self.price_out(clock) if status is Status.OPTIMAL else status

    def solve_relaxed(self, clock: Clock) -> Status:
        """Solve from nothing, with the sites free."""
        if (status := self.solve_unlinked(clock)) is not Status.OPTIMAL:
            return status
        self.free_sites()
        return self.solve(clock)

    def reweigh(self, weights: Floats) -> None:
        """Make a weighted sum of the losses the level, with the same largest scaled cost."""
        matrix = self.master.matrix
        costs = weights * self.sites.problem.signs * matrix.unit[self.master.values]
        unit = float(np.abs(costs).max() / np.abs(self.level.coefficients).max())
        self.level = Linear(self.master.values, costs / unit, 0.0, unit)

    def round_design(self, clock: Clock) -> Status:
        """Dive until the other whole numbers are whole: raise the one with the largest fraction.

        If there are many, several are raised at once. One that leaves no plan is lowered instead.
        """
        highs, columns = self.highs, self._other_design
        for solves_left in range(MOST_ROUNDING_SOLVES, 0, -1):
            values = highs.point()[columns]
            fractions = np.where(np.abs(values - values.round()) > WHOLE_TOLERANCE, values % 1, 0.0)
            if not fractions.any():
                break
            count = math.ceil(np.count_nonzero(fractions) / solves_left)
            picked = np.argsort(-fractions, kind="stable")[:count]
            lower, upper = highs.lower[columns[picked]], highs.upper[columns[picked]]
            highs.bound_columns(columns[picked], np.ceil(values[picked]), upper)
            if (status := self.run(clock)) is Status.INFEASIBLE:
                highs.bound_columns(columns[picked], lower, np.floor(values[picked]))
                status = self.run(clock)
            if status is not Status.OPTIMAL:
                return status
        return Status.OPTIMAL

    def option_charges(self) -> Floats:
        """Return what each option adds to the level, at the weights of the last optimum."""
        return self.options.charges(objective_weights(self.master, self.level))
