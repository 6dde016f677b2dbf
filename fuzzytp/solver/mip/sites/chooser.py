"""Runs the search over sites for one goal after another, and keeps what each has shown."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.errors import SolverError
from fuzzytp.model.goal import Formulation
from fuzzytp.progress import listening, mention
from fuzzytp.solver.column_generation import ColumnGeneration
from fuzzytp.solver.matrix import Linear
from fuzzytp.solver.mip.incumbent import Incumbent
from fuzzytp.solver.mip.sites.bound import SiteBound
from fuzzytp.solver.mip.sites.capped_bound import least_sum_within_cap
from fuzzytp.solver.mip.sites.compromise_cuts import CompromiseCuts, SumCuts
from fuzzytp.solver.mip.sites.mixtures import least_level
from fuzzytp.solver.mip.sites.options import SiteOptions
from fuzzytp.solver.mip.sites.program import SiteProgram
from fuzzytp.solver.mip.sites.search import SiteSearch
from fuzzytp.solver.mip.sites.structure import Sites
from fuzzytp.solver.mip.sites.subproblem import SiteSubproblem
from fuzzytp.solver.mip.sites.weighted_sums import KnownSums, weighted_sum
from fuzzytp.solver.mip.valuation import Valuation
from fuzzytp.solver.shortcuts import SITE_SEARCH
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.uncertified_simplex import Undecided
from fuzzytp.status import Status

# Of a solve's time, for choosing sites where other whole numbers remain to be chosen.
SITES_FIRST_SHARE = 0.4
# Of a solve's time, for a first plan's short descent, or for the weighted sums that give one.
HASTY_SHARE = 0.35
# Of a bound's time, for the strong relaxation with the goal's dense rows, which gains slowly.
DENSE_BOUND_SHARE = 0.4
# For each flow: with less time, the search of a compromise's sites would hardly get to its bound.
COMPROMISE_SECONDS = 6e-5
# The gaps at which the cuts on a compromise stop: for its first plan, and later.
HASTY_COMPROMISE_GAP, COMPROMISE_GAP = 0.1, 3e-3
# Within this gap, searches of weighted sums would hardly find a better plan than the cuts did.
NEAR_GAP = 0.02
# A weighted sum only stands in for the compromise, so it is searched to this gap.
WEIGHTED_SUM_GAP = 1e-3
# Weights that agree to this share would give the same sites again.
SAME_WEIGHTS = 0.02
# Weights may also halve for ever, so the sums end after this many in a row without a gain.
MOST_IDLE_SUMS = 3

NewMaster = Callable[[Formulation, str], tuple[ColumnGeneration, Linear]]
"""From a goal and the name of its solve, a master and the goal's first level."""


