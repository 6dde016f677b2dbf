"""The whole chain for one stage: crisp problem, bounds, and a plan for each aggregate."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from fuzzytp.aggregate.compromise import Compromise, find_compromise
from fuzzytp.aggregate.payoff import NoPlan, Payoff, payoff_rows, worst_plans
from fuzzytp.aggregate.targets import Targets, set_targets
from fuzzytp.clock import Clock
from fuzzytp.crisp.magnitudes import quantity_unit, value_size
from fuzzytp.crisp.problem import Problem
from fuzzytp.errors import InputError, SolverError
from fuzzytp.model.routes import UnlimitedRoute
from fuzzytp.pipeline.crisp import Crisp, has_plan, make_crisp
from fuzzytp.pipeline.defuzzify import defuzzify_costs
from fuzzytp.pipeline.deterministic import crisp_objective
from fuzzytp.scenario.types import Method, Stage
from fuzzytp.solver.solution import Solution
from fuzzytp.solver.solver import PriceHints, Solver
from fuzzytp.status import Status

BOUNDS_SHARE = 0.6
# Shares are guesses. If some solves ran out while others left this much of the time, go again.
WORTH_ANOTHER_PASS = 0.2
TIE = 1e-7
WIDEST_RANGE = 1e9


@dataclass
class Memory:
    """What one solve of a stage leaves for the next, as in a sweep."""

    hints: PriceHints = field(default_factory=dict)
    payoff: Payoff | None = None
    max_membership: float | None = None

    def for_same_problem(self) -> "Memory":
        return replace(self, hints=dict(self.hints))

    def for_like_problem(self) -> "Memory":
        return Memory(dict(self.hints))


@dataclass(frozen=True, eq=False)
class Solved:
    stage: Stage
    crisp: Crisp
    solver: Solver
    payoff: Payoff
    targets: Targets
    compromises: list[Compromise]

    @property
    def winner(self) -> Compromise:
        """The least distance, and the first on a tie."""
        distances = [self.targets.distance(c.solution.losses) for c in self.compromises]
        return self.compromises[int(np.argmax(np.array(distances) <= min(distances) + TIE))]


def solve_stage(
    stage: Stage, method: Method, clock: Clock, gap: float = 0.0, memory: Memory | None = None
) -> Solved:
    """Raises NoPlan if there is none, or none was found in time."""
    memory = memory or Memory()
    crisp = make_crisp(stage, method, clock, memory.max_membership)
    memory.max_membership = crisp.max_membership
    solver = Solver(crisp.problem, gap, memory.hints)
    preferences = tuple(objective.preference for objective in stage.objectives)
    allowed, compromises = clock.share_left, list[Compromise]()
    with explained(crisp.problem, clock):
        for _ in range(3):
            share = clock.share(BOUNDS_SHARE if len(preferences) > 1 else 1)
            payoff = memory.payoff = find_bounds(stage, method, solver, share, memory.payoff)
            targets = set_targets(crisp.problem, preferences, payoff)
            known = [*payoff.rows, *(compromise.solution for compromise in compromises)]
            compromises = _compromises(method, solver, targets, known, clock)
            late = payoff.timed_out or any(_is_late(c.solution) for c in compromises)
            if not late or clock.share_left <= WORTH_ANOTHER_PASS * allowed:
                break
    return Solved(stage, crisp, solver, payoff, targets, compromises)


def _is_late(solution: Solution) -> bool:
    return solution.status is Status.TIME_LIMIT


def _compromises(
    method: Method, solver: Solver, targets: Targets, known: list[Solution], clock: Clock
) -> list[Compromise]:
    found: list[Compromise] = []
    for done, aggregate in enumerate(method.aggregates):
        share = clock.share(1 / (len(method.aggregates) - done))
        plans = [*known, *(compromise.solution for compromise in found)]
        found.append(find_compromise(aggregate, solver, targets, plans, share))
    return found


def find_bounds(
    stage: Stage, method: Method, solver: Solver, clock: Clock, earlier: Payoff | None = None
) -> Payoff:
    if earlier and not earlier.timed_out:
        return earlier
    preferences = [objective.preference for objective in stage.objectives]
    if len(preferences) > 1 and all(None not in (p.best, p.worst) for p in preferences):
        return Payoff()
    wanted = [k for k, p in enumerate(preferences) if p.worst is None and method.bounds == "range"]
    rows = payoff_rows(solver, clock.share(0.7 if wanted else 1), earlier.rows if earlier else ())
    if not wanted:
        return Payoff(rows)
    pessimistic = [
        crisp_objective(defuzzify_costs(stage.objectives[k], method, pessimistic=True), stage.flows)
        for k in wanted
    ]
    turned = tuple(replace(objective, sign=-objective.sign) for objective in pessimistic)
    reverse = Solver(replace(solver.problem, objectives=turned), solver.gap, solver.hints)
    with explained(reverse.problem, clock, is_worst=True):
        return Payoff(rows, worst_plans(reverse, wanted, len(preferences), clock))


@contextmanager
def explained(problem: Problem, clock: Clock, is_worst: bool = False) -> Iterator[None]:
    """Turn what the model or the solver could not do into its cause in the user's data."""
    try:
        yield
    except UnlimitedRoute as error:
        if not has_plan(problem, clock):
            raise NoPlan(Status.INFEASIBLE) from None
        raise _unlimited(problem, error.route, is_worst) from None
    except SolverError:
        if message := _too_wide(problem):
            raise InputError(message) from None
        raise


def _unlimited(problem: Problem, route: int, is_worst: bool) -> Exception:
    flows = problem.flows
    own = np.flatnonzero(flows.route == route)
    capacity = problem.vehicle_capacity[flows.conveyance[own[0]]]
    budgeted = any(x.cost is not None and (x.row[own] >= 0).any() for x in problem.limits)
    for objective in problem.objectives:
        if "per_unit" in objective.terms and not objective.sd and not budgeted:
            vehicle = objective.terms.get("per_vehicle", np.zeros(flows.route_count))[route]
            rate = objective.terms["per_unit"][own] + (vehicle and vehicle / capacity)
            if (objective.sign * rate < 0).any():
                return NoPlan(Status.UNBOUNDED, objective.name, is_worst)
    at = own[0]
    name = problem.network.route_name(flows.source[at], flows.destination[at], flows.conveyance[at])
    return InputError(
        f"nothing limits the load of {name}, so a charge or a minimum for using it cannot be "
        "modelled; give its source, its destination or `routes.capacity` an upper limit"
    )


def _too_wide(problem: Problem) -> str | None:
    unit = quantity_unit(problem)
    for objective in problem.objectives:
        for term, cells in objective.terms.items():
            largest = float(np.abs(cells).max(initial=0.0))
            typical = value_size(problem, objective) / (unit if term == "per_unit" else 1)
            if largest > WIDEST_RANGE * typical:
                return (
                    f"objectives.{objective.name}: the cell {largest:g} dwarfs the others beyond "
                    "what a solver can weigh; if it means a closed route, write `null`"
                )
    for limits in problem.limits:
        sides = np.concatenate([limits.at_least, limits.at_most])
        largest = float(sides[np.isfinite(sides)].max(initial=0.0))
        if limits.cost is None and largest > WIDEST_RANGE * unit:
            return (
                f"a {limits.kind} of {largest:g} dwarfs the other amounts beyond what a solver "
                "can weigh; write `unlimited` if that is meant, or use larger units"
            )
    return None
