"""Writes small scenarios into the current folder, and reads their crisp numbers back."""

from pathlib import Path

import pytest

import fuzzytp

SCENARIOS = Path(__file__).parents[2] / "scenarios"
BASE = {
    "sources": "{Leeds: 60, Hull: 90}",
    "destinations": "{York: 50, Derby: 40, Ely: 30}",
    "objectives": "{cost: [[1, 2, 3], [4, 5, 6]]}",
}
COSTS = [[1, 2, 3], [4, 5, 6]]
MODES = "{truck: 80, rail: 70}"
GRAIN = {
    "items": "[wheat, rice]",
    "sources": "{Leeds: {wheat: 60, rice: 5}, Hull: {rice: 90}}",
    "destinations": "{York: {wheat: 50}, Derby: {rice: 40}, Ely: {rice: 30}}",
}


def write(content, name="s.yaml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def scenario(cost=None, **keys):
    """The base scenario with these keys, one on each line. None leaves a key out."""
    keys = BASE | ({"objectives": f"{{cost: {cost}}}"} if cost else {}) | keys
    return write("".join(f"{key}: {text}\n" for key, text in keys.items() if text is not None))


def limits(source, kind="supply", stage=None, **options):
    """(at_least, at_most) by name, or by name and item."""
    return {
        (limit.name, limit.item) if limit.item else limit.name: (limit.at_least, limit.at_most)
        for limit in fuzzytp.check(source, **options).limits
        if (limit.kind, limit.stage) == (kind, stage)
    }


def matrix(source, objective="cost", term="per_unit", stage=None, by=None, item=None, **options):
    """A table's crisp rows, with None where it has no cell."""
    loaded = fuzzytp.load(source, **options)
    network = loaded.only_stage(stage, "check").network
    (table,) = (
        table
        for table in fuzzytp.check(loaded).tables
        if (table.objective, table.term, table.stage) == (objective, term, stage)
    )
    none = [None] * len(table.value)
    routes = zip(
        table.source, table.destination, table.conveyance or none, table.item or none, strict=True
    )
    cells = dict(zip(routes, table.value, strict=True))
    return [[cells.get((s, d, by, item)) for d in network.destinations] for s in network.sources]


def warnings(source, **options):
    return "\n".join(fuzzytp.load(source, **options).warnings)


def refusal(source, **options):
    with pytest.raises(fuzzytp.InputError) as caught:
        fuzzytp.load(source, **options)
    return str(caught.value)
