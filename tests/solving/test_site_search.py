"""The search over sites, forced on small networks whose optimum the whole model proves."""

import numpy as np
import pytest
from pytest import approx

import fuzzytp
from fuzzytp import clock
from fuzzytp.errors import SolverError
from fuzzytp.progress import listening
from fuzzytp.solver.mip.sites.local_search import LocalSearch
from fuzzytp.solver.mip.sites.search import SiteSearch
from tests.benchmarks import depots
from tests.helpers import logged, values


def small_network(seed):
    return depots.network(seed, plants=2, depots=6, towns=8, items=2)


def with_plants_to_open(scenario):
    scenario["sources"] = {name: {"item0": 999, "item1": 999} for name in scenario["sources"]}
    scenario["objectives"]["cost"]["per_site"] |= {"S0": 150, "S1": 200}


def with_single_sourcing(scenario):
    scenario["single_source"] = True


def with_a_count(scenario):
    scenario["constraints"] = {"depots": {"open": "hubs", "at_most": 3}}


def with_minimums(scenario):
    hubs = scenario["hubs"].items()
    scenario["hubs"] = {name: {"throughput": most, "minimum": 0.7 * most} for name, most in hubs}


def with_a_second_objective(scenario):
    cost = scenario["objectives"]["cost"]
    scenario["objectives"]["distance"] = cost["per_unit"]


def with_route_charges(scenario):
    scenario["objectives"]["cost"]["per_route"] = 15


def with_sizes(scenario):
    rents = scenario["objectives"]["cost"]["per_site"]
    for hub, most in list(scenario["hubs"].items())[1:]:
        scenario["hubs"][hub] = {"sizes": {"small": most / 2, "large": 1.5 * most}}
        rents[hub] = {"small": 0.7 * rents[hub], "large": 1.3 * rents[hub]}


def with_decrees(scenario):
    for hub, is_open in (("H0", True), ("H1", False)):
        scenario["hubs"][hub] = {"throughput": scenario["hubs"][hub], "open": is_open}


def with_stock(scenario, start=0):
    scenario["periods"] = 2
    for hub, most in scenario["hubs"].items():
        stock = {"at_most": most, "start": {"item0": start, "item1": 0}}
        scenario["hubs"][hub] = {"throughput": most, "stock": stock}
    for demand in scenario["destinations"].values():
        demand["item0"] = {"by_period": [demand["item0"] / 2, 2 * demand["item0"]]}


def with_stock_that_a_shut_depot_may_run_down(scenario):
    with_stock(scenario, start=9)


VARIANTS = [
    lambda scenario: None,
    with_plants_to_open,
    with_single_sourcing,
    with_a_count,
    with_minimums,
    with_a_second_objective,
    with_route_charges,
    with_sizes,
    with_decrees,
    with_stock,
    with_stock_that_a_shut_depot_may_run_down,
]


@pytest.fixture
def forced(set_solver):
    set_solver(search_from=0, column_generation_from=0)


@pytest.mark.parametrize(("seed", "change"), list(enumerate(VARIANTS)))
def test_it_agrees_with_the_whole_model(seed, change, set_solver):
    scenario = small_network(seed)
    change(scenario)
    set_solver(search_from=np.inf)
    whole = fuzzytp.solve(scenario)
    set_solver(search_from=0, column_generation_from=0)
    with logged() as log:
        searched = fuzzytp.solve(scenario)
    assert "by site search" in log
    assert (searched.status, searched.gap) == ("optimal", 0)
    assert np.array(searched.payoff) == approx(np.array(whole.payoff), rel=1e-7)
    assert searched.satisfaction == approx(whole.satisfaction, abs=1e-6)


def solve_until(scenario, step):
    """Interrupt the solve when its log first has this step."""

    def interrupt_at_step(message):
        if step in message:
            clock.interrupt()

    try:
        with listening(interrupt_at_step):
            return fuzzytp.solve(scenario)
    finally:
        clock.forget_interrupt()


def test_the_first_plan_is_the_best_with_every_site_open(forced):
    scenario = small_network(1)
    first = solve_until(scenario, "dropping, adding and swapping")
    charges = scenario["objectives"]["cost"].pop("per_site")
    rent = sum(charges[site.name] for site in first.sites if site.open)
    assert first.status == "time-limit"
    assert values(first)[0] - rent == approx(values(fuzzytp.solve(scenario))[0])


@pytest.mark.parametrize("seed", range(3))
def test_before_any_proof_the_plan_is_optimal_and_the_bound_is_true(seed, set_solver):
    scenario = depots.network(seed, plants=2, depots=9, towns=20, items=1)
    set_solver(search_from=np.inf)
    (optimum,) = values(fuzzytp.solve(scenario))
    set_solver(search_from=0, column_generation_from=0)
    weak, strong = (solve_until(scenario, step) for step in ("tightening", "proving on"))
    assert values(strong) == approx([optimum])
    bounds = [values(result)[0] * (1 - result.gap) for result in (weak, strong)]
    assert 0.8 * optimum < bounds[0] < bounds[1] <= optimum * (1 + 1e-9)


def test_the_search_goes_on_when_a_curved_goal_adds_tangents(forced, monkeypatch):
    failures, solve = [], LocalSearch._solve

    def note_failure(*arguments):
        try:
            return solve(*arguments)
        except SolverError as error:
            failures.append(error)
            raise

    monkeypatch.setattr(LocalSearch, "_solve", note_failure)
    # Otherwise the cuts settle so few sites before any move is tried.
    monkeypatch.setattr(SiteSearch, "_try_proposals", lambda *_: iter(()))
    scenario = small_network(1) | {"method": {"aggregate": "min-distance"}}
    depots.with_two_objectives(scenario)
    assert fuzzytp.solve(scenario).status == "optimal"
    assert failures == []
