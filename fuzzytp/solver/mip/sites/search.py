"""The search over sites, in the order that keeps a plan and a bound in hand at all times.

1. Open every site. That is one linear program, and gives the first plan.
2. Relax the sites. That gives the first bound, and its rounding starts a local search.
3. Tighten the bound by Benders cuts, and try the sets of sites that their master proposes.
4. If that settles nothing, search from roundings of the strong relaxation while there is time.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.model.goal import Formulation
from fuzzytp.progress import mention
from fuzzytp.solver.benders.in_out import SHARE_OF_VALUE
from fuzzytp.solver.mip.first_plan import FIRST_PLAN_SHARE, plan_near
from fuzzytp.solver.mip.incumbent import Incumbent
from fuzzytp.solver.mip.load_dive import FREE_STEPS, HASTY_FREE_STEPS, LoadDive
from fuzzytp.solver.mip.sites.bound import EASY_MASTER_NODES, SiteBound
from fuzzytp.solver.mip.sites.local_search import LocalSearch, SiteChoice
from fuzzytp.solver.mip.sites.program import SiteProgram
from fuzzytp.solver.mip.valuation import SOLVED, Valuation
from fuzzytp.solver.relaxation import RelaxedOptimum
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.uncertified_simplex import Undecided
from fuzzytp.status import Status

# Of the time that is left: for the first local search, then for the strong relaxation, and then
# for the master's proposals before the second local search.
FIRST_DESCENT_SHARE, BOUND_SHARE, PROPOSAL_SHARE = 0.1, 0.8, 0.75
# A gap so wide that the first relaxation is no guide, as for a compromise, where its bound is often
# 0. The strong relaxation then comes first.
USELESS_GAP = 0.5
# A resumed search shares a time limit with other goals. Its strong relaxation starts near its best
# sites and stops at this share of its value, which gives good sites sooner but a proof later.
RESUMED_PRECISION = 8e-4
# The failures in a row that end a descent: for a first plan, as a rule, and at last.
HASTY_PATIENCE, SHORT_PATIENCE, LONG_PATIENCE = 2, 8, 40
# The standard deviation of the noise on each site's openness, in a random rounding.
ROUNDING_NOISE = 0.25


class SiteSearch:
    """Chooses the open sites for one goal, and keeps the incumbent and a bound up to date."""

    def __init__(
        self,
        new_program: Callable[[], SiteProgram],
        formulation: Formulation,
        valuation: Valuation,
        incumbent: Incumbent[Solution],
    ) -> None:
        self._new_program = new_program
        self._formulation = formulation
        self.valuation = valuation
        self.incumbent = incumbent
        self._start = incumbent.plan
        self.bound = -math.inf
        self.root: RelaxedOptimum | None = None
        """The optimum of a relaxation that holds every optimal plan."""
        self.site_penalties: Floats | float = 0.0
        """For each flow, the least that opening its sites adds to the root's bound."""
        self.best: SiteChoice | None = None
        self._last_dived: SiteChoice | None = None
        self._search: LocalSearch | None = None
        self._shares = np.zeros(0)
        self._has_rounded = False
        self._has_descended = False
        """Whether some descent ended by itself, and not for lack of time."""
        self._is_resumed = False
        self._largest_dual = 0.0
        self.benders: SiteBound | None = None
        self._is_settled = False
        """Whether no set of sites is left to try."""
        self._restarts: Iterator[None] | None = None

    def resume(
        self, formulation: Formulation, valuation: Valuation, incumbent: Incumbent[Solution]
    ) -> None:
        """Go on for a goal with the same first level, and give its incumbent the best plan."""
        self._start = incumbent.plan
        incumbent.offer(valuation.candidate(self.incumbent.plan))
        self._formulation = formulation
        self.valuation = valuation
        self.incumbent = incumbent
        self._restarts = None
        self._is_resumed = True

    def open_everything(self, clock: Clock) -> Status:
        """Find the first plan, and then the first bound. OPTIMAL if there is such a bound."""
        program = self._new_program()
        if (status := program.solve_unlinked(clock)) is not Status.OPTIMAL:
            return status
        self._search = search = LocalSearch(program)
        if search.is_new(everything := program.options.all_open()):
            mention("opening every site")
            self._take(search.choice(everything, clock))
            if self.incumbent.plan is None:
                self.round_units_at_best_sites(clock.share(FIRST_PLAN_SHARE))
        program.free_sites()
        if (status := program.solve(clock)) is Status.OPTIMAL:
            self._take_root(program)
        return status

    def _take_root(self, program: SiteProgram) -> None:
        """Keep the optimum with the sites free as the root, with its bound and penalties."""
        self.root = program.optimum()
        self.bound = max(self.bound, self.root.bound)
        self._shares = program.option_shares(program.choice)
        self._largest_dual = program.largest_dual
        links = program.sites.links
        site_costs = program.highs.column_duals()[program.site_columns] * program.level.unit
        self.site_penalties = np.zeros(len(program.is_allowed))
        np.add.at(
            self.site_penalties, links.flow, (site_costs * (program.openness == 0))[links.site]
        )

    def _take(self, choice: SiteChoice | None) -> None:
        """Keep a choice of sites if it is the best so far, and offer its plan."""
        if choice and (self.best is None or choice.value < self.best.value):
            self.best = choice
            self.incumbent.offer(self.valuation.candidate_from_relaxed(choice.optimum))

    def round_units_at_best_sites(self, clock: Clock) -> None:
        """Offer a plan in whole units, if those are asked for and the best sites have none yet."""
        assert self._search
        if self.best is None or not self.valuation.problem.integer:
            return
        if self.incumbent.is_within(0.0, self.best.value):
            return
        sites = self._search.program.sites
        optimum, links = self.best.optimum, sites.links
        in_use = np.zeros(len(sites))
        in_use[links.site[optimum.shipped[links.flow] > 0]] = 1.0
        form = sites.relaxation.form
        plan = plan_near(optimum, form, self._formulation, clock, {sites.block: in_use})
        self.incumbent.offer(self.valuation.candidate(plan, SOLVED))

    def dive_hastily(self, clock: Clock) -> None:
        """Get some plan for the best sites, if they have had no dive yet."""
        if self.best is not self._last_dived:
            self._last_dived = self.best
            self.dive_at_best_sites(clock, HASTY_FREE_STEPS)

    def dive_at_best_sites(self, clock: Clock, free_steps: int = FREE_STEPS) -> None:
        """Settle the minimum loads and single sourcing that the best sites' relaxation breaks."""
        assert self._search
        if self.best is None:
            return
        program = self._search.program
        dive = LoadDive(program, program.sites.relaxation)
        if not dive.applies or not self._search.choice(self.best.is_chosen, clock):
            return
        if optimum := dive.run(clock, free_steps):
            self.incumbent.offer(self.valuation.candidate_from_relaxed(optimum))

    def _round_once(self, clock: Clock) -> SiteChoice | None:
        """Round the last relaxation to a set of open sites."""
        assert self._search
        self._has_rounded = True
        choice = self._search.rounded(self._shares, clock)
        self._take(choice)
        return choice

    def _try_sites_of(self, plan: Solution | None, clock: Clock) -> None:
        """Solve with the sites that an earlier plan has open."""
        assert self._search
        if plan is not None:
            is_chosen = self._search.options.chosen_in(plan.plan(self.valuation.problem))
            if self._search.is_new(is_chosen):
                self._take(self._search.choice(is_chosen, clock))

    def choose_hastily(self, clock: Clock) -> None:
        """Round the first relaxation, and descend until the first few moves fail."""
        if self.incumbent.is_within(0.0, self.bound):
            return
        for _ in self._descend(self._round_once(clock) or self.best, HASTY_PATIENCE, clock):
            pass

    def opening(self, clock: Clock) -> Iterator[None]:
        """Take steps 2 and 3 and the first descent of step 4, and pause after each solve."""
        mention("dropping, adding and swapping sites")
        self._try_sites_of(self._start, clock)
        if not self._has_rounded:
            self._round_once(clock)
        yield
        is_guided = self.valuation.is_linear_goal or self.incumbent.gap(self.bound) <= USELESS_GAP
        if (is_guided and not self._has_descended) or self.incumbent.plan is None:
            yield from self._descend(self.best, SHORT_PATIENCE, clock.share(FIRST_DESCENT_SHARE))
        self.dive_hastily(clock.ending_with_share() if self.incumbent.plan else clock)
        with suppress(Undecided):
            yield from self._relax_strongly(clock.share(BOUND_SHARE).ending_with_share())
        if clock.share_left:
            self._round_once(clock)
            yield
        yield from self._try_proposals(clock.share(PROPOSAL_SHARE), EASY_MASTER_NODES)
        if clock.share_left and not self._is_settled:
            yield from self._descend(self.best, LONG_PATIENCE, clock)
            yield from self._try_proposals(clock)

    def _descend(self, start: SiteChoice | None, patience: int, clock: Clock) -> Iterator[None]:
        assert self._search
        if start is None or not clock.share_left:
            return
        for choice in self._search.descend(start, patience, clock):
            self._take(choice)
            yield
            if not clock.share_left:
                return
        self._has_descended = True

    @property
    def _to_beat(self) -> float:
        return self.incumbent.value + self.incumbent.tolerance

    def _relax_strongly(self, clock: Clock) -> Iterator[None]:
        """Solve the strong relaxation in a program of its own, and pause after each round."""
        assert self._search
        if not clock.left:
            return
        mention("tightening the bound")
        if self.benders is None:
            program = self._new_program()
            if program.solve_unlinked(clock) is not Status.OPTIMAL:
                return
            start = (
                program.choice_of(self.best.is_chosen) if self.best and self._is_resumed else None
            )
            self.benders = SiteBound.of(program, self._largest_dual, start)
        benders = self.benders
        precision = RESUMED_PRECISION if self._is_resumed else SHARE_OF_VALUE
        for _ in benders.relax(clock, self._to_beat, precision):
            self.bound = max(self.bound, benders.bound)
            self._shares = self._search.program.option_shares(benders.relaxed_choice)
            yield

    def _try_proposals(self, clock: Clock, most_nodes: int | None = None) -> Iterator[None]:
        """Judge the sets of sites that the Benders master proposes, and pause after each."""
        assert self._search
        benders, clock = self.benders, clock.ending_with_share()
        if benders is None or not clock.left:
            return
        mention("trying the sites that the cuts favour")
        with suppress(Undecided):
            while (x := benders.propose(clock, self._to_beat, most_nodes)) is not None:
                value = benders.judge(x, clock, self._to_beat)
                if self.best is None or value < self.best.value - self.incumbent.tolerance:
                    is_chosen = self._search.program.option_shares(x) > 0
                    self._take(self._search.choice(is_chosen, clock))
                self.bound = max(self.bound, benders.bound)
                yield
                if most_nodes and benders.is_laboured:
                    break
        self.bound = max(self.bound, benders.bound)
        if benders.rules_out_the_rest(self._to_beat):
            self._keep_to_contenders(benders)
        yield

    def _keep_to_contenders(self, benders: SiteBound) -> None:
        """Leave the proof only the contenders' sites, and the optimum of the one if it is alone."""
        assert self._search and self.root
        program = self._search.program
        contenders = [program.option_shares(x) > 0 for x in benders.contenders(self._to_beat)]
        if not contenders:
            return
        self._is_settled = True
        is_open = program.options.open_sites(np.any(contenders, axis=0))
        is_ruled_out = program.sites.shut_flows(~is_open) & program.is_allowed
        is_best = self.best and all(np.array_equal(x, self.best.is_chosen) for x in contenders)
        if self.best and is_best and not program.has_other_design:
            reduced_costs = np.where(is_ruled_out, 0.0, self.best.optimum.reduced_costs)
            self.root = replace(self.best.optimum, reduced_costs=reduced_costs)
            self.site_penalties = 0.0
        penalties = is_ruled_out * (benders.elsewhere - self.root.bound)
        self.site_penalties = np.maximum(self.site_penalties, penalties)

    def improve(self, clock: Clock) -> bool:
        """Take one more solve of step 4. False if there is no set of sites left to try."""
        if self._is_settled:
            return False
        if self._restarts is None:
            self._restarts = self._from_random_roundings(replace(clock, share_ends=clock.deadline))
        return next(self._restarts, False) is None

    def _from_random_roundings(self, clock: Clock) -> Iterator[None]:
        """Descend from noisy roundings until many in a row give no new set of sites."""
        assert self._search
        rng = np.random.default_rng(0)
        failures = 0
        while failures < LONG_PATIENCE and clock.left:
            best_before = self.best
            noise = rng.normal(0.0, ROUNDING_NOISE, len(self._search.options.sites))
            start = self._search.rounded(self._shares, clock, noise)
            failures = 0 if start else failures + 1
            self._take(start)
            yield
            yield from self._descend(start, SHORT_PATIENCE, clock)
            if self.best is not best_before:
                yield from self._descend(self.best, LONG_PATIENCE, clock)
