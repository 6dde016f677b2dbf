from pathlib import Path
from typing import Annotated

import typer

import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import load_in_time, start_up
from fuzzytp.cli.exits import exit_code
from fuzzytp.cli.streams import at_work, tell, write_out
from fuzzytp.report.json_text import json_text
from fuzzytp.results import Export, NoPlanError

ModelFile = Annotated[Path, typer.Argument(metavar="FILE", help="Ending in .lp or .mps.")]


def export(
    file: flags.ScenarioFile,
    path: ModelFile,
    alpha: flags.Alpha = None,
    confidence: flags.Confidence = None,
    defuzzify: flags.Defuzzify = None,
    aggregate: flags.Aggregate = None,
    edits: flags.Edits = None,
    stage: flags.StageName = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = 0.0,
    as_json: flags.Json = False,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """Write the final model for another solver."""
    options = flags.overrides(alpha, confidence, defuzzify, edits, aggregate)
    try:
        with at_work(quiet=quiet, verbose=verbose):
            start_up()
            from fuzzytp.model.files import model_writer
            from fuzzytp.report.files import check_writable, write_whole

            write = model_writer(path)
            scenario, seconds = load_in_time(file, options, time_limit)
            check_writable(path, scenario.document.files)
            model = fuzzytp.pyomo_model(scenario, stage=stage, time_limit=seconds, gap=gap)
            write_whole(path, lambda draft: write(model, draft))
    except NoPlanError as error:
        if as_json:
            write_out(json_text(error.result))
        tell("error", f"there is no model to write: {error}")
        raise typer.Exit(exit_code(error.result)) from None
    for warning in scenario.warnings:
        tell("warning", warning)
    if as_json:
        write_out(json_text(Export(scenario.name, str(path), scenario.warnings)))
    if not quiet:
        tell("wrote", str(path))
