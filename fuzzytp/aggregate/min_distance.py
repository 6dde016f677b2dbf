"""`min-distance`: the plan whose deviations are nearest to none at all."""

from fuzzytp.aggregate.deviations import Attempt, add_deviations, second_phase
from fuzzytp.aggregate.targets import Targets
from fuzzytp.arrays import Floats
from fuzzytp.model.goal import Formulation, Goal, Guide
from fuzzytp.model.transport import TransportModel


def score(targets: Targets, losses: Floats) -> float:
    return targets.distance(losses)


def formulation(targets: Targets, attempt: Attempt) -> Formulation:
    def formulate(model: TransportModel) -> Goal:
        deviations = list(add_deviations(model, targets).values())
        # The finer the cone's unit, the closer the cuts come before HiGHS stops seeing them.
        unit = min([1e-2, *map(model.unit, deviations)])
        cone = model.cone("distance", deviations, unit)
        guide = Guide(~targets.flat / targets.span, targets.ideal, "length")
        return Goal([cone.norm, *second_phase(model, targets)], guide, [cone])

    return formulate
