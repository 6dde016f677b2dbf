"""An option of a table file acts, or else it is refused or warned of."""

import pytest

import fuzzytp
from tests.scenario.helpers import write

FILES = {
    "plants.csv": "plant,supply\nAlder,60\nBirch,90\n",
    "places.csv": "plant,lat,lon\nAlder,1,1\nBirch,2,2\n",
    "hubs.csv": "Yard\nCrewe\n",
    "rents.csv": "plant,town,rent\nAlder,Ely,7\nBirch,Hull,9\n",
    "lanes.csv": "from,to,cost\nAlder,North,4\nAlder,South,6\nBirch,North,5\nBirch,South,3\n",
    "tableau.csv": ",North,South,Supply\nAlder,4,6,60\nBirch,5,3,90\nDemand,50,70,\n",
    "weeks.csv": "week,note\n1,a\n2,b\n",
    "names.csv": "Alder,Ash\n",
}
SCENARIO = {
    "sources": {"Alder": 60, "Birch": 90},
    "destinations": {"North": 50, "South": 70},
    "objectives": {"cost": "lanes.csv"},
}
LEAST_COST = 50 * 4 + 70 * 3


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        write(text, name)


def table(name, **options):
    return {"file": f"{name}.csv", **options}


def cost(value):
    return {"objectives": {"cost": value}}


def rents(**options):
    return cost({"per_unit": 1, "per_site": table("rents", **options)})


def refusal(changes):
    with pytest.raises(fuzzytp.InputError) as caught:
        fuzzytp.check(SCENARIO | changes)
    return str(caught.value)


@pytest.mark.parametrize(
    ("key", "value"),
    {
        "decimal": ",",
        "names": "A2:A3",
        "keys": {"name": "week"},
        "formula": "week * 2",
        "as": "exactly",
        "row": "week",
        "others": "skip",
        "repeated": "sum",
        "cases": "week",
        "scale": 2,
        "add": 1,
    }.items(),
)
def test_a_file_of_periods_refuses_the_options_for_numbers(key, value):
    message = refusal({"periods": table("weeks", **{key: value})})
    assert f"periods.{key}: only names are read from this table; remove it" in message


def test_a_file_of_other_names_refuses_a_decimal_mark():
    message = refusal({"sources": table("plants", rename=table("names", decimal=","))})
    assert "sources.rename.decimal: only names are read from this table; remove it" in message


@pytest.mark.parametrize(
    ("part", "options", "fault"),
    [
        (table("lanes", formula="cost * 2"), {"column": "cost"}, "in place of the list's `column`"),
        (table("lanes", column="cost"), {"formula": "cost * 2"}, "for the whole list too"),
        (table("lanes", add=0), {"add": 1}, "`add` is given for the whole list too"),
    ],
)
def test_the_option_of_a_list_never_replaces_that_of_its_table(part, options, fault):
    assert fault in refusal(cost({"file": [part], **options}))


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (cost(table("tableau", row="Wanted")), "`row` has no effect"),
        (cost(table("tableau", row="Alder")), "`row` has no effect"),
        (cost(table("tableau", row="Demand", column="Stock")), "`column` has no effect"),
        (cost({"file": [[table("lanes", scale=2)]], "scale": 1}), "`scale` has no effect"),
        (cost([table("lanes", rename={"Ash": "Alder"})]), "`rename` changes nothing"),
        ({"destinations": table("tableau", column="North")}, "`North` under `column` has no"),
        ({"sources": table("tableau", row="Demand", column=["Supply", "Max"])}, "`Max` under"),
        ({"sources": table("plants", keys={"destination": "supply"})}, "`keys.destination` has no"),
        ({"sources": ["plants.csv", table("places", scale=2)]}, "`scale` has no effect"),
        ({"sources": ["plants.csv", table("places", **{"as": "exactly"})]}, "`as` has no effect"),
    ],
)
def test_an_option_with_nothing_to_act_on_gets_a_warning(changes, warning):
    result = fuzzytp.solve(SCENARIO | changes)
    assert result.objectives["cost"].value == pytest.approx(LEAST_COST)
    assert warning in "\n".join(result.warnings)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"hubs": table("hubs", add=5)}, "`add` has no effect"),
        ({"hubs": {"file": ["hubs.csv"], "scale": 2}}, "`scale` has no effect"),
        ({"hubs": table("hubs", keys={"name": "Depot"})}, "`keys.name` has no effect"),
        ({"periods": table("weeks", rename={"9": "10"})}, "`rename` changes nothing"),
        ({"hubs": table("hubs", decimal=",")}, "`decimal` has no effect"),
        (rents(column="rent", keys={"source": "town"}), "`keys.source` has no effect"),
    ],
)
def test_an_idle_option_of_hubs_periods_or_a_term_gets_a_warning(changes, warning):
    assert warning in "\n".join(fuzzytp.check(SCENARIO | cost(1) | changes).warnings)


@pytest.mark.parametrize(
    "changes",
    [
        {"sources": {"file": ["plants.csv", "places.csv"], "scale": 2}},
        {"sources": table("tableau", row="Demand", column="Supply")},
        {"destinations": table("tableau", row="Demand", column="Supply")},
        {"destinations": table("tableau", column="Demand")},
        cost(table("tableau", row="Demand", column="Supply")),
    ],
)
def test_an_option_that_acts_gets_no_warning(changes):
    assert fuzzytp.solve(SCENARIO | changes).warnings == ()


def test_the_header_that_keys_names_is_no_hub():
    hubs = table("hubs", keys={"name": "Yard"})
    legs = {"Alder": {"Crewe": 1}, "Crewe": {"North": 1, "South": 1}, "Birch": {"Crewe": 1}}
    summary = fuzzytp.check(SCENARIO | cost(legs) | {"hubs": hubs}).summary
    assert "1 hub," in summary
