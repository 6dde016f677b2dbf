"""The bundled examples, against the figures of an independent solver."""

import csv
import json
from pathlib import Path

import pytest
from pytest import approx

import fuzzytp
from tests.helpers import bundled, memberships

HERE = Path(__file__).parent
EXPECTED = json.loads((HERE / "expected.json").read_text())


def assert_holds(found, expected, place="result"):
    if isinstance(expected, dict):
        for key, part in expected.items():
            assert_holds(found[key], part, f"{place}.{key}")
    elif isinstance(expected, list):
        for at, pair in enumerate(zip(found, expected, strict=True)):
            assert_holds(*pair, f"{place}.{at}")
    elif isinstance(expected, str):
        assert found == expected, place
    else:
        assert found == approx(expected, rel=1e-5, abs=1e-6), place


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name):
    assert_holds(fuzzytp.solve(bundled(name)).to_dict(), EXPECTED[name])


def test_table_1_of_pramanik_banerjee_and_giri():
    runs = fuzzytp.sweep(bundled("pramanik"), alpha="0.1:0.9").runs
    found = [(run.parameters["alpha"], each) for run in runs for each in run.result.alternatives]
    with (HERE / "pramanik-sweep.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    assert len(rows) == 27
    for (alpha, result), row in zip(found, rows, strict=True):
        assert (alpha, result.aggregate) == (float(row[0]), row[1])
        figures = [*memberships(result), result.distance]
        assert figures == approx([float(cell) for cell in row[2:]], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "scores"),
    [("baidya-1", [475.0, 2325.5, 4173.9]), ("baidya-2", [536.2, 2641.0, 4745.8])],
)
def test_tables_5_and_6_of_baidya_bera_and_maiti(name, scores):
    runs = fuzzytp.sweep(bundled(name), weight={"cost": "0.1:0.9"}).runs
    assert [run.result.score for run in runs[::4]] == approx(scores)


@pytest.mark.parametrize(("name", "distance"), [("pramanik", 0.342646), ("kumar-3", 0.545160)])
def test_min_distance(name, distance):
    result = fuzzytp.solve(bundled(name), aggregate="min-distance")
    assert result.distance == approx(distance, abs=1e-6)


def test_kikuchis_level():
    assert fuzzytp.solve(bundled("kumar-1")).max_membership == 1
    assert fuzzytp.solve(bundled("kumar-2")).max_membership == 0.9
