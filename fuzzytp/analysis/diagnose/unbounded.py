"""Name the objective that runs away, and the limit that is missing."""

import numpy as np

from fuzzytp.aggregate.payoff import NoPlan
from fuzzytp.crisp.problem import Problem
from fuzzytp.results import Conflict, Diagnosis


def explain_unbounded(problem: Problem, failure: NoPlan) -> Diagnosis:
    if (found := _runaway(problem, failure)) is None:
        return Diagnosis(
            f"{failure.objective or 'an objective'} is unbounded, as some amounts have no limit",
            remedies=("give every source, or every destination, an `at_most`",),
        )
    objective, at = found
    flows, network = problem.flows, problem.network
    source = network.sources[flows.source[at]]
    destination = network.destinations[flows.destination[at]]
    item = network.item(flows.item[at])
    effect = "improves without end"
    remedies = [
        f"give the supply of {source} or the demand of {destination} an `at_most`, "
        "and likewise for any other such pair"
    ]
    if failure.is_worst:
        effect = "has no worst value for `bounds: range`"
        remedies.append(f"use `bounds: payoff`, or give {objective} a `worst`")
    return Diagnosis(
        f"{objective} {effect}, because nothing limits what {source} ships to {destination}",
        (Conflict("supply", source, item), Conflict("demand", destination, item)),
        remedies=tuple(remedies),
    )


def _runaway(problem: Problem, failure: NoPlan) -> tuple[str, int] | None:
    """An objective, and a flow without a ceiling that drives it."""
    free, unbudgeted = np.ones((2, len(problem.flows)), bool)
    for limits in problem.limits:
        uncapped = limits.by_flow(np.isinf(limits.at_most), True)
        if limits.cost is not None:
            unbudgeted &= uncapped | (limits.cost <= 0)
        elif limits.kind != "max_routes":
            free &= uncapped
    for among in (free & unbudgeted, free):
        for objective in problem.objectives:
            if failure.objective in (None, objective.name) and "per_unit" in objective.terms:
                sign = objective.sign if failure.is_worst else -objective.sign
                gain = np.where(among, sign * objective.terms["per_unit"], 0.0)
                if (gain > 0).any():
                    return objective.name, int(gain.argmax())
    return None
