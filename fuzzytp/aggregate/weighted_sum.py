"""`weighted-sum`: the least weighted sum of the values themselves."""

import numpy as np

from fuzzytp.aggregate.deviations import Attempt, second_phase
from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.model.goal import Formulation, Goal, weighted_loss
from fuzzytp.model.transport import TransportModel


def _weights(targets: Targets) -> Floats:
    count = len(targets.best)
    return targets.weights(default=np.full(count, 1 / count))


def score(targets: Targets, losses: Floats) -> float:
    return float(_weights(targets) @ losses)


def formulation(targets: Targets, attempt: Attempt) -> Formulation:
    def formulate(model: TransportModel) -> Goal:
        return Goal([weighted_loss(model, _weights(targets)), *second_phase(model, targets)])

    return formulate
