"""Hold fuzzytp's result for a case to what an independent method finds."""

import numpy as np
from pytest import approx

import fuzzytp
from tests.oracle import brute_force, judge
from tests.oracle.dense import Dense


def signs(case):
    return np.array([objective.sign for objective in case.objectives])


def _checked_plan(case, best, worst, tolerance):
    """The result and its losses, once its plan, values and bounds are found right."""
    result = fuzzytp.solve(case.scenario)
    assert result.status == "optimal"
    plan = case.plan(result.allocations)
    assert judge.feasible(case, plan)
    values = judge.losses(case, plan)
    for key, wanted in (("best", best), ("worst", worst)):
        shown = [getattr(objective, key) for objective in result.objectives.values()]
        assert shown * signs(case) == approx(wanted, rel=tolerance, abs=tolerance), key
    shown = [objective.value for objective in result.objectives.values()]
    assert shown * signs(case) == approx(values, rel=1e-9, abs=1e-9)
    return result, values


def _same_scores(case, result, values, wanted, best, worst, tolerance):
    ours, theirs = (judge.scores(case, each, best, worst) for each in (values, wanted))
    assert ours == approx(theirs, rel=tolerance, abs=tolerance)
    assert result.score == approx(theirs[0], rel=tolerance, abs=tolerance)


def _has_no_plan(case):
    result = fuzzytp.solve(case.scenario)
    assert result.status == "infeasible"
    assert result.diagnosis.message and result.diagnosis.conflict
    return result


def _overshoots(result):
    assert result.satisfaction == 0
    assert any("overshoots least" in warning for warning in result.warnings)


def against_dense_model(case):
    model = Dense(case)
    # The dense model's cuts stop 2e-6 from a cone, which moves a tie by the square root of that.
    tolerance = 2e-3 if model.cones else 1e-5
    if (table := model.payoff()) is None:
        return _has_no_plan(case)
    best, worst = table.min(axis=0), table.max(axis=0)
    if "range" in case.has:
        worst = model.worst_of_all()
    if "given" in case.has:
        case.give_bounds(best, worst)
    best, worst = judge.with_given(case, best, worst)
    result, values = _checked_plan(case, best, worst, tolerance)
    if (wanted := model.compromise(best, worst)) is None:
        _overshoots(result)
    else:
        _same_scores(case, result, values, wanted, best, worst, tolerance)
    assert model.room_to_improve(values) <= tolerance * (1 + np.abs(values).sum())
    return result


def against_brute_force(case):
    every = brute_force.all_values(case)
    if not len(every):
        return _has_no_plan(case)
    table = brute_force.payoff(every)
    best, worst = table.min(axis=0), table.max(axis=0)
    if "given" in case.has:
        case.give_bounds(best, worst)
    best, worst = judge.with_given(case, best, worst)
    result, values = _checked_plan(case, best, worst, 1e-7)
    allowed = every[(every <= worst + 1e-8).all(axis=1) | (case.aggregate == "weighted-sum")]
    if len(allowed):
        wanted = allowed[brute_force.least(judge.scores(case, allowed, best, worst))]
        _same_scores(case, result, values, wanted, best, worst, 1e-7)
    else:
        _overshoots(result)
    no_worse = every[(every <= values + 1e-8).all(axis=1)]
    assert no_worse.sum(axis=1).min() == approx(values.sum())
    return result
