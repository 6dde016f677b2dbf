"""What a header says, as far as a draft needs to know."""

import re
from collections.abc import Sequence

from fuzzytp.tables.spelling import currencies
from fuzzytp.tables.words import (
    EXTRA_WORDS,
    FIELD_WORDS,
    LIMIT_WORDS,
    RESULT_WORDS,
    folded,
    is_fixed_cost,
    is_optimum,
    limited_end,
    measure,
    tokens,
    word,
)

PERIOD_WORDS = {"year", "quarter", "month", "week", "wk", "day", "date", "period", "season"}
PERIOD_WORDS |= {"scenario", "sample", "timestamp"}
# Beside these, `week` and `day` are units.
DURATION_WORDS = {"per", "lead", "transit", "travel", "delivery", "duration"}
HISTORY_WORDS = {
    "history",
    "historic",
    "historical",
    "past",
    "actual",
    "actuals",
    "sample",
    "samples",
}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
# `2024.5` is a number, so a date with full stops needs its day.
PERIOD = re.compile(
    r"\d{4}([-/]\d\d?|([-/.]\d\d?){2})([ t].*)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}( .*)?"
    r"|(year|quarter|month|week|wk|day|period)[ _-]?\d+|\d{4}[ -]?[qw]\d\d?"
)
MONTH = re.compile(
    rf"({'|'.join(MONTHS)})(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?([ -]?\d+)?"
)
# `May` and `March` are towns too.
LEAST_MONTHS = 3
PER_DISTANCE = re.compile(
    r"(/|(?<![a-z])per(?![a-z])).*?(?<![a-z])(t?km|kilomet|miles?|mi(?![a-z]))"
)
PER_TRIP = re.compile(
    r"(/|(?<![a-z])per)[ _]?(truck|truckload|load|lorry|trip|vehicle|tour|voyage|run)(?![a-z])"
)
CHARGE_WORDS = {"toll", "tolls", "tax", "taxes", "duty", "freight", "fare", "surcharge", "penalty"}
GAINS = {
    "profit": (
        "profit profits contribution netback earnings payoff benefit utilidad utilidades ganancia "
        "ganancias beneficio lucro gewinn deckungsbeitrag bénéfice profitto keuntungan zysk "
        "прибыль 利润"
    ),
    "revenue": "revenue revenues income ingreso ingresos receita erlös",
    "margin": "margin margins marge margen margem",
}
"""The name of an objective that is to be high, and the words that speak of it."""
ALTERNATIVE = re.compile(r"what.?if\b.*|(scenario|problem|exercise|q) ?(\d\d?|[a-z])?")
"""A sheet with such a name is an alternative to another, and does not add to it."""
UNIT_HEADERS = {"currency", "uom", "unit", "unit of measure", "basis", "rate basis", "rate unit"}
KIND_OF_ROW_WORDS = {"type", "status", "version", "kind"}
"""Rows that differ under such a header may not all count."""
CEILING_WORDS = LIMIT_WORDS["hub"] | {"cap", "storage", "max", "maximum", "limit"}
FLOOR_WORDS = {"min", "minimum"}
OTHER_BOUND_WORDS = dict.fromkeys(("source", "hub", "conveyance"), FLOOR_WORDS)
OTHER_BOUND_WORDS["destination"] = {"max", "maximum"}
"""By kind of node, what marks a further bound, and not the usual limit: `Min supply`."""
BOUND_WORDS = {*CEILING_WORDS, *FLOOR_WORDS, "bound", "forecast", "committed", "commitment"}
PLACE_KEYS = frozenset().union(*FIELD_WORDS.values(), *EXTRA_WORDS.values())
"""The headers of a place's bounds and other keys."""


def is_period_header(header: str) -> bool:
    """Whether a column is of dates or periods, as `Week` and `time period` are."""
    words = tokens(header)
    is_of_something_else = words & DURATION_WORDS or "/" in header or limited_end(header)
    return bool(words & PERIOD_WORDS) and not is_of_something_else and measure(header) != "money"


def are_periods(names: Sequence[str]) -> bool:
    """Whether most of some names are dates, months or such as `Week 3`."""
    texts = [folded(name) for name in names if name]
    months = sum(bool(MONTH.fullmatch(text)) for text in texts)
    count = sum(bool(PERIOD.fullmatch(text)) for text in texts)
    if months >= LEAST_MONTHS:
        count += months
    return 2 * count > len(texts)


def is_rate_per_distance(header: str) -> bool:
    """Whether a header is such as `cost_per_km` or `£/t/mile`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return bool(PER_DISTANCE.search(folded(spaced))) and measure(header) != "emissions"


def gain_in(header: str) -> str | None:
    """Return the key of `GAINS` that a header speaks of, if any."""
    words = tokens(header)
    return next((name for name, listed in GAINS.items() if words & {*listed.split()}), None)


def is_money(header: str) -> bool:
    is_charge = not tokens(header).isdisjoint(CHARGE_WORDS) or bool(currencies(header))
    is_worded = measure(header) == "money" or (is_charge and measure(header) is None)
    return is_worded or bool(gain_in(header)) or is_rate_per_distance(header)


def is_cost_or_limit(header: str) -> bool:
    """Whether a header is such as `Setup cost` or `Supply`, and so has numbers under it."""
    return is_money(header) or is_fixed_cost(header) or bool(limited_end(header))


def is_unit_price(header: str) -> bool:
    """Whether a header is such as `Cost per unit` or `Price`, which no plan works out."""
    is_for_one = "/" in header or not tokens(header).isdisjoint({"per", "unit", "price", "rate"})
    return is_money(header) and is_for_one


def is_rate_per_trip(header: str) -> bool:
    """Whether a header is such as `Cost per truck`, which is no cost of one unit."""
    return bool(PER_TRIP.search(folded(header)))


def is_result(header: str) -> bool:
    """Whether a header is of something that is worked out from a plan, such as `Total cost`."""
    words = tokens(header)
    is_total = "total" in words and not limited_end(header)
    # `Unmet` is a plan's quantity, but `Unmet penalty` is the price of one.
    is_quantity = bool(words & RESULT_WORDS) and not is_money(header)
    return is_total or is_quantity or "subtotal" in words or is_optimum(header)


def is_lead_time(header: str) -> bool:
    """Whether a header is such as `lead_time_days` or `Leadtime`."""
    return not tokens(header).isdisjoint({"lead", "leadtime"}) and measure(header) == "time"


def is_bound(header: str) -> bool:
    """Whether a header speaks of any kind of limit."""
    is_worded = not tokens(header).isdisjoint(BOUND_WORDS) and not is_money(header)
    is_abbreviated = word(header) in {"budget", "lb", "ub", "lower", "upper", "on hand"}
    return bool(limited_end(header)) or is_worded or is_abbreviated
