"""`goal-priority`: the least sum of deviations within each priority, level by level."""

import numpy as np

from fuzzytp.aggregate.deviations import Attempt, sum_of_deviations
from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.model.goal import Formulation


def _levels(targets: Targets) -> list[Floats]:
    priorities = [p.priority or place for place, p in enumerate(targets.preferences, 1)]
    return [np.array([p == level for p in priorities], float) for level in sorted(set(priorities))]


def score(targets: Targets, losses: Floats) -> float:
    """The first level's sum, since one number cannot stand for them all."""
    return float(_levels(targets)[0] @ targets.deviations(losses))


def formulation(targets: Targets, attempt: Attempt) -> Formulation:
    return sum_of_deviations(targets, _levels(targets))
