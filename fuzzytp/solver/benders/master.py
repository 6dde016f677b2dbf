"""The master problem: the first decisions x that look best by the cuts so far.

    minimise a risk measure of θ,   where θₛ ≥ each cut of case s

Few binary decisions are simply listed. Any others go to HiGHS.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.problem.risk import OverCases, RiskMeasure
from fuzzytp.problem.scaling import power_of_two
from fuzzytp.solver.benders.cuts import (
    ROW_TOLERANCE,
    BendersCut,
    FirstLimits,
    FirstVariables,
    least_loss,
)
from fuzzytp.solver.highs import Highs
from fuzzytp.solver.matrix import Linear
from fuzzytp.solver.sparse_rows import CompiledMatrix, Row, SparseRows
from fuzzytp.solver.uncertified_simplex import Undecided
from fuzzytp.status import Status

ALONE = RiskMeasure(OverCases(), np.ones(1), np.zeros(1))
"""The measure of a single case."""
# Relative. The master's own rounding may keep it this far from a choice that it knows exactly.
MASTER_NOISE = 1e-7
# The master grows with each round. It gets this many, and one more for each so many variables.
LEAST_ROUNDS, VARIABLES_FOR_A_ROUND = 40, 300
MOST_LISTED_BINARIES = 14
# Choices times cases, in the table of their lower bounds.
MOST_LISTED_BOUNDS = 4_000_000
# HiGHS's tolerances are absolute, so losses are scaled to about this.
SCALED_LOSS = 1024.0
# In units of x: the box in which an unbounded master is solved grows by this, up to the most.
ROOM_GROWTH, MOST_ROOM = 4.0, 1e9
MASTER_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-8,
    # On a program this small, these take several times as long as the search.
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Unfinished(Undecided):
    """The master ran out of time or of nodes. It may have a bound, and an x below the cutoff."""

    def __init__(self, x: Floats | None, bound: float) -> None:
        self.x = x
        self.bound = bound


class BendersMaster(Protocol):
    is_quick: bool
    """Whether a solve of it costs less than one of a subproblem."""

    def best(
        self, clock: Clock, cutoff: float = math.inf, most_nodes: int | None = None
    ) -> tuple[Floats, float] | None:
        """Return an x, and a bound that no x beats; or None if no x is within `cutoff`.

        Raises Unfinished if the time, or `most_nodes` of branch and cut, did not suffice.
        """


@dataclass(frozen=True, eq=False)
class MasterProblem:
    first: FirstVariables
    limits: FirstLimits
    cuts: Sequence[list[BendersCut]]
    """Those of each case. The lists grow as the search goes."""
    measure: RiskMeasure
    usual_loss: float
    """The scale of the losses, until the cuts show it."""

    @property
    def is_binary(self) -> bool:
        return bool(self.first.is_integer.all() and (self.limits.upper <= 1).all())

    def least_loss(self, x: Floats) -> float:
        """Return the least value that the cuts allow at x, which is infinite if x breaks one."""
        if any(cut.at(x) > ROW_TOLERANCE for cuts in self.cuts for cut in cuts if not cut.of_loss):
            return math.inf
        losses = np.array([least_loss(cuts, x) for cuts in self.cuts])
        return float(self.measure.loss(losses)) if np.isfinite(losses).all() else -math.inf

    def master(self) -> BendersMaster:
        """Return a master that lists every choice if they are few and binary, or else a program."""
        count = len(self.first.unit)
        is_few = count <= MOST_LISTED_BINARIES and 2**count * len(self.cuts) <= MOST_LISTED_BOUNDS
        return _ListedMaster(self) if self.is_binary and is_few else _ProgramMaster(self)

    def relaxed_master(self) -> BendersMaster:
        return _ProgramMaster(self, is_relaxed=True)


def most_rounds(variable_count: int) -> float:
    """Return the rounds after which one whole model, of so many variables, is likely quicker."""
    return LEAST_ROUNDS + variable_count / VARIABLES_FOR_A_ROUND


class _ListedMaster:
    """A master with a table of each case's lower bound at every choice of the binaries."""

    is_quick = True

    def __init__(self, problem: MasterProblem) -> None:
        # The choice with everything open is first, and so is tried while there are no cuts.
        count = len(problem.first.unit)
        numbers = np.arange(2**count)[::-1]
        choices = ((numbers[:, None] >> np.arange(count)) & 1).astype(float)
        self._choices = choices[problem.limits.allows(choices)]
        self._cuts, self._measure = problem.cuts, problem.measure
        self._bounds = np.full((len(self._choices), len(self._cuts)), -np.inf)
        self._cuts_taken = [0] * len(self._cuts)

    def best(
        self, clock: Clock, cutoff: float = math.inf, most_nodes: int | None = None
    ) -> tuple[Floats, float] | None:
        """Apply the new cuts to the table, and return the choice with the least bound."""
        for code, cuts in enumerate(self._cuts):
            for cut in cuts[self._cuts_taken[code] :]:
                values = cut.constant + self._choices @ cut.slope
                if cut.of_loss:
                    self._bounds[:, code] = np.maximum(self._bounds[:, code], values)
                else:
                    is_kept = values <= ROW_TOLERANCE
                    self._choices, self._bounds = self._choices[is_kept], self._bounds[is_kept]
            self._cuts_taken[code] = len(cuts)
        if not len(self._choices):
            return None
        if not np.isfinite(self._bounds[0]).all():
            return self._choices[0], -np.inf
        losses = self._measure.loss(self._bounds)
        least = float(losses.min())
        return (self._choices[losses.argmin()], least) if least <= cutoff else None


