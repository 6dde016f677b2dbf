"""The JSON document, indented but with a line for each record, which is quick and diffs well."""

import json
from collections.abc import Iterable
from typing import Any

from fuzzytp.results import Document

# Plain ASCII, so that the bytes are the same whatever the terminal's encoding.
_on_one_line = json.JSONEncoder(allow_nan=False, check_circular=False).encode


def json_text(document: Document) -> str:
    return _indented(document.to_dict(), "\n") + "\n"


def _indented(value: Any, margin: str) -> str:
    inner = margin + "  "
    if isinstance(value, dict) and _is_nested(value.values()):
        lines = [f"{_on_one_line(key)}: {_indented(part, inner)}" for key, part in value.items()]
        return "{" + inner + f",{inner}".join(lines) + margin + "}"
    if isinstance(value, list) and (_is_nested(value) or _is_prose(value)):
        return "[" + inner + f",{inner}".join([_indented(p, inner) for p in value]) + margin + "]"
    return _on_one_line(value)


def _is_nested(parts: Iterable[Any]) -> bool:
    return not {dict, list}.isdisjoint(map(type, parts))


def _is_prose(parts: list[Any]) -> bool:
    return bool(parts) and isinstance(parts[0], str) and len(parts[0]) > 40
