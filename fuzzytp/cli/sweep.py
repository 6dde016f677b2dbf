from typing import TYPE_CHECKING, Annotated

import fuzzytp
from fuzzytp.cli import flags
from fuzzytp.cli.errand import Errand
from fuzzytp.results import Sweep

if TYPE_CHECKING:
    from fuzzytp.scenario.types import Scenario

RANGES = "What to sweep"
Alphas = Annotated[str | None, flags.flag(RANGES, "The level of alpha-cut.", "RANGE", "--alpha")]
Confidences = Annotated[
    str | None, flags.flag(RANGES, "How likely random limits are to hold.", "RANGE", "--confidence")
]
Weights = Annotated[
    list[str] | None,
    flags.flag(RANGES, "One weight; the others share the rest of 1.", "NAME=RANGE", "--weight"),
]
Paths = Annotated[
    list[str] | None,
    flags.flag(RANGES, "Any number, as in sources.Leeds=50:90:10.", "PATH=RANGE", "--vary"),
]
Jobs = Annotated[
    int | None,
    flags.flag(flags.SOLVER, "Processes to use. Without it: as many as pay.", "N", "--jobs", "-j"),
]
Scheduler = Annotated[
    str | None, flags.flag(flags.SOLVER, "Solve on this Dask cluster.", "ADDRESS", "--scheduler")
]


def sweep(
    file: flags.ScenarioFile = flags.DEFAULT_SCENARIO,
    alpha: Alphas = None,
    confidence: Confidences = None,
    weights: Weights = None,
    paths: Paths = None,
    defuzzify: flags.Defuzzify = None,
    aggregate: flags.Aggregate = None,
    edits: flags.Edits = None,
    time_limit: flags.TimeLimit = None,
    gap: flags.Gap = 0.0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: flags.Json = False,
    outputs: flags.Outputs = None,
    requirements: flags.Requirements = None,
    quiet: flags.Quiet = False,
    verbose: flags.Verbose = False,
) -> None:
    """Solve over a range of alpha, confidence, weights or any other number.

    A RANGE is 0.1:0.9 (in steps of 0.1), 0.1:0.9:0.05 or 0.2,0.5,0.8. Several make a grid.
    """
    weight = flags.pairs("--weight", weights, "cost=0.1:0.9")
    vary = flags.pairs("--vary", paths, "sources.Leeds=50:90:10")
    options = flags.overrides(None, None, defuzzify, edits, aggregate)

    def work(scenario: "Scenario", seconds: float | None) -> Sweep:
        from fuzzytp.scenario.loading import check_given_once

        ranges = {"alpha": alpha, "confidence": confidence}
        check_given_once(scenario.document, options["set"] or {}, ranges)
        return fuzzytp.sweep(
            scenario,
            alpha=alpha,
            confidence=confidence,
            weight=weight,
            vary=vary,
            jobs=jobs,
            scheduler=scheduler,
            time_limit=seconds,
            gap=gap,
            defuzzify=defuzzify,
        )

    # Whether the method suits the data depends on the point, so it is not reviewed here.
    errand = Errand(Sweep, as_json, outputs, quiet, verbose, requirements)
    errand.run(work, file, options, time_limit, reviewed=False)
