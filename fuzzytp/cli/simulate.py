from pathlib import Path
from typing import Annotated

import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import Errand
from fuzzytp.results import Simulation

PlanFile = Annotated[
    Path | None, flags.flag(None, "Try this plan instead of the compromise.", "FILE", "--plan")
]
Samples = Annotated[int, flags.flag(None, "How many draws.", "N", "--samples")]
Seed = Annotated[int, flags.flag(None, "The same seed gives the same draws.", "N", "--seed")]


def simulate(
    file: flags.ScenarioFile = flags.DEFAULT_SCENARIO,
    plan: PlanFile = None,
    samples: Samples = 100_000,
    seed: Seed = 0,
    alpha: flags.Alpha = None,
    confidence: flags.Confidence = None,
    defuzzify: flags.Defuzzify = None,
    aggregate: flags.Aggregate = None,
    edits: flags.Edits = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = 0.0,
    as_json: flags.Json = False,
    outputs: flags.Outputs = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """Try a plan on random draws of the data."""
    options = flags.overrides(alpha, confidence, defuzzify, edits, aggregate)
    Errand(Simulation, as_json, outputs, quiet, verbose).run(
        lambda scenario, seconds: fuzzytp.simulate(
            scenario,
            plan=plan,
            samples=samples,
            seed=seed,
            time_limit=seconds,
            gap=gap,
            aggregate=options["aggregate"],
        ),
        file,
        options,
        time_limit,
        plans=[plan] if plan else [],
    )
