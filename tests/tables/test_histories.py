"""Histories and lists by period, as exports and pivot tables have them."""

import pytest
from openpyxl import Workbook

import fuzzytp
from tests.scenario.helpers import write


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def delivered(text, top=None, **options):
    """Return what each place gets, at a cost of 1 a unit, and the warnings."""
    destinations = {"file": str(write(text, "orders.csv"))} | options
    scenario = {"sources": {"Works": 999}, "destinations": destinations, "objectives": {"cost": 1}}
    result = fuzzytp.solve(scenario | (top or {}))
    amounts = {}
    for flow in result.allocations:
        amounts[flow.destination] = amounts.get(flow.destination, 0) + flow.quantity
    return pytest.approx(amounts), "\n".join(result.warnings)


def weeks(name, week="W2"):
    return f'week,town,demand\nW1,York,10\n{week},"{name}",20\nW3,York,30\n'


MARKED_UP = ["York.", "**York**", "<b>York</b>&nbsp;", "\x1b[32mYork\x1b[0m", "[York](a.html)"]
MARKED_UP += ["York\tmore", "York\nsecond line", "Yörk"]


@pytest.mark.parametrize("options", [{"cases": "week"}, {"repeated": "sum"}])
@pytest.mark.parametrize("name", MARKED_UP)
def test_markup_that_splits_a_place_gets_a_warning(name, options):
    assert ":3: `York` and `" in delivered(weeks(name), **options)[1]


@pytest.mark.parametrize("name", ["Yrok", "York (new)"])
def test_a_like_name_that_fills_the_gaps_of_a_place_gets_a_warning(name):
    assert "are read as two places" in delivered(weeks(name), cases="week")[1]


@pytest.mark.parametrize(
    ("name", "week"), [("York.", "W1"), ("Ely", "W2"), ("YORK", "W2"), ("York 2", "W2")]
)
def test_other_names_get_none(name, week):
    assert not delivered(weeks(name, week), cases="week")[1]


def test_a_place_is_split_for_one_item_only():
    text = "week,town,item,demand\n1,*York*,oats,1\n1,York,rye,1\n2,York,oats,1\n"
    top = {"items": ["oats", "rye"], "sources": {"Works": "unlimited"}}
    assert ":2: `*York*` and `York` are read as two" in delivered(text, top, cases="week")[1]


def test_a_split_case_gets_a_warning():
    assert "`W1` and `W1.` are read as two cases" in delivered(weeks("Ely", "W1."), cases="week")[1]
    assert not delivered("case,York\nsales -10%,9\nsales +10%,11\n", cases="case")[1]


def test_a_hub_that_two_lists_spell_differently_gets_a_warning():
    hubs = [write("name,throughput\nEly,5\n", "a.csv"), write("name,x,y\n*Ely*,1,1\n", "b.csv")]
    _, warnings = delivered("town,demand\nYork,1\n", {"hubs": list(map(str, hubs))})
    assert "`Ely` and `*Ely*` are read as two hubs" in warnings


WIDE = {
    "a title": "Sales,,\n\nWeek,York,Ely\n1,10,1\n2,20,3\n",
    "dashes for units": "Week,York,Ely\n-,-,-\n1,10,1\n2,20,3\n",
    "units": "Week,York,Ely\n,t,t\n1,10,1\n2,20,3\n",
    "dates last": "York,Ely,Week\n10,1,1\n20,3,2\n",
    "remarks": "Week,York,Ely,Weather\n1,10,1,wet\n2,20,3,dry\n",
    "two dates": "Week,Week ending,York,Ely\n1,2026-01-04,10,1\n2,2026-01-11,20,3\n",
    "grand totals": "Week,York,Ely,Grand Total\n1,10,1,11\n2,20,3,23\nGrand Total,30,4,34\n",
    "an average": "Week,York,Ely\n1,10,1\n2,20,3\nAverage,99,99\n",
}


@pytest.mark.parametrize("options", [{"cases": "Week"}, {"repeated": "mean"}])
@pytest.mark.parametrize("kind", WIDE)
def test_a_column_for_each_place(kind, options):
    assert delivered(WIDE[kind], **options)[0] == {"York": 15, "Ely": 2}


def test_dates_under_a_longer_header_and_one_place():
    assert delivered("Week ending,York\n4 Jan,10\n11 Jan,20\n", repeated="mean")[0] == {"York": 15}


