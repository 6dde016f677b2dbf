"""A large integer program: bound it, find a good plan, fix flows by their penalties, and prove.

Heuristics only supply the incumbent. If a model leaves out flows whose least penalty is p, then

    min(the model's own bound, the relaxation's bound + p)

is a bound for the whole problem, and the search ends only when that reaches the incumbent.
"""

import math
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.clock import Clock
from fuzzytp.progress import mention
from fuzzytp.solver.mip.heuristics import PrimalHeuristics
from fuzzytp.solver.mip.incumbent import proven_bound
from fuzzytp.solver.mip.proof import Proof
from fuzzytp.solver.mip.restricted import RestrictedModel
from fuzzytp.solver.mip.valuation import SOLVED
from fuzzytp.solver.relaxation import RelaxedOptimum
from fuzzytp.solver.settings import current_settings
from fuzzytp.solver.shortcuts import UNARY_EXPANSION
from fuzzytp.solver.solution import Solution
from fuzzytp.status import Status

# For each flow: to build a model, which cannot be cut short, and to get anything out of it.
PROOF_SECONDS = 3e-4
# For each flow: HiGHS is slow to stop on a large model, and its plan must then be completed.
WINDING_SECONDS = 4e-5
# Between looks at a proof, while no heuristic has anything to do.
POLL_SECONDS = 0.05
# The gap of a plan that is at the bound, if flows that might break its ties were left out.
UNBROKEN_TIE = 1e-15
# With a good incumbent a restart fixes many columns, and the kernel has done the work of RENS.
OPTIONS = {"mip_allow_restart": True, "mip_heuristic_run_rens": False}
UNARY_OPTIONS = {"mip_allow_restart": True, "mip_allow_cut_separation_at_nodes": True}


class Matheuristic:
    def __init__(
        self,
        root: RelaxedOptimum,
        heuristics: PrimalHeuristics,
        gap: float,
        known_bound: float = -math.inf,
        known_penalties: Floats | float = 0.0,
    ) -> None:
        """`known_penalties` are measured from the root's bound, as its own are."""
        self.root = root
        self.heuristics = heuristics
        self.gap = gap
        self.form = heuristics.relaxation.form
        self.formulation = heuristics.formulation
        self.valuation = heuristics.valuation
        self.incumbent = heuristics.incumbent
        self.penalties = np.maximum(heuristics.relaxation.penalties(root), known_penalties)
        self.bound = max(root.bound, known_bound)
        self._has_run_out = False

    def solve(self, clock: Clock) -> Solution:
        """Run the opening heuristics. Then prove, or improve if a proof would be too slow."""
        incumbent = self.incumbent
        for _ in self.heuristics.opening(clock, self.gap, self._needed):
            self.valuation.report(incumbent.value, self.bound)
            if self._is_closed(self.bound):
                break
        while True:
            time_left = clock.share_left if incumbent.plan else clock.left
            if not time_left:
                break
            chosen = self._needed()
            most_flows = time_left / PROOF_SECONDS
            if incumbent.plan and (len(chosen) > most_flows or self._has_run_out):
                if self._is_closed(self.bound) or not self.heuristics.improve(clock):
                    break
                self.valuation.report(incumbent.value, self.bound)
            elif len(chosen) > most_flows:
                # Any plan is worth more than a model that cannot be built in time.
                self._prove(self.heuristics.likeliest(int(most_flows)), clock)
                if incumbent.plan is None:
                    break
            else:
                solution = self._prove(chosen, clock)
                if solution:
                    return solution
        return self.unproven_plan()

    def unproven_plan(self) -> Solution:
        """Return the incumbent, with its ties broken, as the outcome of a search that stopped."""
        self.heuristics.break_ties()
        if (plan := self.incumbent.plan) is None:
            return Solution(Status.TIME_LIMIT)
        return replace(plan.as_stand_in(), gap=self.incumbent.gap(self.bound))

    def _is_closed(self, bound: float) -> bool:
        """Whether this bound is within the allowed gap of the incumbent."""
        return self.incumbent.is_within(self.gap, bound)

    def _needed(self) -> Ints:
        """Return the incumbent's flows, and those with which a plan could beat it or tie."""
        value = self.incumbent.value
        best = self.incumbent.plan
        if best is None or best.used is None:
            return np.flatnonzero(np.isfinite(self.penalties))
        room = value - self.root.bound
        if self.gap and self._is_closed(self.bound):
            return np.union1d(best.used, self.heuristics.kernel)
        is_needed = self.penalties <= room - self.gap * abs(value) + 10 * self.incumbent.tolerance
        if room <= self.incumbent.tolerance and not self.form.problem.has_cones:
            # The relaxation's optimal face holds every optimal plan.
            is_needed &= self.root.reduced_costs <= 0
        is_needed[best.used] = True
        return np.flatnonzero(is_needed)

    def _prove(self, chosen: Ints, clock: Clock) -> Solution | None:
        """Solve the integer program over the `chosen` flows, and update the incumbent and bound.

        Return the outcome of the whole problem if that settles it, and None if there is more to do.
        """
        incumbent = self.incumbent
        unary = self.heuristics.unary
        floor = self.root.bound + np.delete(self.penalties, chosen).min(initial=math.inf)
        mention(f"proving on {len(chosen):,} flows")
        if unary:
            UNARY_EXPANSION.announce()
        model = RestrictedModel(self.form, chosen, self.formulation, unary)
        start = model.integers_of(incumbent.plan) if incumbent.plan else None
        options = OPTIONS if incumbent.plan else {}
        if unary:
            options = UNARY_OPTIONS
        early = min(WINDING_SECONDS * len(chosen), clock.left / 4)
        clock = replace(clock, deadline=clock.deadline - early)
        with Proof(model.goal, self.gap, start, clock, options) as proof:
            was_cancelled = self._work_beside(proof, floor, clock)
            solution = model.read(proof.outcome())
        model_bound = (
            proven_bound(solution.optimum, solution.gap) if solution.has_plan else -math.inf
        )
        self.bound = max(self.bound, min(model_bound, floor))
        if solution.status is Status.TIME_LIMIT:
            self._has_run_out = not was_cancelled
            incumbent.offer(self.valuation.candidate(solution, SOLVED))
            return None
        if not solution.has_plan:
            if solution.status is Status.UNBOUNDED or floor == math.inf:
                return solution
            # An incumbent, if any, kept its limits only within the recheck's tolerance.
            incumbent.best = None
            return None
        incumbent.best = self.valuation.solved_candidate(solution)
        if model_bound > floor and not self._is_closed(self.bound):
            return None
        has_ties = self.gap > 0 and floor <= incumbent.value + incumbent.tolerance
        least_gap = UNBROKEN_TIE if has_ties else 0.0
        return replace(solution, gap=max(incumbent.gap(self.bound), least_gap))

    def _work_beside(self, proof: Proof, floor: float, clock: Clock) -> bool:
        """Under a time limit, look for a better plan than the proof may end with.

        True if one was within the allowed gap, so that the proof was cancelled.
        """
        incumbent = self.incumbent
        pause = current_settings().quiet_seconds
        while not proof.ends_within(pause):
            bound = max(self.bound, min(proof.bound, floor))
            pause = POLL_SECONDS
            self.valuation.report(min(incumbent.value, proof.value), bound)
            if clock.deadline == math.inf or not clock.share_left or self._is_closed(self.bound):
                continue
            if not self._is_closed(bound):
                if incumbent.plan and self.heuristics.improve(clock):
                    pause = 0.0
            elif self.gap and incumbent.value < proof.value - incumbent.tolerance:
                self.bound = bound
                proof.cancel()
                return True
        return False
