"""Tight ceilings for the flows that stock would otherwise free from their sites.

Such a flow is split into a part with the ceiling M · open, and twin columns that have none:

    run-down   what a shut site sends from its own stock:  Σ twins ≤ most · (1 − open)
    surplus    what a destination gets beyond its demand, as when a stock must be cleared

A surplus twin does not count toward the demand, so M can be the demand itself. Every plan can be
split in this way, which keeps the bound true. Twins get a column when their price calls for it.
"""

import math
from dataclasses import dataclass

import numpy as np

from fuzzytp.arrays import Flags, Floats, Ints
from fuzzytp.axes import Axis
from fuzzytp.problem.blocks import ConstraintBlock
from fuzzytp.problem.problem import Problem
from fuzzytp.problem.sparse import SHIP, lookup, totals
from fuzzytp.solver.mip.sites.program import SiteProgram
from fuzzytp.solver.mip.sites.structure import Links
from fuzzytp.solver.sparse_rows import SparseRows

NO_ROW = NO_COLUMN = -1
# A flow is split at its demand only if its big-M is this many times as large.
LOOSE_FROM = 1.5
# The twins that one round of pricing adds for each site and item.
NEW_TWINS = 20


@dataclass(frozen=True, eq=False)
class _Twins:
    """For some flows, a copy of the column with a change in one row."""

    flow: Ints
    row: Ints
    change: Floats
    column: Ints
    """NO_COLUMN until it has one."""


