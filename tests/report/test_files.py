import os
import subprocess
import sys

import pytest

from fuzzytp.errors import InputError
from fuzzytp.report.files import check_output, check_writable, write_whole
from fuzzytp.results import Result, Verdict


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "costs.csv").write_text("precious")
    return tmp_path / "costs.csv"


@pytest.mark.parametrize(
    ("name", "kind", "complaint"),
    [
        ("plan.docx", Result, "`.docx` is no known ending; use one of .json, .csv"),
        ("plan", Result, "has no ending"),
        ("plan.png", Verdict, r"nothing to put in a `.png` file; use one of .*\.html$"),
        ("missing/plan.csv", Result, "there is no folder"),
        ("costs.csv/plan.csv", Result, "there is no folder"),
        ("costs.csv", Result, "one of the inputs"),
        ("x" * 300 + ".csv", Result, "cannot be written"),
    ],
)
def test_refusals(tmp_path, scenario, name, kind, complaint):
    with pytest.raises(InputError, match=complaint):
        check_output(tmp_path / name, kind, [scenario])


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path, [])


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_known_through_a_link(tmp_path, scenario, link):
    getattr(tmp_path / "plan.csv", link)(scenario)
    with pytest.raises(InputError, match="one of the inputs"):
        check_writable(tmp_path / "plan.csv", [scenario])


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_read_only_folder_is_refused(tmp_path):
    (tmp_path / "locked").mkdir(0o555)
    with pytest.raises(InputError, match="cannot be written"):
        check_writable(tmp_path / "locked" / "plan.csv", [])


def test_checking_leaves_nothing_behind(tmp_path, scenario):
    check_output(tmp_path / "PLAN.CSV", Result, [scenario, tmp_path / "gone.yaml"])
    assert list(tmp_path.iterdir()) == [scenario]


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "No space left"), InputError)],
)
def test_a_failed_write_leaves_the_old_file_alone(tmp_path, scenario, failure, raised):
    def write(draft):
        assert (draft.parent, draft.suffix) == (tmp_path.resolve(), ".csv")
        draft.write_text("half")
        raise failure

    with pytest.raises(raised):
        write_whole(scenario, write)
    assert list(tmp_path.iterdir()) == [scenario]
    assert scenario.read_text() == "precious"


def test_a_new_file_has_the_usual_permissions(tmp_path, scenario):
    write_whole(tmp_path / "new.csv", lambda draft: draft.write_text("new"))
    assert (tmp_path / "new.csv").stat().st_mode == scenario.stat().st_mode


def test_an_old_file_keeps_its_permissions_and_its_links(tmp_path, scenario):
    scenario.chmod(0o600)
    (tmp_path / "latest.csv").symlink_to(scenario)
    write_whole(tmp_path / "latest.csv", lambda draft: draft.write_text("new"))
    assert (scenario.read_text(), scenario.stat().st_mode & 0o777) == ("new", 0o600)


def test_heavy_libraries_are_imported_only_on_use():
    script = "import sys, fuzzytp.report.files, fuzzytp.report.terminal; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"matplotlib", "openpyxl", "pyomo", "scipy", "numpy"} & set(run.stdout.split())
