"""The Benders subproblem of the sites: the warm program at an x of sites and sizes, even fractions.

Each flow has the ceiling M · open as its bound. A flow without a column gains at most its ceiling
times its reduced cost, so every solve gives a true cut although flows are missing.

Any row may be broken at a penalty. That only lowers the optimum, and gives a steep cut in place of
a verdict where x has no plan.
"""

import math
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.problem.sparse import totals
from fuzzytp.solver.benders.cuts import BendersCut, Ceilings, FirstLimits
from fuzzytp.solver.lexicographic import DUST
from fuzzytp.solver.matrix import Linear
from fuzzytp.solver.mip.sites.program import SiteProgram
from fuzzytp.solver.mip.sites.split_flows import SplitFlows
from fuzzytp.solver.relaxation import RelaxedOptimum
from fuzzytp.solver.uncertified_simplex import Undecided
from fuzzytp.status import Status

# The flows that each customer starts with, and the most that a round of pricing adds to them.
FIRST_FLOWS, NEW_FLOWS = 6, 5
# The first penalty is this many times the largest dual, and it is raised by this factor.
PENALTY_FACTOR = 10.0
# Steeper cuts would cost the master its precision.
MOST_RAISES = 4
# Of the value: a cut that the missing flows weaken by less is not worth another solve.
MISSING_GAIN = 1e-4


class SiteSubproblem:
    def __init__(self, program: SiteProgram, largest_dual: float) -> None:
        """Take over a program that is at an optimum.

        `largest_dual` is that of the relaxation in which the sites are free.
        """
        self.program = program
        # From now on it is the ceilings that shut a flow.
        program.use_only(program.is_allowed)
        ceiling = program.master.everything.ceiling
        self._capacities = np.full(len(program.is_allowed), np.inf) if ceiling is None else ceiling
        usable = np.flatnonzero(program.is_usable)
        likely = program.sites.customers.best_flows(program.reduced_costs(), usable, FIRST_FLOWS)
        self.limits = self._take_first_limits()
        self.choice = self.limits.upper
        """The sites and sizes of the last solve."""
        self._slacks = self._add_slacks()
        # The last digits would cost seconds in rationals.
        program.highs.use_for_cuts()
        self._split = SplitFlows(program)
        program.master.admit(likely)
        self._penalty = PENALTY_FACTOR * (largest_dual or 1.0)
        self._raises = 0
        self.pays_penalty = False
        """Whether the last solve broke a row."""

    def _take_first_limits(self) -> FirstLimits:
        """Return the rows of sites and sizes alone. Those without sizes leave the program."""
        program, highs = self.program, self.program.highs
        options, columns = program.options, program.choice_columns
        site_count = len(program.sites)
        position = np.full(len(highs.lower), -1)
        position[columns] = np.arange(len(columns))
        names = {program.sites.block, options.size_block}
        rows = []
        for family in program.master.everything.families:
            if family.rows and names.issuperset(family.rows.block.sums.variables):
                numbers = family.position[family.position >= 0]
                for row in (program.master.matrix.rows[number] for number in numbers.tolist()):
                    if len(row.columns) and (position[row.columns] >= 0).all():
                        rows.append(replace(row, columns=position[row.columns]))
                if options.size_block not in family.rows.block.sums.variables:
                    highs.bound_rows(numbers, -math.inf, math.inf)
        lower, upper = highs.lower[columns], highs.upper[columns]
        lower[:site_count], upper[:site_count] = options.must_open, options.may_open
        return FirstLimits(lower, upper, rows)

    def _add_slacks(self) -> Ints:
        """Add a column that eases each bound of each row, but for definitions and tangents."""
        highs = self.program.highs
        is_eased = ~highs.is_cut
        is_eased[self.program.value_rows] = False
        floors = np.flatnonzero(is_eased & np.isfinite(highs.row_lower))
        ceilings = np.flatnonzero(is_eased & np.isfinite(highs.row_upper))
        rows = np.append(floors, ceilings)
        signs = np.append(np.ones(len(floors)), -np.ones(len(ceilings)))
        zeros = np.zeros(len(rows))
        return highs.add_columns(zeros, zeros + math.inf, rows[:, None], signs[:, None])

    def raise_penalty(self) -> bool:
        """Raise it if the last solve broke a row, and return whether it was raised."""
        if not self.pays_penalty or self._raises == MOST_RAISES:
            return False
        self._penalty *= PENALTY_FACTOR
        self._raises += 1
        return True

    def cut(self, x: Floats, clock: Clock, *, is_exact: bool = False) -> BendersCut:
        """Solve at x. With `is_exact`, no flow is missing that would lower the cut at x.

        If x has the sites alone, the program chooses fractions of their sizes.
        Raises Undecided if there is no optimum, as when the time has run out.
        """
        program, highs, links = self.program, self.program.highs, self._split.links
        level = self._penalised_level()
        highs.minimise(level)
        least_choice, most_choice = self.limits.lower.copy(), self.limits.upper.copy()
        least_choice[: len(x)] = x
        most_choice[: len(x)] = x
        highs.bound_columns(program.choice_columns, least_choice, most_choice)
        ceilings = Ceilings(links.flow, links.most * x[links.site])
        upper = ceilings.applied_to(self._capacities)
        while True:
            self._solve_within(upper, clock)
            point, duals, column_duals = highs.point(), highs.row_duals(), highs.column_duals()
            reduced = program.master.everything.reduced_costs(duals, highs.dual_tolerance)
            missing = program.improving_flows(np.where(upper > 0, reduced, 0.0))
            value = level.at(point)
            gain = -float(reduced[missing] @ upper[missing])
            has_new_twins = self._split.price(reduced, duals)
            program.master.admit(program.sites.customers.best_flows(reduced, missing, NEW_FLOWS))
            if not has_new_twins and gain <= (0.0 if is_exact else MISSING_GAIN * abs(value)):
                break
        self.pays_penalty = bool(point[self._slacks].any())
        self.choice = point[program.choice_columns]
        prices = ceilings.prices(upper, np.where(program.is_allowed, reduced, 0.0))
        slope = column_duals[program.choice_columns]
        slope += totals(links.site, links.most * prices, len(slope))
        constant = value - gain - float(slope @ self.choice)
        return BendersCut(constant * level.unit, slope * level.unit)

    def optimum(self) -> RelaxedOptimum:
        """Return the last optimum, with the parts of each split flow put together again."""
        optimum = self.program.optimum()
        shipped = optimum.shipped + self._split.twin_amounts()
        # These solves are not certified to the last digits, and dust would open a shut site.
        shipped[shipped < DUST * self.program.master.matrix.model.quantity_unit] = 0.0
        return replace(optimum, shipped=shipped)

    def _penalised_level(self) -> Linear:
        level = self.program.level
        columns = np.append(level.columns, self._slacks)
        coefficients = np.append(level.coefficients, np.full(len(self._slacks), self._penalty))
        return replace(level, columns=columns, coefficients=coefficients)

    def _solve_within(self, upper: Floats, clock: Clock) -> None:
        """Solve over the flows that are here, with these upper bounds."""
        program = self.program
        flows, columns = program.master.flows_and_columns()
        is_changed = program.highs.upper[columns] != upper[flows]
        program.highs.bound_columns(columns[is_changed], 0.0, upper[flows[is_changed]])
        if program.run(clock) is not Status.OPTIMAL:
            raise Undecided
