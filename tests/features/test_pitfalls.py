"""A scenario that misleads gets a warning, whose advice gives the model that was meant.

The figures are worked out by hand.
"""

from copy import deepcopy
from pathlib import Path

import pytest
import yaml

import fuzzytp


def scenario(text, **changes):
    return yaml.safe_load(text) | {key: yaml.safe_load(value) for key, value in changes.items()}


def only_warning(source):
    (warning,) = fuzzytp.solve(source).warnings
    return warning


def quiet_values(source):
    result = fuzzytp.solve(source)
    assert (result.status, result.warnings) == ("optimal", ())
    return pytest.approx([objective.value for objective in result.objectives.values()])


BUDGET = """
sources: {A: 60, B: 60}
destinations: {X: {demand: 30, budget: {of: cost, at_most: 200}}}
conveyances: {van: {vehicle_capacity: 10}}
objectives:
  time: [[1], [9]]
  cost: {per_unit: [[1], [5]]}
method: {aggregate: lexicographic}
"""


@pytest.mark.parametrize(
    ("term", "table", "spend", "time"),
    [
        ("per_route", [[500], [0]], 530, 270),
        ("per_vehicle", [[100], [0]], 330, 270),
        # 10 from A cost 10, and each of the next 20 costs 16 more than from B: 110 + 16 x = 200.
        ("tiers", {"from": [10], "factor": [21]}, 430, 270 - 8 * 15.625),
    ],
)
def test_a_budget_that_leaves_out_charges(term, table, spend, time):
    source = scenario(BUDGET)
    if term == "tiers":
        source["sources"] |= {"B": 10, "C": 10}
        source["objectives"]["time"] = [[1], [9], [9]]
        source["objectives"]["cost"]["per_unit"] = [[1], [5], [5]]
    source["objectives"]["cost"][term] = table
    warning = only_warning(source)
    assert "the budget of X" in warning
    assert f"with `{term}` the plan comes to {spend} " in warning
    terms = ["per_unit"] if term == "tiers" else ["per_unit", term]
    assert f"add `terms: [{', '.join(terms)}]` beside `of: cost`" in warning

    source["destinations"]["X"]["budget"]["terms"] = terms
    result = fuzzytp.solve(source)
    assert result.warnings == ()
    assert result.objectives["time"].value == pytest.approx(time)
    assert result.objectives["cost"].value <= 200 + 1e-6


def test_a_budget_with_room_for_the_charges_is_quiet():
    source = scenario(BUDGET)
    source["objectives"]["cost"]["per_route"] = [[170], [0]]
    assert quiet_values(source) == [30, 200]


def test_a_constraint_on_a_selection_that_leaves_out_charges():
    source = scenario(
        BUDGET, destinations="{X: 30}", constraints="{bill: {each: from, of: cost, at_most: 200}}"
    )
    source["objectives"]["cost"]["per_route"] = [[500], [0]]
    assert "the constraint bill (A)" in only_warning(source)


@pytest.mark.parametrize("compound", [{}, {"worst_of": "to"}], ids=str)
def test_a_budget_that_binds_before_a_discount(compound):
    source = scenario("""
        sources: {A: 60, B: 60}
        destinations: {X: {demand: 30, budget: {of: cost, at_most: 110}}}
        objectives:
          time: [[9], [1]]
          cost: {per_unit: [[1], [5]], tiers: {from: [10], factor: [0.5]}}
        method: {aggregate: lexicographic}
        """)
    source["objectives"]["cost"] |= compound
    assert "110 against 110; with `tiers` the plan comes to 85 " in only_warning(source)


SALES = """
sources: {A: 200}
destinations: {X: [40, 60, 100]}
objectives:
  profit: {sense: max, per_unit: -4, per_sold: 10}
"""


@pytest.mark.parametrize(
    ("method", "sold"),
    [("{defuzzify: credibility, confidence: 0.95}", 42), ("{defuzzify: alpha-cut, alpha: 0}", 100)],
)
def test_sales_at_the_wrong_end_of_a_fuzzy_demand(method, sold):
    warning = only_warning(scenario(SALES, method=method))
    assert f"`{{at_most: …}}` alone, to count on {sold}" in warning
    followed = scenario(SALES, method=method, destinations="{X: {at_most: [40, 60, 100]}}")
    assert quiet_values(followed) == [6 * sold]


def test_shortage_at_the_wrong_end_of_a_fuzzy_demand():
    source = scenario(
        SALES,
        objectives="{cost: {per_unit: 4, per_shortage: 9}}",
        method="{defuzzify: credibility}",
    )
    assert quiet_values(source) == [4 * 96]
    source["destinations"] = {"X": {"at_most": [40, 60, 100]}}
    assert "`{at_least: …}` alone, to count on 96" in only_warning(source)


