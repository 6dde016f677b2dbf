"""A draft names the cell when a site's cost or limit is blank, or is no number."""

import pytest

from tests.scenario.helpers import refusal
from tests.tables.test_init import values
from tests.tables.test_init_doubts import questions, saved

BAD_CELLS = ["TBC", "?", "about 12", "see note"]
THREE_PLANTS = {
    "plants.csv": "plant|supply\nAlder|60\nBirch|90\nCedar|5",
    "rates.csv": "Cost|North|South\nAlder|4|6\nBirch|5|3\nCedar|9|9",
}


@pytest.mark.parametrize("cell", ["", "n.a.", "-"])
@pytest.mark.parametrize("header", ["Fixed cost", "Production cost"])
@pytest.mark.parametrize(
    ("name", "layout"),
    [
        ("plants.csv", "plant|supply|{header}\nAlder|60|{cell}\nBirch|90|19\nCedar|5|8"),
        ("sites.csv", "Plant|{header}\nBirch|19\nAlder|{cell}\nCedar|8"),
        ("sites.csv", "Plant|Alder|Birch|Cedar\n{header}|{cell}|19|8"),
    ],
)
def test_a_site_without_its_cost_is_asked_about(cli, name, layout, header, cell):
    cli("init", "--from", *saved(THREE_PLANTS | {name: layout.format(header=header, cell=cell)}))
    assert "there is no number for `Alder`, which would then pay nothing" in questions()
    assert "TO_DO" in refusal("scenario.yaml")


def test_a_fixed_cost_of_0_is_no_question(cli):
    cli(
        "init", "--from", *saved({"plants.csv": "plant|supply|fixed cost\nAlder|60|0\nBirch|90|19"})
    )
    assert values() == {"cost": 50 * 4 + 70 * 3 + 19}


def test_a_site_that_the_list_of_fixed_costs_lacks_is_told_of(cli):
    costs = {"sites.csv": "Plant|Fixed cost\nBirch|19\nCedar|8"}
    cli("init", "--from", *saved(THREE_PLANTS | costs))
    assert "Guess: no such cost is given for `Alder`" in questions()
    assert values() == {"cost": 50 * 4 + 70 * 3 + 19}


@pytest.mark.parametrize("text", BAD_CELLS)
@pytest.mark.parametrize(
    ("costs", "cell", "place"),
    [
        ("Plant|Alder|Birch\nSetup cost|{}|19", "B2", "Alder"),
        ("Plant|Alder|Birch\nSetup cost|19|{}", "C2", "Birch"),
        ("Plant|Setup cost\nAlder|{}\nBirch|19", "B2", "Alder"),
    ],
)
def test_the_one_question_names_a_bad_fixed_cost(cli, costs, cell, place, text):
    cli("init", "--from", *saved({"setup.csv": costs.format(text)}))
    assert f"the cell {cell} of setup.csv: `{text}`, the `Setup cost` of `{place}`" in questions()
    assert questions().count("TO DO") == 1


def test_a_row_of_costs_that_are_all_still_to_come_is_asked_about(cli):
    cli("init", "--from", *saved({"setup.csv": "Plant|Alder|Birch\nSetup cost|TBC|TBC"}))
    assert "`TBC`, the `Setup cost` of `Alder`, is no number" in questions()


@pytest.mark.parametrize("text", BAD_CELLS)
@pytest.mark.parametrize(
    "plants",
    [
        "Plant|Available|Opening cost\nAlder|{}|300\nBirch|90|300\nCedar|70|950",
        "Plant|Available\nAlder|{}\nBirch|90\nCedar|70",
        "Plant|Alder|Birch|Cedar\nAvailable|{}|90|70",
    ],
)
def test_a_bad_first_supply_is_asked_about_and_makes_no_routes(cli, plants, text):
    cli("init", "--from", *saved(THREE_PLANTS | {"plants.csv": plants.format(text)}))
    assert f"the cell B2 of plants.csv: `{text}`, the `Available` of `Alder`" in questions()
    assert "hubs:" not in questions()
