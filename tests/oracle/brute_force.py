"""Every whole-unit plan of a tiny problem."""

import numpy as np

from tests.oracle import judge


def all_values(case):
    """The distinct losses of all feasible plans."""
    sums = [row for row in case.rows if set(np.unique(row.weight)) <= {0, 1} and row.sd is None]
    weights = np.array([row.weight.ravel() for row in sums])
    ceilings = np.array([row.high for row in sums]) + 1e-9
    plans = np.zeros((1, weights.shape[1]))
    for at in np.flatnonzero(np.broadcast_to(case.open, case.shape)):
        room = (ceilings - plans @ weights.T)[:, weights[:, at] > 0].min(axis=1)
        counts = np.maximum(np.floor(room).astype(int), 0) + 1
        plans = np.repeat(plans, counts, axis=0)
        plans[:, at] = np.arange(len(plans)) - np.repeat(counts.cumsum() - counts, counts)
    plans = plans.reshape(-1, *case.shape)
    values = judge.losses(case, plans[judge.feasible(case, plans, 1e-9)])
    return np.unique(values.round(9), axis=0)


def least(rows):
    """The place of the lexicographically least row."""
    among = np.arange(len(rows))
    for column in rows.T:
        among = among[column[among] <= column[among].min() + 1e-8]
    return among[0]


def payoff(values):
    orders = [[k, *range(values.shape[1])] for k in range(values.shape[1])]
    return np.array([values[least(values[:, order])] for order in orders])


def nondominated(values):
    front = []
    for point in values:
        if not any((known <= point + 1e-8).all() for known in front):
            front.append(point)
    return np.array(front)
