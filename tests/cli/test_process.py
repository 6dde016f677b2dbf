"""What only a real process shows: streams and imports."""

import json
import os
import pty
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

import fuzzytp
from tests.benchmarks import data
from tests.helpers import bundled, command, plain, run_process

# Far too hard to finish within a test.
HARD = data.fixed_charge(0, size=40)


def modules_imported_by(*arguments):
    arguments = [sys.executable, "-X", "importtime", *command(*arguments)[1:]]
    lines = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in lines.splitlines()}


def test_a_plain_large_solve_loads_no_library_that_it_can_do_without(tmp_path):
    data.write(data.network(20, 60), tmp_path / "routes")
    imported = modules_imported_by("solve", tmp_path / "routes" / "scenario.yaml", "--json")
    assert "highspy" in imported
    assert not imported & {"pydantic", "pyarrow", "pyomo.environ", "scipy", "numpy.testing"}


@pytest.mark.parametrize(
    ("within", "after"),
    [
        ("import numpy.testing", "numpy.testing.assert_equal(1, 1)"),
        ("import numpy.testing; numpy.testing.assert_equal(1, 1)", "pass"),
        ("import numpy.testing as tools; tools.assert_equal(1, 1)", "tools.assert_equal(1, 1)"),
        ("from numpy.testing import assert_equal", "assert_equal(1, 1)"),
    ],
)
def test_a_postponed_module_is_loaded_when_it_is_used(within, after):
    lines = [
        "import sys",
        "from fuzzytp.cli.quick_imports import postponed",
        f"with postponed('numpy.testing'): {within}",
        after,
        "assert 'assert_equal' in vars(sys.modules['numpy.testing'])",
    ]
    subprocess.run([sys.executable, "-c", "\n".join(lines)], check=True)


def test_help_loads_neither_pyomo_nor_scipy():
    imported = modules_imported_by("solve", "--help")
    assert "typer" in imported
    assert "pyomo" not in imported and "scipy" not in imported


def test_json_is_the_same_byte_for_byte():
    first, second = (
        run_process("solve", bundled("baidya-5"), "--json", env={"PYTHONHASHSEED": seed}).stdout
        for seed in "12"
    )
    assert json.loads(first)["status"] == "optimal"
    assert first == second


def test_standard_input():
    done = run_process("solve", "-", "--json", input=json.dumps(plain()))
    assert json.loads(done.stdout)["objectives"]["cost"]["value"] == 27


@pytest.mark.parametrize("flag", ["--json", "--verbose"])
def test_a_closed_pipe_is_quiet(flag):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command("solve", bundled("starter"), flag), **pipes) as process:
        process.stdout.close()
        errors = process.stderr.read()
    assert process.returncode == 0
    assert "Error" not in errors


def test_a_plan_from_standard_input():
    plan = run_process("solve", bundled("starter"), "--json").stdout
    assert json.loads(run_process("verify", bundled("starter"), "-", "--json", input=plan).stdout)[
        "efficient"
    ]


def test_help_without_unicode():
    assert run_process("sweep", "--help", env={"PYTHONIOENCODING": "ascii"}).returncode == 0


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_not_our_fault():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            command("solve", bundled("starter")), stdout=full, stderr=subprocess.PIPE
        )
    assert done.returncode == 2
    assert b"standard output cannot be written" in done.stderr


def test_shell_completion():
    typed = {"COMP_WORDS": "fuzzytp solve --aggregate goal-w", "COMP_CWORD": "3"}
    done = run_process(env=typed | {"_FUZZYTP_COMPLETE": "complete_bash"})
    assert done.stdout.split() == ["goal-weighted"]


def test_a_time_out_gives_the_best_plan_and_exit_4(cli, saved):
    outcome = cli("solve", saved(HARD), "--time-limit", 2, "--json")
    assert (outcome.code, outcome.document["status"]) == (4, "time-limit")
    assert 0 < outcome.document["gap"] < 1
    assert not outcome.document["objectives"]["cost"]["bounds_proven"]
    assert all(
        limit["used"] >= (limit["at_least"] or 0) - 1e-6 for limit in outcome.document["limits"]
    )


@pytest.mark.parametrize("name", ["solve", "pareto", "simulate", "heuristics"])
def test_no_time_at_all_is_not_called_infeasible(cli, saved, name):
    outcome = cli(name, saved(plain()), "--time-limit", 0, "--json")
    assert (outcome.code, outcome.document["status"]) == (4, "time-limit")


def test_a_time_out_on_a_large_network_still_gives_a_fair_plan():
    network = data.network(30, 150, 1, 1)
    unit = network.costs[0, ..., 0]
    scenario = data.as_dict(network) | {
        "objectives": {"z": {"per_unit": unit, "per_route": 30 * unit}}
    }
    result = fuzzytp.solve(scenario, time_limit=1)
    assert result.has_plan
    assert result.gap < 0.25


def test_a_gap_ends_the_search_early(cli, saved):
    outcome = cli("solve", saved(HARD), "--gap", 0.3, "--json")
    assert outcome.code == 0
    assert 0 < outcome.document["gap"] <= 0.3


def test_long_work_shows_progress_on_a_terminal(saved):
    screen, terminal = pty.openpty()
    arguments = command("solve", saved(HARD), "--time-limit", 2, "--json")
    streams = {"stdout": subprocess.DEVNULL, "stderr": terminal}
    shown = b""
    with subprocess.Popen(arguments, env=os.environ | {"TERM": "xterm"}, **streams):
        os.close(terminal)
        # Linux reports the other end's closing as an error.
        with suppress(OSError), os.fdopen(screen, "rb", 0) as reader:
            while piece := reader.read(4096):
                shown += piece
    assert b"finding the best cost" in shown


@pytest.mark.parametrize(
    ("closed", "demand", "code"),
    [(">&-", 8, 0), ("2>&-", "many", 2), ("<&- >&- 2>&-", 80, 3), ("2>/dev/full", 8, 0)],
)
def test_a_closed_stream_changes_no_exit_code(saved, closed, demand, code):
    if "full" in closed and not Path("/dev/full").exists():
        pytest.skip("needs a device that is always full")
    words = command("solve", saved(plain(destinations=[5, demand])), "--gap", 0.1)
    done = subprocess.run(f"{shlex.join(words)} {closed}", shell=True, capture_output=True)
    assert done.returncode == code


def test_a_scenario_from_a_closed_input_is_bad_input():
    words = f"{shlex.join(command('solve', '-'))} <&-"
    done = subprocess.run(words, shell=True, capture_output=True, text=True)
    assert done.returncode == 2 and "<stdin>" in done.stderr


def test_a_plot_needs_no_backend(tmp_path):
    jupyter = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    done = run_process("solve", bundled("starter"), "-o", tmp_path / "plan.png", env=jupyter)
    assert done.returncode == 0
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
