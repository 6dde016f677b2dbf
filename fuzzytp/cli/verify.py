from pathlib import Path
from typing import Annotated

import typer

import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import Errand
from fuzzytp.results import Verdict

PlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="The JSON of solve, or a CSV, TSV or xlsx table.")
]
Tolerance = Annotated[
    float, flags.flag(None, "How far an amount may be off by rounding.", "AMOUNT", "--tolerance")
]


def verify(
    file: flags.ScenarioFile,
    plan: PlanFile,
    tolerance: Tolerance = 0.0,
    alpha: flags.Alpha = None,
    confidence: flags.Confidence = None,
    defuzzify: flags.Defuzzify = None,
    edits: flags.Edits = None,
    time_limit: flags.TimeLimit = None,
    as_json: flags.Json = False,
    outputs: flags.Outputs = None,
    requirements: flags.Requirements = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """Judge somebody's plan: is it feasible, and can it be bettered?"""
    Errand(Verdict, as_json, outputs, quiet, verbose, requirements).run(
        lambda scenario, seconds: fuzzytp.verify(
            scenario, plan, tolerance=tolerance, time_limit=seconds
        ),
        file,
        flags.overrides(alpha, confidence, defuzzify, edits),
        time_limit,
        plans=[plan],
    )
