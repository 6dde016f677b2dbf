from pathlib import Path

import highspy
import pytest
from pytest import approx

import fuzzytp
from tests.helpers import bundled, plain, values
from tests.oracle.cases import CONES, DISCRETE, LINEAR, Case


def solved_again(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value


def assert_same_optimum(cli, path, ending, *flags, **options):
    result = fuzzytp.solve(path, **options)
    assert cli("export", path, f"model.{ending}", *flags).code == 0
    optimum = result.score if len(result.objectives) > 1 else values(result)[0]
    assert solved_again(f"model.{ending}") == approx(optimum, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize(
    "name", ["pramanik", "kumar-2", "baidya-5", "ritha-bottleneck", "random-costs"]
)
def test_papers(cli, name, ending):
    assert_same_optimum(cli, bundled(name), ending)


def test_min_distance(cli):
    name = "min-distance"
    assert_same_optimum(cli, bundled("kumar-3"), "lp", "--aggregate", name, aggregate=name)


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("seed", range(10))
def test_mixtures(cli, saved, seed, ending):

    path = saved(Case(seed, LINEAR + DISCRETE + CONES, size=(2, 2)).scenario)
    if fuzzytp.solve(path).has_plan:
        assert_same_optimum(cli, path, ending)
    else:
        assert cli("export", path, f"model.{ending}").code in (0, 3)


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_names_stay_readable_and_distinct(cli, saved, ending):
    scenario = plain(sources={"São Paulo": 10, "Sao-Paulo": 10}, destinations={"東京": 5, "a:b": 8})
    assert_same_optimum(cli, saved(scenario), ending)
    assert "ship(Sao_Paulo,a_b)" in Path(f"model.{ending}").read_text()


@pytest.mark.parametrize(
    "changes",
    [
        {"destinations": [{"exactly": 4.5}, 8], "integer": True},
        {"destinations": [{"at_least": {"normal": {"mean": 5, "sd": 1}}, "at_most": 6}, 8]},
    ],
    ids=["no whole number", "a quantile above the ceiling"],
)
def test_a_limit_that_nothing_meets_is_not_written_as_one_that_can_be(cli, saved, changes):
    assert cli("export", saved(plain(**changes)), "model.lp").code == 3
    assert not Path("model.lp").exists()


def test_the_pyomo_model_solves_with_pyomos_own_interface():
    import pyomo.environ as pyo

    model = fuzzytp.pyomo_model(plain())
    pyo.SolverFactory("highs").solve(model)
    assert (model.value["cost"].value, model.ship["Hull", "Derby"].value) == approx((27, 3))