class _ProgramMaster:
    """A master that HiGHS solves.

    Its columns are x, then each θ, then the risk measure's t and each of its u.
    """

    is_quick = False

    def __init__(self, problem: MasterProblem, *, is_relaxed: bool = False) -> None:
        first, limits = problem.first, problem.limits
        self._first, self._cuts, self._measure = first, problem.cuts, problem.measure
        self._usual_loss = problem.usual_loss
        self._is_whole = first.is_integer & (not is_relaxed)
        self._lower, self._upper = limits.lower / first.unit, limits.upper / first.unit
        self._room = 1.0
        self._rows = [
            replace(row, coefficients=row.coefficients * first.unit[row.columns])
            for row in limits.rows
        ]

    def best(
        self, clock: Clock, cutoff: float = math.inf, most_nodes: int | None = None
    ) -> tuple[Floats, float] | None:
        """Solve the master. The bound is -inf while the cuts do not bound every case."""
        loss_unit = self._loss_unit()
        gives_bound = all(any(cut.of_loss for cut in cuts) for cuts in self._cuts)
        if gives_bound:
            costs = self._costs()
        else:
            costs = self._costs_of_closing()
            cutoff = math.inf
        highs = self._program(costs, self._upper, loss_unit)
        highs.set(objective_bound=cutoff / loss_unit)
        if most_nodes:
            highs.set(mip_max_nodes=most_nodes)
        status = highs.run(clock)
        if status is Status.INFEASIBLE:
            return None
        if status is Status.UNBOUNDED:
            return self._best_in_box(costs, loss_unit, clock), -np.inf
        if status is Status.TIME_LIMIT:
            if not (gives_bound and self._is_whole.any()):
                raise Undecided
            is_below = highs.has_plan and costs @ highs.point() * loss_unit <= cutoff
            x = self._choice(highs.point()) if is_below else None
            raise Unfinished(x, min(highs.proven_bound * loss_unit, cutoff))
        point = highs.point()
        bound = float(costs @ point) * loss_unit if gives_bound else -np.inf
        return (self._choice(point), bound) if bound <= cutoff else None

    def _best_in_box(self, costs: Floats, loss_unit: float, clock: Clock) -> Floats:
        """Return the best x within a box, which grows at each call and until it holds a solution.

        Early cuts may promise a gain without end. A far point gets the cuts that refute it.
        Raises Undecided if the time runs out, or the box grows past its limit.
        """
        while True:
            self._room *= ROOM_GROWTH
            if self._room > MOST_ROOM:
                raise Undecided
            highs = self._program(costs, np.minimum(self._upper, self._room), loss_unit)
            status = highs.run(clock)
            if status is Status.OPTIMAL:
                return self._choice(highs.point())
            if status is Status.TIME_LIMIT:
                raise Undecided

    def _choice(self, point: Floats) -> Floats:
        x = point[: len(self._lower)]
        x = np.clip(np.where(self._is_whole, np.round(x), x), self._lower, self._upper)
        return x * self._first.unit

    def _loss_unit(self) -> float:
        cuts = (cut for cuts in self._cuts for cut in cuts if cut.of_loss)
        sizes = [abs(cut.constant) for cut in cuts if cut.constant]
        usual = float(np.median(sizes)) if sizes else self._usual_loss
        return power_of_two(usual / SCALED_LOSS)

    def _program(self, costs: Floats, upper: Floats, loss_unit: float) -> Highs:
        """Build the program from all the cuts so far, with x at most `upper`."""
        case_count = len(self._cuts)
        is_integer = np.append(self._is_whole, np.zeros(2 * case_count + 1, bool))
        rows = [*self._rows, *self._cut_rows(loss_unit), *self._tail_rows(loss_unit)]
        free = np.full(case_count + 1, -np.inf)
        matrix = CompiledMatrix(
            unit=np.ones(len(costs)),
            lower=np.concatenate([self._lower, free, np.zeros(case_count)]),
            upper=np.append(upper, np.full(2 * case_count + 1, np.inf)),
            is_integer=is_integer,
            rows=SparseRows.of(rows),
        )
        # The relaxation of an integer master needs no more of a certificate than that has.
        highs = Highs(matrix, discrete=bool(self._first.is_integer.any()))
        highs.set(**MASTER_OPTIONS)
        columns = np.flatnonzero(costs)
        highs.minimise(Linear(columns, costs[columns], 0.0, 1.0))
        return highs

    def _costs(self) -> Floats:
        measure, weight = self._measure, self._measure.setting.weight
        tail = np.zeros(len(self._cuts)) if measure.tail_weights is None else measure.tail_weights
        of_means = (1 - weight) * measure.probabilities
        return np.concatenate([np.zeros(len(self._lower)), of_means, [weight], weight * tail])

    def _costs_of_closing(self) -> Floats:
        """Return costs that open as much as may be, for use until every case has had a plan."""
        costs = np.zeros_like(self._costs())
        costs[: len(self._upper)] = np.where(np.isfinite(self._upper), -1.0, 0.0)
        return costs

    def _cut_rows(self, loss_unit: float) -> list[Row]:
        """Return each cut as a scaled row over x and its case's θ."""
        rows = []
        for code, cuts in enumerate(self._cuts):
            for cut in cuts:
                columns = np.flatnonzero(cut.slope)
                slope = (cut.slope * self._first.unit)[columns]
                upper = -cut.constant
                if cut.of_loss:
                    columns = np.append(columns, len(self._lower) + code)
                    slope = np.append(slope / loss_unit, -1.0)
                    upper /= loss_unit
                rows.append(Row(columns, slope, -np.inf, upper))
        return rows

    def _tail_rows(self, loss_unit: float) -> list[Row]:
        """Return the rows θₛ − t − uₛ ≤ the case's offset. Only CVaR has the u."""
        if not self._measure.setting.weight:
            return []
        count, case_count = len(self._lower), len(self._cuts)
        length = 2 if self._measure.tail_weights is None else 3
        threshold, signs = count + case_count, np.array([1.0, -1.0, -1.0])[:length]
        return [
            Row(
                np.array([count + code, threshold, threshold + 1 + code])[:length],
                signs,
                -np.inf,
                most,
            )
            for code, most in enumerate((self._measure.offsets / loss_unit).tolist())
        ]
