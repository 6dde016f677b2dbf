import tracemalloc
from statistics import NormalDist

import pytest
from pytest import approx

import fuzzytp
from tests.helpers import bundled, plain


def normal(mean, sd):
    return {"normal": {"mean": mean, "sd": sd}}


@pytest.mark.parametrize("budget", [60, normal(62, 2)], ids=["crisp", "random"])
def test_a_budget_over_random_costs_holds_as_often_as_promised(budget):
    objectives = {
        "cost": [[normal(3, 1)], [normal(4, 0.5)]],
        "gain": {"per_unit": 1, "sense": "max"},
    }
    scenario = plain(destinations={"York": {"demand": 1, "budget": budget}}, objectives=objectives)
    result = fuzzytp.solve(scenario, aggregate="goal-priority", set={"objectives.cost.priority": 3})
    (limit,) = fuzzytp.simulate(scenario, plan=result, samples=400_000).limits
    assert (limit.kind, limit.promised) == ("budget", 0.95)
    assert limit.observed == approx(0.95, abs=0.002)


@pytest.mark.parametrize(
    "distribution",
    [
        normal(5, 1),
        {"lognormal": {"mu": 1, "sigma": 0.4}},
        {"uniform": {"low": 2, "high": 6}},
        {"exponential": {"mean": 2}},
        {"weibull": {"shape": 2, "scale": 4}},
        {"gamma": {"shape": 3, "scale": 1}},
        {"samples": list(range(10))},
    ],
    ids=lambda spelt: next(iter(spelt)),
)
def test_binding_limits_hold_as_promised_and_less_often_together(distribution):
    scenario = plain(sources=[distribution, 99], destinations=[distribution, 20])
    simulation = fuzzytp.simulate(scenario, confidence=0.8)
    assert [limit.observed for limit in simulation.limits] == approx([0.8, 0.8], abs=0.006)
    assert simulation.all_hold == approx(0.64, abs=0.006)


def test_the_spread_of_an_objective():
    scenario = plain(objectives={"cost": [[normal(1, 0.6), normal(2, 0.8)], [4, 4]]})
    spread, z = fuzzytp.simulate(scenario).objectives["cost"], NormalDist().inv_cdf(0.95)
    assert list(vars(spread).values()) == approx([27, 5, 27 - 5 * z, 27 + 5 * z], abs=0.1)


def test_an_objective_without_random_cells_has_no_spread():
    assert {each.sd for each in fuzzytp.simulate(bundled("regional")).objectives.values()} == {0}


def test_the_seed_decides_the_draws():
    one, same, other = (
        fuzzytp.simulate(bundled("mahapatra"), seed=s, samples=999) for s in (1, 1, 2)
    )
    assert one == same
    assert one.limits != other.limits


def test_memory_does_not_grow_with_the_samples():
    scenario = fuzzytp.load(plain(destinations=[normal(5, 1), 8]))
    tracemalloc.start()
    simulation = fuzzytp.simulate(scenario, samples=20_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert simulation.all_hold == approx(0.95, abs=3e-4)
    assert peak < 100e6