@pytest.mark.parametrize("rule", ["expected-value", "centroid", "graded-mean"])
def test_a_rule_without_a_direction_reads_sales_rightly(rule):
    assert fuzzytp.solve(scenario(SALES, method=f"{{defuzzify: {rule}}}")).warnings == ()


TOWN = """
sources: {S: 100}
hubs: {York: unlimited}
destinations: {York: 30, Hull: 10}
objectives:
  cost: {per_unit: {S: {York: 2, Hull: 5}, York: {Hull: 1}}}
"""


@pytest.mark.parametrize(("rent", "cost"), [(500, 110), (5, 95)])
def test_a_town_that_pays_rent_for_its_own_goods(rent, cost):
    source = scenario(TOWN)
    source["objectives"]["cost"]["per_site"] = {"York": rent}
    warning = only_warning(source)
    assert "pays `per_site`" in warning
    assert "`York depot`" in warning
    legs = {"S": {"York": 2, "York depot": 2, "Hull": 5}, "York depot": {"York": 0, "Hull": 1}}
    source["hubs"] = {"York depot": "unlimited"}
    source["objectives"]["cost"] = {"per_unit": legs, "per_site": {"York depot": rent}}
    assert quiet_values(source) == [cost]


def test_a_town_that_counts_as_an_open_depot():
    source = scenario(TOWN, constraints="{few: {open: hubs, at_most: 0}}")
    assert "counts as open" in only_warning(source)


def test_a_town_that_passes_goods_on_for_no_rent_is_quiet():
    source = scenario(TOWN)
    source["objectives"]["cost"]["per_site"] = {"S": 7, "York": 0}
    assert quiet_values(source) == [97]


RANKED = """
sources: [{exactly: [15, 20, 25]}]
destinations: [[15, 20, 25]]
objectives: {cost: [[[2, 4, 5]]]}
method: {ranking: {parts: [a, b, c], formula: (a + 4*b + c) / 6}}
"""


@pytest.mark.parametrize("rule", ["fully-fuzzy", "alpha-cut", "centroid"])
def test_a_ranking_that_leaves_nothing_fuzzy(rule):
    source = scenario(RANKED)
    assert fuzzytp.solve(source).warnings == ()
    source["method"]["defuzzify"] = rule
    assert f"nothing fuzzy for `{rule}`; to keep them fuzzy, drop `ranking`" in only_warning(source)


def test_without_the_ranking_the_cost_is_fuzzy():
    result = fuzzytp.solve(scenario(RANKED, method="{defuzzify: fully-fuzzy}"))
    assert result.warnings == ()
    assert result.objectives["cost"].fuzzy == pytest.approx((30, 80, 80, 125))


def test_a_ranking_that_leaves_the_fuzzy_optimum_nothing():
    (warning,) = fuzzytp.fuzzy_optimum(scenario(RANKED)).warnings
    assert "drop `ranking`" in warning


def test_a_ranking_of_a_table_file_that_leaves_nothing_fuzzy(tmp_path):
    Path(tmp_path, "cost.csv").write_text(',D1\nS1,"(2, 4, 5)"\n')
    source = scenario(RANKED) | {"objectives": {"cost": str(tmp_path / "cost.csv")}}
    source["method"]["defuzzify"] = "fully-fuzzy"
    assert "nothing fuzzy" in only_warning(source)


def test_a_ranking_that_leaves_fuzzy_limits_is_quiet():
    source = scenario(RANKED, objectives="{cost: [[[1, 2, 3, 4, 5]]]}")
    ranking = {"parts": list("abcde"), "formula": "c"}
    source["method"] = {"defuzzify": "fully-fuzzy", "ranking": ranking}
    assert quiet_values(source) == [60]


LANES = """
sources: {A: 60, B: 60}
destinations: {X: 30, Y: 20}
method: {aggregate: lexicographic}
"""
COST = [[1, 2], [5, 6]]


@pytest.mark.parametrize(
    "objectives",
    [
        {"cost": COST, "unpreferred": {"A": {"X": 1}, "B": {"Y": 1}}},
        {"cost": COST, "unpreferred": [[3, None], [None, 4]]},
        {"unpreferred": {"A": {"X": 3}, "B": {"Y": 4}}, "cost": COST},
        {"cost": {"per_route": COST}, "unpreferred": {"per_route": [[3, None], [None, 4]]}},
    ],
)
def test_a_table_that_closes_the_routes_of_another(objectives):
    warning = only_warning(scenario(LANES) | {"objectives": objectives})
    assert "objectives.unpreferred" in warning
    assert "no cell for 2 routes of `objectives.cost" in warning
    assert "such as A → Y" in warning


