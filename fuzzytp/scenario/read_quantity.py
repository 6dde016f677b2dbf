"""Every spelling of a crisp, fuzzy or random number."""

import dataclasses
import math
import re

from fuzzytp.errors import InputError, suggestion
from fuzzytp.quantities import DISTRIBUTIONS, Distribution, Fuzzy, Quantity, Random, expected_value
from fuzzytp.quantities.distributions import Normal, Samples
from fuzzytp.scenario.commas import check_commas
from fuzzytp.scenario.field import Field
from fuzzytp.scenario.tree import Mapping, Node, Ready, Sequence, Text
from fuzzytp.size_limits import MAX_MAGNITUDE
from fuzzytp.tables.spelling import ACCOUNTING, why_no_height

FUZZY_SHAPES = {"interval": 2, "triangular": 3, "trapezoidal": 4}
QUANTITY_KEYS = (*FUZZY_SHAPES, "type2", *DISTRIBUTIONS)
BRACKETED = re.compile(r"\s*(?:\((.*)\)|\[(.*)\])\s*", re.DOTALL)
LOWER_OUTSIDE = (
    "the lower part of this type-2 number lies outside its upper part; "
    "it and any others like it are used as given"
)


def read_quantity(field: Field, *, is_limit: bool = False) -> Quantity:
    """Limits are never negative, and only they may carry a `confidence`."""
    try:
        quantity = _read(field, is_limit)
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise field.error(str(error)) from None
    if (
        isinstance(quantity, Random)
        and max(map(abs, quantity.distribution.moments())) > MAX_MAGNITUDE
    ):
        raise field.error(f"its mean or sd is above {MAX_MAGNITUDE:g}; check the parameters")
    least = quantity.corners[0] if isinstance(quantity, Fuzzy) else expected_value(quantity)
    if is_limit and least < 0:
        raise field.error(f"found {least:g}, but a limit cannot be negative; write 0 or more")
    return quantity


def _read(field: Field, is_limit: bool) -> Quantity:
    node = field.node
    if isinstance(node, Ready) and isinstance(node.value, Fuzzy | Random):
        return node.value
    if isinstance(node, Text) and not BRACKETED.fullmatch(node.text):
        if node.text[:2] == "N(":
            raise field.expected("`{normal: {mean: …, sd: …}}`, or `variance` in place of `sd`")
        return field.number()
    if not isinstance(node, Mapping):
        points = _points(field)
        if isinstance(node, Text) and ACCOUNTING.fullmatch(node.text.strip()):
            raise field.error(
                f"{field.describe()} could be one amount or an interval; write the amount with no "
                f"brackets or comma, or the interval as [{points[0]:g}, {points[-1]:g}]"
            )
        return Fuzzy.through(points)

    kinds = [key for key in field.keys if key in QUANTITY_KEYS]
    if not kinds and field.keys:
        first = next(iter(field.keys))
        if first in ("mean", "sd", "variance"):
            raise field.error("name the distribution: write `{normal: {mean: …, sd: …}}`")
        raise field.error(f"`{first}` is no kind of number; {suggestion(first, QUANTITY_KEYS)}")
    if len(kinds) != 1:
        raise field.expected("one number, fuzzy number or distribution")
    kind = kinds[0]
    parts = field.fields((kind, "confidence"))
    if "confidence" in parts and not (is_limit and kind in DISTRIBUTIONS):
        raise parts["confidence"].error(
            "only a random limit has its own confidence; set it under `method` or on the objective"
        )
    if kind in DISTRIBUTIONS:
        confidence = parts["confidence"].probability() if "confidence" in parts else None
        return Random(_distribution(kind, parts[kind]), confidence)
    if kind == "type2":
        return _type2(parts[kind])
    points = _points(parts[kind])
    if len(points) != FUZZY_SHAPES[kind]:
        raise parts[kind].error(f"found {len(points)} points; write {FUZZY_SHAPES[kind]}")
    return Fuzzy.through(points)


def _points(field: Field) -> list[float]:
    node = field.node
    if isinstance(node, Sequence) and len(node.items) <= 5 and not node.fault:
        text = f"[{', '.join(p.text if isinstance(p, Text) else '' for p in node.items)}]"
    else:
        text = node.text if isinstance(node, Text) else ""
    if remedy := why_no_height(text):
        raise field.error(f"`{text}` {remedy}")
    return read_numbers(field)


def read_numbers(field: Field) -> list[float]:
    node = field.node
    if isinstance(node, Text) and (inside := BRACKETED.fullmatch(node.text)):
        words = _words(field, inside[1] or inside[2] or "")
        points: list[Node] = [Text(node.file, node.line, word) for word in words]
        field = dataclasses.replace(field, node=Sequence(node.file, node.line, points))
    return [item.number() for item in field.items("a list of numbers")]


def _words(field: Field, text: str) -> list[str]:
    """Semicolons may part the points. With commas, one may only set off a type-2's heights."""
    if ";" in text and [part.count(",") for part in text.split(";")] != [3, 1]:
        return [word.strip() for word in text.split(";")]
    words = text.replace(";", ",").split(",")
    tight = {at for at, word in enumerate(words) if at and not word[:1].isspace()}
    words = [word.strip() for word in words]
    if fault := check_commas(words, tight, field.node, field.findings):
        raise InputError(fault)
    return words


def _type2(field: Field) -> Fuzzy:
    parts = field.fields(("upper", "lower"), required=("upper", "lower"))
    upper, lower = (read_numbers(parts[side]) for side in ("upper", "lower"))
    for side, numbers in (("upper", upper), ("lower", lower)):
        if len(numbers) != 6 or not all(0 < height <= 1 for height in numbers[4:]):
            raise parts[side].expected("four points and two heights above 0 and at most 1")
        Fuzzy.through(numbers[:4])
    outside = lower[0] < upper[0] or lower[3] > upper[3] or max(lower[4:]) > max(upper[4:])
    # One warning stands for them all: papers print whole tables of such numbers.
    if outside and all(fault.message != LOWER_OUTSIDE for fault in field.findings.warnings):
        field.warn(LOWER_OUTSIDE)
    return Fuzzy.type2(upper, lower)


def _distribution(kind: str, field: Field) -> Distribution:
    if kind == "samples":
        return Samples(tuple(read_numbers(field)))
    if "confidence" in field.keys:
        raise field.error(f"`confidence` goes beside `{kind}`, not inside it")
    if kind == "normal" and "variance" in field.keys:
        if "sd" in field.keys:
            raise field.error("give `sd` or `variance`, not both")
        parts = field.fields(("mean", "variance"), required=("mean",))
        return Normal(parts["mean"].number(), math.sqrt(parts["variance"].number(0)))
    family = DISTRIBUTIONS[kind]
    parts = field.fields(family.parameters(), required=family.parameters())
    return family(**{name: part.number() for name, part in parts.items()})
