"""`goal-sum`: the least sum of deviations."""

import numpy as np

from fuzzytp.aggregate.deviations import Attempt, sum_of_deviations
from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.model.goal import Formulation


def score(targets: Targets, losses: Floats) -> float:
    return float(targets.deviations(losses).sum())


def formulation(targets: Targets, attempt: Attempt) -> Formulation:
    return sum_of_deviations(targets, [np.ones(len(targets.best))])
