"""Inputs that are too large are refused before memory is taken."""

import tracemalloc
from pathlib import Path

import pytest

import fuzzytp
from tests.scenario.helpers import refusal, scenario, write


@pytest.fixture(autouse=True)
def in_little_memory():
    fuzzytp.load(scenario())
    tracemalloc.start()
    yield
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000_000


def sparse(name, size):
    with Path(name).open("wb") as file:
        file.truncate(size)
    return name


def ones(count):
    return str([1] * count)


def test_routes():
    path = scenario("1", sources=ones(3000), destinations=ones(2000), conveyances=ones(4))
    assert "3,000 × 2,000 × 4 routes are more than the limit of 20,000,000" in refusal(path)


def test_items_count_as_routes():
    nodes = f"[{', '.join(['unlimited'] * 1000)}]"
    path = scenario("1", items=str(list(range(1000))), sources=nodes, destinations=nodes)
    assert "1,000 × 1,000 × 1,000 routes" in refusal(path)


def test_stages_add_up():
    path = scenario("1", sources=ones(1000), destinations=ones(1000), stages=str([{}] * 21))
    assert "21,000,000 routes in 21 stages" in refusal(path)


def test_files():
    assert "limit of 100 MB" in refusal(sparse("big.yaml", 100_000_001))
    assert "limit of 1 GB" in refusal(scenario(sparse("big.csv", 1_000_000_001)))


@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ("{a: ", "}")])
def test_nesting(opening, closing):
    assert "nested" not in refusal(scenario(name=opening * 31 + closing * 31))
    for depth in (32, 100_000):
        assert "more than 32 deep" in refusal(scenario(name=opening * depth + closing * depth))


def test_nesting_through_aliases():
    lines = ["a0: &a0 []", *(f"a{n}: &a{n} [*a{n - 1}]" for n in range(1, 40))]
    assert "more than 32 deep" in refusal(write("\n".join(lines)))


@pytest.mark.parametrize("form", ["[{}]", "{{<<: [{}]}}"])
def test_aliases_that_expand_without_bound(form):
    lines = [f"a{n}: &a{n} " + form.format(", ".join([f"*a{n - 1}"] * 10)) for n in range(1, 12)]
    assert "aliases expand to more than" in refusal(write("\n".join(["a0: &a0 {x: 1}", *lines])))


def test_python_lists_that_expand_without_bound():
    shared, circular = [1], []
    for _ in range(12):
        shared = [shared] * 10
    circular.append(circular)
    assert "more values than" in refusal({"sources": shared})
    assert "more than 32 deep" in refusal({"sources": circular})
