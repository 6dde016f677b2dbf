"""Turn what the model or the solver could not do into its cause in the user's data."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fuzzytp.aggregate.payoff import NoPlan
from fuzzytp.clock import Clock
from fuzzytp.crisp.magnitudes import quantity_unit, value_size
from fuzzytp.crisp.problem import Problem
from fuzzytp.errors import InputError, SolverError
from fuzzytp.model.routes import UnlimitedRoute
from fuzzytp.pipeline.crisp import has_plan
from fuzzytp.status import Status

WIDEST_RANGE = 1e9


@contextmanager
def explained(
    problem: Problem, clock: Clock, *, each_alone: bool = True, is_worst: bool = False
) -> Iterator[None]:
    """`each_alone` says that the objectives are optimised without holding one another back."""
    try:
        yield
    except UnlimitedRoute as error:
        if not has_plan(problem, clock):
            raise NoPlan(Status.INFEASIBLE) from None
        if each_alone and (objective := _runaway(problem, error.route)):
            raise NoPlan(Status.UNBOUNDED, objective, is_worst) from None
        raise _needs_a_limit(problem, error.route) from None
    except SolverError:
        if message := _too_wide(problem):
            raise InputError(message) from None
        raise


def _runaway(problem: Problem, route: int) -> str | None:
    """An objective that surely improves without end along this unlimited route."""
    flows = problem.flows
    own = np.flatnonzero(flows.route == route)
    # A budget may cap the route after all, and `max_routes` may keep it shut.
    if any(x.kind in ("budget", "max_routes") and (x.row[own] >= 0).any() for x in problem.limits):
        return None
    capacity = problem.vehicle_capacity[flows.conveyance[own[0]]]
    for objective in problem.objectives:
        if "per_unit" in objective.terms and not objective.sd:
            vehicle = objective.terms.get("per_vehicle", np.zeros(flows.route_count))[route]
            rate = objective.terms["per_unit"][own] + (vehicle and vehicle / capacity)
            if (objective.sign * rate < 0).any():
                return objective.name
    return None


def _needs_a_limit(problem: Problem, route: int) -> InputError:
    name = problem.network.route_of(problem.flows, problem.flows.route_starts[route])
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
