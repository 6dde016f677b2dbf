import numpy as np
import pytest
from pytest import approx

import fuzzytp
from tests.helpers import memberships, values
from tests.oracle import brute_force
from tests.oracle.cases import DISCRETE, Case, tiny_case
from tests.oracle.dense import Dense

SHAPES = ["linear", "hyperbolic", {"exponential": 1}, {"exponential": -2}, {"exponential": 6}]


def membership(shape, t):
    if shape == "linear":
        inside = 1 - t
    elif shape == "hyperbolic":
        inside = 0.5 + 0.5 * np.tanh(6 * (0.5 - t))
    else:
        s = shape["exponential"]
        inside = (np.exp(-s * t) - np.exp(-s)) / (1 - np.exp(-s))
    return np.where(t <= 1e-9, 1.0, np.where(t >= 1 - 1e-9, 0.0, inside))


def shaped(case):
    shapes = [SHAPES[at] for at in case.rng.integers(0, len(SHAPES), len(case.objectives))]
    for objective, shape in zip(case.scenario["objectives"].values(), shapes, strict=True):
        objective["membership"] = shape
    return shapes, fuzzytp.solve(case.use("max-min").scenario)


def deviations(losses, table):
    return (losses - table.min(axis=0)) / np.maximum(np.ptp(table, axis=0), 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_no_plan_has_a_higher_least_membership(seed):
    case = Case(seed, (), objectives=2 + seed % 2)
    shapes, result = shaped(case)
    model = Dense(case)
    table = model.payoff()
    t = deviations(np.array(values(result)), table)
    assert memberships(result) == approx(np.array(list(map(membership, shapes, t))), abs=1e-6)

    grid = np.linspace(0, 1, 1_000_001)
    reach = [grid[membership(s, grid) >= min(result.satisfaction + 1e-4, 1)].max() for s in shapes]
    caps = table.min(axis=0) + np.ptp(table, axis=0) * reach
    higher = model.minimise([model.losses[0]], zip(model.losses, caps, strict=True))
    assert higher is None or result.satisfaction == 1


@pytest.mark.parametrize("seed", range(12))
def test_whole_units_agree_with_enumeration(seed):
    case = tiny_case(seed, DISCRETE[:3], objectives=2 + seed % 2)
    shapes, result = shaped(case)
    every = brute_force.all_values(case)
    t = deviations(every, brute_force.payoff(every))
    assert result.satisfaction == approx(np.min(list(map(membership, shapes, t.T)), axis=0).max())
    assert any(point == approx(values(result)) for point in brute_force.nondominated(every))


def test_other_aggregates_refuse_them_by_name():
    scenario = Case(0, (), objectives=2).use("goal-sum").scenario
    scenario["objectives"]["z0"]["membership"] = "hyperbolic"
    with pytest.raises(fuzzytp.InputError, match="`goal-sum` needs linear memberships"):
        fuzzytp.solve(scenario)