def test_numbered_places_are_no_column_of_amounts():
    text = "Week,Outlet no,Sold\n1,7,10\n2,7,20\n"
    assert delivered(text, cases="Week")[0] == {"7": 15}
    text = "Week,Filiale,Sold\n1,7,10\n1,8,1\n2,7,20\n2,8,3\n"
    assert delivered(text, cases="Week")[0] == {"7": 15, "8": 2}
    with pytest.raises(fuzzytp.InputError, match="pick one of `Filiale`, `Sold`"):
        delivered(text, repeated="mean")


def test_subtotals_are_no_cases_but_an_average_year_is_one():
    text = "week,town,demand\nW1,York,10\nW1 Total,,10\nW2,York,20\n,York Total,30\n"
    assert delivered(text, cases="week")[0] == {"York": 15}
    text = "outlook,York\nlow,1\naverage,2\nhigh,9\ntotal loss,0\n"
    assert delivered(text, cases="outlook")[0] == {"York": 3}


@pytest.mark.parametrize("periods", [["Jan", "Feb"], "orders.csv"])
@pytest.mark.parametrize(
    "rows",
    [
        "York,Jan,1\nYORK,FEB,2\n",
        "York,Jan,1\nYork,Feb,2\nTotal,,3\n",
        "York,Jan,1\nYork,Feb,2\nYork,Total,3\n",
        "York,Jan,1\nYork,Feb,2\nYork Total,,3\n",
        "York,Jan,1\n,Jan Total,1\nYork,Feb,2\n",
        ",,-\nYork,Jan,1\nYork,Feb,2\n",
        ",,t\nYork,Jan,1\nYork,Feb,2\n",
    ],
)
def test_a_list_by_period(rows, periods):
    assert delivered(f"town,period,demand\n{rows}", {"periods": periods})[0] == {"York": 3}


def test_a_row_for_each_period_and_a_column_for_each_place():
    top = {"periods": 2}
    assert delivered("Period,York,Ely\n1,1,2\n2,3,4\nTotal,4,6\n", top)[0] == {"York": 4, "Ely": 6}
    text = "Week,Period,York,Ely\n1,1,1,2\n1,2,1,2\n2,1,3,4\n2,2,3,4\n"
    assert delivered(text, top, cases="Week")[0] == {"York": 4, "Ely": 6}
    assert delivered(text, top, repeated="mean")[0] == {"York": 4, "Ely": 6}
    text = "Week,York,Ely\n7,1,2\n8,3,4\n9,2,3\n"
    assert delivered(text, top, repeated="mean")[0] == {"York": 4, "Ely": 6}


def test_numbered_weeks_are_filled_down():
    text = "Week,Town,Demand\n1,York,1\n,Ely,2\n2,York,3\n,Ely,4\n"
    assert delivered(text, cases="Week", fill="down") == ({"York": 2, "Ely": 3}, "")
    text = "Town,Period,Demand\nYork,1,1\n,2,2\nYork Total,,3\nEly,1,3\n,2,4\nEly Total,,7\n"
    assert delivered(text, {"periods": 2}, fill="down")[0] == {"York": 3, "Ely": 7}


def test_a_file_of_periods_may_be_renamed():
    text, rename = "town,period,demand\nYork,Januar,1\nYork,Feb,2\n", {"Januar": "Jan"}
    top = {"periods": {"file": "orders.csv", "rename": rename}}
    assert delivered(text, top, rename=rename) == ({"York": 3}, "")


def test_hidden_cells_of_a_wide_history_and_of_a_joined_table_are_told_of():
    book = Workbook()
    for row in (["Week", "York", "Ely"], [1, 1, 2], [2, 3, 4]):
        book.active.append(row)
    book.active.column_dimensions["C"].hidden = book.active.row_dimensions[3].hidden = True
    book.save("weeks.xlsx")
    _, of_history = delivered("", file="weeks.xlsx", cases="Week")
    join = {"file": "weeks.xlsx", "by": "Week"}
    _, of_join = delivered("town,Week\nHull,2\n", join=join, column="Ely")
    for warnings in (of_history, of_join):
        assert "column C is hidden" in warnings
        assert "row 3 is hidden" in warnings


def test_an_infinite_demand_gets_a_warning():
    text = "town,period,demand\nYork,1,inf\nYork,2,2\n"
    assert ":2: `inf` is read as no limit, so `York`" in delivered(text, {"periods": 2})[1]
    assert not delivered(text.replace("inf", "unlimited"), {"periods": 2})[1]
    assert not delivered(text, {"periods": 2}, **{"as": "at_most"})[1].count("no limit")
