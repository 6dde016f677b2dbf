"""YAML as people type and save it, and the places where YAML readers go wrong."""

import codecs
import io
import sys
from pathlib import Path

import pytest
import yaml

import fuzzytp
from fuzzytp.scenario import yaml_tree
from tests.scenario.helpers import COSTS, limits, matrix, refusal, scenario, warnings, write

TEXT = """\
sources:
  Köln: (50, 60, 70)
  Hull: 90
destinations: {Zürich: 50, Derby: 40, Ely: 30}
objectives:
  cost:
    - [(0,1,2), 2, 3]
    - [4, 5, 6]
"""


@pytest.fixture(autouse=True, params=[yaml_tree.LOADER, yaml.SafeLoader])
def with_and_without_libyaml(request, monkeypatch):
    monkeypatch.setattr(yaml_tree, "LOADER", request.param)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", "  # a note\n\n"),
        TEXT.rstrip(),
        f"%YAML 1.1\n---\n{TEXT}...\n",
        f"---\n{TEXT}---\n",
    ],
    ids=lambda content: repr(content[:12]),
)
def test_encodings_and_line_ends(content):
    path = write(content)
    assert limits(path) == {"Köln": (None, 60), "Hull": (None, 90)}
    assert matrix(path) == COSTS


def test_json_and_standard_input(monkeypatch):
    text = '{"sources":[5],"destinations":{"A":[100,200]},"objectives":{"cost":[[1e1]]}}'
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    loaded = fuzzytp.load("-")
    assert (limits(loaded, "demand"), matrix(loaded)) == ({"A": (150, None)}, [[10]])


def test_names_are_text_as_typed():
    names = ["NO", "on", "007", "7", "1.50", "1e3", "null", "1:30", "2024-01-02", "St. Ives", "=1"]
    path = scenario("1", sources="".join(f"\n  {name}: {n}" for n, name in enumerate(names)))
    assert list(limits(path).items()) == [(name, (None, n)) for n, name in enumerate(names)]


def test_a_comma_within_round_brackets_stays_in_a_name():
    path = scenario(
        "1", items="[oats (cut, dry), NO]", sources="{A (x, y): {NO: 1}}", destinations="[{}]"
    )
    assert limits(path) == {("A (x, y)", "oats (cut, dry)"): (0, 0), ("A (x, y)", "NO"): (None, 1)}


@pytest.mark.parametrize("text", ["1:30", "0x1F", "0o17", "0b11", "2024-01-02", "yes"])
def test_what_yaml_would_make_a_number_is_refused(text):
    assert f"found `{text}`" in refusal(scenario(sources=f"\n  Leeds: {text}\n  Hull: 9"))


@pytest.mark.parametrize(
    ("sources", "message"),
    [
        ("[1,000]", "`1,000` reads as two numbers; write 1000"),
        ("[1,200, 900]", "`1,200` reads as two numbers; write 1200"),
        ("{A: [900, 1,200]}", "`1,200` reads as two numbers"),
        ("{A: (1,200, 1,500), B: 1}", "`1,500` reads as two numbers"),
        ("\n  A: (1,200, 300)", "`1,200` reads as two numbers"),
        ("{A: 1,200, B: 5}", "the end of a number such as 1,200"),
        ("{A: {normal: {mean: 1,200, sd: 5}}}", "the end of a number such as 1,200"),
        ("\n  A: 1,200", "no thousands separator"),
        ("\n  A: 1 200", "no thousands separator"),
        ("\n  A: 12,5", "decimal point"),
    ],
)
def test_commas_within_numbers(sources, message):
    assert message in refusal(scenario("1", sources=sources))


@pytest.mark.parametrize("number", ["[4, 5,5, 6]", "(4, 5,5, 6)"])
def test_what_may_be_a_decimal_comma_gets_a_warning(number):
    assert "`5,5` reads as two numbers; write 5.5" in warnings(scenario(sources=f"[{number}, 1]"))


def test_fuzzy_numbers_pasted_from_a_paper():
    path = scenario(
        sources="[(1, 2, 3), (4, 5,\n   6)]", destinations="{A: (1, 2, 3), B: (1, 2, 3), C: 1}"
    )
    assert limits(path) == {"S1": (None, 2), "S2": (None, 5)}
    assert limits(path, "demand") == {"A": (2, None), "B": (2, None), "C": (1, None)}


@pytest.mark.parametrize("sources", ["[(1, 2, 3]", "{A: (1, 2, B: 3)}", "{A: (1, 2, B: (3, 4)}"])
def test_an_unclosed_parenthesis(sources):
    assert "s.yaml:1: a `(` is never closed" in refusal(scenario(sources=sources))


def test_a_repeated_key_is_refused_with_both_lines():
    message = refusal(write(TEXT.replace("  Hull: 90\n", "  Hull: 90\n  'Hull': 9\n")))
    assert message == "s.yaml:4: sources.Hull: `Hull` is given twice, first on line 3; keep one"


def test_anchors_and_merge_keys():
    path = write("""
sources:
  Leeds: &small {supply: &usual [50, 60, 70], max_routes: 1}
  Hull: &big {max_routes: 2, <<: *small}
  Goole: {<<: [*big, *small], supply: 5}
destinations: {York: *usual}
objectives:
  cost: &table [&row [7], *row, [8]]
  time: {per_route: *table}
""")
    assert limits(path) == {"Leeds": (None, 60), "Hull": (None, 60), "Goole": (None, 5)}
    assert [most for _, most in limits(path, "max_routes").values()] == [1, 2, 2]
    assert matrix(path) == matrix(path, "time", "per_route") == [[7], [7], [8]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("  Hull", "\tHull"), "s.yaml:3: this line is indented with a tab"),
        (TEXT.replace("  Köln", "\tKöln"), "s.yaml:2: this line is indented with a tab"),
        (TEXT.replace("    - [4", "  \t- [4"), "s.yaml:8: this line is indented with a tab"),
        (TEXT.replace("  Hull", "\xa0\xa0Hull"), "s.yaml:3: this line is indented with no-break"),
        (TEXT.replace("Köln: ", "Köln:\xa0"), "s.yaml:2: a no-break space follows the colon"),
        (f"```yaml\n{TEXT}```\n", "s.yaml:1: this line of backticks is Markdown"),
        (TEXT.replace("30}", "30"), "starts on line 4"),
        (TEXT.replace("Hull", "Hu\x7fll"), "s.yaml:3: holds a control character"),
        (f"{TEXT}---\n{TEXT}", "s.yaml:10: a second YAML document"),
        ("sources: &a [*a]", "`*a` needs a finished `&a`"),
        ("sources: {<<: 5}", "merges mappings only"),
        ("sources: {[1, 2]: 5}", "a key must be text"),
        ("", "try `fuzzytp init`"),
        ("name,supply\nLeeds,60\n", "write a scenario with `sources`"),
        (b"PK\x03\x04\0\0\x01\x02", "not a text file"),
    ],
)
def test_broken_files(text, message):
    assert message in refusal(write(text))


@pytest.mark.parametrize(
    "value",
    ["!!python/object/apply:os.mkdir [ran]", "!!python/name:os.getcwd ''", "!include other.yaml"],
)
def test_loading_runs_no_code(value):
    assert "means nothing in a scenario" in refusal(scenario(name=value))
    assert "means nothing in a scenario" in refusal(scenario(), set={"name": value})
    assert not Path("ran").exists()
