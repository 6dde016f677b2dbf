"""A second sheet or file for the same places is a question, since it may be another product."""

import pytest

from tests.scenario.helpers import refusal
from tests.tables.sheets import save
from tests.tables.test_init import values
from tests.tables.test_init_doubts import questions, saved

WHEAT = "|North|South|Supply\nAlder|4|6|60\nBirch|5|3|90\nDemand|50|70|"
RICE = "|North|South|Supply\nAlder|7|6|30\nBirch|5|9|40\nDemand|20|25|"
DEMANDS = "town|demand\nNorth|50\nSouth|70"
RATES = "Cost|North|South\nAlder|4|6\nBirch|5|3"
BLOCKS = "\n\n".join(["Plant|Supply\nAlder|{}\nBirch|90", DEMANDS, RATES])


def drafted(cli, files):
    cli("init", "--from", *dict.fromkeys(save(text, name) for name, text in files.items()))


@pytest.mark.parametrize(
    "names",
    [
        ("m.xlsx:Wheat", "m.xlsx:Rice"),
        ("m.xlsx:Oxygen", "m.xlsx:CO2"),
        ("problem_wheat.csv", "problem_rice.csv"),
        ("steel.csv", "carbon black.csv"),
    ],
)
@pytest.mark.parametrize("tables", [(WHEAT, RICE), (BLOCKS.format(60), BLOCKS.format(30))])
def test_other_limits_are_asked_about(cli, names, tables):
    drafted(cli, dict(zip(names, tables, strict=True)))
    assert "if that is another product" in questions()
    assert "TO_DO" in refusal("scenario.yaml")


@pytest.mark.parametrize(
    ("wheat", "rice"),
    [
        (WHEAT, WHEAT),
        (WHEAT, "Supply|South|North|\n30|6|7|Alder\n40|9|5|Birch\n|25|20|Demand"),
        (WHEAT, WHEAT.replace("|4|6|", "|7|8|")),
        (WHEAT, "town|demand\nNorth|5\nSouth|7"),
        ("4|6|60\n5|3|90\n50|70|", "7|6|30\n5|9|40\n20|25|"),
    ],
)
def test_a_second_sheet_is_asked_about_however_little_differs(cli, wheat, rice):
    drafted(cli, {"m.xlsx:Wheat": wheat, "m.xlsx:Rice": rice})
    assert "if that is another product" in questions()


def test_two_equal_lists_of_demands_are_asked_about(cli):
    cli("init", "--from", *saved({"towns.csv": "", "wheat.csv": DEMANDS, "rice.csv": DEMANDS}))
    assert "if that is another product" in questions()


def test_a_what_if_sheet_does_not_hide_a_product(cli):
    sheets = {
        "Wheat": WHEAT,
        "What if": WHEAT.replace("50", "55"),
        "Rice": DEMANDS.replace("0", ""),
    }
    drafted(cli, {f"m.xlsx:{name}": text for name, text in sheets.items()})
    assert "sheet: Rice}; keep the right ones, or if that is another product" in questions()


def test_times_beside_the_same_limits_are_an_objective(cli):
    drafted(cli, {"m.xlsx:Cost": WHEAT, "m.xlsx:Time": WHEAT.replace("|4|6|", "|1|8|")})
    assert values() == {"cost": 50 * 4 + 70 * 3, "time": 50 * 1 + 70 * 3}


def test_the_advice_plans_both_products(cli):
    files = {
        "plants.csv": "plant|item|supply\n"
        "Alder|wheat|60\nBirch|wheat|90\nAlder|rice|30\nBirch|rice|40",
        "towns.csv": "town|item|demand\n"
        "North|wheat|50\nSouth|wheat|70\nNorth|rice|20\nSouth|rice|25",
        "rates.csv": "from|to|item|cost\n"
        "Alder|North|wheat|4\nAlder|South|wheat|6\nBirch|North|wheat|5\nBirch|South|wheat|3\n"
        "Alder|North|rice|7\nAlder|South|rice|6\nBirch|North|rice|5\nBirch|South|rice|9",
    }
    drafted(cli, files)
    assert values() == {"cost": (50 * 4 + 70 * 3) + (20 * 5 + 25 * 6)}
