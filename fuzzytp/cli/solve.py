import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import Errand
from fuzzytp.results import Result


def solve(
    file: flags.ScenarioFile = flags.DEFAULT_SCENARIO,
    alpha: flags.Alpha = None,
    confidence: flags.Confidence = None,
    defuzzify: flags.Defuzzify = None,
    aggregate: flags.Aggregate = None,
    edits: flags.Edits = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = 0.0,
    as_json: flags.Json = False,
    outputs: flags.Outputs = None,
    requirements: flags.Requirements = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """Find the compromise plan."""
    Errand(Result, as_json, outputs, quiet, verbose, requirements).run(
        lambda scenario, seconds: fuzzytp.solve(scenario, time_limit=seconds, gap=gap),
        file,
        flags.overrides(alpha, confidence, defuzzify, edits, aggregate),
        time_limit,
    )
