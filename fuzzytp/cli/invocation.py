"""What every command does around its work: load, check the outputs, print, and exit."""

import inspect
import os
import shlex
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

from fuzzytp.cli.exits import Exit, exit_code
from fuzzytp.cli.flags import ALWAYS, SharedFlags
from fuzzytp.cli.piped_output import STANDARD_OUTPUT, check_piped_output, piped_ending
from fuzzytp.cli.quick_imports import lasting_imports, postponed
from fuzzytp.cli.requirements import failures, read_requirements, with_requirements
from fuzzytp.cli.signals import stopping_gently
from fuzzytp.cli.streams import at_work, console, tell, write_out
from fuzzytp.clock import is_interrupted
from fuzzytp.errors import Fault, InputError
from fuzzytp.progress import announce
from fuzzytp.report.json_text import json_text
from fuzzytp.results import Document, FuzzyOptimum, Sweep

if TYPE_CHECKING:
    from fuzzytp.report.files import Provenance
    from fuzzytp.scenario.types import Scenario

OUTPUT_FLAGS = ("--output", "-o", "--format")

Work = Callable[["Scenario", dict[str, Any]], Document]
"""From the loaded scenario, and the shared flags that the API takes by name, to the result."""
Command = Callable[..., None]


def takes(*names: str) -> Callable[[Command], Command]:
    """Give a command these fields of SharedFlags. Its first argument is the Invocation."""
    declared = inspect.signature(SharedFlags).parameters
    taken = {*names, *ALWAYS}
    if "output" in taken:
        taken.add("format")
    shared = [declared[name] for name in sorted(taken, key=list(declared).index)]

    def decorate(function: Command) -> Command:
        """Wrap a command, so that Typer sees the shared flags among its parameters."""

        def command(**given: Any) -> None:
            values = {parameter.name: given.pop(parameter.name) for parameter in shared}
            function(Invocation(SharedFlags(**values), names), **given)

        # Typer reads a command's flags from its signature.
        _, *specific = inspect.signature(function).parameters.values()
        command.__name__, command.__doc__ = function.__name__, function.__doc__
        command.__annotations__ = {p.name: p.annotation for p in [*specific, *shared]}
        vars(command)["__signature__"] = inspect.Signature([*specific, *shared])
        return command

    return decorate


def start_up() -> None:
    """Import the solver, unless that has been done."""
    if "fuzzytp.api" not in sys.modules:
        _keep_locks_unnamed()
        with lasting_imports(), postponed("numpy.testing"):
            import_module("fuzzytp.api")


def _keep_locks_unnamed() -> None:
    """Keep the lock that Pyomo makes on import from being reported as a leaked semaphore.

    A lock has a name, which a process that a signal ends leaves behind, unless the default start
    method is `fork`. Nothing is forked: a sweep asks for `spawn`, and its workers inherit this.
    """
    has_other_default = sys.platform == "darwin" or sys.version_info >= (3, 14)
    if has_other_default and hasattr(os, "fork"):
        import multiprocessing

        multiprocessing.set_start_method("fork", force=True)


