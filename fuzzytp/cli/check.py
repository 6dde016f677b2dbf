import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import Errand
from fuzzytp.results import CrispData


def check(
    file: flags.ScenarioFile = flags.DEFAULT_SCENARIO,
    alpha: flags.Alpha = None,
    confidence: flags.Confidence = None,
    defuzzify: flags.Defuzzify = None,
    aggregate: flags.Aggregate = None,
    edits: flags.Edits = None,
    as_json: flags.Json = False,
    outputs: flags.Outputs = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """Validate a scenario, and show the crisp numbers that its data becomes."""
    Errand(CrispData, as_json, outputs, quiet, verbose).run(
        lambda scenario, _: fuzzytp.check(scenario),
        file,
        flags.overrides(alpha, confidence, defuzzify, edits, aggregate),
    )
