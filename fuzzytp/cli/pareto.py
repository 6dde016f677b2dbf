from typing import Annotated

import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import Errand
from fuzzytp.results import Front

Points = Annotated[
    int | None,
    flags.flag(None, "At most this many. Without it: all, or a sample of 20.", "N", "--points"),
]


def pareto(
    file: flags.ScenarioFile = flags.DEFAULT_SCENARIO,
    points: Points = None,
    alpha: flags.Alpha = None,
    confidence: flags.Confidence = None,
    defuzzify: flags.Defuzzify = None,
    aggregate: flags.Aggregate = None,
    edits: flags.Edits = None,
    stage: flags.StageName = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = 0.0,
    as_json: flags.Json = False,
    outputs: flags.Outputs = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """List the efficient trade-offs between the objectives."""
    Errand(Front, as_json, outputs, quiet, verbose).run(
        lambda scenario, seconds: fuzzytp.pareto(
            scenario, points=points, stage=stage, time_limit=seconds, gap=gap
        ),
        file,
        flags.overrides(alpha, confidence, defuzzify, edits, aggregate),
        time_limit,
    )
