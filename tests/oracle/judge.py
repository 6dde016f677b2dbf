"""Value and check plans straight from the definitions. `x` may hold many, along a first axis."""

import numpy as np

PLAN = (-5, -4, -3, -2, -1)


def _spread(sd, x, own_sd=0.0):
    return np.sqrt(((sd * x.sum(axis=-5)) ** 2).sum(axis=PLAN[1:]) + own_sd**2)


def losses(case, x):
    """The objectives' values, signed so that less is better."""
    load, totals = x.sum(axis=-1), []
    for objective in case.objectives:
        total = 0.0
        for term, cells in objective.terms.items():
            if term == "per_unit":
                total += (cells * x).sum(axis=PLAN)
            elif term == "per_route":
                total += (cells * (load > 0)).sum(axis=PLAN[1:])
            elif term == "per_vehicle":
                total += (cells * np.ceil(load / case.vehicle - 1e-8)).sum(axis=PLAN[1:])
            else:
                total += (cells * (load > 0)).max(axis=PLAN[2:]).sum(axis=-1)
        risk = 0.0 if objective.sd is None else objective.z * _spread(objective.sd, x)
        totals.append(objective.sign * total + risk)
    return np.stack(totals, axis=-1)


def feasible(case, x, tolerance=1e-6):
    load = x.sum(axis=-1)
    holds = ((x >= 0) & (case.open | (x == 0))).all(axis=PLAN)
    holds &= ((load == 0) | (load >= case.minimum - tolerance)).all(axis=PLAN[1:])
    holds &= ((load > 0).sum(axis=(-2, -1)) <= case.max_routes).all(axis=(-2, -1))
    if case.integer:
        holds &= (x == np.round(x)).all(axis=PLAN)
    for row in case.rows:
        used = (row.weight * x).sum(axis=PLAN)
        if row.sd is not None:
            used = used + row.z * _spread(row.sd, x, row.own_sd)
        slack = tolerance * (1 + np.abs(used))
        holds &= (used >= row.low - slack) & (used <= row.high + slack)
    return holds


def with_given(case, best, worst):
    best, worst = best.copy(), worst.copy()
    for k, objective in enumerate(case.objectives):
        if "best" in objective.settings:
            best[k], worst[k] = (objective.sign * objective.settings[e] for e in ("best", "worst"))
    return best, worst


def levels(case, span):
    """For a goal aggregate, the weights of the deviations in each sum that it minimises."""
    settings = [objective.settings for objective in case.objectives]
    if case.aggregate == "goal-weighted":
        return [np.array([s.get("weight", 1 / w) for s, w in zip(settings, span, strict=True)])]
    if case.aggregate == "goal-priority":
        priority = np.array([s.get("priority", k + 1) for k, s in enumerate(settings)])
        return [1.0 * (priority == level) for level in np.unique(priority)]
    return [np.ones(len(span))]


def raw_weights(case):
    return np.array([o.settings.get("weight", 1 / len(case.objectives)) for o in case.objectives])


def scores(case, values, best, worst):
    """What the aggregate minimises in turn, and last what the second phase does."""
    flat = worst - best < 1e-5
    span = np.where(flat, 1.0, worst - best)
    unclipped = np.where(flat, 0.0, (values - best) / span)
    deviation = np.clip(unclipped, 0, 1)
    if case.aggregate == "weighted-sum":
        firsts = [values @ raw_weights(case)]
    elif case.aggregate == "max-min":
        firsts = [deviation.max(axis=-1)]
    elif case.aggregate == "min-distance":
        firsts = [np.linalg.norm(deviation, axis=-1)]
    else:
        firsts = [deviation @ weights for weights in levels(case, span)]
    return np.stack([*firsts, unclipped.sum(axis=-1)], axis=-1)
