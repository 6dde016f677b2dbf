import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import Errand
from fuzzytp.results import Heuristics


def heuristics(
    file: flags.ScenarioFile = flags.DEFAULT_SCENARIO,
    alpha: flags.Alpha = None,
    confidence: flags.Confidence = None,
    defuzzify: flags.Defuzzify = None,
    edits: flags.Edits = None,
    stage: flags.StageName = None,
    time_limit: flags.TimeLimit = None,
    as_json: flags.Json = False,
    outputs: flags.Outputs = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """Compare the north-west corner, least-cost and Vogel plans with the optimum."""
    Errand(Heuristics, as_json, outputs, quiet, verbose).run(
        lambda scenario, seconds: fuzzytp.heuristics(scenario, stage=stage, time_limit=seconds),
        file,
        flags.overrides(alpha, confidence, defuzzify, edits),
        time_limit,
    )
