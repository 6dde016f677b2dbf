"""The terms of a standard deviation over independent random cells."""

import numpy as np

from fuzzytp.arrays import Floats, Ints
from fuzzytp.model.transport import Expression, TransportModel, Variable, linear


def spread_terms(
    model: TransportModel, variables: list[Variable], places: Ints, sd: Floats
) -> tuple[list[Expression], list[float]]:
    """sd × amount for each random cell among `places`, and in a list the terms' typical size.

    With two stages, the second half of `places` repeats the cells of the first.
    """
    stages = model.problem.flows.stage_count
    copies, sd = places.reshape(stages, -1).T, sd[: len(sd) // stages]
    terms = [
        linear([variables[at] for at in own], [spread] * stages)
        for own, spread in zip(copies.tolist(), sd.tolist(), strict=True)
        if spread > 0
    ]
    if not terms:
        return [], []
    return terms, [float(np.median(sd[sd > 0])) * model.unit(variables[places[0]])]
