import os
from pathlib import Path
from threading import Thread

import pytest

from fuzzytp.errors import Findings
from fuzzytp.text import decode, read_bytes
from tests.tables.helpers import refusal

TEXT = "Köln,1\nHull,2\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, end):
    findings = Findings()
    assert decode(TEXT.replace("\n", end).encode(encoding), "x", findings) == TEXT
    assert not findings.warnings


def test_windows_1252_is_a_guess_that_is_told():
    findings = Findings()
    assert decode("a\n€ Köln".encode("cp1252"), "x", findings) == "a\n€ Köln"
    assert "Windows-1252" in findings.warnings[0].message
    assert findings.warnings[0].line == 2


def test_binary_and_damaged_text():
    assert "not a text file" in refusal(decode, bytes(range(256)), "x", Findings())
    assert "damaged" in refusal(decode, TEXT.encode("utf-16")[:-1], "x", Findings())
    assert refusal(decode, TEXT.encode() + b"\xe9", "x", Findings()).startswith("3: ")


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "costs.csv").write_text("12345")
    assert read_bytes(tmp_path / "costs.csv", 5, "x") == b"12345"
    assert "limit of 4 bytes" in refusal(read_bytes, tmp_path / "costs.csv", 4, "x")
    assert "did you mean `costs.csv`" in refusal(read_bytes, tmp_path / "cost.csv", 9, "x")
    assert "no folder" in refusal(read_bytes, tmp_path / "data" / "cost.csv", 9, "x")
    assert "is a folder" in refusal(read_bytes, tmp_path, 9, "x")
    assert "NUL" in refusal(read_bytes, Path("a\0b"), 9, "x")
    assert "cannot be read" in refusal(read_bytes, tmp_path / ("a" * 300), 9, "x")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_held_to_the_limit(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    Thread(target=pipe.write_bytes, args=[b"x" * 100], daemon=True).start()
    assert "limit of 10 bytes" in refusal(read_bytes, pipe, 10, "x")
