"""Stock, lead times, late delivery and set-ups, against figures worked out by hand."""

import random

import pytest
from pytest import approx

import fuzzytp
from fuzzytp.pipeline.crisp import crisp_problem
from fuzzytp.problem.propagation import Bounds
from tests.helpers import values
from tests.periods.helpers import by_period, cost_of, season

HOLDING = {"per_stocked": 0.5}


@pytest.mark.parametrize(
    ("stock", "cost"),
    [
        # 4 are made in February for March.
        ("unlimited", 24 + 2),
        (by_period(0, 4, 0), 24 + 2),
        # The 3 at the start are used in January.
        ({"start": 3}, 21 + 2),
        # February has only 4 to spare, so the other 2 wait from January.
        ({"end": 2}, 26 + 0.5 * (2 + 6 + 2)),
        ({"at_least": 1}, 25 + 0.5 * (1 + 5 + 1)),
        # 5 must be held in February. 1 of them survives from 1.25 in January.
        ({"keeps": 0.8}, 4 + 1.25 + 10 + 10 + 0.5 * (1.25 + 5)),
        # 2 of the start survive into January.
        ({"start": 4, "keeps": by_period(0.5, 1, 1)}, 22 + 2),
    ],
)
def test_stock_at_the_shop(stock, cost):
    assert cost_of(season(shop={"stock": stock}, cost=HOLDING)) == approx(cost)


def test_what_is_supplied_into_stock_is_paid_for_then():
    prices = {"per_unit": 0, "per_supplied": by_period(1, 5, 9)}
    scenario = season(works={"stock": "unlimited"}, cost=prices | HOLDING)
    assert cost_of(scenario) == approx(10 * 1 + 10 * 5 + 4 * 9 + 0.5 * (6 + 10))


def test_a_fuzzy_share_that_keeps_follows_the_rule():
    scenario = season(shop={"stock": {"keeps": [0.8, 1, 1]}})
    scenario["destinations"]["shop"]["demand"] = by_period(4, 4, 14)
    assert cost_of(scenario) == approx(18 + 4 / 0.95)
    assert cost_of(scenario, defuzzify="centroid") == approx(18 + 4 / (2.8 / 3))


def test_stock_works_in_a_single_period():
    scenario = season(shop={"demand": 12, "stock": {"start": 5, "end": 1}}, cost=HOLDING)
    del scenario["periods"]
    assert cost_of(scenario) == approx(8 + 0.5)


def test_the_items_share_a_store():
    scenario = {
        "periods": 2,
        "items": ["oats", "rye"],
        "sources": {"farm": {"oats": 20, "rye": 20}},
        "destinations": {"mill": {"demand": {"oats": 5, "rye": 5}, "stock": 7}},
        "objectives": {"cost": {"oats": by_period(1, 4), "rye": by_period(1, 3)}},
    }
    result = fuzzytp.solve(scenario)
    assert result.objectives["cost"].value == approx(17 + 3 * 3)
    held = {(each.item, each.period): each.quantity for each in result.stock}
    assert held == approx({("oats", "1"): 5, ("rye", "1"): 2})


def test_a_flow_belongs_to_the_period_in_which_it_leaves():
    scenario = season(
        works={"supply": 20},
        shop={"stock": {"start": 4}},
        cost={"per_unit": by_period(1, 0.5, -9)},
        routes={"lead_time": 1},
    )
    result = fuzzytp.solve(scenario)
    # Nothing leaves in March, however well that pays.
    assert {a.period: a.quantity for a in result.allocations} == approx({"Jan": 6, "Feb": 14})


def test_only_a_destination_with_a_cell_is_served_late():
    scenario = season(cost={"per_late": {"shop": 2}})
    scenario["destinations"] = {"shop": by_period(9, 0, 0), "stall": by_period(8, 8, 0)}
    result = fuzzytp.solve(scenario)
    assert {(each.place, each.period): each.quantity for each in result.owed} == approx(
        {("shop", "Jan"): 7, ("shop", "Feb"): 5}
    )
    assert result.objectives["cost"].value == approx(25 + 2 * 12)


