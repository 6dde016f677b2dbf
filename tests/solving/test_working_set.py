import numpy as np
import pytest
from pytest import approx

import fuzzytp
from fuzzytp.solver import solver
from tests.benchmarks import data
from tests.helpers import values
from tests.oracle.cases import LINEAR, Case
from tests.oracle.compare import against_dense_model


def both_ways(set_solver, scenario, **options):
    for threshold in (0, np.inf):
        set_solver(column_generation_from=threshold)
        yield fuzzytp.solve(scenario, **options)


@pytest.mark.parametrize("seed", range(40))
def test_forced_on_small_mixtures_it_agrees_with_a_dense_model(seed, set_solver):
    set_solver(column_generation_from=0)
    against_dense_model(Case(seed, LINEAR, size=(4 + seed % 3, 5 + seed % 7)))


@pytest.mark.parametrize("aggregate", ["max-min", "goal-sum", "goal-priority", "min-distance"])
@pytest.mark.parametrize("kind", [{}, {"ties": True}, {"spare": 0}], ids=str)
def test_it_agrees_with_the_full_model(kind, aggregate, set_solver):
    scenario = data.as_dict(data.network(12, 40, **kind))
    some, full = both_ways(set_solver, scenario, aggregate=aggregate)
    assert np.array(some.payoff) == approx(np.array(full.payoff), rel=1e-9)
    assert some.score == approx(full.score, abs=1e-8)
    if aggregate != "min-distance":
        assert values(some) == approx(values(full), rel=1e-8)


def test_it_finds_a_plan_that_needs_the_dearest_routes(set_solver):
    scenario = data.as_dict(data.network(12, 40, 1, 2)) | {"routes": {"capacity": 9}}
    some, full = both_ways(set_solver, scenario)
    assert some.status == "optimal"
    assert values(some) == approx(values(full))


def test_it_agrees_where_gains_draw_out_all_the_supply(set_solver):
    scenario = data.as_dict(data.network(12, 40)) | {"method": {"bounds": "range"}}
    scenario["objectives"]["time"] = {"per_unit": scenario["objectives"]["time"], "sense": "max"}
    some, full = both_ways(set_solver, scenario)
    assert values(some) == approx(values(full))


def test_it_gives_the_same_verdict_without_a_plan(set_solver):
    network = data.network(12, 40, 1, 1)
    scenario = data.as_dict(network) | {"routes": {"capacity": 7}}
    shortfall = np.maximum(network.demand - 12 * 7, 0).sum()
    for result in both_ways(set_solver, scenario):
        assert result.status == "infeasible"
        assert result.diagnosis.shortfall >= shortfall > 0


def test_a_large_problem_takes_it_unasked(monkeypatch):
    built, build = [], solver.build_model

    def spy(*arguments, **options):
        built.append(model := build(*arguments, **options))
        return model

    monkeypatch.setattr(solver, "build_model", spy)
    assert fuzzytp.solve(data.as_dict(data.network(50, 200))).status == "optimal"
    assert 0 < max(len(model.ship) for model in built) < 30_000 / 10
