"""The arguments and flags that commands share."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fuzzytp.errors import InputError
from fuzzytp.methods import AGGREGATES
from fuzzytp.quantities.rules import RULES

if TYPE_CHECKING:
    from fuzzytp.scenario.loading import Options

DEFAULT_SCENARIO = "scenario.yaml"
METHOD, SOLVER, OUTPUT = "Method", "Solver", "Output"


def flag(panel: str | None, about: str, metavar: str | None, *names: str, **more: Any) -> Any:
    """A switch has no `metavar`, and a blank keeps Typer from showing its type instead."""
    return typer.Option(*names, help=about, metavar=metavar or " ", rich_help_panel=panel, **more)


def one_of(choices: Callable[[], Iterable[str]]) -> Callable[[str], list[str]]:
    """For shell completion."""

    def complete(incomplete: str) -> list[str]:
        return [choice for choice in choices() if choice.startswith(incomplete)]

    return complete


def _one_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(
            f"found `{text}`; write one number, such as 0.9, or use `fuzzytp sweep` for a range"
        ) from None


ScenarioFile = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A YAML file, or - for standard input.")
]
Alpha = Annotated[
    float | None,
    flag(
        METHOD,
        "Cut fuzzy numbers at this level, from 0 to 1.",
        "LEVEL",
        "--alpha",
        parser=_one_number,
    ),
]
Confidence = Annotated[
    float | None,
    flag(
        METHOD, "How likely each random limit is to hold.", "P", "--confidence", parser=_one_number
    ),
]
Defuzzify = Annotated[
    str | None,
    flag(METHOD, f"{', '.join(RULES)}.", "RULE", "--defuzzify", autocompletion=one_of(RULES.keys)),
]
Aggregate = Annotated[
    list[str] | None,
    flag(
        METHOD,
        f"{', '.join(AGGREGATES)}. Of several, the least distance wins.",
        "A,B",
        "--aggregate",
        autocompletion=one_of(AGGREGATES.keys),
    ),
]
Edits = Annotated[
    list[str] | None,
    flag(METHOD, "Change one value, as in sources.Leeds=70. Repeatable.", "PATH=VALUE", "--set"),
]
StageName = Annotated[
    str | None, flag(METHOD, "Which one, if the scenario lists stages.", "NAME", "--stage")
]
TimeLimit = Annotated[
    float | None, flag(SOLVER, "Stop then, with the best so far.", "SECONDS", "--time-limit")
]
Gap = Annotated[
    float, flag(SOLVER, "Accept an integer plan this near the optimum.", "SHARE", "--gap")
]
Json = Annotated[bool, flag(OUTPUT, "Print one JSON document.", None, "--json")]
Outputs = Annotated[
    list[Path] | None,
    flag(
        OUTPUT,
        "Also write this file; its ending picks the format. Repeatable.",
        "FILE",
        "--output",
        "-o",
    ),
]
Requirements = Annotated[
    list[str] | None,
    flag(OUTPUT, "Exit 5 unless this holds, as in 'cost<=4700'. Repeatable.", "TEST", "--require"),
]
Quiet = Annotated[
    bool, flag(OUTPUT, "Print only the verdict, warnings and errors.", None, "--quiet", "-q")
]
Verbose = Annotated[bool, flag(OUTPUT, "Print every row, and each step.", None, "--verbose", "-v")]


def pairs(name: str, given: list[str] | None, example: str) -> dict[str, str]:
    """The uses of a repeatable flag such as `--set PATH=VALUE`."""
    found: dict[str, str] = {}
    for text in given or ():
        key, _, value = (part.strip() for part in text.partition("="))
        if not key or not value:
            raise InputError(f"{name}: found `{text}`; write it as in `{name} {example}`")
        if key in found:
            raise InputError(f"{name}: `{key}` is given twice; keep one")
        found[key] = value
    return found


def overrides(
    alpha: float | None,
    confidence: float | None,
    defuzzify: str | None,
    edits: list[str] | None,
    aggregate: list[str] | None = None,
) -> "Options":
    return {
        "alpha": alpha,
        "confidence": confidence,
        "defuzzify": defuzzify,
        "aggregate": ",".join(aggregate) if aggregate else None,
        "set": pairs("--set", edits, "sources.Leeds=70"),
    }