def test_a_price_is_earned_when_the_goods_are_delivered():
    terms = {"per_unit": 0, "per_late": 1, "per_delivered": by_period(-1, -5, -1)}
    scenario = season(shop={"demand": {"exactly": by_period(4, 2, 0)}}, cost=terms)
    assert cost_of(scenario) == approx(4 * 1 - 6 * 5)


def test_late_delivery_is_weighed_against_a_shortage():
    # One month late costs 1 + 2, and two months 1 + 4, which is more than going short.
    scenario = season(shop={"demand": by_period(17, 7, 0)}, cost={"per_late": 2, "per_shortage": 4})
    assert cost_of(scenario) == approx(20 + 3 * 2 + 4 * 4)


def wagner_whitin(demands, setup, holding):
    """The least cost, by the recursion of Wagner and Whitin (1958)."""
    least = [0.0]
    for last in range(len(demands)):
        lots = (
            least[first]
            + setup
            + holding * sum(k * d for k, d in enumerate(demands[first : last + 1]))
            for first in range(last + 1)
        )
        least.append(min(lots))
    return least[-1]


@pytest.mark.parametrize("holder", ["works", "shop"])
@pytest.mark.parametrize("seed", range(3))
def test_lot_sizing_with_an_unlimited_supply_is_proven(seed, holder):
    draw = random.Random(seed)
    demands = [draw.uniform(5, 90) for _ in range(12)]
    places = {"works": {"supply": "unlimited"}, "shop": {"demand": by_period(*demands)}}
    places[holder]["stock"] = "unlimited"
    terms = {"per_unit": 0, "per_setup": 100, "per_stocked": 0.7}
    result = fuzzytp.solve(season(**places, cost=terms, periods=12))
    assert result.objectives["cost"].value == approx(wagner_whitin(demands, 100, 0.7))
    assert result.warnings == ()


def test_a_closed_site_may_run_down_its_stock():
    scenario = season(works={"stock": {"start": 24.1, "keeps": 1}}, cost={"per_site": 99})
    assert cost_of(scenario) == approx(24)


def two_depots(york=10, **old):
    """Old has 8 in stock and costs 100 to open. New has none and costs 20. Each leg costs 1."""
    legs = {"Works": {"Old": 1, "New": 1}, "Old": {"York": 1}, "New": {"York": 1}}
    return {
        "periods": 2,
        "sources": {"Works": 50},
        "hubs": {"Old": {"throughput": 30, "stock": {"at_most": 20, "start": 8}} | old, "New": 10},
        "destinations": {"York": york},
        "objectives": {"cost": {"per_unit": legs, "per_site": {"Old": 100, "New": 20}}},
    }


def cost_and_open_sites(result):
    (cost,) = values(result)
    return round(cost, 6), {site.name for site in result.sites if site.open}


@pytest.mark.parametrize(
    ("old", "expected"),
    [({}, (20 + 8 + 2 * 12, {"New"})), ({"open": True}, (100 + 8 + 2 * 12, {"Old"}))],
)
def test_a_depot_that_runs_down_its_stock_is_shown_open_only_if_it_is_paid_for(old, expected):
    assert cost_and_open_sites(fuzzytp.solve(two_depots(**old))) == expected


@pytest.mark.parametrize(("york", "expected"), [(4, (8, set())), (5, (100 + 10, {"Old"}))])
def test_a_depot_that_supplies_too_is_open_once_its_stock_is_not_enough(york, expected):
    scenario = two_depots(york)
    scenario["sources"]["Old"] = 5
    scenario["objectives"]["cost"]["per_site"]["New"] = 200
    assert cost_and_open_sites(fuzzytp.solve(scenario)) == expected


