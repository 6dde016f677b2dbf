"""Lower bounds on a payoff table whose solves stopped early, by a gap or for lack of time.

A membership μ = (worst − loss) / (worst − best) rises with both `best` and `worst`. Measured from
lower bounds on the two, it is never above the true one.

    best of k   ≥  the bound of k's own solve
    worst of k  ≥  min {loss k : loss j ≤ the incumbent's loss j}, for each row j

The second holds because row j's true plan is no worse in j than the incumbent.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fuzzytp.aggregate.payoff import Payoff, loss_bound, tie_break_order
from fuzzytp.aggregate.targets import Targets, set_targets
from fuzzytp.arrays import Flags, Floats
from fuzzytp.clock import Clock
from fuzzytp.errors import SolverError
from fuzzytp.model.goal import LexicographicObjective, ScalarisationHint, cap_losses
from fuzzytp.model.transport import TransportModel
from fuzzytp.problem.problem import Problem
from fuzzytp.progress import announce
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.solver import Solver
from fuzzytp.status import Status

# Each further try at a gap is this many times as strict, if the spans do not say what is needed.
NARROWING = 10
# A relative gap below this is within the solver's own tolerance, and is asked for as 0.
LEAST_GAP = 1e-9
# Of a span. A row that may be further from its optimum says too little of the worsts to aim at.
WIDEST_SLACK = 0.25
# Of a floor's time after its relaxation. A solve gains slowly, so the compromise gets the rest.
SOLVE_SHARE = 0.5


def narrower(gap: float, needed: float = math.inf) -> float:
    """Return the gap for the next try: half of `needed`, which leaves room for a span to shrink."""
    next_gap = needed / 2 if needed < gap else gap / NARROWING
    return next_gap if next_gap >= LEAST_GAP else 0.0


def with_floors(
    payoff: Payoff, solver: Solver, needs_worst: Flags, clock: Clock, earlier: Floats | None = None
) -> Payoff:
    """Add a lower bound for each entry of the table, unless all of them are exact.

    Only the objectives marked in `needs_worst` are worth a solve. `earlier` floors still hold.
    """
    # A solution's gap is that of its first level. Its tie-breaks may still have stopped early.
    stops_early = solver.gap > 0 and solver.problem.is_discrete and len(payoff.rows) > 1
    inexact = [
        j
        for j, row in enumerate(payoff.rows)
        if not row.is_proven or (stops_early and not row.has_exact_ties)
    ]
    if not inexact:
        return payoff
    table = payoff.table
    floors = table.copy()
    floors[inexact] = [loss_bound(row, k) for k, row in enumerate(payoff.rows)]
    if earlier is not None:
        floors = np.maximum(floors, np.minimum(earlier, table))
    is_cut_short = False
    for done, j in enumerate(inexact):
        row = payoff.rows[j]
        others = tie_break_order(j, len(table))[1:]
        row_clock = clock.share(1 / (len(inexact) - done))
        caps = {j: float(row.losses[j])}
        is_exact_so_far = row.gap == 0
        for position, k in enumerate(others):
            could_raise_worst = needs_worst[k] and table[j, k] > floors[:, k].max()
            if not (could_raise_worst or is_exact_so_far):
                continue
            announce(f"proving the worst {solver.problem.objectives[k].name}")
            share = row_clock.share(1 / (len(others) - position))
            bound, solution = _least_loss(solver, k, caps, row, _trade_off(payoff, j, k), share)
            floors[j, k] = max(floors[j, k], min(bound, table[j, k]))
            is_cut_short |= solution.status is Status.TIME_LIMIT
            if is_exact_so_far and solution.has_plan:
                # The true plan ties on every earlier level, so it is no worse on this one.
                caps[k] = float(solution.losses[k])
            is_exact_so_far = is_exact_so_far and solution.is_proven
    return replace(payoff, floors=floors, is_cut_short=is_cut_short)


def _trade_off(payoff: Payoff, j: int, k: int) -> ScalarisationHint | None:
    """Guess the weighted sum whose bound says most of loss k, among plans as good in j as row j.

    With both in spans, let row j be s above its bound. The sum loss j + e · loss k then misses the
    worst k by about s / e, and by about e for the bend of the front. That is least at e = √s.
    """
    spans = np.ptp(payoff.table, axis=0)
    slack = payoff.rows[j].losses[j] - loss_bound(payoff.rows[j], j)
    if not (0 < slack < WIDEST_SLACK * spans[j] and spans[k] > 0):
        return None
    weights = np.zeros(len(spans))
    weights[j] = 1 / spans[j]
    weights[k] = math.sqrt(slack / spans[j]) / spans[k]
    return ScalarisationHint(weights)


def _least_loss(
    solver: Solver,
    k: int,
    caps: dict[int, float],
    start: Solution,
    hint: ScalarisationHint | None,
    clock: Clock,
) -> tuple[float, Solution]:
    """Return a lower bound on objective k's loss within `caps`, and the solve that gave it."""

    def formulate(model: TransportModel) -> LexicographicObjective:
        cap_losses(model, "no_worse", caps)
        return LexicographicObjective([model.loss(k)], hint)

    share_before = clock.share_left
    bound = solver.relaxed_bound(formulate, clock.ending_with_share(), f"floor {k}")
    # A solve begins with that same relaxation, so it would overrun and starve the compromise.
    lacks_time = clock.share_left <= share_before / 2 < math.inf
    if solver.stops_at_first_plan or lacks_time:
        return bound, Solution(Status.TIME_LIMIT)
    solution = Solution(Status.INFEASIBLE)
    # The caps leave no room, so rounding may defeat the solve. A weaker bound is still true.
    with suppress(SolverError):
        share = clock.share(SOLVE_SHARE).ending_with_share()
        solution = solver.solve(formulate, share, name=f"floor {k}", start=start)
    return max(bound, loss_bound(solution, k)), solution


def proven_targets(problem: Problem, estimate: Targets, payoff: Payoff) -> Targets:
    """Return the targets that memberships are reported against. `estimate` has the table's own."""
    if payoff.floors is None:
        return estimate
    is_lone_without_span = len(estimate.best) == 1 and estimate.flat[0] and not estimate.given[0]
    if is_lone_without_span:
        return estimate
    best, worst = payoff.floors.diagonal(), payoff.floors.max(axis=0)
    has_given_best = np.array([preference.best is not None for preference in estimate.preferences])
    has_bound = np.isfinite(best) | has_given_best
    # Without a bound, the figures stay those of the table, and nothing is measured from them.
    best = np.where(has_bound, best, payoff.table.min(axis=0))
    worst = np.where(has_bound, worst, payoff.table.max(axis=0))
    targets = set_targets(problem, estimate.preferences, payoff, (best, worst))
    return replace(targets, unmeasured=~has_bound)


def span_gaps(payoff: Payoff, targets: Targets) -> Floats:
    """Return how far each row's plan may be from its optimum, as a share of the span."""
    gaps = np.zeros(len(payoff.rows))
    for k, row in enumerate(payoff.rows):
        if row.gap == 0:
            continue
        slack = row.losses[k] - loss_bound(row, k)
        gaps[k] = 1.0 if targets.flat[k] else min(slack / targets.span[k], 1.0)
    return gaps


def relative_gap_for(span_share: float, targets: Targets) -> float:
    """Return the relative gap that keeps each objective within this share of its span."""
    magnitudes = np.maximum(np.abs(targets.best), np.abs(targets.worst))
    ratios = targets.span[targets.open] / magnitudes[targets.open]
    return span_share * float(ratios.min(initial=1.0))