@dataclass(frozen=True)
class Invocation:
    """One run of a command."""

    flags: SharedFlags
    taken: tuple[str, ...]

    def run(
        self,
        file: str,
        kind: type[Document],
        work: Work,
        *,
        plans: Sequence[Path] = (),
        reviewed: bool = True,
        further_inputs: Callable[[], list[Path]] = list,
    ) -> NoReturn:
        """Load the scenario, do the `work`, write and print its result, and exit.

        `kind` is the type of that result, so that outputs and requirements are checked before the
        solve. No output may overwrite the `plans` or the `further_inputs`. Unless `reviewed`,
        loading does not check that the method suits the data.
        """
        flags = self.flags
        check_piped_output(flags, kind, sys.stdout.isatty())
        with at_work(quiet=flags.quiet, verbose=flags.verbose):
            scenario, arguments = self.load(file, reviewed=reviewed)
            requirements = read_requirements(flags.require or [], scenario.objective_names, kind)
            self._check_outputs(kind, scenario, [*plans, *further_inputs()])
            # Waiting for a plan on standard input heeds no clock.
            with stopping_gently("time_limit" in self.taken and Path("-") not in plans):
                document = work(scenario, arguments)
            document = with_requirements(requirements, document)
            write_error = self._write_outputs(document, scenario)
            piped = self._piped_output(document, scenario)
        self._print(document, piped)
        if write_error:
            raise write_error
        if not flags.quiet:
            for path in self._output_files:
                tell("wrote", str(path))
        code = exit_code(document)
        if code is not Exit.NO_PLAN and getattr(document, "has_plan", True):
            for failure in failures(requirements, document):
                tell("failed", failure)
                code = Exit.REQUIREMENT_FAILED
        if is_interrupted():
            raise typer.Exit(Exit.INTERRUPTED)
        self.refuse_if_strict(getattr(document, "warnings", ()))
        raise typer.Exit(code)

    def refuse_if_strict(self, warnings: Sequence[str]) -> None:
        if self.flags.strict and warnings:
            raise InputError(f"--strict allows no warnings, and there are {len(warnings):,}")

    @property
    def _output_files(self) -> list[Path]:
        return [path for path in dict.fromkeys(self.flags.output or ()) if path != STANDARD_OUTPUT]

    def load(self, file: str, *, reviewed: bool = True) -> tuple["Scenario", dict[str, Any]]:
        """Return the scenario and the API's arguments. Reading counts against the time limit."""
        options = self.flags.options()
        seconds = self.flags.time_limit
        start_up()
        from fuzzytp.reader.loading import DEFAULT_PATH, adjust, load

        if file == DEFAULT_PATH and not Path(file).exists():
            raise InputError(f"there is no {file} here; name a scenario, or run `fuzzytp init`")
        started = time.monotonic()
        announce("waiting for a scenario on standard input" if file == "-" else f"reading {file}")
        scenario = load(file, **options) if reviewed else adjust(file, options)
        if seconds is not None and seconds > 0:
            seconds = max(seconds - (time.monotonic() - started), 0.0)
        arguments = {"time_limit": seconds, "gap": self.flags.gap, "stage": self.flags.stage}
        return scenario, {name: value for name, value in arguments.items() if name in self.taken}

    def _check_outputs(
        self, kind: type[Document], scenario: "Scenario", plans: Sequence[Path]
    ) -> None:
        """Refuse any output file that cannot be written, or that is one of the inputs."""
        if self._output_files:
            from fuzzytp.analysis.saved_plan import table_with_options
            from fuzzytp.errors import Findings
            from fuzzytp.reader.named_files import named_files
            from fuzzytp.report.files import check_output

            tables = filter(None, (table_with_options(plan, Findings()) for plan in plans))
            plans = [*plans, *(path for table in tables for path in table.paths)]
            for path in self._output_files:
                check_output(path, kind, chain(plans, named_files(scenario.document)))

    def _write_outputs(self, document: Document, scenario: "Scenario") -> InputError | None:
        """Write the output files, and return any failures as one error.

        It is not raised, so that a failure costs neither the other files nor the printed result.
        """
        if not self._output_files:
            return None
        from fuzzytp.report.files import write_output

        provenance = _provenance(scenario, document)
        errors: list[Fault] = []
        for path in self._output_files:
            announce(f"writing {path}")
            try:
                write_output(path, document, provenance)
            except InputError as error:
                errors += error.faults
        return InputError(*errors) if errors else None

    def _piped_output(self, document: Document, scenario: "Scenario") -> bytes | None:
        if self.flags.format is None:
            return None
        from fuzzytp.report.files import output_bytes

        return output_bytes(piped_ending(self.flags), document, _provenance(scenario, document))

    def _print(self, document: Document, piped: bytes | None) -> None:
        """Print the piped file, the JSON or the report, and then the warnings."""
        if piped is not None:
            write_out(piped)
        elif self.flags.json:
            write_out(json_text(document))
        else:
            from fuzzytp.report.terminal import show

            show(document, console(), verbose=self.flags.verbose, quiet=self.flags.quiet)
        # They come last, where a long report leaves them in view.
        sys.stdout.flush()
        for warning in getattr(document, "warnings", ()):
            tell("warning", warning)


def _provenance(scenario: "Scenario", document: Document) -> "Provenance":
    from fuzzytp.report.files import Provenance

    command = shlex.join(["fuzzytp", *_without_outputs(sys.argv[1:])])
    settings = _settings(scenario, document)
    return Provenance(command, scenario.description, settings, scenario.document.input_hash())


def _without_outputs(arguments: Sequence[str]) -> list[str]:
    """Drop where the output goes, so that a file's bytes do not depend on its own name."""
    kept = []
    remaining = iter(arguments)
    for argument in remaining:
        if argument in OUTPUT_FLAGS:
            next(remaining, None)
        elif not argument.startswith(("--output=", "--format=", "-o")):
            kept.append(argument)
    return kept


def _settings(scenario: "Scenario", document: Document) -> dict[str, str]:
    """Return the method's settings, as "To reproduce" lists them."""
    from fuzzytp.reader.loading import LEVELS, adjust
    from fuzzytp.reader.review import depends_on

    swept: dict[str, str] = {}
    if isinstance(document, Sweep):
        for name in document.runs[0].parameters:
            values = sorted({run.parameters[name] for run in document.runs})
            span = f"{len(values):,} values from {values[0]:g} to {values[-1]:g}"
            swept[name.removeprefix("method.")] = span if len(values) > 1 else f"{values[0]:g}"
        # Sweeping α may switch the rules.
        scenario = adjust(scenario, {"alpha": document.runs[0].parameters.get("alpha")})
    method = scenario.method
    numbers = {
        setting: f"{value:g}"
        for setting in LEVELS
        if (value := getattr(method, setting)) is not None and depends_on(scenario, setting)
    }
    if isinstance(document, FuzzyOptimum):
        # It reads the fuzzy numbers whole, and each objective alone.
        return {name: value for name, value in numbers.items() if name != "alpha"}
    return {
        "defuzzify costs": method.cost_rule,
        "defuzzify limits": method.limit_rule,
        **numbers,
        **swept,
        "bounds": method.bounds,
        "aggregate": ", ".join(method.aggregates),
    }