@pytest.mark.parametrize(
    ("objectives", "values"),
    [
        ({"cost": COST, "unpreferred": [[1, 0], [0, 1]]}, [70, 30]),
        ({"cost": [[1, None], [None, 6]], "unpreferred": [[1, None], [None, 1]]}, [150, 50]),
        ({"cost": [[1, None], [5, 6]], "time": [[1, 1], [2, 2]]}, [150, 70]),
        ({"cost": {"A": {"X": 1}, "B": {"Y": 6}}, "tonnes": 1}, [150, 50]),
        ({"tonnes": 1, "cost": {"A": {"X": 1}, "B": {"Y": 6}}}, [50, 150]),
    ],
)
def test_tables_that_agree_or_close_routes_on_purpose_are_quiet(objectives, values):
    assert quiet_values(scenario(LANES) | {"objectives": objectives}) == values


GREEN = """
sources: {A: 200}
destinations: {X: 50, Y: 10}
conveyances: {truck: unlimited, rail: unlimited}
objectives:
  cost: {truck: {A: {X: 5, Y: 2}}, rail: {A: {X: 20, Y: 1}}}
constraints:
  green: {by: rail, share_of: all, at_least: 0.5}
"""


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"integer": "true"},
        {"method": "{defuzzify: fully-fuzzy}"},
        {"constraints": "{green: {by: truck, share_of: all, at_most: 0.5}}"},
    ],
)
def test_a_share_met_by_delivering_too_much(changes):
    source = scenario(GREEN, **changes)
    assert "the share green, Y is sent 50 where 10 would meet" in only_warning(source)
    source["destinations"] = {"X": {"exactly": 50}, "Y": {"exactly": 10}}
    assert quiet_values(source) == [30 * 5 + 20 * 20 + 10]


def test_a_share_met_by_delivering_too_much_through_a_hub():
    source = scenario("""
        sources: {A: 200, B: 200}
        hubs: {H: unlimited}
        destinations: {X: 50, Y: 10}
        objectives: {cost: {A: {X: 1}, B: {H: 1}, H: {Y: 1}}}
        constraints: {fair: {from: B, share_of: {from: [A, B]}, at_least: 0.5}}
        """)
    assert "Y is sent 50 where 10" in only_warning(source)


@pytest.mark.parametrize(
    "changes",
    [
        {"sources": "{A: {exactly: 100}}"},
        {"destinations": "{X: 50, Y: {at_least: 10, at_most: 70}}"},
        {"objectives": "{cost: {truck: {A: {X: 5}}, rail: {A: {Y: -1}}}}"},
        {"constraints": "{green: {by: rail, share_of: all, at_least: 0.1}}"},
    ],
)
def test_more_than_the_demand_for_another_reason_is_quiet(changes):
    assert fuzzytp.solve(scenario(GREEN, **changes)).warnings == ()


NEAR = """
sources: {A: 50, B: 50}
destinations: {X: {exactly: 10}, Y: {exactly: 10}}
objectives:
  cost: {per_unit: [[5, 97], [97, 5]], per_site: 5000}
constraints:
  near: {per_unit: {A: {X: 1}, B: {Y: 1}}, share_of: all, at_least: 0.8}
"""


@pytest.mark.parametrize("demand", ["{exactly: 10}", "{at_least: 10, at_most: 12}"])
def test_a_weighted_share_of_itself(demand):
    source = scenario(NEAR, destinations=f"{{X: {{exactly: 10}}, Y: {demand}}}")
    assert "write `share_of: {per_unit: 1}`" in only_warning(source)
    source["constraints"]["near"]["share_of"] = {"per_unit": 1}
    assert quiet_values(source) == [10100]


@pytest.mark.parametrize(
    "parts",
    [
        "share_of: all",
        "to: X, share_of: {to: X}",
        "from: [A, B], share_of: all",
        "each: from, from: A, share_of: all",
        "of: cost, share_of: all",
        "from: A, per_unit: {A: {X: 1}, B: {X: 0}}, share_of: all",
    ],
)
def test_other_shares_of_themselves(parts):
    source = scenario(NEAR, constraints=f"{{near: {{{parts}, at_least: 0.5}}}}")
    assert "near: is a share of itself" in only_warning(source)


def test_a_true_share_is_quiet():
    source = scenario(NEAR, constraints="{half: {from: A, share_of: all, at_most: 0.5}}")
    assert quiet_values(source) == [5000 + 970 + 50]


DISCOUNT = """
sources: {A: 60, B: 60}
destinations: {X: 30, Y: 20}
objectives:
  cost: {per_unit: 0, per_supplied: {A: 10, B: 11}, tiers: {from: [40], factor: [0.5]}}
"""


def test_tiers_on_cells_of_zero():
    source = scenario(DISCOUNT)
    assert "tiers: has no effect" in only_warning(source)
    assert "add `of: per_supplied`" in only_warning(source)
    followed = deepcopy(source)
    followed["objectives"]["cost"]["tiers"]["of"] = "per_supplied"
    assert quiet_values(followed) == [40 * 10 + 10 * 5]


def test_tiers_with_factors_of_one():
    source = scenario(DISCOUNT, objectives="{cost: {per_unit: 3, tiers: {from: 9, factor: 1}}}")
    assert "every `factor` is 1" in only_warning(source)
