"""A bound on the choice of sites, and good choices, by Benders decomposition.

The aggregated relaxation lets a site be 10% open and serve a few towns in full. The ceilings
flow ≤ M · open forbid that, and the subproblem has them as bounds. Its cuts first solve the strong
relaxation. Then an integer master proposes one set of sites after another. Fischetti, Ljubić and
Sinnl (2016) study this use of the method, with a single subproblem, for facility location.

A set that its own cut does not rule out is a *contender*. It is set aside with its value, and the
master goes on to the others, so

    bound = min(the contenders' values, the master's bound)

Once the master's bound passes the incumbent, every optimal plan opens the sites of a contender.
"""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from fuzzytp.arrays import Floats
from fuzzytp.clock import Clock
from fuzzytp.solver.benders.cuts import BendersCut, FirstLimits, FirstVariables
from fuzzytp.solver.benders.in_out import LONGEST_STEP, SHARE_OF_VALUE, InOut
from fuzzytp.solver.benders.master import (
    ALONE,
    MASTER_NOISE,
    MasterProblem,
    Unfinished,
    most_rounds,
)
from fuzzytp.solver.mip.sites.program import SiteProgram
from fuzzytp.solver.mip.sites.subproblem import SiteSubproblem

# With more sites and sizes, an integer master is too slow to be solved again and again.
MOST_BINARIES = 250
# A master that needs more nodes than this waits until other work has had its turn.
EASY_MASTER_NODES = 1500
# More ties than this, or sets that only other whole numbers can tell apart, are left to the proof.
MOST_CONTENDERS = 4
# Each site is at least this open in the core, so that one that is ajar is above all tolerances.
LEAST_CORE = 0.05
# The same for a relaxation's first core, which should stay within any cap that its start keeps.
LEAST_START = 0.01
# The master's bound may be too high by this share of the terms of its steepest cut.
TERM_NOISE = 1e-9


class Subproblem(Protocol):
    """What gives the cuts. `SiteSubproblem` says what each member is."""

    program: SiteProgram
    limits: FirstLimits
    choice: Floats

    def cut(self, x: Floats, clock: Clock, *, is_exact: bool = False) -> BendersCut: ...

    def raise_penalty(self) -> bool: ...


