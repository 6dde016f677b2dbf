"""The solves that give a stage's best and worst values, each to the allowed share of its span."""

from dataclasses import replace

import numpy as np

from fuzzytp.aggregate.payoff import Payoff, payoff_rows, worst_plans
from fuzzytp.aggregate.proven_bounds import (
    narrower,
    proven_targets,
    relative_gap_for,
    span_gaps,
    with_floors,
)
from fuzzytp.aggregate.targets import Targets, set_targets
from fuzzytp.clock import Clock
from fuzzytp.pipeline.causes import explained
from fuzzytp.pipeline.defuzzify import defuzzify_costs
from fuzzytp.pipeline.deterministic import risk_priced
from fuzzytp.pipeline.known_plan import assume_room, with_big_ms
from fuzzytp.scenario.types import Method, Stage
from fuzzytp.solver.ratios import solver_for
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.solver import Solver
from fuzzytp.status import Status

# Of the time for the bounds: for the table and the extremes, before their worsts are proven.
TABLE_SHARE = 0.62
# Of that: for the table, if extremes are to follow.
ROWS_SHARE = 0.7


def bounds_are_given(stage: Stage) -> bool:
    """Whether there are several objectives, and the user gave each a `best` and a `worst`."""
    preferences = [objective.preference for objective in stage.objectives]
    return len(preferences) > 1 and all(
        None not in (preference.best, preference.worst) for preference in preferences
    )


def find_bounds(
    stage: Stage, method: Method, solver: Solver, clock: Clock, earlier: Payoff | None = None
) -> Payoff:
    """Return the payoff table and whatever else gives each objective's best and worst value.

    With several objectives, the solver's gap is taken as a share of each span. The spans are not
    known beforehand, so the table is solved again until its gap is that narrow. An `earlier` table
    is reused if it is complete, and continued if it timed out.

    If the scenario gives all the bounds, nothing is solved and the table is empty.
    """
    if earlier and not earlier.timed_out:
        return earlier
    if bounds_are_given(stage):
        return Payoff()
    problem, span_share = solver.problem, solver.gap
    preferences = tuple(objective.preference for objective in stage.objectives)
    needs_worst = np.array([p.worst is None and method.bounds == "payoff" for p in preferences])
    rows = earlier.rows if earlier else ()
    floors = earlier.floors if earlier else None
    if len(preferences) == 1:
        return with_floors(
            _solve_payoff(stage, method, solver, clock, rows), solver, needs_worst, clock
        )
    if earlier:
        solver = solver.with_gap(earlier.relative_gap)
    while True:
        payoff = _solve_payoff(stage, method, solver, clock.share(TABLE_SHARE), rows)
        targets = set_targets(problem, preferences, payoff)
        # Floors take further solves, so they wait for a table that may be good enough.
        if not _needs_narrowing(payoff, targets, solver, span_share):
            payoff = with_floors(payoff, solver, needs_worst, clock, floors)
            targets = proven_targets(problem, targets, payoff)
            if not _needs_narrowing(payoff, targets, solver, span_share):
                return payoff
        solver = solver.with_gap(narrower(solver.gap, relative_gap_for(span_share, targets)))
        rows = tuple(replace(row, status=Status.TIME_LIMIT) for row in payoff.rows)


def _needs_narrowing(payoff: Payoff, targets: Targets, solver: Solver, span_share: float) -> bool:
    """Whether the solver's gap lets some objective miss by more than its share of the span."""
    if not (solver.gap and solver.problem.is_discrete) or payoff.timed_out:
        return False
    if solver.gap > relative_gap_for(span_share, targets):
        return True
    # A span of 0 may be the gap's doing, as when one plan was good enough for every row.
    has_open_gap = np.array([row.gap > 0 for row in payoff.rows])
    varies_in_table = np.ptp(payoff.table, axis=0) > targets.noise
    if (targets.flat & ~targets.given & (has_open_gap | varies_in_table)).any():
        return True
    return bool((span_gaps(payoff, targets)[~targets.flat] > span_share).any())


def _solve_payoff(
    stage: Stage, method: Method, solver: Solver, clock: Clock, earlier: tuple[Solution, ...]
) -> Payoff:
    """Solve for the payoff table and, under `bounds: range`, for each objective's worst plan."""
    preferences = [objective.preference for objective in stage.objectives]
    needing_worst = [
        k for k, p in enumerate(preferences) if p.worst is None and method.bounds == "range"
    ]
    rows = payoff_rows(solver, clock.share(ROWS_SHARE if needing_worst else 1), earlier)
    if not needing_worst:
        return Payoff(rows, relative_gap=solver.gap)
    pessimistic = [
        risk_priced(defuzzify_costs(stage.objectives[k], method, pessimistic=True))
        if method.cost_rule == "alpha-cut"
        else solver.problem.objectives[k]
        for k in needing_worst
    ]
    reversed_objectives = tuple(
        replace(objective, sign=-objective.sign) for objective in pessimistic
    )
    # Big-Ms that keep the best plans may cut off the worst.
    reversed_problem = with_big_ms(replace(solver.problem, objectives=reversed_objectives), clock)
    reversed_solver = solver_for(reversed_problem, assume_room, solver.gap, solver.hints)
    with explained(reversed_solver.problem, clock, is_worst=True):
        extremes = worst_plans(reversed_solver, needing_worst, len(preferences), clock)
    return Payoff(rows, extremes, relative_gap=solver.gap)
