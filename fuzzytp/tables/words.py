"""The words that people put in headers."""

import re
import unicodedata

from fuzzytp.tables.spelling import trimmed


def _words(listed: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in listed.split())


AXIS_WORDS = {
    "source": _words("source sources origin origins from src"),
    "destination": _words("destination destinations to dest dst"),
    "conveyance": _words("conveyance conveyances mode modes transport_mode mode_of_transport"),
    "item": _words("item items product products commodity sku"),
    "stage": _words("stage"),
}
# These name an axis only if no column has one of the words above.
LOOSE_AXIS_WORDS = {
    "source": _words("plant factory supplier mine mill warehouse depot"),
    "destination": _words("customer client market store shop retailer sink warehouse depot"),
    "conveyance": _words("vehicle vehicle_type transport carrier"),
    "item": _words("good goods material"),
    "stage": _words("period"),
}
NAME_WORDS = _words("name names id node site place location city town port")

LIMIT_WORDS = {
    "source": _words("supply supplies availability available capacity stock production ai a_i"),
    "destination": _words("demand demands requirement requirements required need bj b_j"),
    "conveyance": _words("capacity capacities"),
}
FIELD_WORDS = {
    "at_least": _words("at_least min minimum min_supply min_demand minimum_supply minimum_demand"),
    "at_most": _words("at_most max maximum max_supply max_demand maximum_supply maximum_demand"),
    "exactly": _words("exactly exact"),
    "budget": _words("budget"),
    "max_routes": _words("max_routes maximum_routes"),
    "vehicle_capacity": _words("vehicle_capacity capacity_per_vehicle payload"),
}
NOTE_WORDS = _words("note notes comment comments remark remarks")
TOTAL_WORDS = _words("total totals sum grand_total")
MARGIN_WORDS = LIMIT_WORDS["source"] | LIMIT_WORDS["destination"] | TOTAL_WORDS

MEAN_WORDS = _words("mean average avg mu μ")
SD_WORDS = _words("sd std stdev stddev std_dev st_dev standard_deviation sigma σ")
VARIANCE_WORDS = _words("variance var")
CONFIDENCE_WORDS = _words("confidence probability confidence_level")
QUANTITY_WORDS = _words("quantity qty amount flow units shipped shipment allocation volume")
UNIT_WORDS = QUANTITY_WORDS | _words("tonnes tons t kg litres liters pallets cases loads teu value")
LIKELY_WORDS = _words("likely most_likely mode modal mid middle typical expected base estimate")
PENDING_WORDS = _words("tbc tbd tba unknown pending missing") | {""}
ROUTE_BOUND_WORDS = {
    "capacity": _words(
        "capacity capacities route_capacity lane_capacity max_capacity maximum max_load "
        "maximum_load max_quantity max_qty max_volume"
    ),
    "minimum": _words("minimum min_load minimum_load min_quantity min_qty min_volume"),
}


def folded(name: str) -> str:
    """A name without its letter case, stray spaces and Unicode normal form."""
    return " ".join(unicodedata.normalize("NFKC", trimmed(name)).casefold().split())


def word(header: str) -> str:
    """A header without its unit and punctuation: `Unit_Cost ($/t)` is `unit cost`."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", folded(header[:200]))
    return " ".join(re.findall(r"[^\W_]+", bare))


def axis_word(header: str) -> str:
    """`Source ID` and `source_name` are `source`."""
    return re.sub(r"(?<=.) (name|id|code)$", "", word(header))


def is_limit(header: str, kind: str) -> bool:
    return word(header).removeprefix("total ") in LIMIT_WORDS[kind]


def is_margin(header: str) -> bool:
    return word(header).removeprefix("total ") in MARGIN_WORDS
