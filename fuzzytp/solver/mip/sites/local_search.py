"""Local search over open sites: the moves are tried in the order of their estimates."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fuzzytp.arrays import Flags, Floats
from fuzzytp.clock import Clock
from fuzzytp.problem.sparse import totals
from fuzzytp.solver.mip.sites.moves import Margins, Move, MoveEstimator
from fuzzytp.solver.mip.sites.program import SiteProgram
from fuzzytp.solver.relaxation import RelaxedOptimum
from fuzzytp.status import Status

# The flows that each customer has at open sites before a solve, and before a second try.
FLOWS_AT_HAND, FLOWS_ON_RETRY = 3, 12
# Of the current value: a move that loses more than this before pricing is not priced.
PRICING_CAN_GAIN = 1e-3
# Of the current value: a smaller gain is rounding.
LEAST_GAIN = 1e-9


@dataclass(frozen=True, eq=False)
class SiteChoice:
    """A set of options, with the optimum of the relaxation that it leaves."""

    is_chosen: Flags
    optimum: RelaxedOptimum
    margins: Margins

    @property
    def value(self) -> float:
        return self.optimum.bound


class LocalSearch:
    def __init__(self, program: SiteProgram) -> None:
        """`program` is at an optimum, and its sites have the problem's own bounds."""
        self.program = program
        self.estimator = MoveEstimator(program)
        self.options = program.options
        self._margins = self.estimator.margins()
        self._tried: set[bytes] = set()
        self._errors: dict[Move, float] = {}
        """By how much each move's estimate was too hopeful when it was last tried."""

    def is_new(self, is_chosen: Flags) -> bool:
        return is_chosen.tobytes() not in self._tried and self.options.is_allowed(is_chosen)

    def choice(self, is_chosen: Flags, clock: Clock) -> SiteChoice | None:
        """Solve with these sites open. None if that finds no plan."""
        return self._as_choice(is_chosen) if self._solve(is_chosen, clock) < math.inf else None

    def _as_choice(self, is_chosen: Flags) -> SiteChoice:
        self._margins = self.estimator.margins()
        return SiteChoice(is_chosen, self.program.optimum(), self._margins)

    def _solve(self, is_chosen: Flags, clock: Clock, to_beat: float = math.inf) -> float:
        """Return the value with these sites open, or a guess at it if it is far above `to_beat`."""
        program = self.program
        self._tried.add(is_chosen.tobytes())
        program.choose(is_chosen)
        self._admit_likely_flows(FLOWS_AT_HAND)
        basis_before = program.highs.saved_basis()
        shape_before = len(program.highs.row_lower), len(program.highs.lower)
        status = program.run(clock)
        if status is Status.OPTIMAL and program.value > to_beat + PRICING_CAN_GAIN * abs(to_beat):
            # A curved goal may have added tangents and flows, which the old basis lacks.
            if shape_before == (len(program.highs.row_lower), len(program.highs.lower)):
                program.highs.restore_basis(basis_before)
            return program.value
        if status is Status.INFEASIBLE and self._admit_likely_flows(FLOWS_ON_RETRY):
            status = program.run(clock)
        if status is Status.OPTIMAL:
            status = program.price_out(clock)
        if status is Status.OPTIMAL and program.value < to_beat:
            status = program.round_design(clock)
        return program.value if status is Status.OPTIMAL else math.inf

    def _admit_likely_flows(self, count: int) -> bool:
        """Give each customer its best few flows from open sites. False if it had them all."""
        program, estimator = self.program, self.estimator
        merit = estimator.reduced_costs(self._margins)
        usable = np.flatnonzero(program.is_usable)
        likely = program.sites.customers.best_flows(merit, usable, count)
        missing = likely[program.master.column_of[likely] < 0]
        program.master.admit(missing)
        return len(missing) > 0

    def rounded(
        self, shares: Floats, clock: Clock, noise: Floats | float = 0.0
    ) -> SiteChoice | None:
        """Round a relaxation's share of each option. `noise` is added to each site's openness.

        The most open sites are opened until they have the capacity that the relaxation took.
        """
        options = self.options
        openness = totals(options.site, shares, len(options.sites))
        taken = totals(options.site, shares * options.capacity, len(options.sites))
        option_of_site = options.least_with(taken / np.maximum(openness, LEAST_GAIN))
        rank = np.where(options.must_open, -np.inf, -(openness + noise))
        sites = np.argsort(rank, kind="stable")
        order = option_of_site[sites[options.may_open[sites]]]
        capacity = np.cumsum(options.capacity[order])
        enough = int(np.searchsorted(capacity, taken.sum() * (1 - LEAST_GAIN))) + 1
        in_total = round(float(openness.sum()))
        for count in dict.fromkeys([enough, in_total, enough + 1, enough + 2, 2 * enough]):
            is_chosen = np.zeros(len(options), bool)
            is_chosen[order[:count]] = True
            if clock.left and self.is_new(is_chosen) and (choice := self.choice(is_chosen, clock)):
                return choice
        return None

    def descend(self, current: SiteChoice, patience: int, clock: Clock) -> Iterator[SiteChoice]:
        """Yield the best choice after each trial, until `patience` trials in a row gain nothing."""
        while True:
            better = None
            for _, trial in zip(range(patience), self._trials(current, clock), strict=False):
                yield trial or current
                if trial:
                    better = trial
                    break
            if better is None:
                return
            current = better

    def _trials(self, current: SiteChoice, clock: Clock) -> Iterator[SiteChoice | None]:
        """Try the moves from one choice, the most promising first."""
        self._margins = current.margins
        self.program.choose(current.is_chosen)
        estimates = self.estimator.estimates(current.margins, current.is_chosen)
        to_beat = current.value - LEAST_GAIN * abs(current.value)
        capacities = self.options.capacity
        load = current.margins.shipped[self.estimator.site_of_flow >= 0].sum()

        def rank(move: Move) -> tuple[bool, float]:
            is_short = capacities @ move.applied_to(current.is_chosen) < load * (1 - LEAST_GAIN)
            return bool(is_short), estimates[move] + self._errors.get(move, 0.0)

        for move in sorted(estimates, key=rank):
            is_chosen = move.applied_to(current.is_chosen)
            if not self.is_new(is_chosen):
                continue
            value = self._solve(is_chosen, clock, to_beat)
            if value < to_beat:
                yield self._as_choice(is_chosen)
            else:
                loss = min(value - current.value, abs(current.value))
                self._errors[move] = loss - estimates[move]
                yield None
