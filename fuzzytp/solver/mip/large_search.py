"""Set up the search of a large integer program: its bound, its heuristics, and then its proof."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from fuzzytp.clock import Clock
from fuzzytp.errors import SolverError
from fuzzytp.model.goal import Formulation
from fuzzytp.problem.problem import Problem
from fuzzytp.solver.mip.first_plan import FIRST_PLAN_SHARE, plan_near
from fuzzytp.solver.mip.heuristics import PrimalHeuristics
from fuzzytp.solver.mip.incumbent import Incumbent
from fuzzytp.solver.mip.load_dive import LoadDive
from fuzzytp.solver.mip.matheuristic import Matheuristic
from fuzzytp.solver.mip.sites.chooser import NewMaster, SiteChooser
from fuzzytp.solver.mip.sites.heuristics import SiteHeuristics
from fuzzytp.solver.mip.sites.structure import Sites
from fuzzytp.solver.mip.valuation import SOLVED, Valuation
from fuzzytp.solver.mip.warm_master import WarmMaster
from fuzzytp.solver.relaxation import Relaxation, RelaxedOptimum
from fuzzytp.solver.shortcuts import HEURISTICS, ROUGH_PLAN, SITE_SEARCH
from fuzzytp.solver.solution import Solution
from fuzzytp.status import Status

# Of a solve's time, for a first plan that rounding does not give.
HASTY_SHARE = 0.4

Relax = Callable[[Formulation, Clock, str], WarmMaster | Status]


class LargeSearch:
    """Solves goals over one large integer problem: first its sites, if any, then its flows."""

    def __init__(
        self,
        relaxation: Relaxation,
        relax: Relax,
        masters_for: Callable[[Problem], NewMaster | None],
    ) -> None:
        self.relaxation = relaxation
        self.problem = relaxation.form.problem
        self._relax = relax
        self._rounded_in_haste: set[str] = set()
        """The solves whose first plan is among the starts of their next try."""
        sites = Sites.of(relaxation) if SITE_SEARCH.accepts(self.problem) else None
        new_master = masters_for(sites.aggregated) if sites else None
        self._sites = SiteChooser(sites, new_master) if sites and new_master else None

    def solve(
        self,
        formulation: Formulation,
        gap: float,
        starts: list[Solution],
        clock: Clock,
        name: str,
        *,
        first_plan_only: bool = False,
    ) -> Solution | None:
        """Return the goal's optimum within `gap`, or the best plan that was found in time.

        Return None if the relaxation gives no bound. With `first_plan_only`, stop at the first plan
        that was made for this goal.
        """
        valuation = Valuation(self.problem, self.relaxation.form, formulation)
        incumbent = valuation.first_incumbent(starts)
        search = None
        if sites := self._sites:
            is_hasty = first_plan_only
            for start in starts:
                sites.known.note_plan(start)
            if sites.try_weighted_sums(valuation, incumbent, clock, is_hasty=is_hasty):
                return self._unproven(valuation, incumbent)
            search = sites.search(
                formulation, valuation, incumbent, gap, clock, name, is_hasty=is_hasty
            )
        if search:
            assert search.root
            has_own_plan = search.best is not None
            heuristics: PrimalHeuristics = SiteHeuristics(self.relaxation, formulation, search)
            matheuristic = Matheuristic(
                search.root, heuristics, gap, search.bound, search.site_penalties
            )
        else:
            program = self._relax(formulation, clock, name)
            if program is Status.TIME_LIMIT and incumbent.plan:
                return self._unproven(valuation, incumbent)
            if isinstance(program, Status):
                return None if program is Status.UNBOUNDED else Solution(program)
            root = program.optimum()
            has_own_plan = name in self._rounded_in_haste and incumbent.plan is not None
            self._rounded_in_haste.discard(name)
            if not has_own_plan:
                has_own_plan = self._round(program, root, formulation, valuation, incumbent, clock)
            if first_plan_only and has_own_plan:
                self._rounded_in_haste.add(name)
            heuristics = PrimalHeuristics(self.relaxation, root, formulation, valuation, incumbent)
            matheuristic = Matheuristic(root, heuristics, gap)
        heuristics.has_rounded_plan = has_own_plan and incumbent.plan is not None
        # A plan at the bound lacks only its tie-breaks, which the payoff table depends on.
        if not first_plan_only or (search and incumbent.is_within(0.0, search.bound)):
            return matheuristic.solve(clock)
        if has_own_plan and incumbent.plan:
            return matheuristic.unproven_plan()
        return matheuristic.solve(clock.share(HASTY_SHARE))

    def relaxed_bound(
        self, formulation: Formulation, clock: Clock, name: str, *, is_hasty: bool
    ) -> float:
        """Return the relaxation's optimum, or -inf. That of sites is tightened within the share."""
        if self._sites:
            return self._sites.relaxed_bound(formulation, clock, name, is_hasty=is_hasty)
        program = self._relax(formulation, clock, name)
        return program.value if isinstance(program, WarmMaster) else -math.inf

    def _unproven(self, valuation: Valuation, incumbent: Incumbent[Solution]) -> Solution:
        """Return the incumbent, with the gap that the searches for other goals have proved."""
        assert incumbent.plan
        bound = self._sites.known.bound(valuation) if self._sites else -math.inf
        return replace(incumbent.plan.as_stand_in(), gap=incumbent.gap(bound))

    def _round(
        self,
        program: WarmMaster,
        root: RelaxedOptimum,
        formulation: Formulation,
        valuation: Valuation,
        incumbent: Incumbent[Solution],
        clock: Clock,
    ) -> bool:
        """Offer the relaxed plan with all it uses open, or else one near it. False if both fail."""
        candidate = valuation.candidate_from_relaxed(root)
        dive = LoadDive(program, self.relaxation)
        if candidate is None and dive.applies and HEURISTICS.accepts(self.problem):
            with suppress(SolverError):
                if optimum := dive.run(clock.ending_with_share() if incumbent.plan else clock):
                    candidate = valuation.candidate_from_relaxed(optimum)
        elif candidate is None and incumbent.plan is None and ROUGH_PLAN.accepts(self.problem):
            share = clock.share(FIRST_PLAN_SHARE)
            plan = plan_near(root, self.relaxation.form, formulation, share)
            # It is made in haste, so the heuristics go on as if there were none.
            incumbent.offer(valuation.candidate(plan, SOLVED))
        incumbent.offer(candidate)
        return candidate is not None