class SiteChooser:
    def __init__(self, sites: Sites, new_master: NewMaster) -> None:
        self._options = SiteOptions.of(sites)
        self._form = sites.relaxation.form
        self._new_master = new_master
        self.known = KnownSums()
        self._sum_cuts: SumCuts | None = None
        self._paused: dict[int, SiteSearch] = {}
        """By objective, the search for its best, which a later pass may go on with."""

    def _program(self, formulation: Formulation, name: str) -> SiteProgram:
        return SiteProgram(self._options, *self._new_master(formulation, name))

    def _valuation(self, formulation: Formulation) -> Valuation:
        return Valuation(self._form.problem, self._form, formulation)

    def search(
        self,
        formulation: Formulation,
        valuation: Valuation,
        incumbent: Incumbent[Solution],
        gap: float,
        clock: Clock,
        name: str,
        *,
        is_hasty: bool = False,
    ) -> SiteSearch | None:
        """Improve the incumbent by choosing sites, and return the search that did so.

        Return None if it got no first bound. Any verdict is then left to the relaxation.
        """
        SITE_SEARCH.announce()
        objective = valuation.sole_objective
        search = None if objective is None else self._paused.pop(objective, None)
        if search:
            search.resume(formulation, valuation, incumbent)
        else:
            new_program = partial(self._program, formulation, name)
            search = SiteSearch(new_program, formulation, valuation, incumbent)
            with suppress(SolverError):
                search.open_everything(clock)
        if search.root is None:
            return None
        search.bound = max(search.bound, self.known.bound(valuation))
        with suppress(SolverError):
            self._choose(search, gap, clock, is_hasty=is_hasty)
            is_open = not incumbent.is_within(0.0, search.bound)
            if objective is not None and is_open and clock.deadline < math.inf:
                self._paused[objective] = search
        self.known.note_bound(valuation, search.bound)
        return search

    def _choose(self, search: SiteSearch, gap: float, clock: Clock, *, is_hasty: bool) -> None:
        """Choose the sites, and then settle the other whole numbers at the best of them."""
        incumbent, problem = search.incumbent, self._form.problem
        if is_hasty:
            search.choose_hastily(clock.share(HASTY_SHARE))
        if is_hasty or incumbent.plan is None:
            # Some plan comes before better sites.
            search.dive_hastily(clock)
        if is_hasty and incumbent.plan:
            return
        has_others = problem.integer or any(
            block.is_integer and block.is_local for block in problem.needed_blocks
        )
        for _ in search.opening(clock.share(SITES_FIRST_SHARE) if has_others else clock):
            search.valuation.report(incumbent.value, search.bound)
            if incumbent.is_within(gap, search.bound):
                return
        search.dive_hastily(clock.ending_with_share() if incumbent.plan else clock)
        if incumbent.plan is None:
            search.dive_at_best_sites(clock)
        search.round_units_at_best_sites(clock.ending_with_share() if incumbent.plan else clock)

    def relaxed_bound(
        self, formulation: Formulation, clock: Clock, name: str, *, is_hasty: bool
    ) -> float:
        """Return a bound on the goal's first level, or -inf. It is tightened within the share."""
        clock = clock.ending_with_share()
        valuation = self._valuation(formulation)
        may_tighten = not is_hasty and clock.deadline < math.inf
        if may_tighten and valuation.goal.hint:
            self._bound_within_cap(valuation, clock)
        bound = self.known.bound(valuation)
        if not clock.left:
            return bound
        program = self._program(formulation, name)
        if program.solve_relaxed(clock) is not Status.OPTIMAL:
            return bound
        bound = max(bound, program.value)
        if not may_tighten:
            return bound
        strong = SiteBound.of(program, program.largest_dual)
        with suppress(Undecided):
            for _ in strong.relax(clock.share(DENSE_BOUND_SHARE), math.inf):
                pass
        return max(bound, strong.bound)

    def _bound_within_cap(self, valuation: Valuation, clock: Clock) -> None:
        """Note a bound on a goal with a hint, if it caps an objective whose search has cuts."""
        assert valuation.goal.hint
        weights = valuation.goal.hint.weights
        for objective, search in self._paused.items():
            cap, plan = valuation.most_loss(objective), search.incumbent.plan
            if cap == math.inf or search.benders is None or plan is None:
                continue
            program = self._program(weighted_sum(weights), "weighted sum")
            if program.solve_relaxed(clock) is Status.OPTIMAL:
                known_sum = float(weights @ plan.losses)
                least_sum = least_sum_within_cap(program, known_sum, search.benders, cap, clock)
                if least := least_level(valuation, [(weights, least_sum)]):
                    self.known.note_bound(valuation, least[0])
            return

    def try_weighted_sums(
        self, valuation: Valuation, incumbent: Incumbent[Solution], clock: Clock, *, is_hasty: bool
    ) -> bool:
        """Under a time limit, approach a compromise by weighted sums, and offer their plans.

        Return whether that must do, since there is a plan and no time for more.
        """
        hint = valuation.goal.hint
        if valuation.is_linear_goal or hint is None or not hint.weights.any():
            return False
        if clock.deadline == math.inf:
            return False
        fraction = HASTY_SHARE if is_hasty else 1.0
        is_served = False
        # Other whole numbers need the dives of a search. Among sizes, the cuts propose too slowly.
        if incumbent.value < math.inf and self._options.sites.are_the_only_integers:
            gap = HASTY_COMPROMISE_GAP if is_hasty else COMPROMISE_GAP
            is_served = self._cut_compromise(valuation, incumbent, gap, clock.share(fraction))
        least_seconds = COMPROMISE_SECONDS * len(self._form.problem.flows)
        if not is_hasty and clock.share_left >= least_seconds:
            return False
        if is_served:
            return True
        self._search_sums(valuation, incumbent, clock.share(fraction))
        return incumbent.plan is not None and (is_hasty or not clock.share_left)

    def _cut_compromise(
        self, valuation: Valuation, incumbent: Incumbent[Solution], gap: float, clock: Clock
    ) -> bool:
        """Search a compromise by Benders cuts on weighted sums, and note its bound.

        Return whether that improved the plan, or showed it to be near the best.
        """
        assert valuation.goal.hint
        mention("by cuts on weighted sums")
        clock, plan_before = clock.ending_with_share(), incumbent.plan
        with suppress(SolverError):
            if self._sum_cuts is None:
                program = self._program(weighted_sum(valuation.goal.hint.weights), "weighted sum")
                if program.solve_relaxed(clock) is not Status.OPTIMAL:
                    return False
                self._sum_cuts = SumCuts(SiteSubproblem(program, program.largest_dual))
            bound = CompromiseCuts(self._sum_cuts, valuation, incumbent, gap).search(clock)
            self.known.note_bound(valuation, bound)
            if incumbent.is_within(max(gap, NEAR_GAP), bound):
                return True
        return incumbent.plan is not plan_before

    def _search_sums(
        self, valuation: Valuation, incumbent: Incumbent[Solution], clock: Clock
    ) -> None:
        """Offer a compromise the plan of one weighted sum after another, while they gain."""
        assert valuation.goal.hint
        mention("by weighted sums")
        weights = valuation.goal.hint.weights
        tried: list[Floats] = []
        idle_count = 0
        while idle_count < MOST_IDLE_SUMS and (clock.share_left or incumbent.plan is None):
            weights = self.known.next_weights(valuation, weights)
            if any(np.allclose(weights, other, rtol=SAME_WEIGHTS, atol=0.0) for other in tried):
                break
            tried.append(weights)
            value_before = incumbent.value
            if plan := self._least_sum(weights, clock):
                self.known.note_plan(plan)
                incumbent.offer(valuation.candidate(plan))
            idle_count = 0 if incumbent.value < value_before else idle_count + 1

    def _least_sum(self, weights: Floats, clock: Clock) -> Solution | None:
        """Return the best plan that is found for a weighted sum of the losses."""
        formulation = weighted_sum(weights)
        valuation = self._valuation(formulation)
        incumbent = valuation.first_incumbent(self.known.best_plans(weights))
        # The sum's values would mean nothing on the progress line of the compromise.
        with listening(None):
            self.search(formulation, valuation, incumbent, WEIGHTED_SUM_GAP, clock, "weighted sum")
        return incumbent.plan