def test_a_depot_that_is_kept_open_is_shown_open_though_nothing_arrives():
    scenario = two_depots(york=20) | {"cases": {"calm": {"scale": {"destinations": 0.15}}}}
    busy, calm = fuzzytp.compare(scenario, keep=["sites"]).cases
    assert cost_and_open_sites(busy) == (100 + 8 + 2 * 32, {"Old"})
    assert cost_and_open_sites(calm) == (100 + 6, {"Old"})


def two_plants(**changes):
    scenario = season(**changes)
    scenario["sources"]["spare"] = 20
    scenario["objectives"]["cost"]["per_unit"] = {"works": [1], "spare": [3]}
    return scenario


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({}, 4 + 6 + 22),
        ({"works": {"minimum": by_period(9, 9, 0)}}, 9 + 9 + 22),
        ({"works": {"max_routes": by_period(1, 0, "unlimited")}}, 4 + 18 + 22),
        ({"works": {"lot": by_period(5, 1, 9)}}, 5 + 6 + 9 + 15),
        ({"shop": {"max_routes": by_period(2, 2, 1)}}, 4 + 6 + 42),
        ({"routes": {"capacity": {"works": {"shop": by_period(3, 9, 9)}}}}, 6 + 6 + 24),
        ({"cost": {"per_route": by_period(1, 1, 50)}}, 5 + 7 + 42 + 50),
        ({"cost": {"per_site": {"spare": 7}}}, 32 + 7),
        ({"cost": {"per_setup": {"works": 10}}}, 12 + 16 + 32),
        ({"constraints": {"all": {"from": "works", "at_most": 15}}}, 15 + 27),
        ({"constraints": {"feb": {"from": "works", "period": "Feb", "at_most": 1}}}, 4 + 16 + 22),
        ({"constraints": {"every": {"from": "works", "each": "period", "at_most": 5}}}, 4 + 8 + 32),
    ],
)
def test_what_holds_in_each_period_and_what_over_all(changes, cost):
    assert cost_of(two_plants(**changes)) == approx(cost)


def test_budgets_and_vehicles_by_period():
    assert cost_of(two_plants(shop={"budget": by_period(4, 6, 22)})) == approx(32)
    assert fuzzytp.solve(two_plants(shop={"budget": by_period(4, 5, 22)})).status == "infeasible"
    vans = {"van": {"vehicle_capacity": by_period(2, 6, 7)}}
    scenario = season(works={"supply": 20}, cost={"per_vehicle": 10}, conveyances=vans)
    assert cost_of(scenario) == approx(24 + 10 * (2 + 1 + 2))


def test_stock_at_a_hub_leaves_the_last_legs_a_big_m_of_their_demand():
    legs = {"works": {"depot": 1}, "depot": {"shop": 1}}
    scenario = season(hubs={"depot": {"stock": 99}}, cost={"per_unit": legs, "per_route": 1})
    loaded = fuzzytp.load(scenario)
    problem = crisp_problem(loaded.stages[0], loaded.method)
    to_shop = problem.flows.select(destination=["shop"])
    assert Bounds(problem).upper["ship"][to_shop] == approx([4, 6, 14])


def test_by_period_may_stand_for_a_row_for_senses_and_for_a_mapping_of_items():
    rows = by_period({"shop": 1}, [2], {"shop": 3})
    assert cost_of(season(works={"supply": 20}, cost={"per_unit": {"works": rows}})) == 4 + 12 + 42
    ranges = by_period(*({"at_least": 1, "at_most": most} for most in (2, 3, 4)))
    assert cost_of(season(shop={"demand": ranges}, cost={"per_unit": -1})) == -9
    orders = {"by_period": {"Jan": {"a": 1, "b": 2}, "Feb": {"a": 3, "b": 4}}}
    scenario = season(
        works={"supply": "unlimited"},
        shop={"demand": orders},
        cost={"per_unit": {"a": 1, "b": by_period(10, 100)}},
        periods=["Jan", "Feb"],
        items=["a", "b"],
    )
    assert cost_of(scenario) == 4 + 20 + 400