class SplitFlows:
    def __init__(self, program: SiteProgram) -> None:
        """Add the rows of the run-downs to the program."""
        self._program = program
        sites = program.sites
        self._unit = program.master.matrix.model.quantity_unit
        flows = sites.problem.flows
        self._site_of_flow = flows.codes_on(Axis("source", sites.names))
        self._pool_of_flow = self._site_of_flow * sites.run_down.most.shape[1] + flows.item
        stocked = self._stocked_flows()
        flow = np.append(sites.links.flow, stocked)
        site = np.append(sites.links.site, self._site_of_flow[stocked])
        most = np.append(sites.links.most, sites.relaxation.form.bounds.upper[SHIP][stocked])
        most = most / self._unit

        demand_row, coefficient = self._demand_entries()
        demand = lookup(program.highs.row_lower, demand_row, math.inf) / coefficient
        is_split = np.zeros(len(flows), bool)
        is_split[flow[most > LOOSE_FROM * demand[flow]]] = True
        is_split &= ~_may_gain(sites.problem)
        most = np.where(is_split[flow], np.minimum(most, demand[flow]), most)
        is_finite = np.isfinite(most)
        self.links = Links(flow[is_finite], site[is_finite], most[is_finite])
        """Their `most` is scaled."""
        split = np.flatnonzero(is_split)
        surplus = _Twins(
            split, demand_row[split], -coefficient[split], np.full(len(split), NO_COLUMN)
        )
        self._twins = (surplus, self._run_down_twins(stocked))

    def _stocked_flows(self) -> Ints:
        """Return the flows that can leave a shut site, if there is a limit to what they take."""
        sites = self._program.sites
        creates_goods = sites.problem.balance.creates_goods("source", tuple(sites.names))
        flows = np.flatnonzero(lookup(creates_goods, self._site_of_flow, False))
        most = sites.run_down.most.ravel()[self._pool_of_flow[flows]]
        return np.asarray(flows[np.isfinite(most)])

    def _run_down_twins(self, stocked: Ints) -> _Twins:
        """Add the row Σ twins + most · open ≤ most for each site and item with goods to send."""
        program = self._program
        most = program.sites.run_down.most
        flows = stocked[most.ravel()[self._pool_of_flow[stocked]] > 0]
        pools, pool = np.unique(self._pool_of_flow[flows], return_inverse=True)
        amounts = most.ravel()[pools] / self._unit
        columns = program.site_columns[pools // most.shape[1]]
        no_floors = np.full(len(pools), -math.inf)
        rows = SparseRows(no_floors, amounts.copy(), np.arange(len(pools)), columns, amounts)
        numbers = program.highs.add_rows(rows)
        return _Twins(flows, numbers[pool], np.ones(len(flows)), np.full(len(flows), NO_COLUMN))

    def _demand_entries(self) -> tuple[Ints, Floats]:
        """Return each flow's row and coefficient, if it counts toward just one plain demand."""
        everything = self._program.master.everything
        rows, coefficients = np.full(len(everything), NO_ROW), np.ones(len(everything))
        counts = np.zeros(len(everything), int)
        for family in everything.families:
            if family.rows and family.rows.block.name == "demand":
                is_plain = _plain_floors(self._program.sites.problem, family.rows.block)
                for row, flow, value in family.entries():
                    is_entry = (row < len(is_plain)) & (value != 0)
                    row, flow = row[is_entry], flow[is_entry]
                    np.add.at(counts, flow, 1)
                    rows[flow] = np.where(is_plain[row], family.position[row], NO_ROW)
                    coefficients[flow] = np.abs(value[is_entry])
        return np.where(counts == 1, rows, NO_ROW), coefficients

    def price(self, reduced_costs: Floats, row_duals: Floats) -> bool:
        """Add the best twins that would improve the optimum. False if there is none."""
        program, has_added = self._program, False
        for twins in self._twins:
            reduced = reduced_costs[twins.flow] - twins.change * row_duals[twins.row]
            is_absent = twins.column == NO_COLUMN
            is_improving = (reduced < 0) & is_absent & program.is_allowed[twins.flow]
            improving = np.flatnonzero(is_improving)
            pool = self._pool_of_flow[twins.flow[improving]]
            order = np.lexsort((reduced[improving], pool))
            rank = np.arange(len(order)) - np.searchsorted(pool[order], pool[order])
            new = np.sort(improving[order[rank < NEW_TWINS]])
            if len(new):
                self._add(twins, new)
                has_added = True
        return has_added

    def _add(self, twins: _Twins, new: Ints) -> None:
        master = self._program.master
        flows, changed_row = twins.flow[new], twins.row[new, None]
        rows, values = master.everything.restricted(flows).entries()
        is_changed = rows == changed_row
        in_changed_row = (values * is_changed).sum(axis=1) + twins.change[new]
        rows = np.column_stack([np.where(is_changed, NO_ROW, rows), changed_row])
        values = np.column_stack([values, in_changed_row])
        ceiling = master.everything.ceiling
        upper = np.full(len(new), math.inf) if ceiling is None else ceiling[flows]
        twins.column[new] = master.highs.add_columns(np.zeros(len(new)), upper, rows, values)

    def twin_amounts(self) -> Floats:
        """Return what the twins of each flow carry at the last optimum, in the user's units."""
        point, count = self._program.highs.point(), len(self._site_of_flow)
        amounts = np.zeros(count)
        for twins in self._twins:
            amounts += totals(twins.flow, lookup(point, twins.column, 0.0), count)
        return amounts * self._unit


def _plain_floors(problem: Problem, block: ConstraintBlock) -> Flags:
    """Mark the rows that only ask for a sum of amounts, none negative, to be above 0."""
    is_plain: Flags = (block.lower > 0) & (block.upper == math.inf)
    for name in block.sums.variables:
        variables = problem.variables[name]
        row, _, value = block.sums.entries(name, np.arange(variables.count))
        is_plain[row[(value < 0) | np.any(np.less(variables.lower, 0))]] = False
    return is_plain


def _may_gain(problem: Problem) -> Flags:
    """Mark the flows that an objective rewards. Their surplus would escape the ceiling in bulk."""
    may_gain = np.zeros(len(problem.flows), bool)
    for costs, sign in zip(problem.costs, problem.signs, strict=True):
        may_gain |= sign * costs.get(SHIP, np.zeros(1)) < 0
    return may_gain
