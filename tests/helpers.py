import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def bundled(name):
    return ROOT / "scenarios" / f"{name}.yaml"


def values(result):
    return [objective.value for objective in result.objectives.values()]


def memberships(result):
    return [objective.membership for objective in result.objectives.values()]


def plain(**changes):
    """Two sources and two destinations. The cheapest plan costs 5·1 + 5·2 + 3·4 = 27."""
    return {
        "sources": {"Leeds": 10, "Hull": 10},
        "destinations": {"York": 5, "Derby": 8},
        "objectives": {"cost": [[1, 2], [4, 4]]},
    } | changes


def command(*arguments):
    return [sys.executable, "-m", "fuzzytp", *map(str, arguments)]


def run_process(*arguments, env=None, **options):
    environment = os.environ | (env or {})
    return subprocess.run(
        command(*arguments), capture_output=True, text=True, env=environment, **options
    )
