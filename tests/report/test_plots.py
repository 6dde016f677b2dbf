from dataclasses import replace
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

from fuzzytp import results as r
from fuzzytp.report.plots import panels_of
from tests.report import samples as s
from tests.report.samples import written

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def drawn(document):
    """Each panel's axes, by its title."""
    plots = {}
    for panel in panels_of(document):
        panel.draw(plots.setdefault(panel.title, Figure().add_subplot()))
    assert all(axes.get_xlabel() and axes.get_ylabel() for axes in plots.values())
    return plots


def words(folder, document):
    svg = ElementTree.parse(written(folder, document, ".svg"))
    return {text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")}


def front_of(count):
    def point(shift):
        values = {f"z{k}": r.ObjectiveResult(float((k + shift) % count)) for k in range(count)}
        return r.Point(values, ())

    compromise = replace(s.PLAN, objectives=point(0.5).objectives)
    return replace(s.FRONT, points=tuple(map(point, range(count))), compromise=compromise)


@pytest.mark.parametrize(
    ("ending", "start"), [(".png", b"\x89PNG"), (".svg", b"<?xml"), (".pdf", b"%PDF")]
)
def test_pictures_are_the_same_every_time(tmp_path, monkeypatch, ending, start):
    first = written(tmp_path, s.FRONT, ending).read_bytes()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    assert first.startswith(start)
    assert written(tmp_path, s.FRONT, ending).read_bytes() == first


def test_a_plan_s_memberships_and_flows():
    plots = drawn(s.CONTEST)
    assert [bar.get_width() for bar in plots["Memberships"].patches] == [1.0, 0.4, 0.7, 0.6]
    assert plots["Flows"].collections[0].get_array().tolist() == [[12.5, None], [None, 3.25]]


def test_a_large_plan_names_its_largest_flows():
    plots = drawn(s.large_plan(300, 3000))
    assert len(plots["Flows"].collections[0].get_offsets()) == 3000
    assert plots["The largest flows"].get_yticklabels()[0].get_text() == "S299 → D2999"


def test_a_sweep_has_memberships_for_each_aggregate_and_the_distances():
    plots = drawn(s.SWEEP)
    cost = plots["Memberships, max-min"].lines[0]
    assert cost.get_xydata()[:2].tolist() == [[0.1, 0.7], [0.2, 0.7]]
    goal_sum, _, best, no_plan = plots["Distance from the ideal"].lines
    assert goal_sum.get_ydata()[0] == 0.6
    assert best.get_xydata().tolist() == [[0.2, 0.5]]
    assert list(no_plan.get_xdata()) == [0.3]


def test_a_sweep_of_stages_shows_their_total_values():
    sweep = r.Sweep("Cement", tuple(r.Run({"alpha": a}, s.STAGED) for a in (0.1, 0.2)), 0)
    assert drawn(sweep)["Value of cost"].lines[0].get_ydata().tolist() == [230, 230]


def test_a_grid_is_sliced_through_its_best_point():
    def run(a, b, c):
        result = replace(s.PLAN, distance=a + b / 10 - c / 100) if a < 2 or b < 2 else s.NO_PLAN
        return r.Run({"a": a, "b": b, "c": c}, result)

    runs = tuple(run(a, b, c) for a in (1, 2) for b in (1, 2) for c in (0, 5))
    mesh = drawn(r.Sweep("Cement", runs, best=1))["Distance, max-min, c 5"].collections[0]
    assert mesh.get_array().tolist() == [[1.05, 2.05], [1.15, None]]


def test_a_front_marks_the_compromise():
    points, compromise = drawn(s.FRONT)["Pareto front"].lines
    assert points.get_xydata().tolist() == [[100, 20], [200, 10]]
    assert compromise.get_xydata().tolist() == [[130, 14]]


@pytest.mark.parametrize(("count", "panels"), [(1, 1), (3, 4), (5, 1)])
def test_fronts_of_other_numbers_of_objectives(count, panels):
    plots = drawn(front_of(count))
    assert len(plots) == panels
    assert len(plots["All objectives"].get_xticks()) == count


def test_promised_against_observed():
    promised, observed, together = drawn(s.SIMULATION)["Promised and observed"].lines
    assert list(promised.get_xdata()) == [0.95, 0.9]
    assert list(observed.get_xdata()) == [0.951, 0.82]
    assert list(together.get_xdata()) == [0.78]
    many = replace(s.SIMULATION, limits=s.SIMULATION.limits * 100)
    assert len(drawn(many)["Promised and observed"].lines[0].get_xdata()) == 200


def test_names_are_no_math_text(tmp_path):
    assert {"_$cost$", "$1 and $\\frac", "<i>50% of $x_1</i>"} <= words(tmp_path, s.AWKWARD_PLAN)


@pytest.mark.parametrize("kind", ["no-plan", "sweep-without-plans", "no-front", "no-simulation"])
def test_a_picture_says_that_there_is_no_plan(tmp_path, kind):
    assert any(text.startswith("No plan") for text in words(tmp_path, s.EVERY_KIND[kind]))
