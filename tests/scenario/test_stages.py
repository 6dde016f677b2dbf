import pytest

import fuzzytp
from tests.scenario.helpers import COSTS, MODES, limits, matrix, refusal, scenario, warnings

SURPLUS = "minimum-then-surplus"


def test_a_stage_replaces_node_sets_and_merges_objectives():
    second = "{sources: {Leeds: 7, Hull: 8}, objectives: {cost: {best: 3}, time: 9}}"
    path = scenario(stages=f"[{{name: early}}, {second}]")
    assert limits(path, stage="early") == {"Leeds": (None, 60), "Hull": (None, 90)}
    assert limits(path, stage="2") == {"Leeds": (None, 7), "Hull": (None, 8)}
    assert matrix(path, stage="early") == matrix(path, stage="2") == COSTS
    early, late = fuzzytp.load(path).stages
    assert [(o.name, o.preference.best) for o in early.objectives] == [("cost", None)]
    assert [(o.name, o.preference.best) for o in late.objectives] == [("cost", 3), ("time", None)]


def test_a_shared_table_follows_names_that_a_stage_reorders_or_leaves_out():
    path = scenario(stages="[{sources: {Hull: 1, Leeds: 1}, destinations: {Ely: 1, York: 1}}, {}]")
    assert matrix(path, stage="1") == [[6, 4], [3, 1]]


def test_the_first_stage_names_the_rows_if_the_top_level_does_not():
    stages = "[{sources: {Leeds: 1, Hull: 1}}, {sources: {Hull: 1, Leeds: 1}}]"
    path = scenario(sources=None, stages=stages)
    assert matrix(path, stage="2") == COSTS[::-1]


def test_a_stage_writes_its_own_table_in_its_own_order():
    stage = "{sources: {Hull: 1, Leeds: 1}, objectives: {cost: [[7, 7, 7], [8, 8, 8]]}}"
    assert matrix(scenario(stages=f"[{stage}, {{}}]"), stage="1") == [[7, 7, 7], [8, 8, 8]]


def test_a_stage_with_other_names_reads_lists_by_position():
    path = scenario(stages="[{sources: {Goole: 1, Hull: 1}}, {}]")
    assert (matrix(path, stage="1"), warnings(path)) == (COSTS, "")
    assert "`Hull` has another place" in warnings(
        scenario(stages="[{sources: {Hull: 1, A: 1}}, {}]")
    )


def test_a_stage_with_fewer_sources_keeps_their_risk():
    cost = "{per_unit: {normal: {mean: 10, sd: 2}}, risk: {sd: {Leeds: 1, Hull: 3}}}"
    assert matrix(scenario(cost, stages="[{sources: {Hull: 1}}, {}]"), stage="1") == [[16] * 3]


def test_limits_that_every_stage_replaces_get_a_warning():
    assert "sources: has no effect" in warnings(scenario(stages="[{sources: {Hull: 1}}]"))


def test_minimum_then_surplus_makes_bare_limits_exact():
    path = scenario(
        sources="{Leeds: {supply: 60, max_routes: 2}, Hull: {at_least: 5}}",
        destinations="{York: 50, Derby: {at_least: 4, at_most: 9}, Ely: {exactly: 3}}",
        conveyances=MODES,
        stages=SURPLUS,
    )
    assert limits(path) == {"Leeds": (60, 60), "Hull": (5, None)}
    assert limits(path, "demand", "minimum") == {"York": (50, 50), "Derby": (4, 4), "Ely": (3, 3)}
    assert limits(path, "demand") == {"Derby": (None, 9)}
    for stage in ("minimum", "surplus"):
        assert limits(path, "capacity", stage) == {"truck": (None, 80), "rail": (None, 70)}
        assert limits(path, "max_routes", stage) == {"Leeds": (None, 2)}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"stages": "2"}, "use one of `minimum-then-surplus`"),
        ({"stages": "[]"}, "at least one stage"),
        ({"stages": "[{name: a}, {name: a}]"}, "two stages are called `a`"),
        ({"stages": "[{method: {}}]"}, "stages.1.method: unknown key"),
        ({"stages": "[{sources: [1, 2]}, {}]", "sources": None}, "stages.2: `sources` is missing"),
        ({"stages": "[{objectives: {cots: {best: 1}}}]"}, "nothing to add up"),
        ({"stages": SURPLUS, "sources": "[{poisson: {mean: 3}}, 1]"}, "can equal a random amount"),
        (
            {"stages": SURPLUS, "sources": "[[1, 2], 1]", "method": "{defuzzify: credibility}"},
            "no meaning under `credibility`",
        ),
    ],
)
def test_refusals(keys, message):
    assert message in refusal(scenario(**keys))
