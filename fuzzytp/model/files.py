"""A Pyomo model as an LP or MPS file, with names that people and solvers can both read."""

import re
import unicodedata
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from fuzzytp.errors import Fault, InputError

# CPLEX's format allows 255 characters, and a name has up to five parts.
LONGEST_PART = 40


def model_writer(path: Path) -> Callable[[Any, Path], None]:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("lp", "mps"):
        raise InputError(Fault("a model file ends in `.lp` or `.mps`; rename it", str(path)))
    return partial(_write, kind)


def _write(kind: str, model: Any, path: Path) -> None:
    from pyomo.repn.plugins.lp_writer import LPWriter
    from pyomo.repn.plugins.mps import ProblemWriter_mps

    if kind == "lp":
        with path.open("w", encoding="ascii", newline="") as file:
            LPWriter().write(model, file, labeler=_Labels())
    else:
        ProblemWriter_mps()(model, str(path), lambda _: True, {"labeler": _Labels()})


@cache
def _plain(name: str) -> str:
    """`São Paulo` as `Sao_Paulo`. A letter with no Latin base becomes its code point."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    spelt = "".join(f"u{ord(c):04x}" if c.isalnum() and not c.isascii() else c for c in letters)
    return re.sub(r"[^A-Za-z0-9.]+", "_", spelt).strip("_")[:LONGEST_PART] or "_"


class _Labels:
    """Such as `ship(Leeds,York,rail)`. Labels that would coincide are numbered."""

    def __init__(self) -> None:
        self.uses: dict[str, int] = {}

    def __call__(self, part: Any) -> str:
        label, block = part.parent_component().local_name, part.parent_block()
        if block is not None and block.local_name not in ("fuzzytp", "goal"):
            label = f"{block.local_name}_{label}"
        if (index := part.index()) is not None:
            keys = index if isinstance(index, tuple) else (index,)
            label += f"({','.join(_plain(str(key)) for key in keys)})"
        self.uses[label] = count = self.uses.get(label, 0) + 1
        return label if count == 1 else f"{label}_{count}"
