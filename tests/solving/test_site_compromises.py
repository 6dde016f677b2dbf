"""Two objectives over sites with no proof, against a linear program for every set of depots."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx

import fuzzytp
from fuzzytp.solver.benders import master
from fuzzytp.solver.mip.large_search import LargeSearch
from fuzzytp.solver.mip.matheuristic import Matheuristic
from fuzzytp.solver.mip.sites import chooser
from fuzzytp.solver.mip.sites.compromise_cuts import CompromiseCuts
from fuzzytp.solver.mip.sites.search import SiteSearch
from tests.helpers import values
from tests.pairs.mixtures import Mixture
from tests.solving.test_site_bounds import DEPOTS, NETWORKS, SCALES, Network

SETS = np.array(list(itertools.product((0.0, 1.0), repeat=DEPOTS)))


def with_delivery(scenario, sign):
    """Add the last leg's cost as an objective. With a sign of -1 it is a negative gain."""
    rates = scenario["objectives"]["cost"]["per_unit"]
    legs = {
        start: {end: sign * rate * (start in scenario["hubs"]) for end, rate in row.items()}
        for start, row in rates.items()
    }
    scenario["objectives"]["delivery"] = {"per_unit": legs, "sense": "min" if sign > 0 else "max"}
    return scenario


@pytest.fixture
def worsts(set_solver, monkeypatch):
    """Leave the least cost unproven, as a short limit does, and collect the bounds on a worst."""
    set_solver(search_from=0, column_generation_from=0)
    monkeypatch.setattr("fuzzytp.pipeline.steps.MOST_PASSES", 1)
    monkeypatch.setattr(chooser, "COMPROMISE_SECONDS", math.inf)
    # With so few depots, a row without its proof can be far from its bound.
    monkeypatch.setattr("fuzzytp.aggregate.proven_bounds.WIDEST_SLACK", 1.0)
    monkeypatch.setattr(SiteSearch, "_try_proposals", lambda *_: iter(()))
    monkeypatch.setattr(Matheuristic, "solve", lambda self, clock: self.unproven_plan())
    bounds, relaxed_bound = [], LargeSearch.relaxed_bound

    def collect(self, formulation, clock, name, **options):
        bound = relaxed_bound(self, formulation, clock, name, **options)
        if name == "floor 1":
            bounds.append(bound)
        return bound

    monkeypatch.setattr(LargeSearch, "relaxed_bound", collect)
    return bounds


def solved(network, case):
    """Return the payoff table and the compromise's losses, in the network's units."""
    amounts, costs = SCALES[case % len(SCALES)]
    signs = np.array([1, (-1) ** case])
    result = fuzzytp.solve(
        with_delivery(network.scenario(amounts, costs), signs[1]), time_limit=100
    )
    scale = signs * amounts * costs
    return np.array(result.payoff) / scale, np.array(values(result)) / scale


def least_deviation(network, table):
    best, span = table.min(axis=0), np.ptp(table, axis=0)
    return min(network.least(each, np.diag(1 / span), best / span) for each in SETS)


def least_delivery(network, most_cost):
    caps = (most_cost, math.inf)
    return min(network.least(each, [[0.0, 1.0]], [0.0], caps) for each in SETS)


@pytest.fixture
def deviations(monkeypatch):
    """Collect the bounds that the cuts give on the largest deviation."""
    bounds, search = [], CompromiseCuts.search

    def collect(*arguments):
        bounds.append(search(*arguments))
        return bounds[-1]

    monkeypatch.setattr(CompromiseCuts, "search", collect)
    return bounds


@pytest.mark.parametrize(("case", "kind"), list(enumerate(NETWORKS)))
def test_the_compromise_and_the_worst_have_true_and_tight_bounds(
    case, kind, worsts, deviations, monkeypatch
):
    if case >= len(NETWORKS) / 2:
        monkeypatch.setattr(master, "MOST_LISTED_BINARIES", 0)
    network = Network(case, **NETWORKS[kind])
    table, losses = solved(network, case)

    deviation = ((losses - table.min(axis=0)) / np.ptp(table, axis=0)).max()
    least = least_deviation(network, table)
    assert deviation == approx(least, rel=0.01)
    assert 0.95 * least < deviations[-1] <= least * (1 + 1e-9)

    hasty, tightened = np.array(worsts) / math.prod(SCALES[case % len(SCALES)])
    worst = least_delivery(network, table[0, 0])
    assert (hasty + worst) / 2 < tightened <= worst * (1 + 1e-9)


def test_weighted_sums_that_gain_nothing_do_not_use_up_a_long_limit(set_solver, monkeypatch):
    scenario = Mixture.parse("another_objective+site_charges+tiers_by_route/ties/478813").scenario()
    whole = fuzzytp.solve(scenario)
    sums, least_sum = [], chooser.SiteChooser._least_sum

    def count(self, weights, clock):
        sums.append(weights)
        assert len(sums) < 20
        return least_sum(self, weights, clock)

    monkeypatch.setattr(chooser.SiteChooser, "_least_sum", count)
    set_solver(search_from=0, column_generation_from=0)
    assert values(fuzzytp.solve(scenario, time_limit=200)) == approx(values(whole))
    assert sums
