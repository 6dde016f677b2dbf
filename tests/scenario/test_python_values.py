"""Scenarios given as dicts, with NumPy arrays in them."""

import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import fuzzytp
from tests.scenario.helpers import COSTS, limits, matrix, refusal, scenario, write


def with_cost(table, **keys):
    return {"sources": [60, 90], "destinations": [5, 4, 3], "objectives": {"cost": table}} | keys


@pytest.mark.parametrize(
    "table",
    [
        COSTS,
        np.array(COSTS),
        np.asfortranarray(COSTS, np.float32),
        np.array(COSTS, object),
        list(np.array(COSTS)),
        np.array(COSTS)[..., None] + [-1, 0, 1],
        list(np.array(COSTS)[..., None] + [-1, 0, 1]),
        [[(0, 1, 2), Decimal(2), Fraction(6, 2)], [np.int8(4), "5", {"poisson": {"mean": 6}}]],
    ],
)
def test_tables(table):
    assert matrix(with_cost(table)) == COSTS


def test_none_and_a_mask_close_routes():
    closed = [[1, None, 3], [4, 5, 6]]
    assert matrix(with_cost(closed)) == closed
    assert matrix(with_cost(np.ma.masked_equal(COSTS, 2))) == closed


def test_limits_names_and_paths():
    assert limits(with_cost(1, sources=np.array([0.1 + 0.2]))) == {"S1": (None, 0.1 + 0.2)}
    assert limits(with_cost(1, sources=np.array([[1, 2, 7]]))) == {"S1": (None, 3)}
    assert limits(with_cost(1, sources={7: (1, 3)})) == {"7": (None, 2)}
    assert limits(with_cost(1, sources=Path(write("A,5\n", "n.csv")))) == {"A": (None, 5)}


def test_a_later_change_to_an_array_does_not_reach_the_scenario():
    costs = np.array(COSTS, float)
    loaded = fuzzytp.load(with_cost(costs))
    costs[:] = 0
    assert matrix(loaded) == COSTS


def test_the_hash_covers_every_cell_and_every_file():
    def digest(source):
        return fuzzytp.load(source).document.input_hash()

    costs = np.ones((60, 60))
    data = with_cost(costs, sources=[1] * 60, destinations=[1] * 60)
    first = digest(data)
    assert digest(data) == first
    costs[30, 30] = 2
    assert digest(data) != first
    first = digest(scenario(write("from,to,cost\nHull,York,1\n", "r.csv")))
    assert digest(scenario(write("from,to,cost\nHull,York,2\n", "r.csv"))) != first


def test_a_pickled_scenario_can_be_changed_without_its_files():
    loaded = fuzzytp.load(scenario(write("from,to,cost\nHull,York,7\n", "r.csv")))
    Path("r.csv").unlink()
    assert matrix(pickle.loads(pickle.dumps(loaded)), set={"sources.Hull": 1})[1][0] == 7


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.array(COSTS).T, "shape is (3, 2); it must be (2, 3)"),
        (np.full((2, 3), np.nan), "NaN or infinity"),
        (np.full((2, 3), np.inf), "NaN or infinity"),
        (np.full((2, 3), True), "found `true`"),
        (np.full((2, 3), 1j), "found a complex"),
        ([[1, 2, float("nan")], [4, 5, 6]], "objectives.cost.S1.D3: found `nan`"),
        ([(1, 2, 3), (4, 5, 6)], "a flat list"),
        pytest.param(10**5000, "below 1e+100", id="huge"),
        ({1, 2}, "objectives.cost: found a set"),
        ({1: 1, "1": 2}, "two keys read as the same text"),
    ],
)
def test_refusals(table, message):
    assert message in refusal(with_cost(table))


def test_an_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="alfa"):
        fuzzytp.load(with_cost(1), alfa=0.5)
