import copy

import numpy as np
import pytest
from pytest import approx

import fuzzytp
from tests.helpers import bundled, memberships, plain, values
from tests.oracle.cases import CONES, LINEAR, Case
from tests.oracle.compare import against_dense_model


@pytest.mark.parametrize("seed", range(60))
def test_mixtures_agree_with_a_dense_model(seed):
    against_dense_model(Case(seed, LINEAR))


@pytest.mark.parametrize("cone", CONES)
@pytest.mark.parametrize("seed", range(5))
def test_cones_agree_with_a_dense_model(seed, cone):
    against_dense_model(Case(seed, LINEAR, size=(2, 3), always=[cone]))


def with_cells(scenario, change):
    def each(table):
        if isinstance(table, dict):
            return {key: each(part) for key, part in table.items()}
        return [[cell if cell is None else change(cell) for cell in row] for row in table]

    scenario = copy.deepcopy(scenario)
    first = scenario["objectives"]["z0"]
    first["per_unit"] = each(first["per_unit"])
    return scenario


def max_min(seed):
    features = ("conveyances", "items", "closed", "max")
    return Case(seed, features, objectives=3).use("max-min").scenario


@pytest.mark.parametrize("factor", [1e-9, 0.37, 1e12])
@pytest.mark.parametrize("seed", range(5))
def test_rescaling_an_objective_leaves_the_memberships(seed, factor):
    scaled = with_cells(max_min(seed), lambda cell: cell * factor)
    assert memberships(fuzzytp.solve(scaled)) == approx(memberships(fuzzytp.solve(max_min(seed))))


@pytest.mark.parametrize("seed", range(8))
def test_reordering_sources_leaves_the_memberships(seed):
    rng = np.random.default_rng(seed)
    supply, costs = rng.integers(15, 30, 4), rng.integers(1, 6, (3, 4, 5))

    def solved(order):
        tables = dict(zip("abc", costs[:, order], strict=True))
        return fuzzytp.solve(plain(sources=supply[order], destinations=[11] * 5, objectives=tables))

    assert memberships(solved([2, 0, 3, 1])) == approx(memberships(solved([0, 1, 2, 3])))


@pytest.mark.parametrize("rule", ["expected-value", "centroid", "alpha-cut", "credibility"])
def test_a_crisp_number_equals_its_degenerate_fuzzy_form(rule):
    fuzzy = with_cells(max_min(1), lambda cell: [cell] * 3)
    crisp = fuzzytp.solve(max_min(1))
    assert values(fuzzytp.solve(fuzzy, defuzzify=rule)) == approx(values(crisp))


def test_a_fuzzy_total_adds_up_the_corners():
    costs = {"cost": [[[0, 1, 2], [1, 2, 2, 3]], [9, 4]]}
    result = fuzzytp.solve(plain(objectives=costs))
    assert result.objectives["cost"].fuzzy == approx([17, 27, 27, 37])


def test_minimum_then_surplus_values_each_stage():
    scenario = plain(stages="minimum-then-surplus", objectives={"cost": [[1, 2], [5, 4]]})
    # Leeds sends all 10 to York, half in each stage, and Hull all 10 to Derby.
    cost = fuzzytp.solve(scenario).objectives["cost"]
    assert (cost.value, cost.by_stage) == (50, {"minimum": 5 + 32, "surplus": 5 + 8})


def test_the_first_aggregate_wins_a_tie():
    result = fuzzytp.solve(bundled("aneja-nair"), aggregate="goal-minmax,max-min")
    assert result.aggregate == "goal-minmax"
    assert [each.aggregate for each in result.alternatives] == ["goal-minmax", "max-min"]


def test_bounds_that_no_plan_meets_give_the_least_overshoot():
    # a + b is always 30, so each overshoots its worst by 3 at best.
    tables = {"a": [[1], [2]], "b": [[2], [1]]}
    objectives = {name: {"per_unit": t, "best": 10, "worst": 12} for name, t in tables.items()}
    result = fuzzytp.solve(plain(destinations=[10], objectives=objectives))
    assert (values(result), result.satisfaction) == (approx([15, 15]), 0)
    assert "overshoots least" in result.warnings[0]


def test_a_best_beyond_the_computed_worst_is_a_limit_and_says_so():
    result = fuzzytp.solve(bundled("aneja-nair"), set={"objectives.z1.best": 300})
    assert values(result) == approx([208, 167])
    assert "only acts as a limit" in result.warnings[0]


def test_stages_cannot_disagree_on_a_sense():
    scenario = plain(stages=[{}, {"objectives": {"cost": {"sense": "max"}}}])
    with pytest.raises(fuzzytp.InputError, match="`cost` is minimised in one stage and maximised"):
        fuzzytp.solve(scenario)
