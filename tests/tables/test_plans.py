import pytest

from fuzzytp.network import Network
from tests.tables.helpers import SOLID, refusal

HEADER = "source,destination,conveyance,item,stage,quantity,vehicles\n"


@pytest.mark.parametrize(
    "table",
    [
        HEADER + "Leeds,York,,,,3.5,\nLeeds,Derby,,,,0,\nHull,Köln,,,,-2,\n",
        "from,to,cost,amount\nLeeds,York,9,3.5\nHull,Köln,9,-2\n",
        ",York,Derby,Köln,Total\nLeeds,3.5,,-,3.5\nHull,0,,-2,-2\nDemand,1,1,1,\n",
        ",York,Köln\nLeeds,3.5,\nHull,,-2\n",
    ],
)
def test_plans(read, table):
    assert read.plan(table) == [(0, 0, 0, 0, 0, 3.5), (1, 2, 0, 0, 0, -2)]
    assert not read.warnings


def test_every_axis(read):
    table = HEADER + "Hull,York,rail,rice,surplus,4,1\nHull,York,rail,rice,1,5,1\n"
    plan = read.plan(table, SOLID, ["minimum", "surplus"])
    assert plan == [(1, 0, 1, 1, 1, 4), (1, 0, 1, 1, 0, 5)]


def test_a_header_alone_is_an_empty_plan(read):
    assert read.plan(HEADER, SOLID, ["minimum", "surplus"]) == []


def test_names_guarded_from_spreadsheets(read):
    network = Network(("=1+1", "'-a", "-a"), ("@x",))
    plan = read.plan(HEADER + "'=1+1,'@x,,,,1,\n'-a,'@x,,,,2,\n", network)
    assert [row[0] for row in plan] == [0, 1]


def test_the_allocations_sheet(read):
    rows = [HEADER.strip().split(","), ["Hull", "York", None, None, None, 2, None]]
    assert read.plan({"Summary": [["status", "ok"]], "Allocations": rows}) == [(1, 0, 0, 0, 0, 2)]
    assert not read.warnings


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HEADER + "Hull,York,,rice,,4,\n", "needs a column `conveyance`"),
        (HEADER + "Hull,York,rail,rice,3,4,\n", "`3` is given as the stage"),
        (HEADER + "Hull,York,rail,rice,,[1, 2],\n", "is fuzzy"),
        (HEADER + "Hull,York,rail,rice,,inf,\n", "not a number"),
        (HEADER + "Hull,York,rail,rice,,4,\n" * 2, "given twice"),
        ("from,to,cost\nHull,York,4\n", "needs a column `quantity`"),
        (",Yrok,Derby\nHull,1,2\n", "did you mean `York`"),
    ],
)
def test_refusals(read, table, message):
    assert message in refusal(read.plan, table, SOLID)
