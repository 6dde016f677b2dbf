"""The rounds of the L-shaped method, with a cut for each case.

A closed site leaves its flows' duals undetermined, and an arbitrary choice gives a weak cut. So a
case is first solved with each closed switch a hair open. Its duals then say what opening would
really save, as the cuts of Magnanti and Wong (1981) do. The best choice is then solved again with
those switches shut.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.problem.risk import RiskMeasure
from fuzzytp.progress import report_bounds
from fuzzytp.solver.benders.cuts import BendersCut, FirstVariables, least_loss
from fuzzytp.solver.benders.in_out import InOut
from fuzzytp.solver.benders.master import MASTER_NOISE, Unfinished, most_rounds
from fuzzytp.solver.l_shaped.cases import MasterCase, master_problem
from fuzzytp.solver.l_shaped.subproblem import SubproblemSolver
from fuzzytp.solver.solution import relative_gap
from fuzzytp.solver.uncertified_simplex import Undecided
from fuzzytp.status import Status

# Far above the simplex method's tolerance, and too little to change which basis is optimal.
AJAR = 1e-5
# Relative. A bound this near the best value proves it.
PROVEN_GAP = 1e-9
# Of the time that is left after the first plan: the most for solving the relaxation.
RELAXATION_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Candidate:
    x: Floats
    loss: float
    is_exact: bool
    """If not, `loss` is a lower bound from switches that were ajar, and nearly always exact."""


@dataclass(frozen=True, eq=False)
class BendersOutcome:
    status: Status
    best: Candidate | None = None
    bound: float = -math.inf


class LShapedSearch:
    def __init__(
        self,
        first: FirstVariables,
        cases: Sequence[MasterCase],
        measure: RiskMeasure,
        solver: SubproblemSolver,
    ) -> None:
        self.first, self.cases, self.measure, self.solver = first, cases, measure, solver
        self._problem = master_problem(first, cases, measure)
        self._master = self._problem.master()
        self._in_out = InOut(self._problem)
        self._next_case = 0
        variable_count = sum(len(case.subproblem.cost) for case in cases)
        self._most_rounds = math.inf
        if not self._master.is_quick:
            self._most_rounds = most_rounds(variable_count)

    @property
    def has_quick_master(self) -> bool:
        return self._master.is_quick

    @property
    def _may_open_all(self) -> bool:
        return self._problem.is_binary and self.allows(self._problem.limits.upper)

    def run(self, clock: Clock, gap: float = 0.0, sign: int | None = None) -> BendersOutcome:
        """Alternate between the master and the cases until the best choice is within `gap`.

        With the objective's `sign`, progress is shown. Raises Undecided if it cannot tell.
        """
        best: Candidate | None = None
        bound = -math.inf
        exact_tries: dict[bytes, bool] = {}
        """For each x that was tried, whether it was as it stands."""
        is_relaxation_due = self._problem.is_binary and not self._master.is_quick
        while clock.share_left if best else clock.left:
            self.solver.clock = clock
            if len(exact_tries) > self._most_rounds:
                raise Undecided
            try:
                if not exact_tries and self._may_open_all:
                    best = self._try(self._problem.limits.upper, best, exact_tries)
                if best and is_relaxation_due:
                    is_relaxation_due = False
                    add_cuts = partial(self.value, as_it_stands=True)
                    share = clock.share(RELAXATION_SHARE)
                    for relaxed in self._in_out.rounds(add_cuts, share, best.loss):
                        bound = max(bound, relaxed)
                proposal = self._master.best(clock)
                if proposal is None:
                    if best and best.is_exact:
                        raise Undecided
                    return BendersOutcome(Status.INFEASIBLE)
                x, bound = proposal[0], max(bound, proposal[1])
                is_known = exact_tries.get(x.tobytes(), False)
                allowed_gap = max(gap, MASTER_NOISE if is_known else PROVEN_GAP)
                if best and self._is_within(best.loss, bound, allowed_gap):
                    if best.is_exact:
                        return self._proven(best, bound)
                    exact_tries[best.x.tobytes()] = True
                    best = self.value(best.x, as_it_stands=True)
                    continue
                choice = self._try(x, best, exact_tries)
            except Undecided as stopped:
                if isinstance(stopped, Unfinished):
                    bound = max(bound, stopped.bound)
                if clock.share_left if best else clock.left:
                    raise
                break
            if choice and (best is None or choice.loss < best.loss):
                best = choice
            if best and sign:
                report_bounds(sign * best.loss, sign * bound, relative_gap(best.loss, bound))
        return BendersOutcome(Status.TIME_LIMIT, best, bound)

    def _try(
        self, x: Floats, best: Candidate | None, exact_tries: dict[bytes, bool]
    ) -> Candidate | None:
        """Value the master's x: with switches ajar the first time, and exactly after that."""
        key = x.tobytes()
        if exact_tries.get(key) and (best is None or np.array_equal(best.x, x)):
            # The cuts no longer move the master, so the numbers are too wide for this method.
            raise Undecided
        as_it_stands = key in exact_tries
        is_repeat = exact_tries.get(key, False)
        cutoff = best.loss if best and self._master.is_quick else math.inf
        choice = self.value(x, as_it_stands, cutoff)
        exact_tries[key] = as_it_stands
        if is_repeat and (choice is None or (best and choice.loss >= best.loss)):
            raise Undecided
        return choice

    def _is_within(self, loss: float, bound: float, gap: float) -> bool:
        """Whether the loss is above the bound by no more than the relative gap and rounding."""
        least_size = self.cases[0].subproblem.cost_unit
        # A regret is a small difference of large losses, and has their rounding.
        noise = PROVEN_GAP * max(least_size, float(np.abs(self.measure.offsets).max()))
        return loss - bound <= gap * abs(loss) + noise

    def _proven(self, best: Candidate, bound: float) -> BendersOutcome:
        if not self._is_within(bound, best.loss, 10 * MASTER_NOISE):
            # A bound above a plan's value shows that some cut is wrong.
            raise Undecided
        is_closed = self._is_within(best.loss, bound, MASTER_NOISE)
        return BendersOutcome(Status.OPTIMAL, best, best.loss if is_closed else bound)

    def allows(self, x: Floats) -> bool:
        """Whether x keeps every case's bounds and rows on the first decisions alone."""
        return bool(self._problem.limits.allows(x[None])[0])

    def value(self, x: Floats, as_it_stands: bool, cutoff: float = math.inf) -> Candidate | None:
        """Solve the cases at x, and keep their cuts. None if some case has no plan there, or as
        soon as x is known to be worse than `cutoff`."""
        is_ajar = self.first.is_integer & (x == 0) & (not as_it_stands)
        losses = np.array([least_loss(case.cuts, x) for case in self.cases])
        count = len(self.cases)
        for _ in range(count):
            code, case = self._next_case, self.cases[self._next_case]
            cut = self._cut(case, x, x + AJAR * is_ajar)
            if not cut.of_loss:
                return None
            # The cases take turns to be first, so that all get cuts from choices that are cut off.
            self._next_case = (code + 1) % count
            losses[code] = max(losses[code], cut.at(x))
            if cutoff < math.inf and self.measure.loss(losses) > cutoff:
                return None
        return Candidate(x, float(self.measure.loss(losses)), is_exact=not is_ajar.any())

    def _cut(self, case: MasterCase, x: Floats, ajar: Floats) -> BendersCut:
        """Solve a case at `ajar`, which is x with its closed switches ajar, and keep the cut."""
        cut = self.solver.cut(case.subproblem, ajar)
        case.cuts.append(cut)
        if not cut.of_loss and not np.array_equal(x, ajar):
            # Only x itself can show that x has no plan.
            cut = self.solver.cut(case.subproblem, x)
            case.cuts.append(cut)
        return cut
