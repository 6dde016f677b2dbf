"""What every command does around its work: load, check the outputs, print, and exit."""

import gc
import shlex
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

import typer

from fuzzytp.cli.exits import Exit, exit_code
from fuzzytp.cli.requirements import failures, read_requirements
from fuzzytp.cli.streams import at_work, console, printing, tell, write_out
from fuzzytp.errors import Fault, InputError
from fuzzytp.progress import announce
from fuzzytp.report.json_text import json_text
from fuzzytp.results import Document

if TYPE_CHECKING:
    from fuzzytp.scenario.loading import Options
    from fuzzytp.scenario.types import Scenario

Work = Callable[["Scenario", float | None], Document]
"""From the loaded scenario and the seconds that are left, to the result."""


def start_up() -> None:
    """Import the solver. Its many objects last to the end, so the collector need not scan them."""
    if "fuzzytp.api" not in sys.modules:
        gc.disable()
        import_module("fuzzytp.api")
        gc.freeze()
        gc.enable()


def load_in_time(
    file: str, options: "Options", time_limit: float | None, *, reviewed: bool = True
) -> tuple["Scenario", float | None]:
    """The scenario, and what reading it has left of the time."""
    from fuzzytp.scenario.loading import DEFAULT_PATH, adjust, load

    if file == DEFAULT_PATH and not Path(file).exists():
        raise InputError(f"there is no {file} here; name a scenario, or run `fuzzytp init`")
    started = time.monotonic()
    announce("waiting for a scenario on standard input" if file == "-" else f"reading {file}")
    scenario = load(file, **options) if reviewed else adjust(file, options)
    if time_limit is not None and time_limit > 0:
        time_limit = max(time_limit - (time.monotonic() - started), 0.0)
    return scenario, time_limit


@dataclass(frozen=True)
class Errand:
    kind: type[Document]
    as_json: bool
    outputs: list[Path] | None
    quiet: bool
    verbose: bool
    requirements: list[str] | None = None

    def run(
        self,
        work: Work,
        file: str,
        options: "Options",
        time_limit: float | None = None,
        *,
        plans: Sequence[Path] = (),
        reviewed: bool = True,
    ) -> NoReturn:
        with at_work(quiet=self.quiet, verbose=self.verbose):
            start_up()
            scenario, time_left = load_in_time(file, options, time_limit, reviewed=reviewed)
            tests = read_requirements(self.requirements or [], scenario.objective_names, self.kind)
            self._check_outputs([*scenario.document.files, *plans])
            document = work(scenario, time_left)
            unwritten = self._write_outputs(document, scenario)
        self._print(document)
        if unwritten:
            raise unwritten
        for path in () if self.quiet else self.outputs or ():
            tell("wrote", str(path))
        code = exit_code(document)
        if code is not Exit.NO_PLAN and getattr(document, "has_plan", True):
            for failure in failures(tests, document):
                tell("failed", failure)
                code = Exit.REQUIREMENT_FAILED
        raise typer.Exit(code)

    def _check_outputs(self, inputs: list[Path]) -> None:
        if self.outputs:
            from fuzzytp.report.files import check_output

            for path in self.outputs:
                check_output(path, self.kind, inputs)

    def _write_outputs(self, document: Document, scenario: "Scenario") -> InputError | None:
        """A file that cannot be written costs neither the other files nor the printed result."""
        if not self.outputs:
            return None
        from fuzzytp.report.files import Provenance, write_output

        command = shlex.join(["fuzzytp", *sys.argv[1:]])
        provenance = Provenance(
            command, scenario.description, _settings(scenario), scenario.document.input_hash()
        )
        errors: list[Fault] = []
        for path in dict.fromkeys(self.outputs):
            announce(f"writing {path}")
            try:
                write_output(path, document, provenance)
            except InputError as error:
                errors += error.faults
        return InputError(*errors) if errors else None

    def _print(self, document: Document) -> None:
        for warning in getattr(document, "warnings", ()):
            tell("warning", warning)
        if self.as_json:
            write_out(json_text(document))
        else:
            from fuzzytp.report.terminal import show

            with printing():
                show(document, console(), verbose=self.verbose, quiet=self.quiet)


def _settings(scenario: "Scenario") -> dict[str, str]:
    from fuzzytp.scenario.review import depends_on

    method = scenario.method
    levels = [level for level in ("alpha", "confidence") if depends_on(scenario, level)]
    return {
        "defuzzify costs": method.cost_rule,
        "defuzzify limits": method.limit_rule,
        **{level: f"{getattr(method, level):g}" for level in levels},
        "bounds": method.bounds,
        "aggregate": ", ".join(method.aggregates),
    }