class SiteBound:
    """Its methods that solve raise Undecided if they get no verdict, as when the time is up."""

    def __init__(self, subproblem: Subproblem, unit: float, start: Floats | None = None) -> None:
        """`unit` is that of the goal. `start` has sites and sizes that are thought to be good."""
        program = subproblem.program
        self._subproblem = subproblem
        self._site_count = len(program.sites)
        self._unit = unit
        self._cuts: list[BendersCut] = []
        self._site_cuts: list[BendersCut] = []
        """Those of the relaxation, which has no sizes."""
        self._problem = self._master_problem(self._cuts, len(program.choice_columns))
        self._master = self._problem.master()
        self._rounds_left = 0.0
        if len(program.choice_columns) <= MOST_BINARIES:
            self._rounds_left = most_rounds(len(program.is_allowed))
        self._all_open = program.evenly_open()
        self._set_aside: list[tuple[Floats, float]] = []
        self.relaxed_choice = self._all_open if start is None else start
        """The sites and sizes near the strong relaxation's optimum."""
        core = None if start is None else self._ajar(start, LEAST_START)[: self._site_count]
        self._in_out = InOut(self._master_problem(self._site_cuts, self._site_count), core)
        self.is_laboured = False
        self.elsewhere = -math.inf
        """No plan beats this, unless its sites are those of a set that was set aside."""

    @classmethod
    def of(
        cls, program: SiteProgram, largest_dual: float, start: Floats | None = None
    ) -> "SiteBound":
        """Bound the level of a program that is at an optimum, and take the program over."""
        return cls(SiteSubproblem(program, largest_dual), program.level.unit, start)

    def _ajar(self, choice: Floats, share: float) -> Floats:
        """Return a choice that is moved by this share toward opening everything."""
        return (1 - share) * choice + share * self._all_open

    def _master_problem(self, cuts: list[BendersCut], count: int) -> MasterProblem:
        """Return the master problem over the first `count` of the sites and sizes."""
        limits = self._subproblem.limits
        rows = [row for row in limits.rows if row.columns.max() < count]
        first = FirstVariables(np.ones(count, bool), np.ones(count))
        limits = FirstLimits(limits.lower[:count], limits.upper[:count], rows)
        return MasterProblem(first, limits, [cuts], ALONE, self._unit)

    @property
    def bound(self) -> float:
        return min([self.elsewhere, *(value for _, value in self._set_aside)])

    def contenders(self, incumbent: float) -> list[Floats]:
        """Return the sets that were set aside, and might tie with this value or beat it."""
        return [x for x, value in self._set_aside if value <= self._cutoff(incumbent)]

    def rules_out_the_rest(self, incumbent: float) -> bool:
        return self.elsewhere > incumbent + self._noise(incumbent)

    def _noise(self, value: float) -> float:
        """Return by how much the master may misjudge a value of this size."""
        sizes = (abs(c.constant) + np.abs(c.slope).sum() for c in self._cuts if c.of_loss)
        return MASTER_NOISE * abs(value) + TERM_NOISE * float(max(sizes, default=0.0))

    def _cutoff(self, incumbent: float) -> float:
        """Return a value that is surely above the incumbent's, even less the master's noise."""
        return incumbent + 3 * self._noise(incumbent)

    def _take_bound(self, of_master: float) -> None:
        self.elsewhere = max(self.elsewhere, of_master - self._noise(of_master))

    def add(self, cut: BendersCut, choice: Floats) -> None:
        """Take a cut that was made with the sites held, and with the sizes of `choice` free."""
        self._cuts.append(cut)
        slope, openness = cut.slope[: self._site_count], choice[: self._site_count]
        self._site_cuts.append(BendersCut(cut.at(choice) - float(slope @ openness), slope))

    def relax(
        self, clock: Clock, incumbent: float, precision: float = SHARE_OF_VALUE
    ) -> Iterator[None]:
        """Solve the strong relaxation to this share of its value, and pause after each round.

        Its master has no sizes, which would take it several times as many rounds.
        """
        subproblem = self._subproblem

        def add_cut(openness: Floats) -> None:
            self.add(subproblem.cut(openness, clock), subproblem.choice)
            self.relaxed_choice = subproblem.choice

        while True:
            for bound in self._in_out.rounds(add_cut, clock, incumbent, precision):
                self._take_bound(bound)
                yield
            is_done = self.elsewhere >= incumbent or not clock.share_left
            if is_done or not subproblem.raise_penalty():
                return

    def cuts_above(self, cap: float) -> list[BendersCut]:
        """Return, for each cut on the level, one that rules out the sets where it passes a cap."""
        cutoff = self._cutoff(cap)
        cuts = []
        for cut in self._cuts:
            if cut.of_loss:
                unit = float(np.abs(cut.slope).max(initial=0.0)) or self._unit
                cuts.append(BendersCut((cut.constant - cutoff) / unit, cut.slope / unit, False))
        return cuts

    def rule_out(self, cuts: list[BendersCut]) -> None:
        """Take cuts that exclude sets. From now on the bound holds only for the other sets."""
        self._cuts.extend(cuts)
        if len(self._all_open) == self._site_count:
            self._site_cuts.extend(cuts)

    def allows(self, x: Floats) -> bool:
        return self._problem.least_loss(x) < math.inf

    def propose(self, clock: Clock, incumbent: float, most_nodes: int | None) -> Floats | None:
        """Return the set with the least bound of those not yet judged, or None if that is over.

        If the master needs more than `most_nodes`, return its best so far, and set `is_laboured`.
        """
        least = min((value for _, value in self._set_aside), default=math.inf)
        can_rise = self._cutoff(self.elsewhere) < least or self.elsewhere == -math.inf
        is_crowded = len(self.contenders(incumbent)) > MOST_CONTENDERS
        if self._rounds_left <= 0 or (is_crowded and not can_rise):
            return None
        self._rounds_left -= 1
        cutoff = self._cutoff(incumbent)
        try:
            proposal = self._master.best(clock, cutoff, most_nodes)
        except Unfinished as stopped:
            self.is_laboured = True
            self._take_bound(stopped.bound)
            return stopped.x
        if proposal is not None:
            self._take_bound(proposal[1])
            return proposal[0]
        # That no set at all has a plan is a verdict, which is left to the proof.
        if cutoff < math.inf:
            self._take_bound(cutoff)
        return None

    def cut_near(self, x: Floats, clock: Clock) -> None:
        """Add the cut at a set of sites, with each shut one left ajar so that it has duals."""
        core = self._ajar(self.relaxed_choice, LEAST_CORE)
        ajar = LONGEST_STEP * x + (1 - LONGEST_STEP) * core
        self._cuts.append(self._subproblem.cut(ajar, clock))

    def judge(self, x: Floats, clock: Clock, incumbent: float) -> float:
        """Add a proposal's cuts, set it aside if it contends, and return a bound on its value."""
        self.cut_near(x, clock)
        while (value := self._problem.least_loss(x)) <= self._cutoff(incumbent):
            exact = self._subproblem.cut(x, clock, is_exact=True)
            value = exact.at(x)
            if value > self._cutoff(incumbent) or not self._subproblem.raise_penalty():
                self._set_aside.append((x, value))
                self._cuts.append(BendersCut.excluding(x))
                break
            self.cut_near(x, clock)
        return value
