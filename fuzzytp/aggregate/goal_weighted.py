"""`goal-weighted`: the least weighted sum of deviations."""

from fuzzytp.aggregate.deviations import Attempt, sum_of_deviations
from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.model.goal import Formulation


def _weights(targets: Targets) -> Floats:
    return targets.weights(default=1 / targets.span)


def score(targets: Targets, losses: Floats) -> float:
    return float(_weights(targets) @ targets.deviations(losses))


def formulation(targets: Targets, attempt: Attempt) -> Formulation:
    return sum_of_deviations(targets, [_weights(targets)])
