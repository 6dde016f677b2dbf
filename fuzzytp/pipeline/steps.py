"""The whole chain for one stage: crisp problem, bounds, and a plan for each aggregate."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fuzzytp.aggregate.compromise import Compromise, find_compromise
from fuzzytp.aggregate.payoff import NoPlan, Payoff
from fuzzytp.aggregate.proven_bounds import proven_targets
from fuzzytp.aggregate.targets import Targets, set_targets
from fuzzytp.clock import Clock
from fuzzytp.pipeline.assumptions import collecting_assumptions
from fuzzytp.pipeline.bounds import bounds_are_given, find_bounds
from fuzzytp.pipeline.causes import explained
from fuzzytp.pipeline.crisp import Crisp, make_crisp
from fuzzytp.pipeline.known_plan import assume_room
from fuzzytp.pipeline.running_totals import first_shortage
from fuzzytp.scenario.types import Method, Stage
from fuzzytp.solver.ratios import solver_for
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.solver import PriceHints, Solver
from fuzzytp.status import Status

# Of a pass's time, for the best and worst values. The rest is for the compromises.
BOUNDS_SHARE = 0.8
# Shares are guesses. If some solves ran out while others left this much of the time, go again.
WORTH_ANOTHER_PASS = 0.2
MOST_PASSES = 3
# Distances this near differ only by the solver's tolerance.
TIE = 1e-7


@dataclass
class Memory:
    """What one solve of a stage leaves for the next, as in a sweep."""

    hints: PriceHints = field(default_factory=dict)
    payoff: Payoff | None = None
    max_membership: float | None = None
    assumptions: list[str] = field(default_factory=list)

    def for_same_problem(self) -> "Memory":
        """Return a copy of everything, for a solve that differs only in its weights."""
        return replace(self, hints=dict(self.hints), assumptions=list(self.assumptions))

    def for_like_problem(self) -> "Memory":
        """Return only the price hints, for a solve whose data differ a little."""
        return Memory(dict(self.hints))


@dataclass(frozen=True, eq=False)
class Solved:
    """A stage with its crisp problem, its bounds, and a compromise for each aggregate."""

    stage: Stage
    crisp: Crisp
    solver: Solver
    payoff: Payoff
    targets: Targets
    """What memberships are measured from: proven bounds, where a solve stopped early."""
    aims: Targets
    """What the compromises were solved for: the best and worst of the plans that were found."""
    compromises: list[Compromise]
    assumptions: tuple[str, ...] = ()
    """Warnings of what the plans rest on and was not proved."""

    @property
    def winner(self) -> Compromise:
        """The compromise with the least distance from the ideal, and the first on a tie."""
        # Bounds so weak that no plan has any satisfaction cannot tell the plans apart.
        is_telling = any(
            self.targets.memberships(c.solution.losses).any() for c in self.compromises
        )
        targets = self.targets if is_telling else self.aims
        distances = [targets.distance(c.solution.losses) for c in self.compromises]
        return self.compromises[int(np.argmax(np.array(distances) <= min(distances) + TIE))]


def solve_stage(
    stage: Stage, method: Method, clock: Clock, gap: float = 0.0, memory: Memory | None = None
) -> Solved:
    """Make a stage crisp, find its objectives' bounds, and solve for each aggregate.

    Raises NoPlan if there is no plan, or none was found in time. `memory` is read and updated.
    """
    memory = memory or Memory()
    with collecting_assumptions(memory.assumptions):
        solved = _solve_stage(stage, method, clock, gap, memory)
    return replace(solved, assumptions=tuple(memory.assumptions))


def _solve_stage(stage: Stage, method: Method, clock: Clock, gap: float, memory: Memory) -> Solved:
    """Run the chain, and repeat the solves that ran out of time while enough is left."""
    crisp = make_crisp(stage, method, clock, memory.max_membership)
    memory.max_membership = crisp.max_membership
    if first_shortage(crisp.problem):
        # For a long horizon, the simplex method would take minutes to prove the same.
        raise NoPlan(Status.INFEASIBLE)
    solver = solver_for(crisp.problem, assume_room, gap, memory.hints)
    preferences = tuple(objective.preference for objective in stage.objectives)
    seconds_allowed = clock.share_left
    compromises: list[Compromise] = []
    with explained(crisp.problem, clock, each_alone=not bounds_are_given(stage)):
        for solver_of_pass in _passes(solver, clock):
            share = clock.share(BOUNDS_SHARE if len(preferences) > 1 else 1)
            payoff = memory.payoff = find_bounds(
                stage, method, solver_of_pass, share, memory.payoff
            )
            aims = set_targets(crisp.problem, preferences, payoff)
            if crisp.problem.is_discrete and solver.gap:
                aims = replace(aims, allowed_gap=gap)
            known = [*payoff.rows, *(compromise.solution for compromise in compromises)]
            compromises = _compromises(method, solver_of_pass, aims, known, clock)
            late = payoff.timed_out or any(_is_late(c.solution) for c in compromises)
            least_share = 0.0 if solver_of_pass.stops_at_first_plan else WORTH_ANOTHER_PASS
            if not late or clock.share_left <= least_share * seconds_allowed:
                break
    targets = proven_targets(crisp.problem, aims, payoff)
    return Solved(stage, crisp, solver, payoff, targets, aims, compromises)


def _passes(solver: Solver, clock: Clock) -> list[Solver]:
    """Return the solver for each pass over the payoff table and the compromises.

    Under a time limit, each of these solves gets a first plan before any is improved.
    """
    passes = [solver] * MOST_PASSES
    if clock.deadline == math.inf or len(solver.problem.objectives) == 1:
        return passes
    hasty = solver.for_first_plans()
    return [hasty, *passes] if hasty else passes


def _is_late(solution: Solution) -> bool:
    return solution.status is Status.TIME_LIMIT


def _compromises(
    method: Method, solver: Solver, targets: Targets, known: list[Solution], clock: Clock
) -> list[Compromise]:
    """Solve for each of the method's aggregates, starting from the plans known so far."""
    compromises: list[Compromise] = []
    for done, aggregate in enumerate(method.aggregates):
        share = clock.share(1 / (len(method.aggregates) - done))
        plans = [*known, *(compromise.solution for compromise in compromises)]
        compromises.append(find_compromise(aggregate, solver, targets, plans, share, method))
    return compromises
